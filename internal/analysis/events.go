package analysis

import (
	"cmp"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

const (
	// silenceS is the length beyond which a quiet baseline is more often a lead that is off than an arrest.
	silenceS = 120
	// storedPauseS is the length above which cleaning examines a stretch with no beats, and stores it.
	storedPauseS = 2.5
)

// beatlessEvents names the stretches with no beats.
func beatlessEvents(beatless []store.Beatless, pauseS float64) (events []result.Event) {
	for _, span := range beatless {
		e := result.Event{StartS: span.StartS, EndS: span.EndS}
		switch lengthS := span.EndS - span.StartS; {
		case span.Kind == store.Oscillating:
			e.Kind = result.Oscillation
		case span.Kind == store.Uncaptured:
			e.Kind = result.NoCapture
		case lengthS > silenceS:
			e.Kind = result.Silence
		case lengthS <= pauseS && pauseS > storedPauseS:
			continue
		case span.Kind == store.Doubtful:
			e.Kind = result.PossiblePause
		default:
			e.Kind = result.Pause
		}
		events = append(events, e)
	}
	return events
}

// shortPauses finds the pauses that are too short for cleaning to have stored. It takes an interval
// for one only where a missed beat would have been plain to see.
type shortPauses struct {
	pauseS     float64
	events     []result.Event
	wasTrusted bool
}

func (p *shortPauses) add(b timedBeat, isTrusted bool) {
	if isTrusted && p.wasTrusted && b.rrS > p.pauseS && b.rrS <= storedPauseS {
		p.events = append(p.events, result.Event{Kind: result.Pause, StartS: base.Milliseconds(b.atS - b.rrS),
			EndS: b.atS})
	}
	p.wasTrusted = isTrusted
}

// markersAmong returns those that came with the input.
func markersAmong(events []result.Event) []result.Event {
	return slices.DeleteFunc(slices.Clone(events), func(e result.Event) bool {
		return e.Kind != result.Marker || e.Diary
	})
}

func diaryMarkers(s result.Summary) (markers []result.Event) {
	for _, e := range s.Review.Diary {
		if store.IsRecorded(e, s) {
			part := within(e.Span, store.SpanOf(s))
			markers = append(markers,
				result.Event{Kind: result.Marker, StartS: part.StartS, EndS: part.EndS, Text: e.Text, Diary: true})
		}
	}
	return markers
}

// inOrder joins lists of events, in order of their start.
func inOrder(lists ...[]result.Event) []result.Event {
	events := append([]result.Event{}, slices.Concat(lists...)...)
	slices.SortStableFunc(events, func(a, b result.Event) int { return cmp.Compare(a.StartS, b.StartS) })
	return events
}

// countEvents adds the number and the longest of each kind of event to the report's figures.
func countEvents(rhythm *result.Rhythm, events []result.Event) {
	for _, e := range events {
		switch e.Kind {
		case result.Pause:
			rhythm.Pauses++
			keepLonger(&rhythm.LongestPause, e)
		case result.AtrialFibrillation:
			rhythm.AFEpisodes++
			keepLonger(&rhythm.LongestAF, e)
		case result.AtrialFlutter:
			rhythm.FlutterEpisodes++
			keepLonger(&rhythm.LongestFlutter, e)
		case result.AVBlock:
			rhythm.AVBlockEpisodes++
		case result.Oscillation:
			rhythm.Oscillations++
		case result.VentricularRun:
			countRun(&rhythm.Ventricular, e)
		case result.SupraventricularRun:
			countRun(&rhythm.Supraventricular, e)
		}
	}
}

func keepLonger(longest **result.Event, e result.Event) {
	if *longest == nil || e.EndS-e.StartS > (*longest).EndS-(*longest).StartS {
		*longest = &e
	}
}

// countRun breaks a tie by the other measure, and then by time, as every list of findings does.
func countRun(ectopy *result.Ectopy, run result.Event) {
	ectopy.Runs++
	if ectopy.LongestRun == nil || cmp.Or(run.Beats-ectopy.LongestRun.Beats,
		cmp.Compare(run.BPM, ectopy.LongestRun.BPM)) > 0 {
		ectopy.LongestRun = &run
	}
	if ectopy.FastestRun == nil || cmp.Or(cmp.Compare(run.BPM, ectopy.FastestRun.BPM),
		run.Beats-ectopy.FastestRun.Beats) > 0 {
		ectopy.FastestRun = &run
	}
}
