package report

import (
	"cmp"
	"io"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/hrv"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/page"
)

const (
	// chartMM is the height of a trend, and axisMM that of the times under it.
	chartMM, axisMM = 22, 7.5
	// A recording with fewer bins has no course to show.
	fewestBins = 3
)

// series is a measurement along the recording, as means over bins.
type series struct {
	firstS, binS float64
	sums, counts []float64
}

// newSeries takes values that stand for stepS seconds each, on a grid from the recording's start.
func (v *view) newSeries(stepS float64) *series {
	const mostBins = 720 // four to a millimetre of paper
	first := math.Floor(v.Settings.FromS / stepS)
	steps := math.Ceil(v.Settings.ToS/stepS) - first
	perBin := math.Ceil(steps / mostBins)
	bins := int(math.Ceil(steps / perBin))
	return &series{first * stepS, perBin * stepS, make([]float64, bins), make([]float64, bins)}
}

func (s *series) add(startS float64, x float32) {
	if bin := (startS - s.firstS) / s.binS; bin >= 0 && bin < float64(len(s.sums)) && !vec.IsNaN(x-x) {
		s.sums[int(bin)] += float64(x)
		s.counts[int(bin)]++
	}
}

func (s *series) values(yield func(float64) bool) {
	for bin, sum := range s.sums {
		if !yield(sum / s.counts[bin]) {
			return
		}
	}
}

func (s *series) draw(p page.Plot, class string) {
	line := p.Path(class)
	for bin, sum := range s.sums {
		line.To(p.X(s.firstS+(float64(bin)+0.5)*s.binS), p.Y(sum/s.counts[bin]))
	}
}

// chart draws one series, or two of which the second is blue.
type chart struct {
	title string
	// The axis holds at least leastRange, around 0 if isSigned.
	leastRange float64
	isSigned   bool
	lines      []*series
}

// axis returns false if there is nothing to draw.
func (c chart) axis() (page.Axis, bool) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, line := range c.lines {
		for x := range line.values {
			if !math.IsNaN(x) {
				low, high = min(low, x), max(high, x)
			}
		}
	}
	if low > high {
		return page.Axis{}, false
	}
	if c.isSigned {
		return page.Numbers(min(low, -c.leastRange/2), max(high, c.leastRange/2), 4, c.title), true
	}
	low = max(0, low-max(0, c.leastRange-(high-low))/2)
	return page.Numbers(low, max(high, low+c.leastRange), 4, c.title), true
}

// drawCharts stacks those that have values over one axis of time.
func (v *view) drawCharts(charts ...chart) (figures []*page.Figure) {
	charts = slices.DeleteFunc(charts, func(c chart) bool {
		_, ok := c.axis()
		return !ok || len(c.lines[0].sums) < fewestBins
	})
	for i, c := range charts {
		y, _ := c.axis()
		isLast, height := i == len(charts)-1, float64(chartMM)
		if isLast {
			height += axisMM
		}
		p := page.NewPlot(c.title, widthMM, height, v.timeAxis(10, isLast), y)
		for k, s := range c.lines {
			s.draw(p, [...]string{"series", "other"}[k])
		}
		figures = append(figures, p.Figure)
	}
	return figures
}

// drawGrid draws the ST levels of many leads three to a row, on one scale.
func (v *view) drawGrid(levels []chart) (figures []*page.Figure) {
	all := chart{leastRange: levels[0].leastRange, isSigned: true}
	for _, c := range levels {
		all.lines = append(all.lines, c.lines...)
	}
	y, ok := all.axis()
	if !ok || len(all.lines[0].sums) < fewestBins {
		return nil
	}
	for lead, s := range all.lines {
		p := v.leadPlot(lead, y)
		s.draw(p, "series")
		figures = append(figures, p.Figure)
	}
	return figures
}

// leadPlot is as narrow as a third of the page. Only those of the last row label their times.
func (v *view) leadPlot(lead int, y page.Axis) page.Plot {
	const heightMM = 25
	perRow := min(3, len(v.Input.Leads))
	plotMM, ticks := float64(widthMM/perRow), float64(12/perRow)
	y.Title = shorten(v.Input.Leads[lead], 12) + " (mV)"
	if lead < len(v.Input.Leads)-perRow {
		return page.NewPlot("ST level", plotMM, heightMM, v.timeAxis(ticks, false), y)
	}
	return page.NewPlot("ST level", plotMM, heightMM+axisMM, v.timeAxis(ticks, true), y)
}

// measuresView has the trends of the stored measurements.
type measuresView struct {
	ST, Intervals, HRV []*page.Figure
	// Beats show where the intervals were taken.
	Beats []*markedBeat
}

// measures stacks the ST levels of up to stripLeads leads, and lays out more as a grid.
func (v *view) measures() (m measuresView, err error) {
	minutely := func() *series { return v.newSeries(60) }
	pr, qrs, qt, qtc := minutely(), minutely(), minutely(), minutely()
	var levels []chart
	for _, name := range v.Input.Leads {
		levels = append(levels, chart{name + ": ST level at J+60 ms (mV)", 0.2, true, []*series{minutely()}})
	}
	err = v.in.Results.VisitMeasurements(func(row *store.Measurement) {
		levels[row.Lead].lines[0].add(row.StartS, row.STUV/1000)
		pr.add(row.StartS, row.PRMs)
		qrs.add(row.StartS, row.QRSMs)
		qt.add(row.StartS, row.QTMs)
		qtc.add(row.StartS, row.QTcMs)
	})
	m.ST = v.drawCharts(levels...)
	if len(levels) > stripLeads {
		m.ST = v.drawGrid(levels)
	}
	m.Intervals = v.drawCharts(
		chart{"PR (ms)", 60, false, []*series{pr}},
		chart{"QRS (ms)", 60, false, []*series{qrs}},
		chart{"QTc in black and QT in blue (ms)", 100, false, []*series{qtc, qt}})

	segments := func() *series { return v.newSeries(hrv.SegmentS) }
	sdnn, rmssd, lf, hf := segments(), segments(), segments(), segments()
	hrvErr := v.in.Results.VisitHRV(func(row *store.HRVSegment) {
		sdnn.add(row.StartS, row.SDNNMs)
		rmssd.add(row.StartS, row.RMSSDMs)
		lf.add(row.StartS, row.LFMs2)
		hf.add(row.StartS, row.HFMs2)
	})
	m.HRV = v.drawCharts(
		chart{"SDNN in black and RMSSD in blue (ms), per 5 min", 40, false, []*series{sdnn, rmssd}},
		chart{"LF power in black and HF power in blue (ms²)", 200, false, []*series{lf, hf}})
	return m, cmp.Or(err, hrvErr)
}

// markIntervals draws the minute with the median QTc, and one with a high QTc if that is clearly longer.
func (v *view) markIntervals() error {
	const clearlyMs = 20
	i := v.Rhythm.Intervals
	mark := func(title string, interval *result.Interval) error {
		if interval == nil {
			return nil
		}
		beat, err := v.markBeat(title, interval.MinuteS)
		v.Measures.Beats = append(v.Measures.Beats, beat)
		return err
	}
	err := mark("A typical minute", cmp.Or(i.QTc, i.QRS))
	if err == nil && i.QTc != nil && i.HighQTc.Ms >= i.QTc.Ms+clearlyMs {
		err = mark("A minute with a high QTc", i.HighQTc)
	}
	return err
}

// WriteMinute writes the average normal beat of the minute around a time, with its marks, as a part of a page
// that has the shared style.
func WriteMinute(out io.Writer, results *store.Results, atS float64) error {
	v := newView(Input{Results: results})
	beat, err := v.markBeat("The minute", 60*math.Floor(max(v.Settings.FromS, min(atS, v.Settings.ToS-1e-3))/60))
	if err != nil {
		return err
	}
	return reportTemplate.ExecuteTemplate(out, "marked", beat)
}

// WhyNoHRV says why a recording has no heart rate variability.
func WhyNoHRV(r result.Rhythm) string {
	switch r.NoVariability {
	case result.MostlyFibrillation:
		return "it means nothing in AF"
	case result.MostlyFlutter:
		return "it means nothing in flutter"
	case result.MostlyAVBlock:
		return "it means nothing in AV block"
	case result.MostlyPaced:
		return "it means nothing under pacing"
	}
	return "too few normal intervals"
}
