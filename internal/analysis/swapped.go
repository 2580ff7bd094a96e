package analysis

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// swapWarning begins the one warning that analysis gives.
const swapWarning = "the limb electrodes look swapped"

// warnOfSwap replaces any earlier such warning. classes are the commonest first.
func warnOfSwap(s *result.Summary, classes []*Class) {
	s.Warnings = slices.DeleteFunc(s.Warnings, func(w string) bool { return strings.HasPrefix(w, swapWarning) })
	i := slices.IndexFunc(classes, func(c *Class) bool { return c.Kind() == store.Kind(result.Normal) })
	if i < 0 {
		return
	}
	if swap := likelySwap(limbLeadsOf(classes[i], s.Input), s.Input.RateHz); swap != "" {
		s.Warnings = append(s.Warnings, swapWarning+", most likely "+swap+
			"; the limb leads then have the wrong names, and so do their ST levels")
	}
}

// limbLeads has an average beat. lateral is V6 or V5, which no limb electrode changes. Any may be nil.
type limbLeads struct{ one, two, three, lateral []float32 }

func limbLeadsOf(c *Class, input result.Input) (l limbLeads) {
	named := func(name string) []float32 {
		if i := slices.Index(input.Leads, name); i >= 0 {
			return c.LeadsUV[i]
		}
		return nil
	}
	if l = (limbLeads{named("I"), named("II"), named("III"), named("V6")}); l.lateral == nil {
		l.lateral = named("V5")
	}
	// Two leads give the third, by Einthoven's law.
	switch {
	case l.one == nil && l.two != nil && l.three != nil:
		l.one = combined(l.two, -1, l.three)
	case l.two == nil && l.one != nil && l.three != nil:
		l.two = combined(l.one, 1, l.three)
	case l.three == nil && l.one != nil && l.two != nil:
		l.three = combined(l.two, -1, l.one)
	}
	return l
}

func combined(a []float32, factor float32, b []float32) []float32 {
	sum := slices.Clone(a)
	vec.AddScaled(sum, factor, b)
	return sum
}

// likelySwap names two electrodes, and what shows it. A swap of the left arm and the left leg shows nothing sure.
func likelySwap(l limbLeads, rateHz float64) string {
	const (
		arms     = "those of the two arms (RA and LA), since lead I is inverted; dextrocardia does that too"
		rightArm = "those of the right arm and the left leg (RA and LL), since lead II is inverted"
		// Under one in a hundred resting ECGs has a limb lead that correlates below oppositeCorrelation with V6.
		oppositeCorrelation = -0.6
		// The two legs differ by less than flatShare of what an arm and a leg do.
		flatShare = 0.04
	)
	switch {
	case l.one == nil || l.two == nil:
		return ""
	case spanUV(l.two) < flatShare*spanUV(l.one):
		return "those of the right arm and the right leg (RA and RL), since lead II is flat"
	case spanUV(l.three) < flatShare*spanUV(l.one):
		return "those of the left arm and the right leg (LA and RL), since lead III is flat"
	case l.lateral == nil && isInverted(l.one, rateHz):
		return arms
	case l.lateral == nil && isInverted(l.two, rateHz) && isInverted(combined(l.one, 1, l.two), rateHz):
		return rightArm
	case l.lateral == nil:
		return ""
	}
	// Put right, leads I and II both resemble V6.
	one, two, three := correlation(l.one, l.lateral), correlation(l.two, l.lateral), correlation(l.three, l.lateral)
	switch both := correlation(combined(l.one, 1, l.two), l.lateral); {
	case one < oppositeCorrelation && -one+three > -three-two:
		return arms
	case two < oppositeCorrelation && both < oppositeCorrelation:
		return rightArm
	}
	return ""
}

func spanUV(x []float32) float32 { return vec.Max(x) - vec.Min(x) }

func correlation(a, b []float32) float64 {
	x, y := make([]float64, len(a)), make([]float64, len(a))
	for i := range a {
		x[i], y[i] = float64(a[i]), float64(b[i])
	}
	return stat.Correlation(x, y, nil)
}

// isInverted reports a lead whose P wave and QRS complex both point down.
func isInverted(x []float32, rateHz float64) bool {
	// The P wave's mean is below mostPUV, and the complex reaches downRatio times as far down as up.
	const mostPUV, downRatio = -10, 2
	part := func(fromS, toS float64) []float32 {
		r := int64(waves.RIndex(rateHz))
		return x[r+base.Samples(fromS, rateHz) : r+base.Samples(toS, rateHz)]
	}
	before, level, qrs := vec.Mean(part(-0.25, -0.22)), vec.Mean(part(-0.085, -0.06)), part(-0.06, 0.07)
	return vec.Mean(part(-0.22, -0.085))-(before+level)/2 < mostPUV &&
		level-vec.Min(qrs) > downRatio*(vec.Max(qrs)-level)
}
