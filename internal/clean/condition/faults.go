package condition

import (
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Fault is a reason why a span of a lead holds no ECG.
type Fault int

// A lead is Invalid where the file says so, Flat where it is constant, and Saturated where it rests on a rail.
const (
	Invalid Fault = iota
	Flat
	Saturated
)

// FaultSpan is a span with a fault.
type FaultSpan struct {
	base.Span
	Fault Fault
}

const (
	// flatS is longer than the stillness between the beats of a noise-free ECG at 25 bpm.
	flatS = 2
	// saturatedS is longer than a clipped QRS complex, or a calibration pulse.
	saturatedS = 0.12
	// railUV is how far from the lead's mean a constant stretch must lie to be a rail and not a quiet baseline.
	railUV = 500
	// bridgeS is the longest invalid span that filters may step over. Cutting them at every
	// dropped sample would put a step into the output at each.
	bridgeS = 0.25
)

// FindFaults appends the faulty spans of x to dst, counted from its start. Invalid samples are NaN.
func FindFaults(dst []FaultSpan, x []float32, rateHz float64) []FaultSpan {
	validSpans := validRuns(x, func(invalid base.Span) { dst = append(dst, FaultSpan{invalid, Invalid}) })
	for _, valid := range validSpans {
		dst = findConstant(dst, x, valid, rateHz)
	}
	return dst
}

// validRuns returns the runs of x that hold no NaN, and calls invalid for the others.
func validRuns(x []float32, invalid func(base.Span)) []base.Span {
	n := int64(len(x))
	if !vec.IsNaN(vec.Sum(x)) {
		return []base.Span{base.Between(0, n)}
	}
	var valid []base.Span
	for start, end := int64(0), int64(0); start < n; start = end {
		isNaN := vec.IsNaN(x[start])
		for end < n && vec.IsNaN(x[end]) == isNaN {
			end++
		}
		if isNaN {
			invalid(base.Between(start, end))
		} else {
			valid = append(valid, base.Between(start, end))
		}
	}
	return valid
}

// findConstant appends the flat and the saturated runs of a valid span.
func findConstant(dst []FaultSpan, x []float32, valid base.Span, rateHz float64) []FaultSpan {
	shortest := int64(saturatedS * rateHz)
	stride := max(1, shortest/2) // a run of the shortest length holds two probes
	for probe := valid.Start; probe+stride < valid.End; probe += stride {
		level := x[probe]
		if x[probe+stride] != level {
			continue
		}
		run := runAround(x, probe, valid)
		if run.End-run.Start < shortest {
			continue
		}
		switch {
		case isRail(x, run, run.Widen(base.Samples(flatS, rateHz)).Within(valid)):
			dst = append(dst, FaultSpan{run, Saturated})
		case float64(run.Len()) >= flatS*rateHz:
			dst = append(dst, FaultSpan{run, Flat})
		}
		probe = max(probe, run.End-stride)
	}
	return dst
}

// isRail reports whether a constant run is an extreme of the span around it, and far from that span's mean.
func isRail(x []float32, run, around base.Span) bool {
	level := x[run.Start]
	before, after := x[around.Start:run.Start], x[run.End:around.End]
	others := len(before) + len(after)
	offset := (vec.Sum(before) + vec.Sum(after) - level*float32(others)) / float32(max(1, others))
	all := x[around.Start:around.End]
	return vec.Magnitude(offset) > railUV && (level == vec.Max(all) || level == vec.Min(all))
}

// Bridge replaces the NaNs of x, by a straight line where the invalid span is short and by 0
// elsewhere. It returns the stretches that filters may run over. No stretch crosses one of the
// gaps, however short.
func Bridge(x []float32, rateHz float64, gaps []base.Span) []base.Span {
	var stretches []base.Span
	for _, run := range validRuns(x, func(invalid base.Span) { clear(x[invalid.Start:invalid.End]) }) {
		last := len(stretches) - 1
		if last < 0 {
			stretches = append(stretches, run)
			continue
		}
		hole := base.Between(stretches[last].End, run.Start)
		if slices.ContainsFunc(gaps, hole.Overlaps) || float64(hole.Len()) > bridgeS*rateHz {
			stretches = append(stretches, run)
			continue
		}
		left := x[hole.Start-1]
		slope := (x[hole.End] - left) / float32(hole.Len()+1)
		for i := hole.Start; i < hole.End; i++ {
			x[i] = left + slope*float32(i-hole.Start+1)
		}
		stretches[last].End = run.End
	}
	return stretches
}
