package activity

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// shortestRun is the number of ectopic beats in a row that Holter reports call a run.
const shortestRun = 3

var runKinds = map[result.Label]result.EventKind{
	result.Ventricular:      result.VentricularRun,
	result.Supraventricular: result.SupraventricularRun,
}

// Runs finds the runs of ectopic beats in a series. The zero value is ready.
type Runs struct {
	events []result.Event
	open   result.Event
}

// Add takes in the next beat.
func (r *Runs) Add(beat result.Beat, rateHz float64) {
	kind := runKinds[beat.Label]
	atS := base.Milliseconds(float64(beat.Sample) / rateHz)
	if kind != r.open.Kind || vec.IsNaN(beat.RRMs) || beat.RRMs > 1000*pauseS {
		r.events = r.closed(r.events)
		r.open = result.Event{Kind: kind, StartS: atS}
	}
	r.open.EndS = atS
	r.open.Beats++
}

func (r *Runs) closed(events []result.Event) []result.Event {
	if r.open.Kind != "" && r.open.Beats >= shortestRun {
		return append(events, r.open)
	}
	return events
}

// Events returns the runs, taking the series to end here.
func (r *Runs) Events() []result.Event { return r.closed(slices.Clip(r.events)) }
