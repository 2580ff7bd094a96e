package analysis

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
)

// applyRhythm follows a step that gives a span a rhythm, or takes one from it.
func (e *editor) applyRhythm(s *step, own base.Span) {
	endS := s.reach.EndS + sameBeatS
	for i := e.firstFrom(s.reach.StartS - sameBeatS); i < len(e.beats) && e.beats[i].atS < endS; i++ {
		b := &e.beats[i]
		if b.fate == deleted || !holds(s.reach, base.Milliseconds(b.atS)) {
			continue
		}
		isHit := true
		switch {
		case s.Action == result.ClearAF:
			b.takeFrom(result.RhythmFibrillation)
			b.takeBurst()
		case s.Action == result.RejectEvent:
			isHit = b.takeFrom(result.BeatRhythm(s.Event.Kind))
		case s.rhythm == "":
			return
		case b.fate == kept || s.Action == result.SetRhythm:
			b.give(s)
		default:
			isHit = false
		}
		if isHit && own.Contains(b.Sample) {
			s.hits++
		}
	}
}

// takeFrom takes a beat out of a rhythm, and reports whether it could be in it. Those kinds of event have the names of
// their rhythms.
func (b *editedBeat) takeFrom(rhythm result.BeatRhythm) bool {
	v := &b.verdict
	switch {
	case episodeKinds[rhythm] != "" && v.Underlying == rhythm:
		b.underlie(result.RhythmSinus)
	case runKinds[rhythm] != "":
		if rhythm == result.RhythmSupraventricularRun {
			b.takeBurst()
		}
		if v.Imposed == rhythm {
			v.Imposed = ""
		}
		v.Denied = rhythm
		// An earlier edit may have made the run.
		return b.found.Rhythm == rhythm || b.isChanged() && b.number > 0
	default:
		return false
	}
	return true
}

func (b *editedBeat) takeBurst() {
	if b.verdict.Underlying == result.RhythmSupraventricularRun {
		b.verdict.Underlying, b.verdict.IsEdited = result.RhythmSinus, true
	}
}

// underlie changes the underlying rhythm. No beat is premature where the atria are fast.
func (b *editedBeat) underlie(rhythm result.BeatRhythm) {
	v := &b.verdict
	v.Underlying, v.Imposed, v.IsEdited, v.MayFlutter = rhythm, "", true, false
	if rhythm != result.RhythmAVBlock {
		v.Dropped = labels.NoneDropped
	}
	switch {
	case v.HasFastAtria() && v.Label == result.Supraventricular:
		v.Label, v.IsEarly = result.Normal, true
	case !v.HasFastAtria() && v.IsEarly && v.Label == result.Normal:
		v.Label, v.IsEarly = result.Supraventricular, false
	}
}

// give puts a beat in a step's rhythm, even if an earlier one called it artifact.
func (b *editedBeat) give(s *step) {
	v := &b.verdict
	b.fate, b.number = kept, s.Number
	switch s.rhythm {
	case result.RhythmUnreadable:
		b.fate = spoilt
	case result.RhythmPause, result.RhythmOscillation, result.RhythmSilence:
		// The beats that bound it stay.
		if holds(widen(s.Span, -sameBeatS), b.atS) {
			b.fate = spoilt
		}
	case result.RhythmVentricularRun:
		b.relabel(result.Ventricular, false)
		v.Denied, v.Imposed, v.IsEdited = "", s.rhythm, true
	case result.RhythmSupraventricularRun, result.RhythmPaced:
		b.underlie(result.RhythmSinus)
		if s.rhythm == result.RhythmPaced {
			b.relabel(result.Unknown, true)
		} else {
			b.relabel(result.Supraventricular, false)
		}
		v.Imposed = s.rhythm
	case result.RhythmBigeminy, result.RhythmTrigeminy, result.RhythmSinus:
		b.underlie(result.RhythmSinus)
		v.Denied, v.Imposed, v.AtriaPaced = result.RhythmVentricularRun, s.rhythm, false
	default:
		b.underlie(s.rhythm)
		v.Imposed = s.rhythm
	}
}
