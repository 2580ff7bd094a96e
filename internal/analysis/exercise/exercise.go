// Package exercise measures heart rate and ST level through the stages of an exercise test.
//
// It takes the recording twice. A Survey finds the course of the heart rate and the ends of the QRS
// complex. From those follow the stages and the rest, and a Test then measures the leads.
package exercise

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// BinS is the step of the trends.
	BinS = 10
	// LongestS is above any test with its recovery. It bounds memory.
	LongestS = 4 * 3600
)

// Survey is the first pass.
type Survey struct {
	rateHz float64
	span   result.Span
	// intervals has the RR intervals that end in each bin, and marks its QRS complex, or NaN.
	intervals [][]interval
	marks     []waves.Marks
	averages  []waves.Average
	open      int
	scratch   vec.Arena
}

type interval struct{ endS, lengthS float64 }

// NewSurvey starts the first pass over a span.
func NewSurvey(leads int, rateHz float64, span result.Span) *Survey {
	s := &Survey{rateHz: rateHz, span: span, averages: make([]waves.Average, leads)}
	bins := int(math.Ceil(span.EndS/BinS) - math.Floor(span.StartS/BinS))
	s.intervals = make([][]interval, bins)
	s.marks = slices.Repeat([]waves.Marks{{OnsetS: math.NaN(), JS: math.NaN()}}, bins)
	return s
}

func (s *Survey) binAt(atS float64) int {
	return max(0, min(int(atS/BinS)-int(s.span.StartS/BinS), len(s.marks)-1))
}

func (s *Survey) binSpan(bin int) result.Span {
	startS := float64((int(s.span.StartS/BinS) + bin) * BinS)
	return result.Span{StartS: max(startS, s.span.StartS), EndS: min(startS+BinS, s.span.EndS)}
}

// eachBeat calls visit with every beat of a chunk, its time, and the rows of its window.
func (s *Survey) eachBeat(chunk result.Chunk, visit func(beat result.Beat, atS float64, leads []result.Window)) {
	leads := len(s.averages)
	for _, beat := range chunk.Beats {
		atS := float64(beat.Sample) / s.rateHz
		window := max(0, min(int(int64(atS/result.WindowS)-chunk.Windows[0].Index), len(chunk.Windows)/leads-1))
		visit(beat, atS, chunk.Windows[window*leads:][:leads])
	}
}

// Add takes in the next chunk.
func (s *Survey) Add(chunk result.Chunk) error {
	s.eachBeat(chunk, func(beat result.Beat, atS float64, leads []result.Window) {
		if bin := s.binAt(atS); bin != s.open {
			s.closeBin()
			s.open = bin
		}
		if !vec.IsNaN(beat.RRMs) && slices.ContainsFunc(leads, func(w result.Window) bool { return w.Quality != result.Unreadable }) {
			s.intervals[s.open] = append(s.intervals[s.open], interval{atS, float64(beat.RRMs) / 1000})
		}
		for lead, x := range chunk.LeadsUV {
			if piece := waves.Cut(x, int(beat.Sample-chunk.FirstSample), s.rateHz); piece != nil && beat.Label == result.Normal && leads[lead].Quality.Trusted() {
				s.averages[lead].Add(piece)
			}
		}
	})
	return nil
}

func (s *Survey) closeBin() {
	defer s.scratch.Release(s.scratch.Mark())
	var means [][]float32
	for lead := range s.averages {
		if s.averages[lead].Beats >= fewestBeats {
			means = append(means, s.averages[lead].Mean(&s.scratch))
		}
		s.averages[lead].Beats = 0
	}
	if len(means) > 0 {
		s.marks[s.open] = waves.Delineate(&s.scratch, means, waves.RIndex(s.rateHz), s.rateHz)
	}
}

// marksAround returns the median marks of the bins near one. On a sloping ST segment, a J point that
// jittered would pass for a change of level.
func (s *Survey) marksAround(bin int) (m waves.Marks, ok bool) {
	const reach, enough = 6, 7
	var onsets, ends []float32
	for distance := 0; distance < len(s.marks) && (distance <= reach || len(ends) < enough); distance++ {
		for _, other := range slices.Compact([]int{bin - distance, bin + distance}) {
			if other >= 0 && other < len(s.marks) && !math.IsNaN(s.marks[other].JS) {
				onsets = append(onsets, float32(s.marks[other].OnsetS))
				ends = append(ends, float32(s.marks[other].JS))
			}
		}
	}
	return waves.Marks{OnsetS: float64(vec.Median(onsets)), JS: float64(vec.Median(ends))}, len(ends) > 0
}

// rate returns the heart rate over a span, or NaN. It leaves out an interval that a missed beat has doubled.
func (s *Survey) rate(span result.Span) float64 {
	const doubled = 1.75
	var count, seconds float64
	for _, bin := range s.intervals[s.binAt(span.StartS) : max(s.binAt(span.StartS), s.binAt(span.EndS))+1] {
		lengths := make([]float32, len(bin))
		for k, i := range bin {
			lengths[k] = float32(i.lengthS)
		}
		longestS := doubled * float64(vec.Quantile(lengths, 0.6))
		for _, i := range bin {
			if i.endS >= span.StartS && i.endS < span.EndS && i.lengthS < longestS {
				count++
				seconds += i.lengthS
			}
		}
	}
	return 60 * count / seconds
}
