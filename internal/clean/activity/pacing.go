package activity

import (
	"math"

	"github.com/holter-ica/holter/internal/store"
)

// pacing follows the pacing spikes since the last beat. Static makes spikes too, but only a
// pacemaker's come when a beat is due.
type pacing struct {
	// rrS is the interval before the last beat, or 0.
	rrS float64
	// The present row has count spikes. beforeLastS is the time of the last but one.
	count                      int
	firstS, beforeLastS, lastS float64
	// isDue is set if the first came when a beat was due, or two later ones keep time.
	isDue bool
}

const (
	// A pacemaker waits for at most longestEscapeS, which is 30 bpm.
	longestEscapeS = 2.1
	// A spike within refractoryS of a beat cannot capture, and one that has a beat within conductionS
	// may have captured the atria.
	refractoryS = 0.4
	conductionS = 0.4
	// A spike comes up to latencyS before the R peak that it causes, and keeps time within jitterS.
	latencyS = 0.16
	jitterS  = 0.04
)

func (t *Tracker) spike(atS float64) {
	p := &t.pacing
	if t.started && atS-t.lastBeatS < refractoryS || p.count > 0 && atS-p.lastS < refractoryS {
		return
	}
	if atS-p.lastS > longestEscapeS {
		t.closePacing(atS)
	}
	if p.count == 0 {
		earlyS := t.lastBeatS + p.rrS - atS
		p.isDue = p.rrS > 0 && earlyS > -jitterS && earlyS < latencyS+jitterS
		p.firstS = atS
	}
	if p.count > 1 && math.Abs(atS-p.lastS-(p.lastS-p.beforeLastS)) < jitterS {
		p.isDue = true
	}
	p.count++
	p.beforeLastS, p.lastS = p.lastS, atS
}

// closePacing reports the present row of spikes, which a beat or the recording's end follows at some time.
func (t *Tracker) closePacing(atS float64) {
	p := &t.pacing
	if atS-p.lastS < conductionS {
		p.count--
		p.lastS = p.beforeLastS
	}
	// A lone spike with nothing readable after it is an electrode coming off.
	isBorneOut := p.count > 1 || atS-p.lastS < longestEscapeS
	if p.count > 0 && p.isDue && isBorneOut {
		t.report(store.Uncaptured, p.firstS, p.lastS)
	}
	p.count = 0
}
