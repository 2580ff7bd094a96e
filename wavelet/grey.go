package wavelet

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Grey is the method of Reddy and Muralidhar, "Removal of electrode motion artifact in ECG signals
// using wavelet based threshold methods with grey incidence degree", IJEEE 2(1), 2013. It zeroes the
// small detail coefficients of a DWT, which removes hiss. Motion lies mostly below its five levels,
// and stays.
//
// The five levels are for 360 Hz, and change with the rate so that the frequency bands stay. The
// zero value is what the paper found best: db5, level-dependent, hard, with the grey incidence degree.
type Grey struct {
	// Family is the wavelet. Empty means DB5.
	Family Family
	// Threshold is the rule for each level. Empty means LevelDependent.
	Threshold Threshold
	// Soft also shrinks the coefficients that it keeps, by the threshold.
	Soft bool
	// NoIncidence leaves out the factor γ on the thresholds.
	NoIncidence bool
	// Xi is the distinguishing coefficient ξ of γ, between 0 and 1. 0 means 0.5.
	Xi float64
}

// Threshold is a rule for the size below which a coefficient counts as noise.
type Threshold string

const (
	// Universal is σ√(2 ln n), with σ from the finest level and n the signal's length.
	Universal Threshold = "universal"
	// LevelDependent is the same with each level's own σ and length.
	LevelDependent Threshold = "level"
	// BayesShrink is σ² over the deviation that a level has beyond σ.
	BayesShrink Threshold = "bayes"
)

const (
	greyRateHz = 360
	greyLevels = 5
)

// Clean returns x without its noise. The thresholds come from all of x. dst may be x.
// It panics if the family or the threshold is unknown, or if Xi is outside 0 to 1.
func (g Grey) Clean(dst, x []float32, rateHz float64) []float32 {
	checkRate(rateHz)
	if !(g.Xi >= 0 && g.Xi <= 1) {
		panic("wavelet: Grey.Xi is outside 0 to 1")
	}
	if len(x) == 0 {
		return dst[:0]
	}
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())

	family := cmp.Or(g.Family, DB5)
	levels := levelsAt(rateHz, greyLevels, greyRateHz)
	// γ compares each level's details with the approximation of the same level.
	rows := make([][]float32, levels+1)
	approximation := x
	var finestNoise float32
	for level := range levels {
		step := DWT(scratch.Rows(2, len(approximation)), approximation, family, 1)
		rows[level] = step[0]
		approximation = step[1]
		if level == 0 {
			finestNoise = noiseLevel(scratch, rows[0])
		}
		threshold := g.threshold(scratch, rows[level], finestNoise, len(x))
		if !g.NoIncidence {
			threshold *= incidence(scratch, approximation, rows[level], float32(cmp.Or(g.Xi, 0.5)))
		}
		for i, value := range rows[level] {
			if vec.Magnitude(value) < threshold {
				rows[level][i] = 0
			} else if g.Soft {
				rows[level][i] -= withSignOf(threshold, value)
			}
		}
	}
	rows[levels] = approximation
	return InverseDWT(dst, rows, family, len(x))
}

func (g Grey) threshold(scratch *vec.Arena, detail []float32, finestNoise float32, n int) float32 {
	switch cmp.Or(g.Threshold, LevelDependent) {
	case Universal:
		return universalThreshold(finestNoise, n)
	case LevelDependent:
		return universalThreshold(noiseLevel(scratch, detail), len(detail))
	case BayesShrink:
		signal := vec.Power(detail) - finestNoise*finestNoise
		if signal > 0 {
			return finestNoise * finestNoise / vec.Root(signal)
		}
		return math.MaxFloat32
	}
	panic("wavelet: unknown threshold " + string(g.Threshold))
}

// incidence is the grey incidence degree of equations 1 and 2. Each sequence is divided by its first
// value, or where that is 0 by the first that is not.
func incidence(scratch *vec.Arena, approximation, detail []float32, xi float32) float32 {
	defer scratch.Release(scratch.Mark())
	apart := scratch.Zeros(len(detail))
	for k, x := range [...][]float32{approximation, detail} {
		const nearZero = 1e-6 // of the RMS: what rounding leaves of 0
		least := nearZero * vec.Root(vec.Power(x))
		first := slices.IndexFunc(x, func(value float32) bool { return vec.Magnitude(value) > least })
		if first >= 0 {
			sign := float32(1 - 2*k)
			vec.AddScaled(apart, sign/x[first], x)
		}
	}
	vec.Abs(apart, apart)
	nearest := vec.Min(apart)
	farthest := vec.Max(apart)
	if farthest == 0 {
		return 1
	}
	var sum float64
	for _, distance := range apart {
		sum += float64((nearest + xi*farthest) / (distance + xi*farthest))
	}
	return float32(sum / float64(len(apart)))
}
