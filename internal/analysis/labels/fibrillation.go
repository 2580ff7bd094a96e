package labels

import "github.com/holter-ica/holter/internal/dsp/vec"

// shortestFibrillationS is the 30 s from which guidelines count an episode.
const shortestFibrillationS = 30

// These did best out of fold.
const (
	// A strip of up to stripS has too few intervals to be sure by, so doubt counts for fibrillation by stripOdds.
	stripS, stripOdds = 90, 0.4
	// A longer recording has many stretches with no P wave to be seen, so there the intervals alone must
	// also give irregularOdds.
	irregularOdds = 1
	// One beat's evidence is held to mostEvidence, and a change of rhythm costs changeCost. Neighbours'
	// odds rest on the same beats, so it takes several.
	mostEvidence, changeCost = 4, 18
)

// path finds the likeliest series of two states, by Viterbi's algorithm.
type path struct {
	// lead is how far the best path that ends in the second state is ahead of that in the first.
	lead []float32
}

// markFibrillation finds the episodes.
func (l *Labeller) markFibrillation(beats []Beat, odds Odds) {
	leads := vec.Resize(l.path.lead, len(beats))
	l.path.lead = leads
	var lead float32
	isStrip := beats[len(beats)-1].AtS-beats[0].AtS <= stripS
	for i, evidence := range odds.Fibrillation {
		if isStrip {
			evidence += stripOdds
		} else {
			evidence = min(evidence, odds.Irregular[i]-irregularOdds)
		}
		evidence = max(-mostEvidence, min(evidence, mostEvidence))
		if l.verdicts[i].Paced {
			evidence = min(evidence, 0)
		}
		lead = max(-changeCost, min(lead, changeCost)) + evidence
		leads[i] = lead
	}
	fibrillates := lead > 0
	for i := len(beats) - 1; i >= 0; i-- {
		if vec.Magnitude(leads[i]) > changeCost {
			fibrillates = leads[i] > 0
		}
		l.verdicts[i].Fibrillates = fibrillates
	}
	l.dropShortEpisodes(beats)
}

// dropShortEpisodes keeps those of shortestFibrillationS or more, and in a short strip those that fill most of it.
func (l *Labeller) dropShortEpisodes(beats []Beat) {
	const fewestBeats = 8 // no fewer show that a rhythm is irregular
	shortestS := min(shortestFibrillationS, (beats[len(beats)-1].AtS-beats[0].AtS)/2)
	for from := 0; from < len(beats); {
		to := from + 1
		for to < len(beats) && l.verdicts[to].Fibrillates == l.verdicts[from].Fibrillates {
			to++
		}
		if beats[to-1].AtS-beats[from].AtS < shortestS || to-from < fewestBeats {
			for i := from; i < to; i++ {
				l.verdicts[i].Fibrillates = false
			}
		}
		from = to
	}
}
