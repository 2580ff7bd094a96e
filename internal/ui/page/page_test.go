package page

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func TestFiguresAndTimesAsTheyAreWritten(t *testing.T) {
	evening := Clock{base.Clock{Start: time.Date(2026, time.March, 1, 23, 59, 58, 0, time.UTC), DateKnown: true}}
	undated := Clock{base.Clock{Start: time.Unix(0, 0).UTC()}}
	for _, c := range [][2]string{
		{Number(2, nil), "–"}, {Number(2, new(math.NaN())), "–"}, {Number(2, new(-0.004)), "0.00"},
		{Number(1, new(-0.26)), "−0.3"}, {Count(9999), "9999"}, {Count(1_002_003), "1\u202F002\u202F003"},
		{Duration(2.54), "2.5\u00A0s"}, {Duration(59.7), "1\u00A0min 00\u00A0s"},
		{Duration(7190), "2\u00A0h 00\u00A0min"}, {Readable(0.99999), "99.9 %"}, {Readable(1), "100.0 %"},
		{evening.At(0.9999999), "23:59:59"}, {evening.At(3), "2\u00A0Mar 00:00:01"},
		{undated.At(90000), "day\u00A02 01:00:00"}, {undated.Title(), "time from the start (h:min:s)"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestAxesHoldTheirRangeInRoundSteps(t *testing.T) {
	var labels []string
	for _, tick := range Numbers(-0.23, 0.1, 4, "").Ticks {
		labels = append(labels, tick.Label)
	}
	if got := fmt.Sprint(labels); got != "[-0.3 -0.2 -0.1 0 0.1]" {
		t.Error(got)
	}
}

func TestTraceIsAtPaperScaleAndBreaksAtInvalidSamples(t *testing.T) {
	var p Path
	p.Trace([]float32{0, 1000, float32(math.NaN()), -9000}, 25, 0, 20, 0, 30)
	// 40 ms is 1 mm, 1 mV is 10 mm, and the last sample is held at the bottom.
	if want := "M0 400l0 0 20-200M60 600l0 0"; p.Data() != want {
		t.Errorf("got %s, want %s", p.Data(), want)
	}
}

func TestDenseTraceKeepsASpike(t *testing.T) {
	x := make([]float32, 2000)
	x[1003] = 1000
	var p Path
	p.Trace(x, 2000, 0, 20, 0, 40)
	if !strings.Contains(p.Data(), "-200") || strings.Count(p.Data(), " ") > 600 {
		t.Error(p.Data())
	}
}

func TestMisusePanics(t *testing.T) {
	fixture.Panics(t, "page: ", map[string]func(){
		"an empty range": func() { Numbers(1, 1, 4, "") },
		"a NaN":          func() { Numbers(math.NaN(), 1, 4, "") },
		"half a point":   func() { new(Path).Line(slices.Repeat([]float64{1}, 3)...) },
	})
}

func TestASmallShareIsNotNone(t *testing.T) {
	got := strings.ReplaceAll(fmt.Sprint([]string{Share(0.0003), Share(0.123), Share(0.9999), Share(1)}), "\u00A0", "")
	if got != "[under 0.1% 12.3% 99.9% 100%]" {
		t.Error(got)
	}
}
