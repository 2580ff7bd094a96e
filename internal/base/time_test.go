package base

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/holter-ica/holter/holter/result"
)

func TestEverySampleLiesInItsWindowAtAnyRate(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rateHz := rapid.Float64Range(MinLeadRateHz, MaxLeadRateHz).Draw(t, "rate")
		index := rapid.Int64Range(0, MaxSeconds/result.WindowS).Draw(t, "window")
		window := Window(index, rateHz)
		if next := Window(index+1, rateHz); next.Start != window.End {
			t.Fatalf("%v is followed by %v", window, next)
		}
		if first, last := WindowOf(window.Start, rateHz), WindowOf(window.End-1, rateHz); first != index ||
			last != index {
			t.Fatalf("the ends of window %d lie in windows %d and %d", index, first, last)
		}
	})
}

func TestATimeOnASampleIsThatSample(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rateHz := rapid.Float64Range(MinLeadRateHz, MaxLeadRateHz).Draw(t, "rate")
		sample := rapid.Int64Range(0, int64(MaxSeconds*rateHz)).Draw(t, "sample")
		if got := Samples(float64(sample)/rateHz, rateHz); got != sample {
			t.Fatalf("sample %d came back as %d", sample, got)
		}
	})
}

func TestOfTakesWhatExists(t *testing.T) {
	x := []float32{10, 11, 12, 13}
	covered := Between(10, 14)
	for span, want := range map[Span][]float32{
		{11, 13}: {11, 12}, {0, 11}: {10}, {13, 99}: {13}, {20, 30}: {}, {0, 5}: {},
	} {
		if got := span.Of(x, covered); !slices.Equal(got, want) {
			t.Errorf("%v gives %v, want %v", span, got, want)
		}
	}
}

func TestRecordedLeavesOutTheGaps(t *testing.T) {
	gaps := []result.Span{{StartS: 0, EndS: 2}, {StartS: 3, EndS: 4}, {StartS: 9, EndS: 12}}
	var got []Span
	for from, to := range Recorded(gaps, 100, Between(100, 1000)) {
		got = append(got, Between(from, to))
	}
	if want := []Span{{200, 300}, {400, 900}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheClockRunsFromTheStoredStart(t *testing.T) {
	clock := ClockOf(result.Input{Start: "2026-03-01T23:59:59.5", StartKnown: true})
	if got, want := clock.Time(0.75), time.Date(2026, 3, 2, 0, 0, 0, 250e6, time.UTC); !got.Equal(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
