package analysis

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
)

// uncounted finds the time in readable windows that lies in no known interval. The heart may have done
// anything there, so it is not called readable.
type uncounted struct {
	span  result.Span
	spans []result.Span
	// sinceBeat has the time in readable windows since the last beat, at lastS.
	sinceBeat []result.Span
	lastS     float64
	started   bool
}

func (u *uncounted) addWindow(window store.Window) {
	if window.IsReadable() {
		whole := result.Span{StartS: window.StartS(), EndS: window.StartS() + result.WindowS}
		u.sinceBeat = unite(append(u.sinceBeat, within(whole, u.span)))
	}
}

func (u *uncounted) addBeat(b timedBeat) {
	// The time before the first beat is part of an interval like any other, unless it is too long for that.
	isCounted := b.rrS <= silenceS || !u.started && b.atS-u.span.StartS <= storedPauseS
	u.closeAt(b.atS, isCounted)
	u.lastS, u.started = b.atS, true
}

func (u *uncounted) closeAt(atS float64, isCounted bool) {
	for i, readable := range u.sinceBeat {
		if readable.StartS < atS && !isCounted {
			u.spans = append(u.spans, result.Span{StartS: readable.StartS, EndS: min(readable.EndS, atS)})
		}
		u.sinceBeat[i].StartS = max(readable.StartS, atS)
	}
	u.sinceBeat = slices.DeleteFunc(u.sinceBeat, func(s result.Span) bool { return s.EndS <= s.StartS })
}

// besideBeatS is about one slow interval. So little time beside a fault or an artifact hides no finding.
const besideBeatS = storedPauseS / 2

// finish returns the spans, without the pauses and the time that is left out already.
func (u *uncounted) finish(events []result.Event, leftOut []result.Span) (spans []result.Span) {
	u.closeAt(u.span.EndS, u.started && u.span.EndS-u.lastS <= storedPauseS)
	var doubted []result.Span
	for _, e := range events {
		switch e.Kind {
		case result.Pause:
			leftOut = append(leftOut, spanOf(e))
		case result.PossiblePause, result.Silence, result.Oscillation:
			doubted = append(doubted, spanOf(e))
		}
	}
	leftOut, doubted = unite(leftOut), unite(doubted)
	for _, s := range u.spans {
		spans = append(spans, without(s, leftOut)...)
	}
	return slices.DeleteFunc(spans, func(s result.Span) bool {
		return s.EndS-s.StartS <= besideBeatS && !overlapsAny(doubted, s)
	})
}

// rejectedPauses stay readable time, since the user has read them.
func rejectedPauses(r result.Review) []result.Event {
	return slices.DeleteFunc(slices.Clone(r.Rejected), func(e result.Event) bool { return e.Kind != result.Pause })
}
