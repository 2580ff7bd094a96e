package analysis

import (
	"math"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

// blockedWaves finds sinus P waves that no complex follows. The zero value is ready.
type blockedWaves struct {
	events []result.Event
	// inRow adds up the last intervals, if each held such a wave.
	inRow  rates
	before timedBeat
}

const (
	// leastBlockedLikeness is to the normal P wave, in shape and size. T and U waves stay below it.
	leastBlockedLikeness = 0.8
	// A sinus P wave divides the interval into halves, or one of its thirds, to within beatTolerance of a part.
	beatTolerance = 0.15
	// usualPRS is about how long the middle of a P wave comes before its R peak, and waveS how long it lasts.
	usualPRS, waveS = 0.15, 0.12
)

func (w *blockedWaves) add(b timedBeat, shape *store.Shape, isTrusted bool) {
	defer func() { w.before = b }()
	aheadS := float64(shape.BlockedPS)
	keepsTime := false
	for _, parts := range [...]float64{2, 3} {
		cycles := aheadS * parts / b.rrS
		keepsTime = keepsTime || math.Abs(cycles-math.Round(cycles)) < beatTolerance
	}
	// After an ectopic beat a P wave is blocked in any heart.
	isConducted := b.Label == result.Normal && w.before.Label == result.Normal && !b.Fibrillates && !b.InBurst
	if !isTrusted || !isConducted || !keepsTime || shape.BlockedP < leastBlockedLikeness {
		w.inRow = rates{}
		return
	}
	atS := b.atS - aheadS - usualPRS
	if w.inRow.intervals == 0 {
		w.events = append(w.events, result.Event{Kind: result.BlockedP, StartS: base.Milliseconds(atS - waveS/2)})
	}
	w.inRow.addInterval(b.rrS)
	last := &w.events[len(w.events)-1]
	last.EndS, last.Beats, last.BPM = base.Milliseconds(atS+waveS/2), int(w.inRow.intervals), w.inRow.meanBPM()
}
