package analysis

import (
	"math"
	"slices"
	"sort"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
)

const (
	// sameBeatS is how far a new run may move the mark of a beat: to another peak of a wide complex.
	sameBeatS = 0.1
	// besideAddedS is the longest interval beside an added beat that counts where the signal was unreadable.
	// In a longer one the user may have left beats out.
	besideAddedS = 2
)

// fate says whether a beat stays.
type fate int

const (
	kept fate = iota
	deleted
	// spoilt is the fate of a beat marked as artifact. No interval reaches across it.
	spoilt
)

// editedBeat is a beat on its way through the edits.
type editedBeat struct {
	store.Detection
	atS float64
	// found is the verdict that analysis gave.
	verdict, found          labels.Verdict
	fate                    fate
	isAdded, hasNewInterval bool
	// number is that of the last step that acted on it.
	number int
}

func (b editedBeat) isRelabelled() bool {
	return b.verdict.Label != b.found.Label || b.verdict.Paced != b.found.Paced
}

func (b editedBeat) isChanged() bool {
	return b.fate != kept || b.isAdded || b.hasNewInterval || b.verdict != b.found
}

func (b *editedBeat) follow(s *step) {
	b.number = s.Number
	switch s.Action {
	case result.DeleteBeats:
		b.fate = deleted
	case result.MarkArtifact:
		b.fate = spoilt
	default:
		b.relabel(s.Label, s.Paced)
	}
}

// relabel also lifts what earlier edits said of the beat's runs and patterns.
func (b *editedBeat) relabel(label result.Label, isPaced bool) {
	v := &b.verdict
	if label != v.Label {
		v.Denied, v.Imposed, v.AtriaPaced = "", "", false
	}
	v.Label, v.Paced, v.IsEarly, b.Edited = label, isPaced, false, true
}

// apply follows a step, as far as it is about beats. It counts the hits among the samples that are being handed over.
func (e *editor) apply(s *step, own base.Span) {
	held := base.Between(own.Start, e.queue.Chunks[len(e.queue.Chunks)-1].Samples.End)
	heldS := result.Span{StartS: float64(held.Start) / e.input.RateHz, EndS: float64(held.End) / e.input.RateHz}
	if !overlaps(s.reach, heldS) {
		return
	}
	if !isAboutBeats(s.Action) {
		e.applyRhythm(s, own)
		return
	}
	hit := func(b *editedBeat) {
		b.follow(s)
		if own.Contains(b.Sample) {
			s.hits++
		}
	}
	if len(s.BeatsS) == 0 {
		for i := range e.beats {
			if b := &e.beats[i]; b.fate == kept && holds(s.Span, base.Milliseconds(b.atS)) {
				hit(b)
			}
		}
		return
	}
	withinS := sameBeatS
	if s.Action == result.AddBeats {
		withinS = edits.RefractoryS // a new run may have found the beat by itself
	}
	for _, atS := range s.BeatsS[sort.SearchFloat64s(s.BeatsS, heldS.StartS-withinS):] {
		if atS > heldS.EndS+withinS {
			break
		}
		if b := e.nearest(atS, withinS); b != nil {
			hit(b)
		} else if s.Action == result.AddBeats && e.hasRoomAt(atS, held) {
			hit(e.insert(atS))
		}
	}
}

func isAboutBeats(action result.Action) bool {
	return action == result.Relabel || action == result.AddBeats || action == result.DeleteBeats ||
		action == result.MarkArtifact
}

// firstFrom returns the place of the first beat at or after a time.
func (e *editor) firstFrom(atS float64) int {
	return sort.Search(len(e.beats), func(i int) bool { return e.beats[i].atS >= atS })
}

// nearest returns the beat that a time stands for, or nil.
func (e *editor) nearest(atS, withinS float64) (nearest *editedBeat) {
	for i := e.firstFrom(atS - withinS); i < len(e.beats) && e.beats[i].atS <= atS+withinS; i++ {
		b := &e.beats[i]
		if b.fate == kept && (nearest == nil || math.Abs(b.atS-atS) < math.Abs(nearest.atS-atS)) {
			nearest = b
		}
	}
	return nearest
}

func (e *editor) hasRoomAt(atS float64, held base.Span) bool {
	at := result.Span{StartS: atS, EndS: atS}
	followsClosely := atS-e.walk.fromS <= edits.RefractoryS
	return held.Contains(base.Samples(atS, e.input.RateHz)) && !followsClosely &&
		!overlapsAny(e.input.Gaps, at) && !overlapsAny(e.artifact, at)
}

// insert adds a beat, of which nothing is measured. It takes the rhythm of a neighbour.
func (e *editor) insert(atS float64) *editedBeat {
	nan := vec.NaN()
	b := editedBeat{isAdded: true}
	b.Beat = result.Beat{
		Sample: base.Samples(atS, e.input.RateHz), RRMs: nan, Confidence: 1, CorrBefore: nan, CorrAfter: nan,
		QRSOnsetMs: nan, QRSEndMs: nan, POnsetMs: nan, TEndMs: nan,
	}
	b.atS = float64(b.Sample) / e.input.RateHz
	b.STUV = slices.Repeat([]float32{nan}, len(e.input.Leads))
	place := e.firstFrom(b.atS)
	if place < len(e.beats) {
		// Until the intervals are measured, this only tells whether the signal could be read here.
		b.RRMs, b.verdict = e.beats[place].RRMs, e.beats[place].found
	} else if place > 0 {
		b.verdict = e.beats[place-1].found
	}
	b.found = b.verdict
	e.beats = slices.Insert(e.beats, place, b)
	return &e.beats[place]
}

// intervalWalk is what has come since the last beat that stays.
type intervalWalk struct {
	fromS float64
	// isUnread is set if some of the signal since could not be read.
	isUnread, isSpoilt, hasLostBeat, isFromAdded bool
	// number is that of the last step that removed a beat.
	number int
}

func newIntervalWalk() intervalWalk { return intervalWalk{fromS: math.Inf(-1)} }

// measureIntervals gives a new interval to each beat whose neighbour has changed.
func (e *editor) measureIntervals(own base.Span) {
	w := e.walk
	for i := range e.beats {
		b := &e.beats[i]
		w.isUnread = w.isUnread || vec.IsNaN(b.RRMs)
		if b.fate == kept {
			e.endInterval(w, b, own.Contains(b.Sample))
			w = intervalWalk{fromS: b.atS, isFromAdded: b.isAdded}
		} else {
			w.hasLostBeat = w.hasLostBeat || !b.isAdded
			w.isSpoilt = w.isSpoilt || b.fate == spoilt
			w.number = max(w.number, b.number)
		}
		if own.Contains(b.Sample) {
			e.walk = w
		}
	}
}

func (e *editor) endInterval(w intervalWalk, b *editedBeat, isOwn bool) {
	span := result.Span{StartS: w.fromS, EndS: b.atS}
	lengthS := span.EndS - span.StartS
	isBesideAdded := w.isFromAdded || b.isAdded
	isRead := !w.isUnread || isBesideAdded && lengthS <= besideAddedS && !overlapsAny(e.input.Gaps, span)
	isRejected, isConfirmed := e.verdictOnPause(span, w.number)
	switch {
	case isConfirmed:
		b.RRMs = float32(1000 * lengthS)
	case w.isSpoilt || !isRead && !vec.IsNaN(b.RRMs) || overlapsAny(e.artifact, span) || isRejected:
		b.RRMs = vec.NaN()
	case isRead && (w.hasLostBeat || isBesideAdded):
		b.RRMs = float32(1000 * lengthS)
		if isOwn && w.hasLostBeat && lengthS > storedPauseS && !math.IsInf(lengthS, 0) {
			span.StartS, span.EndS = base.Milliseconds(span.StartS), base.Milliseconds(span.EndS)
			e.joined = append(e.joined, joinedInterval{span, w.number})
		}
		if lengthS > silenceS {
			b.RRMs = vec.NaN()
		}
	default:
		return
	}
	b.hasNewInterval, b.verdict.Dropped = true, labels.NoneDropped
}

// verdictOnPause returns the user's last word on an interval, which the step with some number may have made:
// that the heart did not pause so long, or that it did.
func (e *editor) verdictOnPause(interval result.Span, madeBy int) (isRejected, isConfirmed bool) {
	if interval.EndS-interval.StartS < 1 { // no pause, and most intervals
		return false, false
	}
	for _, s := range e.steps {
		switch {
		case !covers(s.reach, interval):
		case s.Event.Kind == result.Pause && covers(interval, spanOf(s.Event)) && s.Number > madeBy:
			s.hits++
			isRejected, isConfirmed = true, false
		case s.rhythm == result.RhythmPause:
			isRejected, isConfirmed = false, true
		}
	}
	return isRejected, isConfirmed
}
