package labels

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// shortestEpisodeS is the 30 s from which guidelines count an episode of fibrillation or flutter.
const shortestEpisodeS = 30

// underlyingRhythms are the states of the search. Fibrillation stands for flutter too until the two are told
// apart, and the run is fast fibrillation that is too short to be an episode.
var underlyingRhythms = [mostStates]result.BeatRhythm{
	result.RhythmSinus, result.RhythmFibrillation, result.RhythmSupraventricularRun, result.RhythmAVBlock,
}

// changeCosts are in the same order. One dropped beat does not pay for a block, and two close ones do.
var changeCosts = []float32{0, 18, 6, 5}

// These did best out of fold.
const (
	// A strip of up to stripS has too few intervals to be sure by, so doubt counts for fibrillation by stripOdds.
	stripS, stripOdds = 90, 0.4
	// A longer recording has many stretches with no P wave to be seen, so there the intervals alone must
	// also give irregularOdds.
	irregularOdds = 1
	// waveformShare is the waveform net's part in the odds of fibrillation.
	waveformShare = 0.3
	// Waves are as likely flutter as not at a periodicity of evenAmongAll, and among fast atria of evenAmongFast.
	// Each tenth adds a tenth of periodicOdds, and the waveform net adds besideShare of its own.
	evenAmongAll, evenAmongFast, periodicOdds, besideShare = 0.66, 0.55, 18, 0.7
)

// markUnderlying gives each beat the rhythm of the atria and the AV node.
func (l *Labeller) markUnderlying(beats []Beat, odds Odds) {
	isStrip := beats[len(beats)-1].AtS-beats[0].AtS <= stripS
	l.findDropped(beats, odds)
	evidence := func(i int) byState {
		fast := fastAtriaOdds(&beats[i], odds.Fibrillation[i], odds.Irregular[i], isStrip)
		if l.verdicts[i].Paced {
			fast = min(fast, 0)
		}
		return byState{0, fast, l.burstOdds(beats, odds, i, fast), l.blockOdds(i)}
	}
	l.path.find(len(beats), changeCosts, evidence, func(i, state int) {
		l.verdicts[i].Underlying = underlyingRhythms[state]
	})
	l.holdToLength(beats, odds)
	for from, to := range stretches(l.verdicts) {
		switch l.verdicts[from].Underlying {
		case result.RhythmFibrillation:
			l.markFlutter(beats[from:to], l.verdicts[from:to])
		case result.RhythmSinus:
			l.markUndetermined(beats[from:to], l.verdicts[from:to])
		}
	}
}

func fastAtriaOdds(b *Beat, byPWaves, byIntervals float32, isStrip bool) float32 {
	odds := min(byPWaves, byIntervals-irregularOdds)
	if isStrip {
		odds = byPWaves + stripOdds
	}
	if w := &b.Waveform; w.Known > 0 {
		odds += waveformShare * (w.FastAtria - odds)
	}
	// Flutter may be regular. Tall T waves hide its periodicity, so in a good lead the net alone will do with netOdds.
	const netOdds, unseenOdds = 1.5, -0.5
	alone := b.Waveform.FastAtria + min(0, b.Waveform.Fluttering) - netOdds
	if b.Grade < 1 {
		alone = min(alone, unseenOdds)
	}
	flutter := periodicOdds*(b.Periodicity-evenAmongAll) + besideShare*b.Waveform.FastAtria
	if b.Waveform.Known > 0 {
		flutter = max(flutter, alone)
	}
	return bounded(max(odds, flutter))
}

// flutterOdds are those against fibrillation.
func flutterOdds(b *Beat) float32 {
	// Noise, and T waves at a high rate, hide a periodicity that is there.
	const mostAgainst = -2.5
	return bounded(max(mostAgainst, periodicOdds*(b.Periodicity-evenAmongFast)) + besideShare*b.Waveform.Fluttering)
}

// burstOdds fall short of those of an episode, so that a long burst becomes one or nothing.
func (l *Labeller) burstOdds(beats []Beat, odds Odds, i int, fastAtria float32) float32 {
	const shortfall, slowBeatOdds = 0.4, -1
	b := &beats[i]
	if l.verdicts[i].amidPacing || !b.continues() || !b.isTrusted() {
		return -mostEvidence
	}
	// A regular burst is a run of beats that each have their label.
	evidence := min(fastAtria, odds.Irregular[i]) - shortfall
	if b.RRMs > slowRRMs {
		evidence = min(evidence, slowBeatOdds)
	}
	return bounded(evidence)
}

// holdToLength keeps an episode of shortestEpisodeS or more, or one that fills most of a strip, and a shorter burst
// that is fast and irregular.
func (l *Labeller) holdToLength(beats []Beat, odds Odds) {
	const fewestBeats = 8 // no fewer show that a rhythm is irregular
	shortestS := min(shortestEpisodeS, (beats[len(beats)-1].AtS-beats[0].AtS)/2)
	for from, to := range stretches(l.verdicts) {
		rhythm, lengthS := l.verdicts[from].Underlying, beats[to-1].AtS-beats[from].AtS
		switch isLong := lengthS >= shortestS && to-from >= fewestBeats; {
		case rhythm != result.RhythmFibrillation && rhythm != result.RhythmSupraventricularRun:
			continue
		case isLong && (rhythm == result.RhythmFibrillation || lengthS >= shortestEpisodeS):
			rhythm = result.RhythmFibrillation
		case 1000*lengthS < slowRRMs*float64(to-from-1) && vec.Mean(odds.Irregular[from:to]) > 0:
			rhythm = result.RhythmSupraventricularRun
			// Its first beats come before there is evidence of anything but ectopy.
			for from > 0 && odds.Supraventricular[from-1] > 0 && l.verdicts[from-1].Underlying == result.RhythmSinus {
				from--
			}
		default:
			rhythm = result.RhythmSinus
		}
		for i := from; i < to; i++ {
			l.verdicts[i].Underlying = rhythm
		}
	}
}

// markFlutter parts an episode into fibrillation and flutter.
func (l *Labeller) markFlutter(beats []Beat, verdicts []Verdict) {
	// Coarse fibrillation has regular spells, so a change takes about half a minute of evidence.
	const changeCost, doubtfulOdds = 40, -1.5
	evidence := func(i int) byState { return byState{0, flutterOdds(&beats[i])} }
	l.path.find(len(beats), []float32{0, changeCost}, evidence, func(i, state int) {
		if state == 1 {
			verdicts[i].Underlying = result.RhythmFlutter
		}
		verdicts[i].MayFlutter = flutterOdds(&beats[i]) > doubtfulOdds
	})
}

// markUndetermined takes the name of sinus rhythm from a stretch in which no lead shows the waves.
func (l *Labeller) markUndetermined(beats []Beat, verdicts []Verdict) {
	const changeCost = 4 // more than one window's beats
	evidence := func(i int) byState {
		if beats[i].isTrusted() {
			return byState{0, -1}
		}
		return byState{0, 1}
	}
	l.path.find(len(beats), []float32{0, changeCost}, evidence, func(i, state int) {
		if state == 1 {
			verdicts[i].Underlying = result.RhythmUndetermined
		}
	})
}
