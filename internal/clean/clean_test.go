package clean

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/clean/tuning"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/internal/store"
)

type inMemory [][]float32

func (leads inMemory) Read(dst [][]float32, start int64) error {
	for lead, x := range leads {
		copy(dst[lead], x[start:])
	}
	return nil
}

// The electrode moves across the border of two blocks.
const motionFromS, motionToS = 40, 100

func walk(t *testing.T, leads ...string) (c Config, given, truth stress.Record) {
	given, truth, err := stress.Simulate(simulate.Config{
		DurationS: 150, RateHz: 250, Leads: leads, HeartRate: simulate.Profile{{Value: 72}}, EctopicShare: 0.06,
		Motion: []result.Span{{StartS: motionFromS, EndS: motionToS}}, Moving: 1, Seed: 3,
	})
	if err != nil {
		t.Fatal(err)
	}
	return Config{
		Source: inMemory(given.Leads), Leads: len(leads), RateHz: given.RateHz, Samples: int64(given.Len()),
		Span: result.Span{EndS: 150}, HighpassHz: condition.DefaultHighpassHz, Rules: gate.Published(),
		Method: Guarded{}, Tuning: tuning.Fitted,
	}, given, truth
}

func collect(t *testing.T, c Config, cores int) (leads [][]float32, windows []result.Window, beats int) {
	leads = make([][]float32, c.Leads)
	if _, err := Run(t.Context(), c, cores, func(chunk *store.Chunk, _ [][]float32) error {
		for lead, x := range chunk.LeadsUV {
			leads[lead] = append(leads[lead], x...)
		}
		windows, beats = append(windows, chunk.Windows...), beats+len(chunk.Beats)
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return leads, windows, beats
}

func TestTheStagesRemoveMotionAndLeaveTheRestAlone(t *testing.T) {
	for _, names := range [][]string{{"II"}, {"I", "II", "V2"}} {
		c, given, truth := walk(t, names...)
		leads, windows, beats := collect(t, c, 1)
		moving := truth.Mask(func(atS float64) bool { return atS >= motionFromS && atS < motionToS })
		// Motion as strong as the ECG costs a lone lead a false beat or two.
		gain, extra := stress.GainDB(truth, given, leads, moving, true), beats-len(truth.Marks)
		if gain < 10 || extra < 0 || extra > 3/len(names) {
			t.Errorf("%v: %.1f dB gained, and %d beats of %d found", names, gain, beats, len(truth.Marks))
		}
		for _, w := range windows {
			atS := w.Index * result.WindowS
			isStill := atS < motionFromS-result.WindowS || atS > motionToS
			if isStill && (w.Route != result.RouteNone || w.Quality != result.Good || w.ModelShare != 0) {
				t.Errorf("%v: a still window is %+v", names, w)
			}
		}
		if again, _, _ := collect(t, c, 3); !slices.EqualFunc(leads, again, slices.Equal) {
			t.Errorf("%v: three cores give other samples than one", names)
		}
	}
}

func TestWithoutBorrowingOneLeadStaysNoisyAndIsGradedSo(t *testing.T) {
	c, _, _ := walk(t, "II")
	c.NoBorrow = true
	_, windows, _ := collect(t, c, 1)
	trusted := 0
	for _, w := range windows[motionFromS/result.WindowS : motionToS/result.WindowS] {
		if w.ModelShare != 0 || w.Route != result.RouteNone {
			t.Errorf("%+v", w)
		}
		if w.Quality.Trusted() {
			trusted++
		}
	}
	if trusted > 1 {
		t.Errorf("%d windows in motion are trusted", trusted)
	}
}

func TestARunEndsAtTheCallersError(t *testing.T) {
	c, _, _ := walk(t, "II")
	full, chunks := errors.New("full"), 0
	_, err := Run(t.Context(), c, 2, func(*store.Chunk, [][]float32) error {
		chunks++
		return full
	})
	if !errors.Is(err, full) || chunks != 1 {
		t.Errorf("%v after %d chunks", err, chunks)
	}
}

// gapped has a recording's first minute, a gap, and the rest.
type gapped struct {
	leads [][]float32
	gap   base.Span
	reads *int
}

func (g gapped) Read(dst [][]float32, start int64) error {
	*g.reads++
	for lead, x := range g.leads {
		for i := range dst[lead] {
			switch at := start + int64(i); {
			case g.gap.Contains(at):
				dst[lead][i] = vec.NaN()
			case at < g.gap.Start:
				dst[lead][i] = x[at]
			default:
				dst[lead][i] = x[at-int64(g.gap.Len())]
			}
		}
	}
	return nil
}

func TestALongGapIsNotWorkedThroughAndGivesTheSameRows(t *testing.T) {
	c, given, truth := walk(t, "I", "II")
	gap, reads := result.Span{StartS: 20, EndS: 3620}, 0
	c.Source, c.Gaps = gapped{given.Leads, base.SpanOf(gap, c.RateHz), &reads}, []result.Span{gap}
	c.Samples, c.Span.EndS = c.Samples+3600*250, c.Span.EndS+3600
	leads, windows, beats := collect(t, c, 2)
	if reads > 9 || len(leads[1]) != int(c.Samples) || len(windows) != 2*750 || beats < len(truth.Marks)-2 {
		t.Fatalf("%d blocks read, %d samples, %d windows, %d beats", reads, len(leads[1]), len(windows), beats)
	}
	worked := windows[2*30]
	for i, w := range windows[2*30 : 2*700] {
		worked.Index, worked.Lead, worked.NegentropyRest = int64(30+i/2), i%2, w.NegentropyRest
		if fmt.Sprint(w) != fmt.Sprint(worked) || !vec.IsNaN(leads[w.Lead][w.Index*5*250]) {
			t.Fatalf("%+v, want %+v", w, worked)
		}
	}
}

func TestANamedRestIsMeasuredAsCleaningMeasuresIt(t *testing.T) {
	c, _, _ := walk(t, "I", "II")
	_, windows, _ := collect(t, c, 1)
	got, err := RestNegentropy(t.Context(), c, result.Span{StartS: 115, EndS: 130})
	want := vec.Median([]float32{windows[2*23+1].Negentropy, windows[2*24+1].Negentropy, windows[2*25+1].Negentropy})
	if err != nil || got[1] != want {
		t.Errorf("%v, %v; want %g", got, err, want)
	}
}
