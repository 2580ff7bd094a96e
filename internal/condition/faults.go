package condition

import (
	"slices"

	"github.com/holter-ica/holter/internal/vec"
)

// Fault is a reason why a span of a lead holds no ECG.
type Fault int

// A lead is Invalid where the file says so, Flat where it is constant, and Saturated where it rests on a rail.
const (
	Invalid Fault = iota
	Flat
	Saturated
)

// Span is a half-open range of samples.
type Span struct{ Start, End int }

// Overlaps reports whether two spans share a sample.
func (s Span) Overlaps(other Span) bool { return s.Start < other.End && other.Start < s.End }

// FaultSpan is a span with a fault.
type FaultSpan struct {
	Span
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

// FindFaults appends the faulty spans of x to dst. Invalid samples are NaN.
func FindFaults(dst []FaultSpan, x []float32, rateHz float64) []FaultSpan {
	for _, valid := range validRuns(x, func(invalid Span) { dst = append(dst, FaultSpan{invalid, Invalid}) }) {
		dst = findConstant(dst, x, valid, rateHz)
	}
	return dst
}

func validRuns(x []float32, invalid func(Span)) []Span {
	if !vec.IsNaN(vec.Sum(x)) {
		return []Span{{0, len(x)}}
	}
	var valid []Span
	for start, end := 0, 0; start < len(x); start = end {
		isNaN := vec.IsNaN(x[start])
		for end < len(x) && vec.IsNaN(x[end]) == isNaN {
			end++
		}
		if isNaN {
			invalid(Span{start, end})
		} else {
			valid = append(valid, Span{start, end})
		}
	}
	return valid
}

func findConstant(dst []FaultSpan, x []float32, within Span, rateHz float64) []FaultSpan {
	shortest := int(saturatedS * rateHz)
	stride := max(1, shortest/2) // a run of the shortest length holds two probes
	for probe := within.Start; probe+stride < within.End; probe += stride {
		level := x[probe]
		if x[probe+stride] != level {
			continue
		}
		run := Span{probe, probe + 1}
		for run.Start > within.Start && x[run.Start-1] == level {
			run.Start--
		}
		for run.End < within.End && x[run.End] == level {
			run.End++
		}
		if run.End-run.Start < shortest {
			continue
		}
		around := x[max(within.Start, run.Start-int(flatS*rateHz)):min(within.End, run.End+int(flatS*rateHz))]
		before, after := x[max(within.Start, run.Start-int(flatS*rateHz)):run.Start], x[run.End:min(within.End, run.End+int(flatS*rateHz))]
		offset := (vec.Sum(before) + vec.Sum(after) - level*float32(len(before)+len(after))) / float32(max(1, len(before)+len(after)))
		switch {
		case vec.Magnitude(offset) > railUV && (level == vec.Max(around) || level == vec.Min(around)):
			dst = append(dst, FaultSpan{run, Saturated})
		case float64(run.End-run.Start) >= flatS*rateHz:
			dst = append(dst, FaultSpan{run, Flat})
		}
		probe = max(probe, run.End-stride)
	}
	return dst
}

// Bridge replaces the NaNs of x, by a straight line where the invalid span is short and by 0
// elsewhere. It returns the stretches that filters may run over. No stretch crosses one of the
// gaps, however short.
func Bridge(x []float32, rateHz float64, gaps []Span) []Span {
	var stretches []Span
	for _, run := range validRuns(x, func(invalid Span) { clear(x[invalid.Start:invalid.End]) }) {
		last := len(stretches) - 1
		if last < 0 {
			stretches = append(stretches, run)
			continue
		}
		hole := Span{stretches[last].End, run.Start}
		if slices.ContainsFunc(gaps, hole.Overlaps) || float64(hole.End-hole.Start) > bridgeS*rateHz {
			stretches = append(stretches, run)
			continue
		}
		left, slope := x[hole.Start-1], (x[hole.End]-x[hole.Start-1])/float32(hole.End-hole.Start+1)
		for i := hole.Start; i < hole.End; i++ {
			x[i] = left + slope*float32(i-hole.Start+1)
		}
		stretches[last].End = run.End
	}
	return stretches
}
