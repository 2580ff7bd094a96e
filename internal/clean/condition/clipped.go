package condition

import (
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// A clipped wave stays on one value for clippedS and for clippedSamples. A round peak stays two samples at most.
	clippedS       = 0.008
	clippedSamples = 3
	// It meets or leaves that value by a step of cornerUV, or stays for saturatedS.
	// The top of a round wave does neither.
	cornerUV = 30
	// nearestLimitUV is the least distance from the lead's median to the limit of a recorder.
	nearestLimitUV = 50
)

// FindClipped appends to dst the runs in which x is cut off at its highest or its lowest value, however
// brief or near the baseline. x may hold NaN.
func FindClipped(scratch *vec.Arena, dst []base.Span, x []float32, rateHz float64) []base.Span {
	defer scratch.Release(scratch.Mark())
	shortest := max(clippedSamples, base.Samples(clippedS, rateHz))
	for _, valid := range validRuns(x, func(base.Span) {}) {
		part := x[valid.Start:valid.End]
		tops, bottoms := extremes(scratch, part)
		top, bottom := vec.Max(tops), vec.Min(bottoms)
		baseline := vec.NaN()
		for probe := valid.Start; probe < valid.End; probe += shortest {
			if piece := (probe - valid.Start) / pieceSamples; tops[piece] != top && bottoms[piece] != bottom {
				probe = valid.Start + (piece+1)*pieceSamples - shortest
				continue
			}
			level := x[probe]
			if level != top && level != bottom {
				continue
			}
			run := runAround(x, probe, valid)
			probe = run.End - 1
			step := max(vec.Magnitude(x[max(valid.Start, run.Start-1)]-level),
				vec.Magnitude(x[min(valid.End-1, run.End)]-level))
			isRound := step < cornerUV && float64(run.Len()) < saturatedS*rateHz
			if int64(run.Len()) < shortest || isRound {
				continue
			}
			if vec.IsNaN(baseline) {
				baseline = roughMedian(scratch, part)
			}
			if vec.Magnitude(level-baseline) >= nearestLimitUV {
				dst = append(dst, run)
			}
		}
	}
	return dst
}

// pieceSamples are searched only if they reach the highest or the lowest value.
const pieceSamples = 512

// extremes returns, in scratch, the highest and the lowest value of each piece of x.
func extremes(scratch *vec.Arena, x []float32) (tops, bottoms []float32) {
	count := (len(x) + pieceSamples - 1) / pieceSamples
	tops, bottoms = scratch.Vector(count), scratch.Vector(count)
	for i := range count {
		piece := x[i*pieceSamples : min(len(x), (i+1)*pieceSamples)]
		tops[i], bottoms[i] = vec.Max(piece), vec.Min(piece)
	}
	return tops, bottoms
}

// roughMedian is the median of a few hundred samples spread over x.
func roughMedian(scratch *vec.Arena, x []float32) float32 {
	const samples = 251
	defer scratch.Release(scratch.Mark())
	picked := scratch.Vector(samples)
	for i := range picked {
		picked[i] = x[i*len(x)/samples]
	}
	return vec.Median(picked)
}

// runAround returns the run of equal values that holds a sample, as far as it lies in a span.
func runAround(x []float32, sample int64, within base.Span) base.Span {
	run := base.Between(sample, sample+1)
	for run.Start > within.Start && x[run.Start-1] == x[sample] {
		run.Start--
	}
	for run.End < within.End && x[run.End] == x[sample] {
		run.End++
	}
	return run
}
