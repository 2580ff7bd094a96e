// Package gate decides whether a window of ECG is noisy, and whether independent component
// analysis can be trusted on it. The three rules are those of Yoon, Kim, Kwon and Park, "An
// Automated Motion Artifact Removal Algorithm in Electrocardiogram Based on Independent Component
// Analysis", and equation numbers refer to that paper.
//
// The functions are safe for concurrent use. Samples must be finite.
package gate

import (
	"math"
	"sync"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Rules holds the thresholds of the three gates.
type Rules struct {
	// NoiseRatio is α of equation 1: a lead is noisy below this share of its negentropy at rest.
	NoiseRatio float64
	// GaussianBelow is the negentropy under which a lead counts as Gaussian.
	GaussianBelow float64
	// WhiteningAbove is the change that whitening must exceed (equation 8).
	WhiteningAbove float64
}

// Published returns the paper's thresholds.
func Published() Rules { return Rules{NoiseRatio: 0.8, GaussianBelow: 5e-5, WhiteningAbove: 0.01} }

// Verdict is the outcome of the gates for one window.
type Verdict string

// Only a Noisy window goes to ICA. Gaussian and InsufficientWhitening windows are noisy too.
const (
	Clean                 Verdict = "clean"
	Noisy                 Verdict = "noisy"
	SingleLead            Verdict = "single_lead"
	Gaussian              Verdict = "gaussian"
	InsufficientWhitening Verdict = "insufficient_whitening"
)

// IsNoisy is the noise gate: it reports whether any lead's negentropy has fallen from its value at rest.
func (r Rules) IsNoisy(negentropy, rest []float64) bool {
	for lead, j := range negentropy {
		if j < r.NoiseRatio*rest[lead] {
			return true
		}
	}
	return false
}

// Admit runs the other two gates on a noisy window, given the negentropy of each live lead and the
// result of Whitening. One Gaussian lead is enough to refuse ICA: the paper's text says "each",
// but its Table I lists leads that are plainly not Gaussian under that verdict.
func (r Rules) Admit(negentropy []float64, whitening float64) Verdict {
	if len(negentropy) < 2 {
		return SingleLead
	}
	for _, j := range negentropy {
		if j < r.GaussianBelow {
			return Gaussian
		}
	}
	if !(whitening > r.WhiteningAbove) {
		return InsufficientWhitening
	}
	return Noisy
}

var arenas = sync.Pool{New: func() any { return new(vec.Arena) }}

// Negentropy approximates how far x is from Gaussian, by equations 6 and 7. It is near 0 for a
// Gaussian, grows as the signal gets more peaked, and does not depend on scale or offset. It is 0
// for a constant signal.
func Negentropy(x []float32) float64 {
	// The means of the two contrast functions for a standard Gaussian.
	const gaussianLogCosh, gaussianBell = 0.3745672075, 1 / math.Sqrt2
	// Beyond this the exponentials vanish in float32, and would turn denormal.
	const vanishing = 40
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())

	u, term := scratch.Vector(len(x)), scratch.Vector(len(x))
	if _, deviation := vec.Standardise(u, x); deviation == 0 {
		return 0
	}
	vec.Mul(term, u, u)
	vec.Clamp(term, term, 0, vanishing)
	vec.Scale(term, -0.5, term)
	vec.Exp(term, term)
	bell := float64(vec.Mean(term))

	// log cosh u = |u| + log(1 + exp(-2|u|)) - log 2, which cannot overflow.
	vec.Abs(u, u)
	vec.Clamp(term, u, 0, vanishing/2)
	vec.Scale(term, -2, term)
	vec.Exp(term, term)
	vec.Affine(term, 1, term, 1)
	vec.Log(term, term)
	logCosh := float64(vec.Mean(u)) + float64(vec.Mean(term)) - math.Ln2

	return math.Pow(logCosh-gaussianLogCosh, 2) + math.Pow(bell-gaussianBell, 2)
}

// Whitening measures how much whitening changes the distribution of the leads (equation 8): the
// absolute change in the share of samples within half a standard deviation of the mean. The paper
// gives neither that bound nor the scaling. The result is 0 for leads that are all constant.
func Whitening(leads [][]float32) float64 {
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())

	w, ok := dsp.Whiten(scratch, leads)
	if !ok {
		return 0
	}
	return math.Abs(centralShare(scratch, w.White) - centralShare(scratch, w.Standardised))
}

func centralShare(scratch *vec.Arena, rows [][]float32) float64 {
	const bound, steep = 0.5, 1 << 24
	inside := scratch.Vector(len(rows[0]))
	share := 0.0
	for _, row := range rows {
		vec.Abs(inside, row)
		vec.Affine(inside, -steep, inside, steep*bound) // a step at the bound, once clamped
		vec.Clamp(inside, inside, 0, 1)
		share += float64(vec.Mean(inside))
	}
	return share / float64(len(rows))
}
