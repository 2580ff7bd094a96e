package labels

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/net"
)

// prior says how the log odds of a label move with how common it is in the stretch at hand. The same
// doubtful beat is more likely ectopic in a heart that makes many such than in one that makes none.
type prior struct {
	// above is the log odds from which a beat gets the label where usualShare of the beats have it.
	above, usualShare float32
	// trust is the part of Bayes' correction that is applied, since one patient's beats err alike.
	trust float32
}

// These did best out of fold.
var (
	ventricularPrior      = prior{above: -0.2, usualShare: 0.02, trust: 0.5}
	supraventricularPrior = prior{above: 0, usualShare: 0.03, trust: 0.7}
)

// threshold estimates the label's share from the beats' log odds, by the iteration of Saerens, Latinne
// and Decaestecker (2002), and returns the log odds above which a beat gets it.
func (p prior) threshold(logOdds []float32) float32 {
	const (
		rounds = 4
		// usualBeats at the usual share are added, so that a short strip is judged as any other.
		usualBeats = 20
		// A plain ectopic beat stays one in any heart, and a heart full of them makes no normal beat one.
		lowestShift, highestShift = -3, 0.3
		negligibleOdds            = -8
	)
	var shift float32
	for range rounds {
		count := usualBeats * p.usualShare
		for _, odds := range logOdds {
			if odds > negligibleOdds {
				count += net.Logistic(odds + shift)
			}
		}
		share := count / float32(len(logOdds)+usualBeats)
		shift = max(lowestShift, min(p.trust*vec.Ln(share/p.usualShare), highestShift))
	}
	return p.above - shift
}

// ectopicOdds is what it adds to the odds of a ventricular beat that the atrial nets, which know only
// conducted beats, find it ectopic. Out of fold, such beats are as often ventricular as not at about -2.
const ectopicOdds = 1.6

// markEctopy labels the beats from one on.
func (l *Labeller) markEctopy(beats []Beat, odds Odds, from int) {
	ventricular := l.threshold(odds.Ventricular, ventricularPrior, func(v Verdict) bool { return !v.Paced })
	for i := from; i < len(l.verdicts); i++ {
		switch v := &l.verdicts[i]; {
		case v.Paced:
			v.Label = result.Unknown
		case odds.Ventricular[i] > ventricular || beats[i].isInTachycardia():
			v.Label = result.Ventricular
		default:
			v.Label = result.Normal
		}
	}
	atrial := l.threshold(odds.Supraventricular, supraventricularPrior, Verdict.canBeAtrial)
	for i := from; i < len(l.verdicts); i++ {
		v := &l.verdicts[i]
		v.AtriaPaced = v.AtriaPaced && v.Label == result.Normal
		v.IsEarly = v.HasFastAtria() && odds.Supraventricular[i] > atrial
		if v.canBeAtrial() && odds.Supraventricular[i] > atrial {
			v.Label = result.Supraventricular
			if odds.Ventricular[i]+ectopicOdds > ventricular {
				v.Label = result.Ventricular
			}
		}
	}
	l.closeRuns(beats, odds.Ventricular, ventricular, from)
}

// isInTachycardia leaves out the conducted beat at either end of one, whose border the net knows only roughly.
func (b *Beat) isInTachycardia() bool {
	const plainlyConducted = -2
	return b.Waveform.InTachycardia > 0 && b.Waveform.Ventricular > plainlyConducted
}

// closeRuns takes a beat of another shape than the normal one into a ventricular run if it lies between
// two beats of that run, with no pause before it. In bidirectional tachycardia every second beat is such.
func (l *Labeller) closeRuns(beats []Beat, logOdds []float32, threshold float32, from int) {
	// Out of fold, nine in ten of such beats are ventricular down to flankedOdds below the threshold.
	const flankedOdds, mostLikeness, longestShare = 3.5, 0.8, 1.3
	for i := max(1, from); i < len(beats)-1; i++ {
		isFlanked := l.verdicts[i-1].Label == result.Ventricular && l.verdicts[i+1].Label == result.Ventricular
		if isFlanked && !l.verdicts[i].Paced && logOdds[i]+flankedOdds > threshold &&
			beats[i].NearestLikeness < mostLikeness && beats[i].RRMs < longestShare*beats[i+1].RRMs {
			l.verdicts[i].Label = result.Ventricular
		}
	}
}

func (v Verdict) canBeAtrial() bool {
	return v.Label != result.Ventricular && !v.HasFastAtria() && !v.amidPacing && !v.AtriaPaced
}

// threshold is that of a prior, among the beats that can have its label.
func (l *Labeller) threshold(logOdds []float32, p prior, canBe func(Verdict) bool) float32 {
	l.candidates = l.candidates[:0]
	for i, v := range l.verdicts {
		if canBe(v) {
			l.candidates = append(l.candidates, logOdds[i])
		}
	}
	return p.threshold(l.candidates)
}
