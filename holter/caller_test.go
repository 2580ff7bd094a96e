package holter

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func simulatedRecording() *Recording {
	given, _ := simulated(nil)
	return fixture.Must(FromSamples(given.Leads, given.Names, given.RateHz))
}

func TestACallerMayWriteOverItsChunk(t *testing.T) {
	run := func(spoil bool) (cleaned []float32, summary result.Summary) {
		summary, err := simulatedRecording().Clean(t.Context(), Options{Jobs: 1}, func(c result.Chunk) error {
			cleaned = append(cleaned, c.LeadsUV[0]...)
			if spoil {
				for _, x := range slices.Concat(c.LeadsUV, c.ConditionedUV) {
					vec.Fill(x, 5000)
				}
				for _, e := range c.Ensembles {
					clear(e.UV)
				}
				clear(c.Windows)
				clear(c.Beats)
			}
			return nil
		})
		return cleaned, fixture.Must(summary, err)
	}
	wantLead, want := run(false)
	gotLead, got := run(true)
	if !slices.Equal(gotLead, wantLead) || !reflect.DeepEqual(got, want) {
		t.Errorf("writing to the chunks changed later results: %+v, want %+v", got.Totals, want.Totals)
	}
}

func TestACallersPanicReachesTheCaller(t *testing.T) {
	own := errors.New("the caller's own")
	for name, run := range map[string]func(*Recording){
		"emit": func(r *Recording) { r.Clean(t.Context(), Options{}, func(result.Chunk) error { panic(own) }) },
		"progress": func(r *Recording) {
			r.Save(t.Context(), t.TempDir()+"/x", Options{Progress: func(_, _ time.Duration) { panic(own) }})
		},
		"final beats": func(r *Recording) {
			r.Clean(t.Context(), Options{FinalBeats: func([]result.Beat) error { panic(own) }}, nil)
		},
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if cause := recover(); cause != own {
					t.Errorf("recovered %v", cause)
				}
			}()
			run(simulatedRecording())
		})
	}
}

func TestFinalBeatsAreThoseThatTheSummaryCountsAndSaveWrites(t *testing.T) {
	labels := map[result.Label]int{result.Normal: 0, result.Supraventricular: 0, result.Ventricular: 0,
		result.Unknown: 0}
	opt := Options{FinalBeats: func(beats []result.Beat) error {
		for _, beat := range beats {
			labels[beat.Label]++
		}
		return nil
	}}
	inMemory := fixture.Must(simulatedRecording().Clean(t.Context(), opt, nil))
	if labels[result.Ventricular] == 0 || !reflect.DeepEqual(labels, inMemory.Totals.Labels) {
		t.Errorf("final labels %v, and the summary has %v", labels, inMemory.Totals.Labels)
	}
	saved := fixture.Must(simulatedRecording().Save(t.Context(), t.TempDir()+"/x", Options{}))
	if !reflect.DeepEqual(saved.Rhythm, inMemory.Rhythm) || !reflect.DeepEqual(saved.Events, inMemory.Events) {
		t.Errorf("Save gives %+v, and Clean %+v", saved.Rhythm, inMemory.Rhythm)
	}
}

func TestErrorsNameOptionsAndNotFlags(t *testing.T) {
	for option, opt := range map[string]Options{
		"Options.Mains":      {Mains: "55"},
		"Options.HighpassHz": {HighpassHz: 90},
		"Options.From":       {From: time.Hour},
		"Options.RestFrom":   {RestFrom: time.Hour, RestTo: 2 * time.Hour},
		"Options.Leads":      {Leads: []string{"V9"}},
		"Options.Formats":    {Formats: []Format{"xml"}},
		"Method.Alpha":       {Method: Nagai{Alpha: 7}},
		"Exercise.AgeYears":  {Exercise: &Exercise{AgeYears: 200}},
	} {
		_, err := simulatedRecording().Clean(t.Context(), opt, nil)
		if err == nil || !strings.Contains(err.Error(), option) || strings.Contains(err.Error(), "--") {
			t.Errorf("the error for %s is %v", option, err)
		}
	}
}
