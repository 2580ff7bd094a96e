package gate

// Rules holds the thresholds of the three gates. Start from [Published]: the zero value finds no noise.
type Rules struct {
	// NoiseRatio is α of equation 1: a lead is noisy below this share of its negentropy at rest.
	NoiseRatio float64
	// GaussianBelow is the [Negentropy] under which a lead counts as Gaussian.
	GaussianBelow float64
	// WhiteningAbove is the result of [Whitening] that a window must exceed (equation 8).
	WhiteningAbove float64
}

// Published returns the paper's thresholds.
func Published() Rules { return Rules{NoiseRatio: 0.8, GaussianBelow: 5e-5, WhiteningAbove: 0.01} }

// Verdict is the outcome of the gates for one window.
type Verdict string

// Only a Noisy window goes to ICA. The three verdicts after it are for noisy windows too.
const (
	// Clean is for a window in which [Rules.IsNoisy] finds no noise.
	Clean Verdict = "clean"
	// Noisy is for a window that passes all three gates.
	Noisy Verdict = "noisy"
	// SingleLead is for fewer than two leads, which ICA cannot separate.
	SingleLead Verdict = "single_lead"
	// Gaussian is for a window with a lead too near Gaussian for fourth-order statistics.
	Gaussian Verdict = "gaussian"
	// InsufficientWhitening is for leads that whitening hardly changes, such as copies of one lead.
	InsufficientWhitening Verdict = "insufficient_whitening"
)

// IsNoisy is the noise gate: it reports whether any lead's negentropy has fallen from its value at rest.
// A lead with NaN in either place is not noisy. IsNoisy panics unless both slices have the same length.
func (r Rules) IsNoisy(negentropy, rest []float64) bool {
	if len(negentropy) != len(rest) {
		panic("gate: negentropy and rest differ in length")
	}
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
//
// Admit never returns Clean. A whitening of NaN is insufficient, and a negentropy of NaN refuses nothing.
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
