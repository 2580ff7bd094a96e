package exercise

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Steps can fall into time with the heart. Their artifact is then the same in every beat, so no averaging
// removes it, and at high rates its shape does not tell it from ischaemia. Its course does: it comes and goes
// with the motion, while a change of the heart's builds up and outlasts the exercise. So the levels in a
// noisy stretch are held against the quiet ones on either side, and against that of the early recovery, when
// the steps have slowed and the heart has not.

const (
	// Noise under quietUV cannot pass for a change, and under quietFactor times the lead's usual least it
	// is no motion. Nor does it count while it is under quietShare of the lead's worst, so that the walk of a
	// cool-down can still vouch for the run before it.
	quietUV     = 8
	quietFactor = 2
	quietShare  = 0.2
	// driftUV is how far the heart's own level may move between a quiet reading and the noisy one next to it.
	driftUV = 20
	// Beats within borrowedBins of a quiet stretch are partly drawn from it, and hide a jump.
	borrowedBins = 2
	readingBins  = readingS / BinS
	// A true deviation may shrink by this factor from its peak to the early recovery.
	recoveryFactor = 2
	// Where no level after a stretch can vouch for it, this share of its noise may be artifact that repeats.
	repeatingShare = 0.5
)

// leadCourse has one lead's noise and ST level in each bin.
type leadCourse struct {
	noiseUV []float32
	levels  []estimate
	// recovery is the first bin after the exercise.
	recovery int
}

// estimate is a level with its standard error. It is NaN if there is none.
type estimate struct{ uv, errorUV float64 }

// over averages the levels of the bins from one up to another, as far as they exist.
func (c leadCourse) over(from, to int) estimate {
	var level, errorUV moments
	for bin := max(0, from); bin < min(to, len(c.levels)); bin++ {
		if e := c.levels[bin]; !math.IsNaN(e.uv) {
			level.add(e.uv)
			errorUV.add(e.errorUV)
		}
	}
	return estimate{level.sum / level.count, errorUV.sum / level.count}
}

// lockedUV returns, for each bin, how much of the level may be artifact that keeps time with the heart.
func (c leadCourse) lockedUV() []float64 {
	var scratch []float32
	noise := make([]float32, len(c.noiseUV))
	for bin := range noise {
		// The median keeps one calm moment from splitting a stretch.
		scratch = append(scratch[:0], c.noiseUV[max(0, bin-2):min(len(noise), bin+3)]...)
		noise[bin] = vec.Median(scratch)
	}
	scratch = append(scratch[:0], noise...)
	limitUV := max(quietUV, quietFactor*vec.Quantile(scratch, 0.1), quietShare*vec.Quantile(scratch, 0.9))
	locked := make([]float64, len(noise))
	for from := 0; from < len(noise); from++ {
		to := from
		for to < len(noise) && noise[to] > limitUV {
			to++
		}
		if to > from {
			strayUV, unvouchedUV := c.strayUV(from, to)
			for ; from < to; from++ {
				locked[from] = max(strayUV, min(unvouchedUV, repeatingShare*float64(noise[from])))
			}
		}
	}
	return locked
}

// bounds is a range of levels. It is empty until it includes one.
type bounds []float64

// include leaves out a level that is NaN.
func (b bounds) include(levelsUV ...float64) bounds {
	return slices.DeleteFunc(slices.Concat(b, levelsUV), math.IsNaN)
}

// excessUV returns by how much a level surely lies outside, or 0.
func (b bounds) excessUV(level estimate) float64 {
	if len(b) == 0 || math.IsNaN(level.uv) {
		return 0
	}
	return max(0, max(level.uv-slices.Max(b), slices.Min(b)-level.uv)-2*level.errorUV-driftUV)
}

func (c leadCourse) reading(from int) estimate { return c.over(from, from+readingBins) }

// strayUV returns by how much a noisy stretch surely departs from the levels that vouch for it: by a jump at
// either end, or by leaving their range. If none comes after it, unvouchedUV is its departure from the one before.
func (c leadCourse) strayUV(from, to int) (strayUV, unvouchedUV float64) {
	beforeUV, afterUV := c.reading(from-readingBins).uv, c.reading(to).uv
	if to-from >= 2*borrowedBins+readingBins {
		strayUV = max(
			c.jumpUV(from+borrowedBins, from-readingBins, from-2*readingBins),
			c.jumpUV(to-borrowedBins-readingBins, to, to+readingBins))
	}
	quiet := bounds{}.include(beforeUV, afterUV)
	lateUV := math.NaN()
	if from < c.recovery+borrowedBins && to > c.recovery-readingBins {
		lateUV = c.reading(c.recovery + borrowedBins).uv
	}
	if math.IsNaN(lateUV) && math.IsNaN(afterUV) {
		unvouchedUV = c.farthestUV(quiet, from, to)
		lateUV = c.reading(to - readingBins).uv
	}
	vouched := quiet.include(lateUV)
	if len(quiet) > 0 {
		vouched = vouched.include(quiet[0] + recoveryFactor*(lateUV-quiet[0]))
	}
	return max(strayUV, c.farthestUV(vouched, from, to)), unvouchedUV
}

// jumpUV compares a noisy reading with where the two quiet ones beside it lead, the near and the far.
func (c leadCourse) jumpUV(noisy, near, far int) float64 {
	nearUV := c.reading(near).uv
	ledUV := nearUV + (nearUV-c.reading(far).uv)*float64(noisy-near)/float64(near-far)
	return bounds{}.include(nearUV, ledUV).excessUV(c.reading(noisy))
}

func (c leadCourse) farthestUV(b bounds, from, to int) (uv float64) {
	for bin := from; bin+readingBins <= to; bin++ {
		uv = max(uv, b.excessUV(c.reading(bin)))
	}
	return uv
}
