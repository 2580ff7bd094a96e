// Package base has what every other package agrees on: how times become samples, spans, the
// recorder's clock, the limits of a recording, and the release.
package base

import (
	"iter"
	"math"
	"time"

	"github.com/holter-ica/holter/holter/result"
)

// Samples converts a time or a duration to the nearest whole number of samples. Everything that
// places a time among samples goes through it, so that two parts cannot disagree on a border.
func Samples(seconds, rateHz float64) int64 { return int64(math.Round(seconds * rateHz)) }

// Milliseconds rounds a time in seconds to whole milliseconds, as results state it.
func Milliseconds(seconds float64) float64 { return math.Round(seconds*1000) / 1000 }

// Span is a half-open range of samples. Its twin in seconds is result.Span.
type Span struct{ Start, End int64 }

// Between returns the span from start up to end.
func Between(start, end int64) Span { return Span{start, end} }

// SpanOf converts a stretch of time to samples.
func SpanOf(s result.Span, rateHz float64) Span {
	return Span{Samples(s.StartS, rateHz), Samples(s.EndS, rateHz)}
}

// Len is the number of samples.
func (s Span) Len() int { return int(s.End - s.Start) }

// Contains reports whether a sample lies in the span.
func (s Span) Contains(sample int64) bool { return sample >= s.Start && sample < s.End }

// Holds is Contains for a position between samples.
func (s Span) Holds(position float64) bool {
	return position >= float64(s.Start) && position < float64(s.End)
}

// Overlaps reports whether two spans share a sample.
func (s Span) Overlaps(other Span) bool { return s.Start < other.End && other.Start < s.End }

// Widen adds samples at both ends.
func (s Span) Widen(by int64) Span { return Span{s.Start - by, s.End + by} }

// Shift moves the span later.
func (s Span) Shift(by int64) Span { return Span{s.Start + by, s.End + by} }

// Within returns the part that lies in another span. It is empty if they do not overlap.
func (s Span) Within(other Span) Span {
	start := max(s.Start, other.Start)
	return Span{start, max(start, min(s.End, other.End))}
}

// Of returns the part of x that lies in the span, given the span that x covers.
func (s Span) Of(x []float32, covered Span) []float32 {
	part := s.Shift(-covered.Start).Within(Span{0, int64(len(x))})
	if part.Len() == 0 {
		return x[:0]
	}
	return x[part.Start:part.End]
}

// Window returns the samples of a 5 s window, by its index from the recording's start.
func Window(index int64, rateHz float64) Span {
	startS := float64(index * result.WindowS)
	return Span{Samples(startS, rateHz), Samples(startS+result.WindowS, rateHz)}
}

// WindowOf returns the index of the window that holds a sample, which may not be negative.
func WindowOf(sample int64, rateHz float64) int64 {
	index := int64(float64(sample) / rateHz / result.WindowS)
	if sample >= Window(index, rateHz).End {
		return index + 1
	}
	return index
}

// Recorded yields the first and the end sample of each part of a span that lies outside the gaps,
// which are in order of time.
func Recorded(gaps []result.Span, rateHz float64, span Span) iter.Seq2[int64, int64] {
	return func(yield func(from, to int64) bool) {
		from := span.Start
		for _, seconds := range gaps {
			gap := SpanOf(seconds, rateHz)
			if gap.Start >= span.End {
				break
			}
			if from < gap.Start && !yield(from, gap.Start) {
				return
			}
			from = max(from, gap.End)
		}
		if from < span.End {
			yield(from, span.End)
		}
	}
}

// ClockLayout prints a recorder's clock, which has no zone.
const ClockLayout = "2006-01-02T15:04:05.999999"

// Clock is the recorder's clock.
type Clock struct {
	// Start is its time at the first sample, labelled UTC. Unless DateKnown, the date is 1970-01-01.
	Start     time.Time
	DateKnown bool
}

// ClockOf returns the clock of a recording that results describe. A damaged start reads as midnight.
func ClockOf(input result.Input) Clock {
	start, _ := time.Parse(ClockLayout, input.Start)
	return Clock{start, input.StartKnown}
}

// ShownClock returns the clock that a person reads: the one that the user gave in review, or else the recorder's.
func ShownClock(s result.Summary) Clock {
	if start, err := time.Parse(ClockLayout, s.Review.Recorded); err == nil {
		return Clock{start, true}
	}
	return ClockOf(s.Input)
}

// TellsTimeOfDay is false for a recording with no date that starts at midnight, as one with no clock does.
func (c Clock) TellsTimeOfDay() bool {
	return c.DateKnown || !c.Start.Equal(c.Start.Truncate(24*time.Hour))
}

// Time returns the clock, to the microsecond, at a time from the recording's start.
func (c Clock) Time(atS float64) time.Time {
	return c.Start.Add(time.Duration(math.Round(atS*1e6)) * time.Microsecond)
}

// IsNight reports whether a time lies in the night. It means nothing unless the clock tells the time of day.
func (c Clock) IsNight(atS float64) bool {
	hour := c.Time(atS).Hour()
	return hour >= result.NightFromHour || hour < result.NightToHour
}
