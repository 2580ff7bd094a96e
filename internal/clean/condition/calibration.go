package condition

import (
	"math"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Many recorders begin with rectangular pulses of 1 mV, whose edges pass for QRS complexes. An edge
// differs from a complex in that the signal is level on both sides, and does not come back.

const (
	// An edge takes less than edgeS, and has levelS of level signal on each side.
	edgeS  = 0.024
	levelS = 0.05
	// smallestEdgeUV allows for a pulse of 0.5 mV, or one that is shared among derived leads.
	smallestEdgeUV = 300
	// A train has trainEdges or more. Beside each, the signal moves by less than rippleShare of the
	// edge, which leaves room for a tape's overshoot and droop.
	trainEdges  = 6
	rippleShare = 0.3
	// Its edges have one size within sizeTolerance, and one period within periodToleranceS.
	sizeTolerance    = 0.25
	periodToleranceS = 0.025
	longestLevelS    = 2.0
	// Fewer pulses must be the standard ones: standardUV high within standardTolerance, and as level.
	standardUV        = 1000
	standardTolerance = 0.06
)

// edge is a step between two levels.
type edge struct {
	at     int64
	sizeUV float32
	// ripple is the larger range of the two levels, against the size.
	ripple float32
}

// FindCalibration appends to dst the spans of x that hold calibration pulses.
func FindCalibration(dst []base.Span, x []float32, rateHz float64) []base.Span {
	edges := findEdges(x, rateHz)
	longestLevel := base.Samples(longestLevelS, rateHz)
	for from, to := 0, 0; from < len(edges); from = to {
		to++
		for to < len(edges) && continuesTrain(edges[from:to], edges[to], rateHz) {
			to++
		}
		train := edges[from:to]
		if len(train) < trainEdges && !isStandard(train) {
			continue
		}
		span := base.Between(train[0].at, train[len(train)-1].at)
		// The switch to the electrodes makes one more edge, of any size.
		if to < len(edges) && edges[to].at-span.End < longestLevel {
			span.End = edges[to].at
		}
		dst = append(dst, span.Widen(base.Samples(2*levelS, rateHz)).Within(base.Between(0, int64(len(x)))))
	}
	return dst
}

func continuesTrain(train []edge, next edge, rateHz float64) bool {
	last := len(train) - 1
	if vec.Magnitude(next.sizeUV/train[last].sizeUV+1) > sizeTolerance {
		return false
	}
	lengthS := float64(next.at-train[last].at) / rateHz
	if last < 2 {
		return lengthS < longestLevelS
	}
	return math.Abs(lengthS-float64(train[last-1].at-train[last-2].at)/rateHz) < periodToleranceS
}

func isStandard(train []edge) bool {
	for _, e := range train {
		if vec.Magnitude(vec.Magnitude(e.sizeUV)/standardUV-1) > standardTolerance || e.ripple > standardTolerance {
			return false
		}
	}
	return len(train) > 1
}

func findEdges(x []float32, rateHz float64) (edges []edge) {
	half := int(math.Ceil(edgeS / 2 * rateHz))
	level := int(base.Samples(levelS, rateHz))
	stride := 2 * half
	// Of two strides in a row, one holds half of any edge.
	for probe := 2*stride + level; probe+2*stride+level < len(x); probe += stride {
		if probe = nextStep(x, probe, half, level); probe+2*stride+level >= len(x) {
			break
		}
		at := probe
		for i := probe + 1; i < probe+stride; i++ {
			if vec.Magnitude(x[i+1]-x[i]) > vec.Magnitude(x[at+1]-x[at]) {
				at = i
			}
		}
		before, after := x[at-half-level+1:at-half+1], x[at+1+half:][:level]
		e := edge{at: int64(at), sizeUV: after[0] - before[level-1]}
		ends := max(vec.Magnitude(before[0]-before[level-1]), vec.Magnitude(after[0]-after[level-1]))
		if !(ends < rippleShare*vec.Magnitude(e.sizeUV)) {
			continue
		}
		e.ripple = max(vec.Max(before)-vec.Min(before), vec.Max(after)-vec.Min(after)) / vec.Magnitude(e.sizeUV)
		if vec.Magnitude(e.sizeUV) > smallestEdgeUV && e.ripple < rippleShare {
			edges = append(edges, e)
			probe += stride
		}
	}
	return edges
}

// nextStep returns the first probe, in strides of two halves, after which x moves far and stays there. Most
// moves are the flanks of QRS complexes, which are back at their level soon.
func nextStep(x []float32, probe, half, level int) int {
	const leastUV, tolerance = smallestEdgeUV / 2, 2 * rippleShare
	for stride := 2 * half; probe+2*stride+level < len(x); probe += stride {
		if move := x[probe+stride] - x[probe]; move*move > leastUV*leastUV {
			across := x[probe+stride+half] - x[probe-half]
			if off := x[probe+stride+level] - x[probe-level] - across; off*off < tolerance*tolerance*across*across {
				break
			}
		}
	}
	return probe
}
