package store

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Results of schema 1 have no detections and no beatless spans, and took a time between two samples
// for the later one. This file reads them as later ones are read.

// moveToSamples puts the ends of the cleaned span on the samples that schema 1 took for them.
func moveToSamples(s *result.Summary) {
	const slack = 1e-4 // schema 1 allowed this for rounding
	rateHz := s.Input.RateHz
	for _, atS := range []*float64{&s.Settings.FromS, &s.Settings.ToS} {
		if sample := math.Ceil(*atS*rateHz - slack); sample != math.Round(*atS*rateHz) {
			*atS = sample / rateHz
		}
	}
}

// mendEnds makes the rows of a chunk cover the windows from first to last. At a fractional rate the
// span's first or last sample may now count to a window for which schema 1 wrote no row, or the reverse.
func mendEnds(rows []result.Window, first, last int64, leads int) []result.Window {
	rows = slices.DeleteFunc(rows, func(w result.Window) bool { return w.Index == first-1 })
	if len(rows) > 0 && rows[len(rows)-1].Index != last-1 || len(rows) == 0 && first != last {
		return rows
	}
	nan := vec.NaN()
	for lead := range leads {
		rows = append(rows, result.Window{
			Index: last, Lead: lead, Route: result.RouteNone, Reason: result.ReasonNoSignal,
			Quality:    result.Unreadable,
			CorrBefore: nan, CorrAfter: nan, STShiftUV: nan,
		})
	}
	return rows
}

// BeatlessOf returns the beatless spans of the pauses and oscillations among some events.
func BeatlessOf(events []result.Event) (spans []Beatless) {
	kinds := map[result.EventKind]BeatlessKind{result.Pause: Quiet, result.Oscillation: Oscillating}
	for _, e := range events {
		if kind, ok := kinds[e.Kind]; ok {
			spans = append(spans, Beatless{kind, result.Span{StartS: e.StartS, EndS: e.EndS}})
		}
	}
	return spans
}
