package analysis

import (
	"cmp"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

const (
	// shortestRun is the number of ectopic beats in a row that Holter reports call a run.
	shortestRun = 3
	// longestRRMs is 24 bpm. A longer interval breaks a run, and is no interval between normal beats.
	longestRRMs = 2500
)

// hasInterval reports whether the time since the beat before is known.
func hasInterval(beat result.Beat) bool { return !vec.IsNaN(beat.RRMs) }

// continues reports whether a beat follows the one before with no break or pause.
func continues(beat result.Beat) bool { return beat.RRMs <= longestRRMs }

var runKinds = map[result.Label]result.EventKind{
	result.Ventricular:      result.VentricularRun,
	result.Supraventricular: result.SupraventricularRun,
}

// runs finds the runs of ectopic beats in a series. The zero value is ready.
type runs struct {
	events []result.Event
	open   result.Event
}

func (r *runs) add(beat result.Beat, atS float64) {
	atS = base.Milliseconds(atS)
	if kind := runKinds[beat.Label]; kind != r.open.Kind || !continues(beat) {
		r.finish()
		r.open = result.Event{Kind: kind, StartS: atS}
	}
	r.open.EndS = atS
	r.open.Beats++
}

// finish ends the open run, and returns all.
func (r *runs) finish() []result.Event {
	if r.open.Kind != "" && r.open.Beats >= shortestRun {
		r.events = append(r.events, r.open)
	}
	r.open = result.Event{}
	return r.events
}

// listEvents joins the events of the beatless spans with the others, in order of their start.
func listEvents(beatless []store.Beatless, others []result.Event) []result.Event {
	kinds := map[store.BeatlessKind]result.EventKind{
		store.Quiet: result.Pause, store.Oscillating: result.Oscillation, store.Uncaptured: result.NoCapture,
	}
	events := []result.Event{}
	for _, span := range beatless {
		events = append(events, result.Event{Kind: kinds[span.Kind], StartS: span.StartS, EndS: span.EndS})
	}
	events = append(events, others...)
	slices.SortStableFunc(events, func(a, b result.Event) int { return cmp.Compare(a.StartS, b.StartS) })
	return events
}

// countEvents adds the number and the longest of each kind of event to the report's figures.
func countEvents(rhythm *result.Rhythm, events []result.Event) {
	for _, e := range events {
		switch e.Kind {
		case result.Pause:
			rhythm.Pauses++
			if longest := rhythm.LongestPause; longest == nil || e.EndS-e.StartS > longest.EndS-longest.StartS {
				rhythm.LongestPause = &e
			}
		case result.Oscillation:
			rhythm.Oscillations++
		case result.VentricularRun:
			countRun(&rhythm.Ventricular, e)
		case result.SupraventricularRun:
			countRun(&rhythm.Supraventricular, e)
		}
	}
}

func countRun(ectopy *result.Ectopy, run result.Event) {
	ectopy.Runs++
	if ectopy.LongestRun == nil || run.Beats > ectopy.LongestRun.Beats {
		ectopy.LongestRun = &run
	}
}
