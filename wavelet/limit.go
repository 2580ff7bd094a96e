package wavelet

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Limit is the method of "Investigating wavelet based denoising for suppressing motion artifacts in
// ECG signals", which follows Mithun and others (IEEE EMBS, 2011). It zeroes small DWT coefficients
// against muscle noise, and then holds large ones to the size that the ECG usually reaches. A
// ventricular beat is larger than that, and may be erased.
//
// The paper names no wavelet, no depth and no formulas, so those are ours: eight levels at 360 Hz,
// and as many at other rates as keep the bands.
type Limit struct {
	// Family is the wavelet. Empty means Sym8.
	Family Family
	// Limiter is the limiting function. Empty means Hard.
	Limiter Limiter
	// Eta is η of the limit μ - ησ, where μ and σ are those of the segments' largest magnitudes.
	// A larger η removes more, of the artifact and of the ECG.
	Eta float64
	// SegmentS is the length of those segments. 0 means 2 s, which hold a beat at any usual rate.
	SegmentS float64
	// MuscleFactor is the threshold against muscle noise, in deviations of each fast level's noise.
	// 0 means 2, and a negative value means no threshold.
	MuscleFactor float64
}

// Limiter is an odd, rising and continuous function that is the identity for small values and
// constant for large ones.
type Limiter string

// Hard has a corner at the limit. The others bend between 0.7 and 1.3 times the limit, where their
// slope is one half, falls as a half wave of a cosine, or falls in a straight line.
const (
	Hard            Limiter = "hard"
	PiecewiseLinear Limiter = "linear"
	Sinusoidal      Limiter = "sinusoidal"
	Parabolic       Limiter = "parabolic"
)

const (
	limitRateHz = 360
	limitLevels = 8
	// muscleLevels reach down to 11 Hz, below which motion outweighs muscle.
	muscleLevels = 4
	// kneeShare, of the limit, is how far to each side of it the soft limiters bend.
	kneeShare = 0.3
)

// Clean returns x without its artifacts. The limits come from all of x, which should last about a
// minute. dst may be x. It panics if the family or the limiter is unknown, or if SegmentS is negative.
func (l Limit) Clean(dst, x []float32, rateHz float64) []float32 {
	checkRate(rateHz)
	segment := segmentSamples(l.SegmentS, 2, rateHz)
	limiter := cmp.Or(l.Limiter, Hard)
	if !slices.Contains([]Limiter{Hard, PiecewiseLinear, Sinusoidal, Parabolic}, limiter) {
		panic("wavelet: unknown limiter " + string(limiter))
	}
	if len(x) == 0 {
		return dst[:0]
	}
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())

	family := cmp.Or(l.Family, Sym8)
	levels := levelsAt(rateHz, limitLevels, limitRateHz)
	rows := DWT(scratch.Rows(levels+1, len(x)), x, family, levels)
	for level, detail := range rows[:levels] {
		if l.MuscleFactor >= 0 && level < levelsAt(rateHz, muscleLevels, limitRateHz) {
			muscle := float32(cmp.Or(l.MuscleFactor, 2)) * noiseLevel(scratch, detail)
			for i, value := range detail {
				// Between hard and soft: 0 up to the threshold, and whole from twice that.
				size := vec.Magnitude(value)
				detail[i] = withSignOf(min(size, 2*max(0, size-muscle)), value)
			}
		}
		limit := l.limitOf(scratch, detail, segment>>(level+1))
		for i, value := range detail {
			detail[i] = limiter.apply(value, limit)
		}
	}
	return InverseDWT(dst, rows, family, len(x))
}

// limitOf returns μ - ησ for one level. segment is counted in that level's coefficients.
func (l Limit) limitOf(scratch *vec.Arena, detail []float32, segment int) float32 {
	defer scratch.Release(scratch.Mark())
	sizes := scratch.Vector(len(detail))
	vec.Abs(sizes, detail)
	_, largest := segmentExtremes(scratch, sizes, segment)
	mean, deviation := vec.Standardise(largest, largest)
	return max(0, mean-float32(l.Eta)*deviation)
}

func (l Limiter) apply(value, limit float32) float32 {
	size := vec.Magnitude(value)
	knee := (1 - kneeShare) * limit
	width := 2 * kneeShare * limit
	if l == Hard || size <= knee || size >= knee+width {
		return withSignOf(min(size, limit), value)
	}
	t := (size - knee) / width
	switch l {
	case PiecewiseLinear:
		t /= 2
	case Sinusoidal:
		t = t/2 + float32(math.Sin(math.Pi*float64(t)))/(2*math.Pi)
	case Parabolic:
		t -= t * t / 2
	}
	return withSignOf(knee+width*t, value)
}
