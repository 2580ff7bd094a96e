// Package activity turns the search's states into intervals, and into the spans that are reported:
// pauses, possible pauses, oscillations, and pacing without capture.
package activity

import (
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/store"
)

// Stretch is a part of the recording that the search has settled.
type Stretch struct {
	// First is the number of its first sample in the track.
	First int64
	Beats []beats.Beat
	Steps []beats.Step
	// Spikes has the positions of the pacing spikes.
	Spikes []float64
	// Usable has a value per cell, 0 where no lead is usable.
	Usable []float32
}

// Tracker follows a recording from start to end. The zero value is ready.
type Tracker struct {
	spans []store.Beatless
	// unproven has the quiet spans before the first beat. They are the time before the electrodes were
	// on, unless no beat ever comes.
	unproven []store.Beatless
	endS     float64

	// lastBeatS is the time of the last beat, if started. broken is set once the time since cannot be
	// an interval: every lead has been unusable, or there was a state other than a pause.
	lastBeatS       float64
	started, broken bool
	// inArrest is set once a pause or an oscillation has been reported since. An arrest goes on after
	// a convulsion or a shock.
	inArrest bool
	run      run
	pacing   pacing
}

// run is a span of steps in one beatless state. Its state is Beating if there is none.
type run struct {
	state        beats.State
	startS, endS float64
	// afterBeat is set if it follows one at once.
	afterBeat bool
	// pauseOdds is the sum over the steps, and quiet counts those in which some lead is.
	pauseOdds, quiet, steps float32
}

const (
	pauseS = beats.LongestRR / track.Rate
	// A pause is sure if its steps have these mean odds.
	surePauseOdds = 1
	// LongestNoisyPauseS is the longest that is sure in noise, since an electrode that is off looks the same.
	LongestNoisyPauseS = 15
	// quietShare is how much of a pause must be quiet for it to count as clean. The beats' own waves take the rest.
	quietShare = 0.7
	// unboundedS is the shortest quiet that is a pause with no beat at either end. It is longer than a
	// hand-held strip that made no contact.
	unboundedS = 30
	// silenceS is so long that a quiet is reported whatever surrounds it.
	silenceS = 120
)

// Advance takes in the next stretch, and sets the RR intervals of its beats.
func (t *Tracker) Advance(s Stretch) {
	const cellsPerStep = beats.StepLength / track.Cell
	pending, spikes := s.Beats, s.Spikes
	for cell, usable := range s.Usable {
		position := float64(s.First + int64(cell*track.Cell))
		if cell%cellsPerStep == 0 {
			t.step(&s.Steps[cell/cellsPerStep], position/track.Rate)
		}
		for ; len(spikes) > 0 && spikes[0] < position+track.Cell; spikes = spikes[1:] {
			t.spike(spikes[0] / track.Rate)
		}
		isLast := cell == len(s.Usable)-1
		for ; len(pending) > 0 && (pending[0].Anchor < position+track.Cell || isLast); pending = pending[1:] {
			t.beat(&pending[0])
		}
		t.broken = t.broken || usable == 0
	}
	t.endS = float64(s.First+int64(len(s.Usable)*track.Cell)) / track.Rate
}

func (t *Tracker) step(s *beats.Step, atS float64) {
	if s.State < beats.Oscillation {
		return
	}
	if s.State != t.run.state {
		next := run{state: s.State, startS: atS}
		if t.run.state == beats.Beating && t.started {
			next.startS, next.afterBeat = t.lastBeatS, true
		}
		t.closeRun(false)
		t.run = next
	}
	t.broken = t.broken || s.State != beats.Pause
	t.run.endS = atS + beats.StepS
	t.run.pauseOdds += s.PauseOdds()
	t.run.steps++
	if s.Quiet != 0 {
		t.run.quiet++
	}
}

func (t *Tracker) beat(b *beats.Beat) {
	atS := b.R() / track.Rate
	t.run.endS = atS
	isDoubted := t.run.state == beats.Pause && !t.run.isSurePause() && atS-t.lastBeatS > pauseS
	t.closeRun(true)
	b.RR = 0
	if t.started && !t.broken && !isDoubted {
		b.RR = float32((atS - t.lastBeatS) * track.Rate)
	}
	t.closePacing(atS)
	t.pacing.rrS = float64(b.RR) / track.Rate
	t.lastBeatS, t.started, t.unproven = atS, true, nil
	t.broken, t.inArrest = false, false
}

func (r run) isQuiet() bool { return r.quiet >= quietShare*r.steps }

func (r run) isSurePause() bool {
	return r.pauseOdds >= surePauseOdds*r.steps && (r.isQuiet() || r.endS-r.startS <= LongestNoisyPauseS)
}

// closeRun reports the present run, which a beat may follow at once.
func (t *Tracker) closeRun(beforeBeat bool) {
	r := t.run
	t.run = run{}
	lengthS := r.endS - r.startS
	// With both ends in noise, an electrode may have come off and been put back.
	isAnchored := r.afterBeat || t.inArrest || t.started && (beforeBeat || lengthS >= unboundedS)
	isWhole := r.afterBeat && beforeBeat && !t.broken
	switch {
	case r.state == beats.Oscillation:
		t.report(store.Oscillating, r.startS, r.endS)
		t.inArrest = true
	case r.state != beats.Pause || lengthS <= pauseS:
	case r.isSurePause() && (lengthS > silenceS || isWhole || isAnchored && r.isQuiet()):
		t.report(store.Quiet, r.startS, r.endS)
		t.inArrest = true
	case t.started || t.inArrest:
		t.report(store.Doubtful, r.startS, r.endS)
	case r.isSurePause() && lengthS >= unboundedS:
		t.unproven = append(t.unproven, beatless(store.Quiet, r.startS, r.endS))
	}
}

func (t *Tracker) report(kind store.BeatlessKind, startS, endS float64) {
	t.spans = append(t.spans, beatless(kind, startS, endS))
}

func beatless(kind store.BeatlessKind, startS, endS float64) (b store.Beatless) {
	b.Kind, b.StartS, b.EndS = kind, base.Milliseconds(startS), base.Milliseconds(endS)
	return b
}

// Beatless returns the beatless spans, taking the recording to end here.
func (t *Tracker) Beatless() []store.Beatless {
	final := *t
	final.spans = slices.Clone(t.spans)
	final.unproven = slices.Clone(t.unproven)
	final.run.endS = min(final.run.endS, t.endS)
	final.closeRun(false)
	final.closePacing(t.endS)
	return append(final.spans, final.unproven...)
}
