package analysis

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// bridgedS is the longest break that an episode of some rhythm outlasts. A shorter one would not
// count as a rhythm of its own.
const bridgedS = 30

// timedBeat is a labelled beat in its place.
type timedBeat struct {
	labels.Verdict
	atS float64
	// rrS is NaN where the time since the beat before is not known.
	rrS float64
}

func newTimedBeat(beat result.Beat, verdict labels.Verdict, rateHz float64) timedBeat {
	return timedBeat{verdict, base.Milliseconds(float64(beat.Sample) / rateHz), float64(beat.RRMs) / 1000}
}

func (b timedBeat) hasInterval() bool { return !vec.IsNaN(float32(b.rrS)) }

// continues reports whether the beat follows the one before with no break or pause.
func (b timedBeat) continues() bool { return b.rrS <= labels.LongestRRMs/1000.0 }

// series gathers beats in a row into events. The zero value is ready.
type series struct {
	events []result.Event
	open   result.Event
	rates  rates
}

// add takes the next beat, and the kind of event that it belongs to, if any. joins says whether it may
// continue an event of that kind.
func (s *series) add(kind result.EventKind, b timedBeat, joins bool) {
	if kind != s.open.Kind || !joins {
		s.finish()
		s.open = result.Event{Kind: kind, StartS: b.atS}
	} else if b.hasInterval() {
		s.rates.addInterval(b.rrS)
	}
	s.open.EndS = b.atS
	s.open.Beats++
}

// finish ends the open event, and returns all. Fewer beats than make a run are no event.
func (s *series) finish() []result.Event {
	if s.open.Kind != "" && s.open.Beats >= labels.ShortestRun {
		s.open.BPM = s.rates.meanBPM()
		s.events = append(s.events, s.open)
	}
	s.open, s.rates = result.Event{}, rates{}
	return s.events
}

var (
	runKinds = map[result.Label]result.EventKind{
		result.Ventricular:      result.VentricularRun,
		result.Supraventricular: result.SupraventricularRun,
	}
	patternKinds = map[result.BeatRhythm]result.EventKind{
		result.RhythmBigeminy:  result.Bigeminy,
		result.RhythmTrigeminy: result.Trigeminy,
	}
)

// episodes finds the runs and rhythms of a recording.
type episodes struct {
	runs, bursts, patterns, fibrillation series
	slow, fast                           excursions
	// all and fibrillating add up the known intervals.
	all, fibrillating rates
}

func newEpisodes(limits result.Thresholds) episodes {
	return episodes{
		slow: excursions{kind: result.Bradycardia, limitBPM: limits.SlowBPM, direction: -1},
		fast: excursions{kind: result.Tachycardia, limitBPM: limits.FastBPM, direction: 1},
	}
}

func (e *episodes) add(b timedBeat) {
	e.runs.add(runKinds[b.Label], b, b.continues())
	e.patterns.add(patternKinds[b.Rhythm], b, b.continues())
	e.slow.add(b)
	e.fast.add(b)

	e.bursts.add(kindIf(b.InBurst, result.SupraventricularRun), b, b.continues())
	e.fibrillation.add(kindIf(b.Fibrillates, result.AtrialFibrillation), b, b.atS-e.fibrillation.open.EndS <= bridgedS)
	if b.hasInterval() {
		e.all.addInterval(b.rrS)
		if b.Fibrillates {
			e.fibrillating.addInterval(b.rrS)
		}
	}
}

func kindIf(holds bool, kind result.EventKind) result.EventKind {
	if holds {
		return kind
	}
	return ""
}

func (e *episodes) finish() [][]result.Event {
	bursts := e.bursts.finish()
	for i := range bursts {
		bursts[i].Text = "irregular, like brief fibrillation"
	}
	return [][]result.Event{
		e.runs.finish(), bursts, e.patterns.finish(), e.fibrillation.finish(), e.slow.finish(), e.fast.finish(),
	}
}

// fibrillationShare is that of the time between beats.
func (e *episodes) fibrillationShare() float64 {
	if e.all.seconds == 0 {
		return 0
	}
	return thousandths(e.fibrillating.seconds / e.all.seconds)
}
