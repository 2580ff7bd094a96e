package analysis

import (
	"cmp"
	"maps"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
)

// Example is the clearest single beat or couplet among the ectopic beats of one class that have one label.
type Example struct {
	Class     int
	Label     result.Label
	IsCouplet bool
	result.Span
	// Count is how many such there are.
	Count int

	clarity float64
}

// examples picks the stretches that show a recording's ordinary beats best.
type examples struct {
	best map[Example]Example
	// open has the like beats that have come in a row, and inRow counts them.
	open  Example
	inRow int
	// clearestS is the border of the two windows that were clearest together, and last the clarity of the latest one.
	clearestS, clearest, last float64
}

// clarityOf rises with the leads' grades, and is 1 if all are good.
func clarityOf(window store.Window) (clarity float64) {
	worst := float64(len(store.Qualities) - 1)
	for _, lead := range window.Leads {
		clarity += 1 - float64(slices.Index(store.Qualities, lead.Quality))/worst
	}
	return clarity / float64(len(window.Leads))
}

func (x *examples) addWindow(window store.Window) {
	clarity := clarityOf(window)
	if len(window.Beats) == 0 || slices.ContainsFunc(window.Beats, func(b store.Detection) bool {
		return b.Label == result.Ventricular
	}) {
		clarity /= 2
	}
	if both := clarity + x.last; both > x.clearest && x.last > 0 {
		x.clearestS, x.clearest = window.StartS(), both
	}
	x.last = clarity
}

func (x *examples) addBeat(beat result.Beat, b timedBeat, window store.Window) {
	if b.Label != x.open.Label || !b.continues() {
		x.close()
		x.open = Example{Class: beat.Class, Label: b.Label, Span: result.Span{StartS: b.atS}}
		x.inRow = 0
	}
	x.inRow++
	if b.Label == result.Ventricular || b.Label == result.Supraventricular {
		// Among equally clear ones, the most typical of its class wins.
		const likenessWeight = 0.1
		x.open.EndS = b.atS
		x.open.clarity += clarityOf(window)
		if beat.CorrBefore > 0 {
			x.open.clarity += likenessWeight * float64(beat.CorrBefore)
		}
	}
}

func (x *examples) close() {
	if x.open.EndS == 0 || x.inRow > 2 {
		return
	}
	if x.best == nil {
		x.best = map[Example]Example{}
	}
	x.open.IsCouplet = x.inRow == 2
	key := Example{Class: x.open.Class, Label: x.open.Label, IsCouplet: x.open.IsCouplet}
	best := x.best[key]
	x.open.Count = best.Count + 1
	if best.Count++; best.Count == 1 || x.open.clarity > best.clarity {
		best = x.open
	}
	x.best[key] = best
}

// finish returns the examples, the commonest first.
func (x *examples) finish() []Example {
	x.close()
	return slices.SortedFunc(maps.Values(x.best), func(a, b Example) int {
		return cmp.Or(b.Count-a.Count, cmp.Compare(a.StartS, b.StartS))
	})
}
