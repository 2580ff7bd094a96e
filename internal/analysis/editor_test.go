package analysis

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
)

// edit is run with some edits, and also returns the final beats.
func (s *script) edit(t *testing.T, changes ...result.Edit) (summary result.Summary, beats []result.Beat) {
	t.Helper()
	summary, verdicts := s.summary(), s.verdicts
	var steps []edits.Step
	for i, e := range changes {
		steps = append(steps, edits.Step{Edit: e, Number: i + 1})
	}
	a := New(summary, new(labels.Model), steps, func(chunk *store.Chunk) error {
		beats = store.AppendBeats(beats, chunk.Beats)
		return nil
	})
	for _, chunk := range s.chunks() {
		if err := a.editor.add(chunk, verdicts[:len(chunk.Beats)]); err != nil {
			t.Fatal(err)
		}
		verdicts = verdicts[len(chunk.Beats):]
	}
	s.timeline = fixture.Must(a.Finish(&summary, s.beatless)).Timeline
	return summary, beats
}

func onBeats(action result.Action, label result.Label, timesS ...float64) result.Edit {
	return result.Edit{Action: action, Label: label, BeatsS: timesS}
}

func artifact(startS, endS float64) result.Edit {
	return result.Edit{Action: result.MarkArtifact, Span: result.Span{StartS: startS, EndS: endS}}
}

func rejection(kind result.EventKind, startS, endS float64) result.Edit {
	return result.Edit{Action: result.RejectEvent, Event: result.Event{Kind: kind, StartS: startS, EndS: endS}}
}

// around prints the time, the label and the interval of the beats in a span, with a star if edited.
func around(beats []result.Beat, fromS, toS int64) string {
	var words []string
	for _, b := range beats {
		if b.Sample >= fromS*rateHz && b.Sample <= toS*rateHz {
			star := map[bool]string{true: "*"}[b.Edited]
			words = append(words, fmt.Sprintf("%g%s%s:%g", float64(b.Sample)/rateHz, b.Label, star, b.RRMs))
		}
	}
	return strings.Join(words, " ")
}

// The beats come each second, and chunks meet at 60 s.
func TestBeatsAndIntervalsFollowEdits(t *testing.T) {
	add, remove, label := result.AddBeats, result.DeleteBeats, result.Relabel
	for want, changes := range map[string][]result.Edit{
		"59N:1000 60V*:1000 61N:1000":          {onBeats(label, "V", 59.92)},
		"59N:1000 60S*:1000 61N:1000":          {onBeats(label, "V", 60), onBeats(label, "S", 60)},
		"59N:1000 61N:2000":                    {onBeats(remove, "", 60)},
		"60N:2000 61N:1000":                    {onBeats(remove, "", 59)},
		"59N:1000 61N:NaN":                     {onBeats(result.MarkArtifact, "", 60)},
		"59N:1000 60N:NaN 61N:1000":            {artifact(59.2, 59.7)},
		"59N:1000 59.6V*:600 60N:400 61N:1000": {onBeats(add, "V", 59.6)},
		"59N:1000 59.95N*:950 61N:1050":        {onBeats(remove, "", 60), onBeats(add, "N", 59.95)},
		"59N:1000 60Q*:1000 61N:1000":          {onBeats(add, "Q", 59.95)}, // a new run found it by itself
		"59N:1000 60N:1000 61N:1000":           {onBeats(add, "V", 59.6), onBeats(remove, "", 59.6)},
	} {
		s, beats := new(script).sinus(170, 1000).edit(t, changes...)
		if got := around(beats, 59, 61); got != want || s.Review.Unfit != nil || s.Totals.Beats != len(beats) {
			t.Errorf("%+v gives %s and %+v, want %s", changes, got, s.Review, want)
		}
		if r := s.Review; len(beats) != 170+r.Added-r.Deleted || r.Edits != len(changes) {
			t.Errorf("%s: %d beats, and the review is %+v", want, len(beats), r)
		}
	}
}

func TestRelabellingMakesAndUnmakesRuns(t *testing.T) {
	s, beats := new(script).sinus(100, 1000).add("V", 4, 400, result.RhythmVentricularRun).sinus(50, 1000).edit(t,
		result.Edit{Action: result.Relabel, Label: "V", Span: result.Span{StartS: 59, EndS: 61}},
		onBeats(result.Relabel, "N", 100.8, 101.2), onBeats(result.Relabel, "N", 20))
	wantEvents(t, s, result.Event{Kind: result.VentricularRun, StartS: 59, EndS: 61, Beats: 3, BPM: 60})
	for _, b := range beats {
		if isInRun := b.Sample >= 59_000 && b.Sample <= 61_000; isInRun != (b.Rhythm == result.RhythmVentricularRun) {
			t.Errorf("the beat at %d is in %s", b.Sample, b.Rhythm)
		}
	}
	if s.Review.Relabelled != 5 || s.Rhythm.Ventricular.Beats != 5 {
		t.Errorf("%+v, %+v", s.Review, s.Rhythm.Ventricular)
	}
}

func TestPausesFollowTheBeats(t *testing.T) {
	pause := func(startS, endS float64) []result.Event {
		return []result.Event{{Kind: result.Pause, StartS: startS, EndS: endS}}
	}
	for _, c := range []struct {
		change result.Edit
		want   []result.Event
	}{
		{onBeats(result.AddBeats, "N", 60), nil},
		{onBeats(result.AddBeats, "N", 59), pause(59, 62)},
		{onBeats(result.DeleteBeats, "", 62), pause(58, 63)},
		{onBeats(result.DeleteBeats, "", 20, 21), append(pause(19, 22), pause(58, 62)...)},
		{onBeats(result.MarkArtifact, "", 20, 21), pause(58, 62)},
		{artifact(59, 61), nil},
		{rejection(result.Pause, 58.02, 62.02), nil},
		{rejection(result.Pause, 58, 60.6), pause(58, 62)}, // the user saw a shorter one
	} {
		s, _ := new(script).sinus(58, 1000).quiet(4000).sinus(100, 1000).edit(t, c.change)
		wantEvents(t, s, c.want...)
		if s.Rhythm.Pauses != len(c.want) || s.Rhythm.Hours[0].Pauses != len(c.want) {
			t.Errorf("%+v: %d pauses", c.change, s.Rhythm.Pauses)
		}
		if len(s.Review.Rejected) > 0 && s.Rhythm.Lowest.BPM != 60 {
			t.Errorf("a rejected pause still gives the lowest rate, %v", s.Rhythm.Lowest)
		}
	}
}

func TestArtifactIsUnreadableTime(t *testing.T) {
	s, _ := new(script).sinus(50, 1000).add("V", 40, 250, result.RhythmVentricularRun).sinus(119, 1000).edit(t,
		artifact(50.1, 58), artifact(55, 62.5))
	wantEvents(t, s)
	r := s.Review
	if s.Totals.ReadableS != 180-12.4 || s.Rhythm.Hours[0].ReadableS != 180-12.4 || r.ArtifactS != 12.4 ||
		s.Totals.Qualities[result.Unreadable] != 1 || r.Deleted != 42 || s.Rhythm.Highest.BPM != 60 {
		t.Errorf("%+v, %+v, at most %v", s.Totals, r, s.Rhythm.Highest)
	}
}

func TestRejectedRunsAndPatternsKeepTheirBeats(t *testing.T) {
	s, beats := new(script).sinus(20, 1000).add("V", 4, 500, result.RhythmVentricularRun).sinus(20, 1000).
		add("VN", 4, 1000, result.RhythmBigeminy).sinus(20, 1000).
		edit(t, rejection(result.VentricularRun, 20.5, 22), rejection(result.Bigeminy, 43, 50))
	wantEvents(t, s)
	isNamed := func(b result.Beat) bool { return b.Rhythm != result.RhythmSinus }
	if len(s.Review.Rejected) != 2 || s.Rhythm.Ventricular.Beats != 8 || slices.ContainsFunc(beats, isNamed) {
		t.Errorf("%+v, %+v", s.Review, s.Rhythm.Ventricular)
	}
}

func TestEditsThatMissAreListed(t *testing.T) {
	s, _ := new(script).sinus(100, 1000).edit(t,
		onBeats(result.Relabel, "V", 10.5), onBeats(result.Relabel, "V", 20, 30.5),
		onBeats(result.DeleteBeats, "", 500), rejection(result.Pause, 40, 44),
		artifact(70, 80), onBeats(result.AddBeats, "N", 75.5),
		rejection(result.VentricularRun, 50, 52), onBeats(result.Relabel, "N", 50, 51, 52))
	var got []string
	for _, unfit := range s.Review.Unfit {
		got = append(got, fmt.Sprint(unfit.Number, " ", unfit.Reason))
	}
	want := []string{
		"1 no beat is found there", "2 1 of its beats cannot be found; the others follow it",
		"3 it lies outside the time that was cleaned", "4 no such event is found there",
		"6 it lies in a gap or in artifact",
	}
	if !slices.Equal(got, want) || s.Review.Edits != 4 || s.Review.Relabelled != 1 {
		t.Errorf("%q, %+v", got, s.Review)
	}
}
