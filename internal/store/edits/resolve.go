package edits

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

const (
	// nearS is how far from a beat or an event a user may point: a time that is rounded to the second is near.
	nearS = 0.5
	// RefractoryS is the least time between two beats, at 400 bpm.
	RefractoryS = 0.15
)

// Refusal is an error that names times, which each caller writes in its own way.
type Refusal struct {
	format string
	timesS []float64
}

func refuse(format string, timesS ...float64) error { return Refusal{format, timesS} }

// Error gives the times in seconds.
func (r Refusal) Error() string {
	return r.In(func(atS float64) string { return fmt.Sprintf("%g s", atS) })
}

// In gives the times by a clock.
func (r Refusal) In(clock Clock) string {
	text := r.format
	for _, atS := range r.timesS {
		text = strings.Replace(text, "%s", clock(atS), 1)
	}
	return text
}

// Resolve turns what a user pointed at in some results into the exact times that are stored.
func Resolve(e result.Edit, r *store.Results) (result.Edit, error) {
	if err := Check(e); err != nil {
		return e, err
	}
	var err error
	switch {
	case e.Action == result.RejectEvent:
		e.Event, err = eventNear(e.Event, r.Events)
	case e.Class != 0:
		e.BeatsS, err = beatsOfClass(e, r)
		e.Class, e.Only, e.OnlyPaced = 0, "", false
	case len(e.BeatsS) > 0:
		e.BeatsS, err = placeAll(e, r)
	case e.Span != result.Span{}:
		e.Span.StartS = base.Milliseconds(max(e.Span.StartS, r.Settings.FromS))
		e.Span.EndS = base.Milliseconds(min(e.Span.EndS, r.Settings.ToS))
		if e.Span.EndS <= e.Span.StartS {
			err = outside(r)
		} else if e.Rhythm == result.RhythmPause {
			e.Span, err = betweenBeats(e.Span, r)
		}
	case len(e.Entries) > 0:
		e.Entries = slices.Clone(e.Entries)
		for i := range e.Entries {
			e.Entries[i].EndS = max(e.Entries[i].StartS, e.Entries[i].EndS)
		}
		if !slices.ContainsFunc(e.Entries, func(d result.DiaryEntry) bool { return store.IsRecorded(d, r.Summary) }) {
			err = outside(r)
		}
	}
	return e, err
}

// betweenBeats moves each end of a pause to the beat that the user pointed near, or else out to the next one. An end
// with no beat in reach stays.
func betweenBeats(span result.Span, r *store.Results) (result.Span, error) {
	const pointedS, reachS = 0.1, 3
	outer := base.SpanOf(result.Span{StartS: span.StartS - reachS, EndS: span.EndS + reachS}, r.Input.RateHz)
	beats, err := r.Beats(outer.Start, outer.End)
	found := span
	for _, b := range beats {
		if atS := timeOf(b.Sample, r); atS <= min(span.StartS+pointedS, (span.StartS+span.EndS)/2) {
			found.StartS = atS
		} else if atS >= span.EndS-pointedS {
			found.EndS = atS
			break
		}
	}
	return found, err
}

func outside(r *store.Results) error {
	return refuse("that lies outside the results; give a time from %s to %s", r.Settings.FromS, r.Settings.ToS)
}

func timeOf(sample int64, r *store.Results) float64 {
	return base.Milliseconds(float64(sample) / r.Input.RateHz)
}

func placeAll(e result.Edit, r *store.Results) (timesS []float64, err error) {
	for _, atS := range e.BeatsS {
		sample := base.Samples(atS, r.Input.RateHz)
		if !r.Samples.Contains(sample) {
			return nil, outside(r)
		}
		beatS, err := nearestBeat(sample, r)
		switch distanceS := math.Abs(beatS - atS); {
		case err != nil:
			return nil, err
		case e.Action == result.AddBeats && distanceS <= RefractoryS:
			return nil, refuse("there is a beat at %s already; relabel or delete that one", beatS)
		case e.Action == result.AddBeats:
			beatS = timeOf(sample, r)
		case distanceS > nearS:
			return nil, refuse(fmt.Sprintf("there is no beat within %g s of %%s; give the time of an R peak", nearS),
				atS)
		}
		timesS = append(timesS, beatS)
	}
	slices.Sort(timesS)
	return slices.Compact(timesS), nil
}

// nearestBeat returns an infinite time if none is near.
func nearestBeat(sample int64, r *store.Results) (float64, error) {
	reach := base.Samples(nearS, r.Input.RateHz) + 1
	beats, err := r.Beats(sample-reach, sample+reach)
	atS, nearestS := timeOf(sample, r), math.Inf(1)
	for _, b := range beats {
		if beatS := timeOf(b.Sample, r); math.Abs(beatS-atS) < math.Abs(nearestS-atS) {
			nearestS = beatS
		}
	}
	return nearestS, err
}

// beatsOfClass takes Only Q for the paced beats where the class has no unknown one, since tables label them so.
func beatsOfClass(e result.Edit, r *store.Results) (timesS []float64, err error) {
	class := e.Class
	if class == result.Unclassified {
		class = 0
	}
	var pacedS []float64
	err = r.VisitBeats(func(b *result.Beat) {
		switch isPaced := store.KindOf(*b) == store.PacedKind; {
		case b.Class != class || e.Only != "" && b.Label != e.Only:
		case e.Only != "" && isPaced:
			pacedS = append(pacedS, timeOf(b.Sample, r))
		case !e.OnlyPaced:
			timesS = append(timesS, timeOf(b.Sample, r))
		}
	})
	if timesS == nil {
		timesS = pacedS
	}
	if err == nil && timesS == nil {
		err = fmt.Errorf("class %d has no such beats; the report and the viewer show the classes", class)
	}
	return timesS, err
}

func eventNear(wanted result.Event, events []result.Event) (nearest result.Event, err error) {
	if wanted.Kind == result.Marker {
		return nearest, errors.New("a marker cannot be rejected; withdraw the edit that added it, if one did")
	}
	leastS := math.Inf(1)
	for _, e := range events {
		distanceS := max(0, e.StartS-wanted.StartS, wanted.StartS-e.EndS)
		// Where one pause ends the next may start.
		isNearer := distanceS < leastS || e.StartS == wanted.StartS
		if e.Kind == wanted.Kind && (wanted.Lead == "" || e.Lead == wanted.Lead) && isNearer {
			nearest, leastS = e, distanceS
		}
	}
	if leastS > nearS {
		return nearest, refuse("there is no "+KindName(wanted.Kind)+" at %s; summary.json lists the events with "+
			"their kinds and times", wanted.StartS)
	}
	return nearest, nil
}
