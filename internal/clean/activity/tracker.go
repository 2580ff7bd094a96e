package activity

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/store"
)

// Stretch is a part of the recording, as a Tracker needs it.
type Stretch struct {
	// First is the number of its first sample in the track.
	First int64
	// Beats may include one that the stretch before has reported too.
	Beats []beats.Beat
	// Spikes has the positions of the pacing spikes that are no part of a beat.
	Spikes   []float64
	Activity []Activity
	// Usable has a value per cell, 0 where no lead is usable.
	Usable []float32
}

// Tracker follows a recording from start to end, to measure RR intervals and to find beatless spans
// of any length. The zero value is ready.
type Tracker struct {
	spans []store.Beatless
	// unproven has the quiet spans before the first beat. They are the time before the electrodes were
	// on, unless no beat ever comes.
	unproven []store.Beatless
	endS     float64

	// lastBeatS is the time of the last beat, if started. broken is set once every lead has been unusable since.
	lastBeatS       float64
	started, broken bool
	// jolted is set once a step since then has been rougher than a quiet baseline may be.
	jolted bool
	// quiet is the present run of quiet steps, and firstQuiet the one that followed the last beat.
	quiet, firstQuiet run
	oscillation       run
	// lullBeats counts the clear beats since the oscillation's last step.
	lullBeats int
	pacing    pacing
	// step is the present one, and beatRoughness the usual roughness of a step with a beat.
	step          Activity
	beatRoughness float32
}

// run is a span of consecutive steps. It is empty if its times are equal.
type run struct {
	startS, endS float64
	// partialS is the time in which some live lead was not quiet.
	partialS float64
	// followsFading is set if only smooth waves lie between the last beat and the run, and not for long.
	followsFading bool
}

func (r run) lengthS() float64 { return r.endS - r.startS }

// isWhole reports whether every live lead was quiet. One may settle later than another, and show a P wave.
func (r run) isWhole() bool {
	const settlingS, wavesShare = 0.5, 0.15
	return r.lengthS() > 0 && r.partialS <= settlingS+wavesShare*r.lengthS()
}

const (
	// sameBeatS is nearer than two beats can be.
	sameBeatS = 0.17
	// beatShadowS is how long before and after a beat its own waves keep the steps from being quiet.
	beatShadowS = 1.6
	pauseS      = beats.LongestRR / track.Rate
	// openPauseS is the shortest quiet that counts as a pause when noise hides one of its ends.
	openPauseS = 4
	// fadingS allows for the last beats before an arrest, which may be too small and slow to be found.
	fadingS = 4
	// finalPauseS is the same from the last beat to the recording's end, which hides nothing.
	finalPauseS = 3
	// unboundedS is the shortest quiet that is reported in a recording with no beat. It is longer than a
	// hand-held strip that made no contact.
	unboundedS = 30
	// silenceS is so long that a quiet is reported whatever surrounds it, and though it may be a lead that is off.
	silenceS = 120
	// looseRoughness is how much rougher than with its beats a signal may be, and still be a quiet
	// baseline. An electrode that comes off picks up hum that was not there before.
	looseRoughness = 3
	// shortestOscillationS is the shortest that is reported, and oscillationLullS the longest lull within one.
	shortestOscillationS = 1.5
	oscillationLullS     = 3
	// endingBeats is the number of clear beats in a lull that show the oscillation to be over.
	endingBeats = 2
)

// Advance takes in the next stretch, and appends its new beats to dst with their RR intervals set.
// It clears Quiet in the steps that it finds too rough.
func (t *Tracker) Advance(dst []beats.Beat, s Stretch) []beats.Beat {
	pending, spikes := s.Beats, s.Spikes
	const cellsPerStep = Step / track.Cell
	for cell, usable := range s.Usable {
		position := float64(s.First + int64(cell*track.Cell))
		if cell%cellsPerStep == 0 {
			a := &s.Activity[cell/cellsPerStep]
			hasSpike := len(spikes) > 0 && spikes[0] < position+Step+track.Cell
			if t.started && a.Roughness > looseRoughness*t.beatRoughness && !hasSpike {
				a.Quiet = 0
				t.jolted = true
			}
			t.step = *a
			t.followOscillation(position / track.Rate)
			t.followQuiet(position / track.Rate)
		}
		isLast := cell == len(s.Usable)-1
		for ; len(pending) > 0 && (pending[0].R() < position+track.Cell || isLast); pending = pending[1:] {
			dst = t.beat(dst, pending[0])
		}
		for ; len(spikes) > 0 && spikes[0] < position+track.Cell; spikes = spikes[1:] {
			t.spike(spikes[0] / track.Rate)
		}
		t.broken = t.broken || usable == 0
	}
	t.endS = float64(s.First+int64(len(s.Usable)*track.Cell)) / track.Rate
	return dst
}

func (t *Tracker) followOscillation(atS float64) {
	// A wave that has been plain once may go on less plainly.
	goesOn := t.step.Wavy && t.oscillation.lengthS() > 0 && atS == t.oscillation.endS
	if !t.step.Oscillating && !goesOn {
		return
	}
	if t.oscillation.lengthS() == 0 || atS-t.oscillation.endS > oscillationLullS || t.lullBeats >= endingBeats {
		t.closeOscillation()
		t.oscillation.startS = atS
	}
	t.oscillation.endS = atS + StepS
	t.lullBeats = 0
}

func (t *Tracker) followQuiet(atS float64) {
	if t.step.Quiet == 0 && !t.step.still || t.oscillation.endS > atS {
		return
	}
	if t.quiet.lengthS() == 0 || atS > t.quiet.endS {
		t.closeQuiet()
		t.quiet = run{startS: atS, followsFading: atS-t.lastBeatS <= fadingS && !t.jolted && !t.broken}
	}
	t.quiet.endS = atS + StepS
	if t.step.Quiet != t.step.Live {
		t.quiet.partialS += StepS
	}
}

// closeQuiet ends a quiet run that leads to no beat.
func (t *Tracker) closeQuiet() {
	r := t.quiet
	t.quiet = run{}
	// An arrest goes on after a convulsion or a shock.
	inArrest := t.firstQuiet.lengthS() >= openPauseS || t.oscillation.endS > t.lastBeatS || r.followsFading
	switch {
	case t.followsBeat(r):
		t.firstQuiet = r
	case !r.isWhole():
	case r.lengthS() > silenceS || r.lengthS() >= openPauseS && inArrest && t.started:
		t.report(store.Quiet, r.startS, r.endS)
	case r.lengthS() >= unboundedS && !t.started:
		t.unproven = append(t.unproven, beatless(store.Quiet, r.startS, r.endS))
	}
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
		known = t.closeGap(atS)
	}
	b.RR = 0
	if known {
		b.RR = float32(sinceS * track.Rate)
	}
	t.closePacing(atS)
	t.pacing.rrS = float64(b.RR) / track.Rate
	t.beatRoughness += (t.step.Roughness - t.beatRoughness) / 4
	if !t.started {
		t.beatRoughness = t.step.Roughness
	}
	if b.IsClear() && atS > t.oscillation.endS {
		t.lullBeats++
	}
	t.lastBeatS = atS
	t.started = true
	t.broken = false
	t.jolted = false
	t.quiet = run{}
	t.firstQuiet = run{}
	t.unproven = nil
	return append(dst, b)
}

// closeGap ends a long time with no beat, and reports whether it was a pause from end to end.
func (t *Tracker) closeGap(beatS float64) bool {
	r := t.quiet
	leadsToBeat := r.lengthS() > 0 && beatS-r.endS <= beatShadowS
	switch {
	case leadsToBeat && t.followsBeat(r) && !t.broken:
		t.report(store.Quiet, t.lastBeatS, beatS)
		return true
	case leadsToBeat && t.started && !t.followsBeat(r) && r.isWhole() && r.lengthS() >= openPauseS:
		t.report(store.Quiet, r.startS, beatS)
		t.quiet = run{}
	}
	t.closeQuiet()
	t.reportFirstQuiet(t.firstQuiet.lengthS() >= openPauseS)
	return false
}

// reportFirstQuiet reports the quiet that followed the last beat and ended in noise or with the recording.
func (t *Tracker) reportFirstQuiet(isLongEnough bool) {
	if isLongEnough && t.firstQuiet.isWhole() {
		t.report(store.Quiet, t.lastBeatS, t.firstQuiet.endS)
	}
}

func (t *Tracker) closeOscillation() {
	if t.oscillation.lengthS() >= shortestOscillationS {
		t.report(store.Oscillating, t.oscillation.startS, t.oscillation.endS)
	}
}

func (t *Tracker) report(kind store.BeatlessKind, startS, endS float64) {
	t.spans = append(t.spans, beatless(kind, startS, endS))
}

func beatless(kind store.BeatlessKind, startS, endS float64) store.Beatless {
	span := result.Span{StartS: base.Milliseconds(startS), EndS: base.Milliseconds(endS)}
	return store.Beatless{Kind: kind, Span: span}
}

// Beatless returns the beatless spans, taking the recording to end here.
func (t *Tracker) Beatless() []store.Beatless {
	final := *t
	final.spans = slices.Clone(t.spans)
	final.unproven = slices.Clone(t.unproven)
	final.closeQuiet()
	endsRecording := final.firstQuiet.endS >= t.endS && t.endS-t.lastBeatS >= finalPauseS
	final.reportFirstQuiet(endsRecording || final.firstQuiet.lengthS() >= openPauseS)
	final.closeOscillation()
	final.closePacing(t.endS)
	spans := append(final.spans, final.unproven...)
	for i := range spans {
		spans[i].EndS = min(spans[i].EndS, base.Milliseconds(t.endS))
	}
	return spans
}
