package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/ui/page"
)

// Movement says for how long each electrode moved, the longest first. It is empty if none did.
func (v *view) Movement() string {
	movingS := v.Totals.MovingS
	names := slices.Sorted(maps.Keys(movingS))
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(movingS[b], movingS[a]) })
	for i, name := range names {
		names[i] = name + " moved for " + page.Duration(movingS[name])
	}
	return strings.Join(names, "; ")
}

// MovementTrend has a band along the recording for each electrode that moved.
func (v *view) MovementTrend() *page.Figure {
	const rowMM, bandShare = 4, 0.8
	rows := float64(len(v.Totals.MovingS))
	y := page.Axis{High: rows, Title: "Electrodes that moved"}
	p := page.NewPlot("Electrodes that moved", widthMM, 14+rowMM*rows, v.timeAxis(10, true), y)
	area := p.Path("poor")
	bottom := rows
	for e := range len(analysis.Bin{}.Moving) {
		name := (result.RA << e).String()
		if _, moved := v.Totals.MovingS[name]; !moved {
			continue
		}
		bottom--
		p.Label(p.X(v.Settings.FromS)-1, p.Y(bottom)-0.6, "end", name)
		v.band(p, area, bottom, bandShare, func(b analysis.Bin) float64 {
			return min(1, float64(b.Moving[e])*result.WindowS/v.in.Overview.BinS)
		})
	}
	return p.Figure
}
