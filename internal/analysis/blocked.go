package analysis

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

// blockedWaves lists the sinus P waves that no complex follows. The zero value is ready.
type blockedWaves struct {
	events []result.Event
	// inRow adds up the last intervals, if each held such a wave.
	inRow rates
}

func (w *blockedWaves) add(b timedBeat, shape *store.Shape) {
	// usualPRS is about how long the middle of a P wave comes before its R peak, and waveS how long it lasts.
	const usualPRS, waveS = 0.15, 0.12
	// With no episode around it, a wave must be one of the patient's own.
	isOwn := b.Dropped != labels.NoneDropped && labels.HasBlockedP(shape, float32(1000*b.rrS))
	if b.Dropped == labels.NoneDropped || b.HasFastAtria() || !isOwn && b.Underlying != result.RhythmAVBlock {
		w.inRow = rates{}
		return
	}
	atS := b.atS - b.rrS/2 - usualPRS
	if isOwn {
		atS = b.atS - float64(shape.BlockedPS) - usualPRS
	}
	if w.inRow.intervals == 0 {
		w.events = append(w.events, result.Event{Kind: result.BlockedP, StartS: base.Milliseconds(atS - waveS/2)})
	}
	w.inRow.addInterval(b.rrS)
	last := &w.events[len(w.events)-1]
	last.EndS, last.Beats, last.BPM = base.Milliseconds(atS+waveS/2), int(w.inRow.intervals), w.inRow.meanBPM()
}

// finish leaves out the waves that an episode of a named block stands for.
func (w *blockedWaves) finish(episodes []result.Event) []result.Event {
	var named []result.Span
	for _, e := range episodes {
		if e.Kind == result.AVBlock && e.Text != "" {
			named = append(named, spanOf(e))
		}
	}
	return slices.DeleteFunc(w.events, func(e result.Event) bool { return overlapsAny(named, spanOf(e)) })
}
