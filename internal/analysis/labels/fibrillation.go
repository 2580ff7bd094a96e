package labels

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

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

// find tells settle for each of count beats whether it is in the second state, for which evidence has the log odds.
func (p *path) find(count int, cost float32, evidence func(int) float32, settle func(i int, isSecond bool)) {
	p.lead = vec.Resize(p.lead, count)
	var lead float32
	for i := range p.lead {
		lead = max(-cost, min(lead, cost)) + max(-mostEvidence, min(evidence(i), mostEvidence))
		p.lead[i] = lead
	}
	isSecond := lead > 0
	for i := count - 1; i >= 0; i-- {
		if vec.Magnitude(p.lead[i]) > cost {
			isSecond = p.lead[i] > 0
		}
		settle(i, isSecond)
	}
}

// markFibrillation finds the episodes.
func (l *Labeller) markFibrillation(beats []Beat, odds Odds) {
	isStrip := beats[len(beats)-1].AtS-beats[0].AtS <= stripS
	evidence := func(i int) float32 {
		evidence := min(odds.Fibrillation[i], odds.Irregular[i]-irregularOdds)
		if isStrip {
			evidence = odds.Fibrillation[i] + stripOdds
		}
		if l.verdicts[i].Paced {
			return min(evidence, 0)
		}
		return evidence
	}
	l.path.find(len(beats), changeCost, evidence, func(i int, is bool) { l.verdicts[i].Fibrillates = is })
	l.dropShortEpisodes(beats)
}

// markBursts finds fast fibrillation outside the episodes. The nets are less sure of it, since they see the
// sinus rhythm on both sides, but the rate vouches for it.
func (l *Labeller) markBursts(beats []Beat, odds Odds) {
	const burstCost, slowBeatOdds = 6, -1
	evidence := func(i int) float32 {
		switch v := l.verdicts[i]; {
		case v.Fibrillates || v.amidPacing || !beats[i].continues() || beats[i].Grade < grades[result.Restored]:
			return -mostEvidence
		case beats[i].RRMs > slowRRMs:
			return min(slowBeatOdds, odds.Fibrillation[i])
		}
		return (odds.Fibrillation[i] + odds.Irregular[i]) / 2
	}
	l.path.find(len(beats), burstCost, evidence, func(i int, is bool) {
		l.verdicts[i].InBurst = is && !l.verdicts[i].Fibrillates
	})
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
