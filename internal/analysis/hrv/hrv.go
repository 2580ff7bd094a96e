// Package hrv measures heart rate variability by the definitions of the Task Force of the European Society of
// Cardiology and the North American Society of Pacing and Electrophysiology (Circulation 93, 1996).
//
// It takes the intervals between two normal beats (NN) in order, and its memory does not grow with their number.
// No interval is corrected or made up: successive differences are taken only between neighbours.
package hrv

import (
	"math"
	"slices"
)

const (
	// SegmentS is the length of a short-term recording.
	SegmentS = 300
	// leastSegmentS of NN intervals make a segment count. The Task Force asks for 2 min to see the LF band.
	leastSegmentS = 120
	// leastLongTermS is what it asks for the geometric methods. SDANN is held to the same.
	leastLongTermS = 1200
	// binMs is the width of the histogram's bins, 1/128 s.
	binMs = 1000.0 / 128
	// longestMs is the histogram's end.
	longestMs = 3000
)

// Figures are NaN where there are too few intervals for them.
type Figures struct {
	Intervals                             int
	MeanMs, SDNNMs, RMSSDMs, PNN50Percent float64
	// LFMs2 and HFMs2 are the power from 0.04 to 0.15 Hz and from there to 0.4 Hz.
	LFMs2, HFMs2 float64
}

// Overall has the figures of a whole recording. Its powers are means over the segments.
type Overall struct {
	Figures
	SDANNMs, TriangularIndex float64
}

// moments keeps a running mean and variance, by Welford's method.
type moments struct{ count, mean, squares float64 }

func (m *moments) add(x float64) {
	if math.IsNaN(x) {
		return
	}
	m.count++
	off := x - m.mean
	m.mean += off / m.count
	m.squares += off * (x - m.mean)
}

func (m moments) meanOrNaN() float64 {
	if m.count == 0 {
		return math.NaN()
	}
	return m.mean
}

func (m moments) deviation() float64 { return math.Sqrt(m.squares / max(0, m.count-1)) }

// Sums are those of the time domain. The zero value is ready.
type Sums struct {
	intervals                     moments
	steps, stepSquaresMs2, over50 float64
}

// add takes an interval and its difference from the one before, which is NaN if that is no NN interval.
func (s *Sums) add(ms, stepMs float64) {
	const exactlyFiftyMs = 50.001 // rounding must not make more of a step of just 50 ms
	s.intervals.add(ms)
	if math.IsNaN(stepMs) {
		return
	}
	s.steps++
	s.stepSquaresMs2 += stepMs * stepMs
	if math.Abs(stepMs) > exactlyFiftyMs {
		s.over50++
	}
}

func (s Sums) seconds() float64 { return s.intervals.count * s.intervals.mean / 1000 }

func (s Sums) figures(leastS float64) Figures {
	nan := math.NaN()
	f := Figures{int(s.intervals.count), nan, nan, nan, nan, nan, nan}
	if s.steps >= 2 && s.seconds() >= leastS {
		f.MeanMs, f.SDNNMs = s.intervals.mean, s.intervals.deviation()
		f.RMSSDMs = math.Sqrt(s.stepSquaresMs2 / s.steps)
		// The Task Force divides by the intervals. That is one more, but would let every gap lower the figure.
		f.PNN50Percent = 100 * s.over50 / s.steps
	}
	return f
}

// LongTerm returns the figures, if the intervals are enough for a long-term recording.
func (s Sums) LongTerm() Figures { return s.figures(leastLongTermS) }

// Meter adds up one recording. The zero value is ready.
type Meter struct {
	all, segment Sums
	// lastMs is the interval before, or 0 if that is no NN interval.
	lastMs    float64
	histogram [longestMs/binMs + 1]int
	// These take a value from each segment.
	means, lf, hf moments
	spectrum      spectrum
}

// Add takes in an NN interval and the time of its end, which must be later than the one before. It also adds
// it to the sums of some parts of the recording.
func (m *Meter) Add(endS, ms float64, parts ...*Sums) {
	stepMs := math.NaN()
	if m.lastMs > 0 {
		stepMs = ms - m.lastMs
	}
	m.all.add(ms, stepMs)
	m.segment.add(ms, stepMs)
	for _, part := range parts {
		part.add(ms, stepMs)
	}
	m.histogram[int(min(ms, longestMs)/binMs)]++
	m.spectrum.add(endS, ms)
	m.lastMs = ms
}

// Skip notes an interval that is not between two normal beats.
func (m *Meter) Skip() { m.lastMs = 0 }

// EndSegment returns the figures of the intervals since it was last called, which should be SegmentS ago.
func (m *Meter) EndSegment() Figures {
	f := m.segment.figures(leastSegmentS)
	if !math.IsNaN(f.MeanMs) {
		f.LFMs2, f.HFMs2 = m.spectrum.powers(m.segment.seconds())
	}
	m.means.add(f.MeanMs)
	m.lf.add(f.LFMs2)
	m.hf.add(f.HFMs2)
	m.segment = Sums{}
	m.spectrum.reset()
	return f
}

// Overall returns the figures of all intervals and of the segments that have been ended.
func (m *Meter) Overall() Overall {
	o := Overall{m.all.figures(0), math.NaN(), math.NaN()}
	o.LFMs2, o.HFMs2 = m.lf.meanOrNaN(), m.hf.meanOrNaN()
	if m.all.seconds() >= leastLongTermS {
		o.SDANNMs = m.means.deviation()
		o.TriangularIndex = m.all.intervals.count / float64(slices.Max(m.histogram[:]))
	}
	return o
}
