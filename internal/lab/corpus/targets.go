package corpus

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Example is a track, and what the net should say of it.
type Example struct {
	track.Track
	Targets
}

// Targets has for each output and frame the right value, and 1 if that is known or else 0.
type Targets struct{ Values, Known [waveform.Outputs][]float32 }

func (t *Targets) set(output waveform.Output, from, to int, isSo bool) {
	vec.Fill(track.Clip(t.Known[output], from, to), 1)
	clear(track.Clip(t.Values[output], from, to))
	if isSo {
		vec.Fill(track.Clip(t.Values[output], from, to), 1)
	}
}

func (t *Targets) forget(output waveform.Output, from, to int) {
	clear(track.Clip(t.Known[output], from, to))
}

func frameStart(frame int) float64 { return float64(frame * waveform.Frame) }

// framesNear returns those whose centre lies within so many frames of a position.
func framesNear(at, reach float64) (from, to int) {
	place := (at - waveform.Centre(0)) / waveform.Frame
	return int(math.Ceil(place - reach)), int(math.Floor(place+reach)) + 1
}

// doubtReach, in frames, is as far from a beat or a spike as the net may put it with no loss.
const doubtReach = 1.3

// atrialClearance is the ratio of the heart's RMS to the noise's from which the atria's waves can show.
const atrialClearance = 2

func (e *excerpt) targets() (t Targets) {
	copy(t.Values[:], e.scratch.ZeroRows(len(t.Values), len(e.Moments)))
	copy(t.Known[:], e.scratch.ZeroRows(len(t.Known), len(e.Moments)))
	for frame, m := range e.Moments {
		if m.HasBeats {
			t.Known[waveform.Beat][frame] = 1
		}
		if m.HasSpikes {
			t.Known[waveform.Spike][frame] = 1
		}
		if m.Rhythm != Unknown {
			t.set(waveform.Racing, frame, frame+1, m.races())
		}
		if m.races() {
			t.set(waveform.Fibrillating, frame, frame+1, m.Rhythm != Tachycardia)
		}
		if m.races() || m.Rhythm == Beating {
			t.Known[waveform.Asystole][frame] = 1
		}
	}
	e.targetBeats(&t)
	e.targetRuns(&t)
	e.targetRests(&t)
	e.targetAtria(&t)
	e.targetConduction(&t)
	for _, at := range e.Spikes {
		t.mark(waveform.Spike, at)
	}
	for frame := range e.Moments {
		if e.clearance(frame) == 0 {
			t.forget(waveform.Beat, frame, frame+1)
			t.forget(waveform.Spike, frame, frame+1)
			t.set(waveform.Asystole, frame, frame+1, false)
		}
		// The net is not to guess at waves that noise has buried.
		if e.clearance(frame) < atrialClearance {
			for _, output := range [...]waveform.Output{waveform.PWave, waveform.Dropped, waveform.FastAtria} {
				isGuess := output != waveform.FastAtria || e.Moments[frame].Atria == Fluttering
				if isGuess && t.Values[output][frame] > 0 {
					t.forget(output, frame, frame+1)
				}
			}
			t.forget(waveform.Fluttering, frame, frame+1)
		}
	}
	return t
}

func (t *Targets) mark(output waveform.Output, at float64) (from, to int) {
	from, to = framesNear(at, doubtReach)
	for frame := max(0, from); frame < min(to, len(t.Values[output])); frame++ {
		t.Known[output][frame] = t.Values[output][frame]
	}
	from, to = framesNear(at, waveform.BeatReach)
	t.set(output, from, to, true)
	return from, to
}

func (e *excerpt) targetBeats(t *Targets) {
	for _, b := range e.Beats {
		from, to := t.mark(waveform.Beat, b.At)
		for frame := max(0, from); frame < min(to, len(e.Moments)); frame++ {
			t.Values[waveform.Offset][frame] = float32((b.At - waveform.Centre(frame)) / waveform.Frame)
			t.Known[waveform.Offset][frame] = 1
		}
		if b.Origin != AnyOrigin {
			t.set(waveform.Ventricular, from, to, b.Origin == Ventricular)
			t.set(waveform.Paced, from, to, b.Origin == Paced)
		}
		if b.Trigger != AnyTrigger {
			t.set(waveform.Premature, from, to, b.Trigger == Premature)
			t.set(waveform.PacedAtria, from, to, b.Trigger == PacedAtria)
		}
	}
}

func (e *excerpt) targetAtria(t *Targets) {
	for frame, m := range e.Moments {
		if m.HasPWaves {
			t.Known[waveform.PWave][frame] = 1
		}
		if m.Atria != AnyAtria {
			t.set(waveform.FastAtria, frame, frame+1, m.Atria != Calm)
		}
		if m.Atria > Calm {
			t.set(waveform.Fluttering, frame, frame+1, m.Atria == Fluttering)
		}
	}
	for _, p := range e.PWaves {
		t.mark(waveform.PWave, p.At)
	}
}

// targetConduction counts the blocked P waves of each interval. The frames next to a beat are left open.
func (e *excerpt) targetConduction(t *Targets) {
	for i := 1; i < len(e.Beats); i++ {
		start, end := e.Beats[i-1].At, e.Beats[i].At
		during := e.During(start, end)
		isOpen := func(m Moment) bool { return m.Conduction == AnyConduction || !m.HasBeats }
		if len(during) == 0 || slices.ContainsFunc(during, isOpen) {
			continue
		}
		blocked, isComplete := 0, during[len(during)/2].Conduction == Dissociated
		for _, p := range e.pWavesIn(start, end) {
			if p.IsBlocked {
				blocked++
			}
		}
		from, to := frameOf(start)+2, frameOf(end)-1
		t.set(waveform.Dropped, from, to, blocked > 0 || isComplete)
		if blocked > 0 || isComplete {
			t.set(waveform.Dissociated, from, to, isComplete)
		}
		if blocked > 0 && !isComplete {
			t.set(waveform.HighGrade, from, to, blocked > 1)
		}
	}
}

// targetRuns takes four ventricular beats or more at over 113 bpm to be racing, and leaves what is nearly so open.
func (e *excerpt) targetRuns(t *Targets) {
	const (
		fewestBeats                 = 4
		fastRR, slowRR, flutterRR   = 0.53 * track.Rate, 0.7 * track.Rate, 0.26 * track.Rate
		before, after, unsureFrames = 0.1 * track.Rate, 0.2 * track.Rate, 4
	)
	for first, end := 0, 1; first < len(e.Beats); first, end = end, end+1 {
		if e.Beats[first].Origin != Ventricular {
			continue
		}
		for end < len(e.Beats) && e.Beats[end].Origin == Ventricular && e.Beats[end].At-e.Beats[end-1].At < slowRR {
			end++
		}
		start, last := e.Beats[first].At, e.Beats[end-1].At
		if end-first < fewestBeats-1 || allRace(e.During(start, last)) {
			continue
		}
		from, to, rr := frameOf(start-before), frameOf(last+after), (last-start)/float64(end-first-1)
		t.forget(waveform.Racing, from-unsureFrames, to+unsureFrames)
		if end-first >= fewestBeats && rr < fastRR {
			t.set(waveform.Racing, from, to, true)
			if rr > flutterRR {
				t.set(waveform.Fibrillating, from, to, false)
			}
		}
	}
}

// targetRests finds the asystole among the intervals. In loud noise nothing vouches for it.
func (e *excerpt) targetRests(t *Targets) {
	const (
		usualRR, pauseRR = 1.8 * track.Rate, 2.5 * track.Rate
		before, after    = 0.15 * track.Rate, 0.3 * track.Rate
		// These are ratios of the heart's RMS to the noise's.
		clearFrom, buriedBelow = 0.6, 0.3
	)
	edges := []float64{-pauseRR}
	for _, b := range e.Beats {
		edges = append(edges, b.At)
	}
	edges = append(edges, float64(e.Len())+pauseRR)
	for i := 1; i < len(edges); i++ {
		start, end := edges[i-1], edges[i]
		if end-start < usualRR {
			t.set(waveform.Asystole, frameOf(start), frameOf(end), false)
		}
		// The net cannot know how long a rest goes on beyond the example.
		seen := min(end, float64(e.Len())) - max(start, 0)
		during := e.During(start+after, end-before)
		isOpen := func(m Moment) bool { return !m.HasBeats || m.races() }
		if seen < pauseRR || slices.ContainsFunc(during, isOpen) {
			continue
		}
		first := max(0, frameOf(start+after))
		for frame := first; frame < first+len(during); frame++ {
			if clearance := e.clearance(frame); clearance > clearFrom || clearance < buriedBelow {
				t.set(waveform.Asystole, frame, frame+1, clearance > clearFrom)
			}
		}
	}
}

// clearance is the size of the heart against that of the noise, in a frame's best lead. It is 0 if none is usable.
func (e *excerpt) clearance(frame int) (best float64) {
	for lead, usable := range e.Usable {
		if usable[frame*waveform.Frame/track.Cell] > 0 {
			best = max(best, e.sizesUV[lead]/float64(e.noiseUV[lead][frame]+1))
		}
	}
	return best
}
