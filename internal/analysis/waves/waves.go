// Package waves finds the limits of the waves of an average beat, over all its leads, and measures its ST segment.
//
// Its constants were mostly fitted to the cardiologists' marks in half of the records of the QT Database (Laguna and
// others) and of the Lobachevsky University Database (Kalyakulina and others).
package waves

import (
	"math"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// A beat is cut out from BeforeS before its R peak to AfterS after it.
const (
	BeforeS = 0.3
	AfterS  = 0.5
)

// Marks has the ends of a QRS complex, in seconds from its R peak.
type Marks struct{ OnsetS, JS float64 }

// NoMarks stands for ends that are not known.
func NoMarks() Marks { return Marks{math.NaN(), math.NaN()} }

const (
	// slopeS is the span over which slopes are taken: it smooths hiss, and keeps a Q wave.
	slopeS = 0.013
	// The complex ends where the leads' slope falls below these shares of its peak, plus noiseGain times its median.
	onsetShare = 0.032
	endShare   = 0.04
	noiseGain  = 1.5
	// The slope must stay that low for these times. At the tip of a Q or an S wave it does not.
	onsetLullS = 0.008
	endLullS   = 0.018
	// A wide complex can rest for plateauS. What lies beyond is part of it if it is steeper than a P or T wave.
	plateauS   = 0.04
	steepShare = 0.2
	// evenness, from 0 to 1, is how far the leads' sizes are evened out.
	evenness = 0.8
	// Cardiologists see the complex begin this much earlier, and end this much later.
	onsetLeadS = 0.008
	endLagS    = 0.002
	// Neither end of a complex lies nearer to its R peak than nearestS, nor further than farthestS.
	nearestS  = 0.012
	farthestS = 0.18
)

// Delineate finds the earliest onset and the latest end among the leads of an average beat, whose R peak is
// at index r. It panics unless there is a lead, all are of one length, and r lies within them.
func Delineate(scratch *vec.Arena, leads [][]float32, r int, rateHz float64) Marks {
	checkBeat(leads, r)
	defer scratch.Release(scratch.Mark())
	at := func(seconds float64) int { return max(1, int(base.Samples(seconds, rateHz))) }
	span := at(slopeS)
	slope := scratch.Zeros(len(leads[0]) - span)
	step := scratch.Vector(len(leads[0]) - span)
	centre := r - span/2
	from := max(0, centre-at(farthestS))
	to := min(len(slope), centre+at(farthestS))
	for _, x := range leads {
		vec.Difference(step, x, span)
		vec.Mul(step, step, step)
		// A small lead counts for more than its size, and less than a large one.
		vec.AddScaled(slope, float32(math.Pow(float64(vec.Max(step[from:to])+1), -evenness)), step)
	}
	vec.Sqrt(slope, slope)
	peak := vec.Max(slope[from:to])
	noise := noiseGain * vec.Median(append(step[:0], slope[max(0, r-at(BeforeS)):min(len(slope), r+at(AfterS))]...))
	walk := func(direction int, share float32, lullS float64) float64 {
		last := at(nearestS)
		for distance := last; distance-last <= at(plateauS); distance++ {
			limit := share*peak + noise
			if distance-last > at(lullS) {
				limit = steepShare*peak + noise
			}
			if i := centre + direction*distance; i >= from && i < to && slope[i] > limit {
				last = distance
			}
		}
		return (float64(centre+direction*last-r) + float64(span+direction)/2) / rateHz
	}
	return Marks{
		OnsetS: walk(-1, onsetShare, onsetLullS) - onsetLeadS,
		JS:     walk(1, endShare, endLullS) + endLagS,
	}
}

func checkBeat(leads [][]float32, r int) {
	if len(leads) == 0 || r < 0 || r >= len(leads[0]) {
		panic("waves: the R peak lies outside the beat")
	}
	for _, x := range leads {
		if len(x) != len(leads[0]) {
			panic("waves: leads differ in length")
		}
	}
}

// Levels has the ST level against the PQ level 10, 60 and 80 ms after the J point, in microvolts.
type Levels struct{ J, J60, J80 float64 }

// SlopeUVPerS is the mean slope from the first of them to the last.
func (l Levels) SlopeUVPerS() float64 { return (l.J80 - l.J) / 0.07 }

// Measure reads the levels of one lead of a beat. Each is a mean over 20 ms, which cancels hum at 50 Hz.
// The marks must be known, and x must reach 90 ms beyond the J point.
func (m Marks) Measure(x []float32, r int, rateHz float64) Levels {
	pq := m.PQLevel(x, r, rateHz)
	return Levels{
		J:   level(x, r, m.JS+levelHalfS, rateHz) - pq,
		J60: level(x, r, m.JS+0.06, rateHz) - pq,
		J80: level(x, r, m.JS+0.08, rateHz) - pq,
	}
}

// ST60 is the J60 of Measure alone. It is NaN if the marks are, or if x does not reach far enough.
func (m Marks) ST60(x []float32, r int, rateHz float64) float64 {
	const spareS = 4 * levelHalfS
	atS := float64(r) / rateHz
	if !(atS+m.OnsetS-spareS >= 0 && (atS+m.JS+0.06+spareS)*rateHz < float64(len(x))) {
		return math.NaN()
	}
	return level(x, r, m.JS+0.06, rateHz) - m.PQLevel(x, r, rateHz)
}

// PQLevel is the level just before the QRS complex.
func (m Marks) PQLevel(x []float32, r int, rateHz float64) float64 {
	return level(x, r, m.OnsetS-levelHalfS, rateHz)
}

const levelHalfS = 0.01

func level(x []float32, r int, atS, rateHz float64) float64 {
	first := max(0, r+int(base.Samples(atS-levelHalfS+0.5/rateHz, rateHz)))
	return float64(vec.Mean(x[first:][:max(1, int(base.Samples(2*levelHalfS, rateHz)))]))
}

// RIndex is the place of the R peak in a beat that Cut returns.
func RIndex(rateHz float64) int { return int(base.Samples(BeforeS, rateHz)) }

// Length is the number of samples in a beat that Cut returns.
func Length(rateHz float64) int { return RIndex(rateHz) + int(base.Samples(AfterS, rateHz)) }

// Cut returns the beat around a sample of x, or nil if it is not there whole and valid.
func Cut(x []float32, r int, rateHz float64) []float32 {
	from := r - RIndex(rateHz)
	to := from + Length(rateHz)
	if from < 0 || to > len(x) || vec.IsNaN(vec.Sum(x[from:to])) {
		return nil
	}
	return x[from:to]
}
