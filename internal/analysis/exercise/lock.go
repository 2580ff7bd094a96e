package exercise

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Steps can fall into time with the heart. Their artifact is then the same in every beat, so no averaging
// removes it, and at high rates its shape does not tell it from ischaemia. Its course does: it comes and goes
// with the motion, while a change of the heart's builds up and outlasts the exercise. So the levels in a
// noisy stretch are held against the quiet ones on either side.

const (
	// Noise under quietUV cannot pass for a change, and under quietFactor times the lead's usual least it
	// is no motion. Nor does it count while it is under quietShare of the lead's worst, so that the walk of a
	// cool-down can still vouch for the run before it.
	quietUV     = 20
	quietFactor = 2
	quietShare  = 1.0 / 3
	// driftUV is how far the heart's own level may move between a quiet reading and the noisy one next to it.
	driftUV = 20
	// Beats within borrowedBins of a quiet stretch are partly drawn from it, and hide a jump.
	borrowedBins = 2
)

// leadCourse has one lead's noise and ST level in each bin.
type leadCourse struct {
	noiseUV []float32
	levels  []estimate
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
			strayUV := c.strayUV(from, to)
			for ; from < to; from++ {
				// No gait is so even that the part which repeats much exceeds that which does not.
				locked[from] = min(strayUV, 2*float64(noise[from]))
			}
		}
	}
	return locked
}

// strayUV returns by how much a noisy stretch surely departs from the quiet levels around it: by a jump at
// either end, or by leaving the range between them.
func (c leadCourse) strayUV(from, to int) (strayUV float64) {
	const reach = readingS / BinS
	before, after := c.over(from-reach, from), c.over(to, to+reach)
	note := func(offUV float64, level estimate) {
		if offUV-2*level.errorUV-driftUV > strayUV {
			strayUV = offUV - 2*level.errorUV - driftUV
		}
	}
	if to-from >= 2*borrowedBins+reach {
		first := c.over(from+borrowedBins, from+borrowedBins+reach)
		last := c.over(to-borrowedBins-reach, to-borrowedBins)
		note(math.Abs(first.uv-before.uv), first)
		note(math.Abs(last.uv-after.uv), last)
	}
	if math.IsNaN(before.uv) {
		before = after
	} else if math.IsNaN(after.uv) {
		after = before
	}
	for bin := from; bin+reach <= to; bin++ {
		level := c.over(bin, bin+reach)
		note(max(level.uv-max(before.uv, after.uv), min(before.uv, after.uv)-level.uv), level)
	}
	return strayUV
}
