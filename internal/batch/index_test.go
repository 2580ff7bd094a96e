package batch

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
)

func TestEpisodesThatNeedALook(t *testing.T) {
	rowWith := func(events ...result.Event) Row {
		return rowOf("r", result.Summary{Totals: result.Totals{AnalysedS: 900, ReadableS: 900}, Events: events})
	}
	quiet := rowWith(result.Event{Kind: result.Silence, EndS: 180})
	af := rowWith(result.Event{Kind: result.AtrialFibrillation, EndS: 40},
		result.Event{Kind: result.STDepression, EndS: 90, UV: 210, Lead: "V5"})
	calm := rowWith(result.Event{Kind: result.Bigeminy, EndS: 40},
		result.Event{Kind: result.STDepression, EndS: 90, UV: 210, Lead: "V5", Text: "doubtful"})
	got := strings.ReplaceAll(quiet.Attention+"|"+af.Attention+"|"+calm.Attention, "\u00A0", " ")
	if got != "silence for 3 min 00 s|atrial fibrillation for 40 s; ST depression of 0.21 mV in V5|" {
		t.Error(got)
	}
	if slices.Compare(quiet.Urgency[:], af.Urgency[:]) <= 0 {
		t.Error("AF comes before a silence")
	}
}

func TestTheIndexTellsNoAFFromAFNotSought(t *testing.T) {
	s := result.Summary{SchemaVersion: 2, Totals: result.Totals{AnalysedS: 900, ReadableS: 900}}
	if share := rowOf("r", s).AFShare; share == nil || *share != 0 {
		t.Errorf("in sinus rhythm: %v", share)
	}
	s.Rhythm.NoVariability = result.MostlyPaced
	if share := rowOf("r", s).AFShare; share != nil {
		t.Errorf("under pacing: %v", *share)
	}
}

func TestOnlyAPauseOfThreeSecondsIsFlagged(t *testing.T) {
	for endS, want := range map[float64]string{4.09: "", 4.1: "pause of 3\u00A0s"} {
		s := result.Summary{Totals: result.Totals{AnalysedS: 900, ReadableS: 900}}
		s.Events = []result.Event{{Kind: result.Pause, StartS: 1.1, EndS: endS}}
		if got := rowOf("r", s).Attention; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestThePageShowsTheReviewAndKeepsItsTextAsText(t *testing.T) {
	done := result.Summary{Review: result.Review{Edits: 3, Reviewed: true, Conclusion: `"><script>alert(1)`}}
	begun := result.Summary{Review: result.Review{Edits: 2}}
	var html strings.Builder
	if err := indexTemplate.Execute(&html, indexView{rowOf("a", done), rowOf("b", begun)}); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]int{"<script": 1, "1 reviewed": 1, "✓": 1, "begun: 2 edits": 1, "alert(1)": 2} {
		if got := strings.Count(html.String(), text); got != want {
			t.Errorf("%q is there %d times", text, got)
		}
	}
}

func TestACachedRowIsTheSameAndFollowsItsSummary(t *testing.T) {
	out := t.TempDir()
	fixture.Must(0, os.Mkdir(filepath.Join(out, StateDir), 0o777))
	s := result.Summary{SchemaVersion: 2, Warnings: []string{"the file is truncated"}}
	s.Input.Leads, s.Input.RateHz, s.Settings.ToS = []string{"II"}, 250, 60
	write := func(name string) (dir string) {
		dir = filepath.Join(out, name)
		fixture.Must(0, os.MkdirAll(dir, 0o777))
		fixture.Must(0, os.WriteFile(filepath.Join(dir, store.SummaryFile), fixture.Must(json.Marshal(s)), 0o666))
		return dir
	}
	cache := openRowCache(out)
	var fresh Row
	for i := range fewestCached {
		fresh = fixture.Must(cache.rowOf(write(strconv.Itoa(i))))
	}
	cache.save()
	cache = openRowCache(out)
	cached := fixture.Must(cache.rowOf(filepath.Join(out, fresh.Record)))
	if len(cache.stored) != fewestCached || !reflect.DeepEqual(cached, fresh) {
		t.Errorf("of %d rows, one is %+v and was %+v", len(cache.stored), cached, fresh)
	}
	s.Review.Reviewed = true
	if !fixture.Must(cache.rowOf(write(fresh.Record))).Reviewed {
		t.Error("the row is stale")
	}
}
