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
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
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
	averages  []dsp.Average
	open      int
	isInRun   bool
	pieces    [][]float32
	scratch   vec.Arena
}

type interval struct{ endS, lengthS float64 }

// NewSurvey starts the first pass over a span.
func NewSurvey(leads int, rateHz float64, span result.Span) *Survey {
	s := &Survey{rateHz: rateHz, span: span, averages: make([]dsp.Average, leads)}
	bins := int(math.Ceil(span.EndS/BinS) - math.Floor(span.StartS/BinS))
	s.intervals = make([][]interval, bins)
	s.marks = slices.Repeat([]waves.Marks{waves.NoMarks()}, bins)
	return s
}

func (s *Survey) binAt(atS float64) int {
	return max(0, min(int(atS/BinS)-int(s.span.StartS/BinS), len(s.marks)-1))
}

func (s *Survey) binSpan(bin int) result.Span {
	startS := float64((int(s.span.StartS/BinS) + bin) * BinS)
	return result.Span{StartS: max(startS, s.span.StartS), EndS: min(startS+BinS, s.span.EndS)}
}

// normalPieces cuts a normal beat out of each lead whose shape can be trusted, and has nil for the
// others. The result is valid until the next call.
func (s *Survey) normalPieces(chunk *store.Chunk, beat result.Beat, window store.Window) [][]float32 {
	s.pieces = vec.Resize(s.pieces, len(chunk.LeadsUV))
	clear(s.pieces)
	for lead, x := range chunk.LeadsUV {
		if beat.Label == result.Normal && beat.Rhythm != result.RhythmFlutter && window.Leads[lead].Quality.Trusted() {
			s.pieces[lead] = waves.Cut(x, int(beat.Sample-chunk.Samples.Start), s.rateHz)
		}
	}
	return s.pieces
}

// Add takes in the next chunk, whose labels are final. Without its leads, only the rate is surveyed.
func (s *Survey) Add(chunk *store.Chunk) error {
	for window := range chunk.ByWindow(s.rateHz) {
		for _, beat := range window.Beats {
			atS := float64(beat.Sample) / s.rateHz
			if bin := s.binAt(atS); bin != s.open {
				s.closeBin()
				s.open = bin
			}
			// A run, and the pause after it, are no part of the rate that the exercise drives.
			wasInRun := s.isInRun
			s.isInRun = beat.Rhythm == result.RhythmVentricularRun || beat.Rhythm == result.RhythmSupraventricularRun
			if !vec.IsNaN(beat.RRMs) && window.IsReadable() && !s.isInRun && !wasInRun {
				s.intervals[s.open] = append(s.intervals[s.open], interval{atS, float64(beat.RRMs) / 1000})
			}
			for lead, piece := range s.normalPieces(chunk, beat.Beat, window) {
				if piece != nil {
					s.averages[lead].Add(piece)
				}
			}
		}
	}
	return nil
}

func (s *Survey) closeBin() {
	var means [][]float32
	for lead := range s.averages {
		if s.averages[lead].Count() >= fewestBeats {
			means = append(means, s.averages[lead].AppendMean(nil))
		}
		s.averages[lead].Reset()
	}
	if len(means) > 0 {
		s.marks[s.open] = waves.Delineate(&s.scratch, means, waves.RIndex(s.rateHz), s.rateHz)
	}
}

// marksAround returns the median marks of the bins near one. On a sloping ST segment, a J point that
// jittered would pass for a change of level.
func (s *Survey) marksAround(bin int) waves.Marks {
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
	if len(ends) == 0 {
		return waves.NoMarks()
	}
	return waves.Marks{OnsetS: float64(vec.Median(onsets)), JS: float64(vec.Median(ends))}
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
