// Package analysis turns what cleaning leaves into what a Holter report says: labels, events, rates
// and heart rate variability.
//
// It is a function of the chunks and the beatless spans alone. A run feeds it as it cleans, and a
// replay of stored results feeds it the same values again. Its memory does not grow with the
// recording's length, but for the events and the hourly table that it returns.
package analysis

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
)

// Overview has what the report draws of the whole recording, beside the figures of the summary.
type Overview struct {
	Trend
	// Classes are in order of their number of beats.
	Classes []*Class
	// MostChanged has the windows from which cleaning took most, no two of them near each other.
	MostChanged []result.Window
}

// Analysis is the state of one recording's analysis.
type Analysis struct {
	rateHz   float64
	labelled func(*store.Chunk) error

	totals      totals
	hours       hours
	all         rates
	recent      recentBeats
	variability variability
	runs        runs
	classes     classes
	overview    Overview
}

// New starts the analysis of the recording and the span that a summary describes. labelled receives
// the chunks in order once their labels are final, without leads or ensembles.
func New(s result.Summary, labelled func(*store.Chunk) error) *Analysis {
	leads, span := len(s.Input.Leads), store.SpanOf(s)
	return &Analysis{
		rateHz: s.Input.RateHz, labelled: labelled,
		totals: newTotals(s), hours: newHours(s), classes: newClasses(s.Input),
		overview: Overview{Trend: newTrend(leads, span)},
	}
}

// Add takes in the next chunk, and keeps none of its storage.
func (a *Analysis) Add(chunk *store.Chunk) error {
	for _, e := range chunk.Ensembles {
		a.classes.addEnsemble(e)
	}
	return a.tally(chunk)
}

// tally adds a chunk whose labels are final to the figures.
func (a *Analysis) tally(chunk *store.Chunk) error {
	for window := range chunk.ByWindow(a.rateHz) {
		a.totals.addWindow(window)
		a.hours.addWindow(window)
		a.overview.addWindow(window)
		for i := range window.Beats {
			a.addBeat(&window.Beats[i], window)
		}
	}
	return a.labelled(chunk)
}

func (a *Analysis) addBeat(beat *store.Detection, window store.Window) {
	atS := float64(beat.Sample) / a.rateHz
	hour, bin := a.hours.at(atS), a.overview.binOf(window)
	a.totals.addBeat(beat.Beat)
	hour.addBeat(beat.Label)
	bin.addLevels(beat)
	a.classes.addBeat(beat.Beat)
	a.runs.add(beat.Beat, atS)
	a.variability.add(beat.Beat, window.IsTrusted())

	if !window.IsReadable() || !hasInterval(beat.Beat) {
		a.recent.restart(atS)
		return
	}
	rrS := float64(beat.RRMs) / 1000
	rate, isLongEnough := a.recent.add(atS, rrS, window.IsTrusted())
	isTrusted := a.recent.isTrusted()
	for _, sums := range [...]*rates{&a.all, &hour.rates, &bin.rates} {
		sums.addInterval(rrS)
		if isLongEnough {
			sums.addRate(rate, isTrusted)
		}
	}
}

// Finish sets the summary's totals, events and rhythm, once every chunk has been added.
func (a *Analysis) Finish(s *result.Summary, beatless []store.Beatless) (*Overview, error) {
	s.Events = listEvents(beatless, a.runs.finish())
	s.Totals = a.totals.finish(s.Totals.MainsHz)
	s.Rhythm = result.Rhythm{
		HeartRate:        a.all.figures(),
		Variability:      a.variability.figures(),
		Ventricular:      result.Ectopy{Beats: s.Totals.Labels[result.Ventricular]},
		Supraventricular: result.Ectopy{Beats: s.Totals.Labels[result.Supraventricular]},
		Hours:            a.hours.finish(s.Events),
		Leads:            a.totals.byLead(s.Input.Leads),
	}
	countEvents(&s.Rhythm, s.Events)
	a.overview.Classes = a.classes.finish()
	return &a.overview, nil
}
