// Package analysis turns what cleaning leaves into what a Holter report says: labels, events, rates
// and heart rate variability.
//
// It is a function of the chunks, the beatless spans and the user's edits alone. A run feeds it as it
// cleans, and a replay of stored results feeds it the same values again. Its memory does not grow
// with the recording's length, but for the edits, the timeline, the events and the hourly table.
package analysis

import (
	"cmp"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
)

// Overview has what the report draws of the whole recording, beside the figures of the summary.
type Overview struct {
	Trend
	// Classes are in order of their number of beats.
	Classes []*Class
	// MostChanged has the windows from which cleaning took most, no two of them near each other.
	MostChanged []result.Window
	Timeline    []result.Episode
	Examples    []Example
	// ClearestS is the middle of the ten seconds in which the leads are clearest.
	ClearestS float64
	// Details are those of the patient and the study, which no summary has unless it keeps the patient.
	Details map[result.Detail]string
}

// Analysis is the state of one recording's analysis.
type Analysis struct {
	rateHz   float64
	labelled func(*store.Chunk) error
	segments segments
	editor   *editor

	totals      totals
	hours       hours
	all         rates
	recent      recentBeats
	variability variability
	timeline    timeline
	slow, fast  excursions
	pauses      shortPauses
	blocked     blockedWaves
	couplets    couplets
	longest     longestInterval
	uncounted   uncounted
	classes     classes
	examples    examples
	measures    measures
	overview    Overview
}

// New starts the analysis of the recording and the span that a summary describes, following the user's edits.
// labelled receives the chunks in order once their labels are final, without leads or ensembles.
func New(s result.Summary, model *labels.Model, steps []edits.Step, labelled func(*store.Chunk) error) *Analysis {
	s.Review = result.Review{Recorded: edits.Recorded(steps)}
	leads, span, limits := len(s.Input.Leads), store.SpanOf(s), WithDefaults(s.Settings.Thresholds)
	a := &Analysis{
		rateHz: s.Input.RateHz, labelled: labelled,
		totals: newTotals(s), hours: newHours(s), classes: newClasses(s.Input),
		timeline: timeline{limits: limits}, variability: variability{clock: base.ShownClock(s)},
		slow:     excursions{kind: result.Bradycardia, limitBPM: limits.SlowBPM, direction: -1},
		fast:     excursions{kind: result.Tachycardia, limitBPM: limits.FastBPM, direction: 1},
		pauses:   shortPauses{pauseS: limits.PauseS},
		measures: newMeasures(s), uncounted: uncounted{span: span},
		longest:  longestInterval{pauseS: limits.PauseS},
		overview: Overview{Trend: newTrend(leads, span), Details: edits.Details(steps)},
	}
	a.segments = segments{rateHz: a.rateHz, labeller: labels.New(model), labelled: a.tally}
	a.editor = newEditor(s.Input, steps, a.tally)
	a.editor.review = s.Review
	if len(steps) > 0 {
		a.segments.labelled = a.editor.add
	}
	return a
}

// WithDefaults fills in the thresholds that are 0. The rates are those of the 2018 ACC/AHA/HRS guideline on
// bradycardia, and of the 2015 one on supraventricular tachycardia.
func WithDefaults(t result.Thresholds) result.Thresholds {
	const slowBPM, fastBPM = 50, 100
	return result.Thresholds{
		PauseS: cmp.Or(t.PauseS, storedPauseS), SlowBPM: cmp.Or(t.SlowBPM, slowBPM),
		FastBPM: cmp.Or(t.FastBPM, fastBPM),
	}
}

// Add takes in the next chunk, and keeps none of its storage.
func (a *Analysis) Add(chunk *store.Chunk) error {
	for _, e := range chunk.Ensembles {
		a.classes.addEnsemble(e)
	}
	return a.segments.add(chunk)
}

// tally adds a chunk whose labels are final to the figures.
func (a *Analysis) tally(chunk *store.Chunk, verdicts []labels.Verdict) error {
	done := 0
	for window := range chunk.ByWindow(a.rateHz) {
		a.totals.addWindow(window)
		a.hours.addWindow(window)
		a.uncounted.addWindow(window)
		a.overview.addWindow(window)
		a.examples.addWindow(window)
		a.leaveOutArtifact(window)
		for i := range window.Beats {
			nextRRMs := vec.NaN()
			if done+1 < len(chunk.Beats) {
				nextRRMs = chunk.Beats[done+1].RRMs
			}
			a.addBeat(&window.Beats[i], nextRRMs, verdicts[done], window)
			done++
		}
	}
	a.measures.add(chunk, &a.variability.meter)
	return a.labelled(chunk)
}

// leaveOutArtifact takes from the readable time what the user marked in part of a window.
func (a *Analysis) leaveOutArtifact(window store.Window) {
	whole := within(result.Span{StartS: window.StartS(), EndS: window.StartS() + result.WindowS}, a.hours.span)
	for _, artifact := range reaching(a.editor.artifact, whole.StartS) {
		part := within(artifact, whole)
		if part.EndS <= part.StartS || !window.IsReadable() {
			return
		}
		a.leaveOut(part)
	}
}

// leaveOut takes a span from the readable time.
func (a *Analysis) leaveOut(s result.Span) {
	a.totals.ReadableS = max(0, a.totals.ReadableS-(s.EndS-s.StartS))
	a.hours.leaveOut(s)
}

func (a *Analysis) addBeat(beat *store.Detection, nextRRMs float32, verdict labels.Verdict, window store.Window) {
	timed, isTrusted := newTimedBeat(beat.Beat, verdict, a.rateHz), window.IsTrusted()
	atS := float64(beat.Sample) / a.rateHz
	hour := a.hours.at(atS)
	a.totals.addBeat(beat.Beat)
	hour.addBeat(beat.Beat)
	a.classes.addBeat(beat.Beat)
	a.examples.addBeat(beat.Beat, timed, window)
	timed.bpm = a.addRate(atS, timed, window, hour)
	a.timeline.add(timed, a.recent.isTrusted())
	a.slow.add(timed)
	a.fast.add(timed)
	a.pauses.add(timed, isTrusted)
	a.blocked.add(timed, &beat.Shape)
	a.couplets.add(timed, &hour.Hour)
	a.longest.add(timed, isTrusted)
	a.uncounted.addBeat(timed)
	a.variability.add(timed, float64(nextRRMs)/1000, isTrusted)
}

// addRate counts a beat's interval, and returns the rate up to the beat, or 0.
func (a *Analysis) addRate(atS float64, b timedBeat, window store.Window, hour *hour) float64 {
	if !window.IsReadable() || !b.hasInterval() {
		a.recent.restart(atS)
		return 0
	}
	rate, isLongEnough := a.recent.add(atS, b.rrS, window.IsTrusted())
	isSure := a.recent.isTrusted()
	for _, sums := range [...]*rates{&a.all, &hour.rates, &a.overview.binOf(window).rates} {
		sums.addInterval(b.rrS)
		if isLongEnough {
			sums.addRate(rate, isSure)
		}
	}
	if !isLongEnough {
		return 0
	}
	return rate.BPM
}

// Finish sets the summary's totals, events and rhythm, once every chunk has been added. Of the events
// that the summary had, the markers stay.
func (a *Analysis) Finish(s *result.Summary, beatless []store.Beatless) (*Overview, error) {
	if err := a.segments.flush(); err != nil {
		return nil, err
	}
	if err := a.editor.flush(); err != nil {
		return nil, err
	}
	s.Settings.Thresholds = WithDefaults(s.Settings.Thresholds)
	episodes := a.timeline.episodes()
	found := slices.Concat(beatlessEvents(beatless, a.pauses.pauseS), a.pauses.events,
		a.slow.finish(), a.fast.finish(), a.blocked.finish(episodes), a.measures.st.Finish())
	edited := a.editor.editEvents(found, a.pauses.pauseS)
	s.Review = a.editor.finish(store.SpanOf(*s))
	if s.Settings.KeepPatient {
		s.Review.Details = a.overview.Details
	}
	s.Events = inOrder(a.timeline.runs(), episodes, eventsOf(edited), markersAmong(s.Events), diaryMarkers(*s))
	a.overview.Timeline = a.timeline.rows(store.SpanOf(*s), a.editor.beatlessRows(edited))
	for _, span := range a.uncounted.finish(slices.Concat(s.Events, rejectedPauses(s.Review)),
		slices.Concat(a.editor.artifact, s.Input.Gaps)) {
		a.leaveOut(span)
	}
	s.Totals = a.totals.finish(s.Totals.MainsHz)
	s.Rhythm = a.rhythm(s)
	a.overview.Classes = a.classes.finish()
	a.overview.Examples, a.overview.ClearestS = a.examples.finish(), a.examples.clearestS
	warnOfSwap(s, a.overview.Classes)
	return &a.overview, nil
}

// rhythm needs the summary's totals and events.
func (a *Analysis) rhythm(s *result.Summary) result.Rhythm {
	r := result.Rhythm{
		HeartRate:        a.all.figures(),
		AFShare:          a.timeline.shareOf(result.RhythmFibrillation),
		FlutterShare:     a.timeline.shareOf(result.RhythmFlutter),
		Seconds:          secondsByRhythm(a.overview.Timeline),
		PacedBeats:       a.totals.paced,
		AtrialPacedBeats: a.totals.atrialPaced,
		Ventricular:      result.Ectopy{Beats: s.Totals.Labels[result.Ventricular]},
		Supraventricular: result.Ectopy{Beats: s.Totals.Labels[result.Supraventricular]},
		Intervals:        a.measures.minutes.Figures(),
		STMinutes:        a.measures.minutes.STMinutes,
		Hours:            a.hours.finish(s.Events, a.all),
		Leads:            a.totals.byLead(s.Input.Leads),
	}
	a.variability.finish(&r)
	countEvents(&r, s.Events)
	for _, hour := range r.Hours {
		r.Ventricular.Couplets += hour.VentricularCouplets
		r.Supraventricular.Couplets += hour.SupraventricularCouplets
	}
	r.LongestInterval = a.longest.finish(r.LongestPause)
	r.Days = a.hours.days(base.ShownClock(*s), a.all)
	r.Day, r.Night = a.hours.dayAndNight(base.ShownClock(*s))
	return r
}
