package edits

import (
	"errors"
	"fmt"
	"math"
	"slices"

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
		}
	}
	return e, err
}

func outside(r *store.Results) error {
	return fmt.Errorf("that lies outside the results; give a time from %g to %g s after the recording's start",
		r.Settings.FromS, r.Settings.ToS)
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
			return nil, fmt.Errorf("there is a beat at %g s already; relabel or delete that one", beatS)
		case e.Action == result.AddBeats:
			beatS = timeOf(sample, r)
		case distanceS > nearS:
			return nil, fmt.Errorf("there is no beat within %g s of %g s; give the time of an R peak", nearS, atS)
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

func beatsOfClass(e result.Edit, r *store.Results) (timesS []float64, err error) {
	class := e.Class
	if class == result.Unclassified {
		class = 0
	}
	err = r.VisitBeats(func(b *result.Beat) {
		if b.Class == class && (e.Only == "" || b.Label == e.Only && b.Paced == e.OnlyPaced) {
			timesS = append(timesS, timeOf(b.Sample, r))
		}
	})
	if err == nil && len(timesS) == 0 {
		err = fmt.Errorf("class %d has no such beats; the report and the viewer show the classes", class)
	}
	return timesS, err
}

func eventNear(wanted result.Event, events []result.Event) (nearest result.Event, err error) {
	if wanted.Kind == result.Marker {
		return nearest, errors.New("a marker is the input's own, and cannot be rejected")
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
		return nearest, fmt.Errorf("there is no %s at %g s; summary.json lists the events with their kinds and times",
			KindName(wanted.Kind), wanted.StartS)
	}
	return nearest, nil
}
