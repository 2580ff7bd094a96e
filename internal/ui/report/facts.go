package report

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/ui/page"
)

const dash = "–"

// fact is a headline figure. A flagged one deserves a look.
type fact struct {
	Name, Value, Detail string
	Flagged             bool
}

func (v *view) rateFact(name string, rate *result.TimedRate) fact {
	if rate == nil {
		return fact{Name: name, Value: dash}
	}
	return fact{Name: name, Value: page.BPM(rate.BPM), Detail: v.at(rate.AtS)}
}

func (v *view) at(atS float64) string { return "at\u00A0" + v.Clock.At(atS) }

func withUnit(decimals int, x *float64, unit string) string {
	if x == nil {
		return dash
	}
	return page.Number(decimals, x) + "\u00A0" + unit
}

func milliseconds(i *result.Interval) string {
	if i == nil {
		return dash
	}
	return withUnit(0, &i.Ms, "ms")
}

// countOrNone writes a count of what was looked for. To say "none" of an unreadable recording would claim too much.
func (v *view) countOrNone(n int) string {
	switch {
	case n > 0:
		return page.Count(n)
	case v.Totals.ReadableS == 0:
		return dash
	}
	return "none"
}

func (v *view) shareOfBeats(n int) string {
	if n == 0 {
		return ""
	}
	return page.Share(float64(n)/float64(v.Totals.Beats)) + " of all"
}
