package report

import (
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/page"
)

var roundStepsS = []float64{
	1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 10800, 21600, 43200, 86400, 2 * 86400, 4 * 86400,
}

// timeAxis has ticks at round times of the clock.
func (v *view) timeAxis(mostTicks float64, titled bool) page.Axis {
	a := page.Axis{Low: v.Settings.FromS, High: v.Settings.ToS}
	stepS := 0.0
	for _, stepS = range roundStepsS {
		if (a.High-a.Low)/stepS <= mostTicks {
			break
		}
	}
	if titled {
		a.Title = v.Clock.Title()
	}
	sinceMidnightS := v.Clock.Start.Sub(v.Clock.Start.Truncate(24 * time.Hour)).Seconds()
	for atS := math.Ceil((a.Low+sinceMidnightS)/stepS)*stepS - sinceMidnightS; atS <= a.High; atS += stepS {
		label := v.Clock.Time(atS).Format(time.TimeOnly)
		if label == "00:00:00" && stepS >= 3600 {
			label = v.Clock.Day(atS)
		} else if stepS >= 60 {
			label = label[:len("15:04")]
		}
		a.Ticks = append(a.Ticks, page.Tick{At: atS, Label: label})
	}
	if titled && stepS >= 60 {
		a.Title = strings.Replace(a.Title, ":s)", ")", 1)
	}
	return a
}

func (v *view) binCentreS(bin int) float64 {
	return v.in.Overview.StartS + (float64(bin)+0.5)*v.in.Overview.BinS
}

// RateTrend has the mean rate of each bin, and its range.
func (v *view) RateTrend() *page.Figure {
	bins := v.in.Overview.Bins
	lowest := 50.0
	highest := 100.0
	for _, bin := range bins {
		if h := bin.HeartRate(); h.MeanBPM != nil {
			lowest = min(lowest, *h.MeanBPM)
			highest = max(highest, *h.MeanBPM)
			if h.Lowest != nil {
				lowest = min(lowest, h.Lowest.BPM)
				highest = max(highest, h.Highest.BPM)
			}
		}
	}
	y := page.Numbers(lowest, highest, 6, "Heart rate (bpm), mean and range")
	p := page.NewPlot("Heart rate", widthMM, 42, v.timeAxis(10, true), y)
	spread, mean := p.Path("range"), p.Path("series")
	for i, bin := range bins {
		h := bin.HeartRate()
		x := p.X(v.binCentreS(i))
		if h.MeanBPM == nil {
			mean.To(x, math.NaN())
			continue
		}
		mean.To(x, p.Y(*h.MeanBPM))
		if h.Lowest != nil {
			spread.Line(x, p.Y(h.Lowest.BPM), x, p.Y(h.Highest.BPM))
		}
	}
	return p.Figure
}

// stAxis holds ±0.1 mV, and all of some levels in µV.
func stAxis(title string, levelsUV iter.Seq[float64]) page.Axis {
	lowest, highest := -100.0, 100.0
	for uv := range levelsUV {
		if !math.IsNaN(uv) {
			lowest = min(lowest, uv)
			highest = max(highest, uv)
		}
	}
	return page.Numbers(lowest/1000, highest/1000, 4, title)
}

// QualityTrend has for each lead a thick band of its grades, and a thin one of its routes.
func (v *view) QualityTrend() *page.Figure {
	const leadMM, gradeShare, routeFrom, routeShare = 5, 0.56, 0.62, 0.22
	leads := float64(len(v.Input.Leads))
	y := page.Axis{High: leads, Title: "Quality (thick band) and route (thin band)"}
	p := page.NewPlot("Quality and route of each lead", widthMM, 14+leadMM*leads, v.timeAxis(10, true), y)
	for lead, name := range v.Input.Leads {
		top := leads - float64(lead) - 0.08
		p.Label(p.X(v.Settings.FromS)-1, p.Y(top-gradeShare), "end", shorten(name, 6))
		for k, quality := range store.Qualities {
			v.band(p, p.Path(string(quality)), top-gradeShare, gradeShare, func(b analysis.Bin) float64 {
				return shareFrom(b.Leads[lead].Qualities[:], k)
			})
		}
		for k, route := range store.Routes {
			v.band(p, p.Path(string(route)), top-routeFrom-routeShare, routeShare, func(b analysis.Bin) float64 {
				return shareFrom(b.Leads[lead].Routes[:], k)
			})
		}
	}
	return p.Figure
}

func shorten(name string, most int) string {
	if letters := []rune(name); len(letters) > most {
		return string(letters[:most-3]) + "…" + string(letters[len(letters)-2:])
	}
	return name
}

// shareFrom is the share of the counts from the k-th on. Drawn in turn, those stack.
func shareFrom(counts []uint16, k int) float64 {
	var part, all float64
	for i, count := range counts {
		all += float64(count)
		if i >= k {
			part += float64(count)
		}
	}
	return part / max(1, all)
}

func (v *view) band(p page.Plot, area *page.Path, bottom, height float64, shareOf func(analysis.Bin) float64) {
	bins := v.in.Overview.Bins
	halfS := v.in.Overview.BinS / 2
	for from, to := 0, 0; from < len(bins); from = to {
		share := shareOf(bins[from])
		for to < len(bins) && shareOf(bins[to]) == share {
			to++
		}
		if share > 0 {
			left, right := p.X(v.binCentreS(from)-halfS), p.X(v.binCentreS(to-1)+halfS)
			area.Box(left, p.Y(bottom+share*height), right, p.Y(bottom))
		}
	}
}

// EventTrend has a band along the recording for each finding.
func (v *view) EventTrend() *page.Figure {
	const rowMM, thinnestMM = 7, 0.4
	rows := float64(len(v.Found))
	y := page.Axis{High: rows, Title: "Events"}
	p := page.NewPlot("Events along the recording", widthMM, 14+rowMM*rows, v.timeAxis(10, true), y)
	for i, f := range v.Found {
		top := rows - float64(i)
		p.Label(p.X(v.Settings.FromS)+1, p.Y(top)+3, "halo", f.Title())
		p.Path("rule").Line(p.X(v.Settings.FromS), p.Y(top), p.X(v.Settings.ToS), p.Y(top))
		area := p.Path("swt")
		if f.IsFlagged() {
			area.Class = "poor"
		}
		// Events that lie nearer than paper can show are drawn once, which bounds the page's size.
		var covered [10 * widthMM]bool
		for _, e := range f {
			left := p.X(e.StartS)
			for x := int(10 * left); x < int(10*max(p.X(e.EndS), left+thinnestMM)); x++ {
				covered[x] = true
			}
		}
		for from := 0; from < len(covered); from++ {
			if length := slices.Index(covered[from:], false); length > 0 {
				area.Box(float64(from)/10, p.Y(top)+4, float64(from+length)/10, p.Y(top)+rowMM-0.5)
				from += length
			}
		}
	}
	return p.Figure
}
