package labels

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/net"
	"github.com/holter-ica/holter/internal/dsp/vec"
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

// markEctopy labels the beats from one on.
func (l *Labeller) markEctopy(odds Odds, from int) {
	for i := from; i < len(l.verdicts); i++ {
		l.verdicts[i].Label = result.Normal
		if l.verdicts[i].Paced {
			l.verdicts[i].Label = result.Unknown
		}
	}
	l.mark(result.Ventricular, odds.Ventricular, ventricularPrior, from, func(v Verdict) bool { return !v.Paced })
	l.mark(result.Supraventricular, odds.Supraventricular, supraventricularPrior, from, func(v Verdict) bool {
		return v.Label != result.Ventricular && !v.Fibrillates && !v.amidPacing
	})
}

func (l *Labeller) mark(label result.Label, logOdds []float32, p prior, from int, canBe func(Verdict) bool) {
	l.candidates = l.candidates[:0]
	for i, v := range l.verdicts {
		if canBe(v) {
			l.candidates = append(l.candidates, logOdds[i])
		}
	}
	threshold := p.threshold(l.candidates)
	for i := from; i < len(l.verdicts); i++ {
		if canBe(l.verdicts[i]) && logOdds[i] > threshold {
			l.verdicts[i].Label = label
		}
	}
}
