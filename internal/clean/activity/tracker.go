package activity

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
)

// Stretch is a part of the recording, as a Tracker needs it.
type Stretch struct {
	// First is the number of its first sample in the track.
	First int64
	// Beats may include one that the stretch before has reported too.
	Beats    []beats.Beat
	Activity []Activity
	// Usable has a value per cell, 0 where no lead is usable.
	Usable []float32
}

// Tracker follows a recording from start to end, to measure RR intervals and to find pauses and
// oscillations of any length. The zero value is ready.
type Tracker struct {
	events []result.Event
	endS   float64

	// lastBeatS is the time of the last beat, if started. broken is set once every lead has been unusable since.
	lastBeatS       float64
	started, broken bool
	// quiet is the present run of quiet steps, and firstQuiet the one that followed the last beat.
	quiet, firstQuiet run
	oscillation       run
	// roughness is that of the present step, and beatRoughness the usual one of a step with a beat.
	roughness, beatRoughness float32
}

// run is a span of consecutive steps. It is empty if its times are equal.
type run struct {
	startS, endS float64
	// partial is set if some live lead was not quiet.
	partial bool
}

func (r run) lengthS() float64 { return r.endS - r.startS }

const (
	// sameBeatS is nearer than two beats can be.
	sameBeatS = 0.19
	// beatShadowS is how long before and after a beat its own waves keep the steps from being quiet.
	beatShadowS = 1.6
	pauseS      = beats.LongestRR / track.Rate
	// openPauseS is the shortest quiet that counts as a pause when noise hides one of its ends.
	openPauseS = 4
	// looseRoughness is how much rougher than with its beats a signal may be, and still be a quiet
	// baseline. An electrode that comes off picks up hum that was not there before.
	looseRoughness = 3
	// oscillationS is the shortest oscillation that is reported, and oscillationLullS the longest lull within one.
	oscillationS     = 1.5
	oscillationLullS = 3
)

// Advance takes in the next stretch, and appends its new beats to dst with their RR intervals set.
// It clears Quiet in the steps that it finds too rough.
func (t *Tracker) Advance(dst []beats.Beat, s Stretch) []beats.Beat {
	pending := s.Beats
	const cellsPerStep = Step / track.Cell
	for cell, usable := range s.Usable {
		position := s.First + int64(cell*track.Cell)
		if cell%cellsPerStep == 0 {
			a := s.Activity[cell/cellsPerStep]
			t.roughness = a.Roughness
			if t.started && a.Roughness > looseRoughness*t.beatRoughness {
				a.Quiet = 0
			}
			t.step(float64(position)/track.Rate, a)
			s.Activity[cell/cellsPerStep] = a
		}
		for ; len(pending) > 0 && (pending[0].R() < float64(position+track.Cell) || cell == len(s.Usable)-1); pending = pending[1:] {
			dst = t.beat(dst, pending[0])
		}
		t.broken = t.broken || usable == 0
	}
	t.endS = float64(s.First+int64(len(s.Usable)*track.Cell)) / track.Rate
	return dst
}

func (t *Tracker) step(atS float64, a Activity) {
	// A wave that has been plain once may go on less plainly.
	if a.Oscillating || a.Wavy && t.oscillation.lengthS() > 0 && atS == t.oscillation.endS {
		if t.oscillation.lengthS() == 0 || atS-t.oscillation.endS > oscillationLullS {
			t.closeOscillation()
			t.oscillation.startS = atS
		}
		t.oscillation.endS = atS + StepS
	}
	if a.Quiet == 0 || a.Oscillating {
		return
	}
	if t.quiet.lengthS() == 0 || atS > t.quiet.endS {
		t.closeQuiet()
		t.quiet = run{startS: atS}
	}
	t.quiet.endS = atS + StepS
	t.quiet.partial = t.quiet.partial || a.Quiet != a.Live
}

// closeQuiet keeps a quiet run that followed a beat, or an oscillation.
func (t *Tracker) closeQuiet() {
	if t.followsBeat(t.quiet) {
		t.firstQuiet = t.quiet
	} else if !t.quiet.partial && t.quiet.lengthS() >= openPauseS && (t.firstQuiet.lengthS() >= openPauseS || t.oscillation.endS > t.lastBeatS) {
		t.report(result.Pause, t.quiet.startS, t.quiet.endS) // an arrest goes on after a convulsion or a shock
	}
	t.quiet = run{}
}

func (t *Tracker) followsBeat(r run) bool {
	return t.started && r.lengthS() > 0 && r.startS-t.lastBeatS <= beatShadowS
}

func (t *Tracker) beat(dst []beats.Beat, b beats.Beat) []beats.Beat {
	atS := b.R() / track.Rate
	sinceS := atS - t.lastBeatS
	if t.started && sinceS < sameBeatS {
		return dst
	}
	known := t.started && !t.broken
	if sinceS > pauseS {
		leadsToBeat := t.quiet.lengthS() > 0 && atS-t.quiet.endS <= beatShadowS
		known = known && leadsToBeat && t.followsBeat(t.quiet)
		if known {
			t.report(result.Pause, t.lastBeatS, atS)
		} else {
			if leadsToBeat && t.started && !t.followsBeat(t.quiet) && !t.quiet.partial && t.quiet.lengthS() >= openPauseS {
				t.report(result.Pause, t.quiet.startS, atS)
				t.quiet = run{}
			}
			t.closeOpenPause()
		}
	}
	b.RR = 0
	if known {
		b.RR = float32(sinceS * track.Rate)
	}
	t.beatRoughness += (t.roughness - t.beatRoughness) / 4
	if !t.started {
		t.beatRoughness = t.roughness
	}
	t.lastBeatS = atS
	t.started = true
	t.broken = false
	t.quiet = run{}
	t.firstQuiet = run{}
	return append(dst, b)
}

// closeOpenPause reports the quiet that followed the last beat and ended in noise or with the recording.
func (t *Tracker) closeOpenPause() {
	t.closeQuiet()
	if !t.firstQuiet.partial && t.firstQuiet.lengthS() >= openPauseS {
		t.report(result.Pause, t.lastBeatS, t.firstQuiet.endS)
	}
}

func (t *Tracker) closeOscillation() {
	if t.oscillation.lengthS() >= oscillationS {
		t.report(result.Oscillation, t.oscillation.startS, t.oscillation.endS)
	}
}

func (t *Tracker) report(kind result.EventKind, startS, endS float64) {
	t.events = append(t.events, result.Event{Kind: kind, StartS: base.Milliseconds(startS), EndS: base.Milliseconds(endS)})
}

// Events returns the pauses and oscillations, taking the recording to end here.
func (t *Tracker) Events() []result.Event {
	final := *t
	final.events = slices.Clone(t.events)
	final.closeOpenPause()
	final.closeOscillation()
	for i := range final.events {
		final.events[i].EndS = min(final.events[i].EndS, base.Milliseconds(t.endS))
	}
	return final.events
}
