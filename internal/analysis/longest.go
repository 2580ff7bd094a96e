package analysis

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
)

// longestInterval looks only where a missed beat would have been plain to see. An interval beyond pauseS
// counts only as a pause, since it may hold an oscillation, or the user may have rejected it.
type longestInterval struct {
	pauseS     float64
	span       result.Span
	wasTrusted bool
}

func (l *longestInterval) add(b timedBeat, isTrusted bool) {
	startS := base.Milliseconds(b.atS - b.rrS)
	isLonger := base.Milliseconds(b.rrS) > base.Milliseconds(l.span.EndS-l.span.StartS)
	if isTrusted && l.wasTrusted && isLonger && b.rrS <= l.pauseS {
		l.span = result.Span{StartS: startS, EndS: b.atS}
	}
	l.wasTrusted = isTrusted
}

func (l *longestInterval) finish(longestPause *result.Event) *result.Span {
	if longestPause != nil {
		return &result.Span{StartS: longestPause.StartS, EndS: longestPause.EndS}
	}
	if l.span == (result.Span{}) {
		return nil
	}
	return new(l.span)
}
