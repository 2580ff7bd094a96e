package report

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/ui/page"
)

type testView struct {
	Facts         []fact
	Stages        []stageRow
	Levels        []levelRow
	Trends, Beats []*page.Figure
	Loop          *page.Figure
}

type stageRow struct {
	exercise.Part
	Rate     string
	LengthS  float64
	Readable float64
}

type levelRow struct {
	Lead  string
	Cells []levelCell
}

type levelCell struct{ J60, Uncertainty, J80, Slope string }

func millivolts(uv float64) string { return page.Number(2, new(uv/1000)) }

// uncertaintyMV rounds up, so that no uncertainty reads as 0.
func uncertaintyMV(uv float64) string { return millivolts(10 * math.Ceil(uv/10)) }

func (v *view) exercise() *testView {
	test, t := v.in.Test, &testView{Facts: v.testFacts()}
	for _, stage := range test.Stages {
		row := stageRow{Part: stage, Rate: page.Number(0, &stage.BPM), LengthS: stage.EndS - stage.StartS}
		for _, l := range stage.Leads {
			row.Readable += l.ReadableShare / float64(len(stage.Leads))
		}
		t.Stages = append(t.Stages, row)
	}
	for lead, name := range v.Input.Leads {
		row := levelRow{Lead: name}
		cells := make([]beatCell, len(test.Stages))
		for i, stage := range test.Stages {
			l := stage.Leads[lead]
			cell := &cells[i]
			cell.heading = stage.Name
			cell.note = "too poor"
			cell.beat = test.MeanBeat(l)
			if cell.beat == nil {
				row.Cells = append(row.Cells, levelCell{})
				continue
			}
			if rest := exercise.RestOf(v.Exercise.Stages); rest >= 0 && rest != i {
				cell.reference = test.MeanBeat(test.Stages[rest].Leads[lead])
			}
			cell.note = millivolts(l.J60) + " mV"
			cell.marksS = []float64{waves.BeforeS + l.Marks.JS, waves.BeforeS + l.Marks.JS + 0.06}
			row.Cells = append(row.Cells, levelCell{
				millivolts(l.J60), uncertaintyMV(l.UncertaintyUV), millivolts(l.J80),
				page.Number(1, new(l.SlopeUVPerS()/1000)),
			})
		}
		t.Levels = append(t.Levels, row)
		t.Beats = append(t.Beats, beatRows(name, cells, test.RateHz())...)
		t.Trends = append(t.Trends, v.testTrend(lead))
	}
	if d := v.Exercise.LargestDepression; d != nil {
		t.Loop = v.loop(slices.Index(v.Input.Leads, d.Lead))
	}
	return t
}

func (v *view) testFacts() []fact {
	e := v.Exercise
	predicted := fact{Name: "Of 220 less age", Value: "–", Detail: "needs the age"}
	depression := fact{Name: "Largest ST depression", Value: "–"}
	if e.PredictedShare != nil {
		predicted.Value = fmt.Sprintf("%.0f %%", 100**e.PredictedShare)
		predicted.Detail = fmt.Sprintf("age %g", v.Settings.Exercise.AgeYears)
	}
	if d := e.LargestDepression; d != nil {
		depression.Value = millivolts(d.UV) + " mV"
		depression.Detail = fmt.Sprintf("±%s, from rest; %s at %s",
			uncertaintyMV(d.UncertaintyUV), d.Lead, v.Clock.At(d.AtS))
	}
	return []fact{
		{Name: "Rate at rest", Value: withUnit(0, e.RestBPM, "bpm")},
		v.rateFact("Peak rate", e.Peak), predicted, depression,
		{Name: "Recovery at 1 min", Value: withUnit(0, e.Recovery1BPM, "bpm"), Detail: "below the peak"},
		{Name: "Recovery at 2 min", Value: withUnit(0, e.Recovery2BPM, "bpm"), Detail: "below the peak"},
		{Name: "ST/HR index", Value: withUnit(1, e.STHRIndex, "µV/bpm")},
	}
}

// levels yields the ST level of every bin of some leads.
func (v *view) levels(from, to int) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for _, bin := range v.in.Test.Bins {
			for _, l := range bin.Leads[from:to] {
				if !yield(l.J60) {
					return
				}
			}
		}
	}
}

// testTrend has the same scale for every lead.
func (v *view) testTrend(lead int) *page.Figure {
	y := stAxis(shorten(v.Input.Leads[lead], 12)+" (mV)", v.levels(0, len(v.Input.Leads)))
	p := page.NewPlot("ST level", widthMM/3, 36, v.timeAxis(4, true), y)
	for _, stage := range v.Exercise.Stages[1:] {
		p.Path("mark").Line(p.X(stage.StartS), p.Y(y.Low), p.X(stage.StartS), p.Y(y.High))
	}
	spread, line := p.Path("range"), p.Path("series")
	for _, bin := range v.in.Test.Bins {
		l := bin.Leads[lead]
		x := p.X((bin.StartS + bin.EndS) / 2)
		spread.Line(x, p.Y((l.J60-l.UncertaintyUV)/1000), x, p.Y((l.J60+l.UncertaintyUV)/1000))
		line.To(x, p.Y(l.J60/1000))
	}
	return p.Figure
}

func (v *view) loop(lead int) *page.Figure {
	test, lowest, highest := v.in.Test, 80.0, 100.0
	for _, bin := range test.Bins {
		if bin.BPM > 0 {
			lowest = min(lowest, bin.BPM)
			highest = max(highest, bin.BPM)
		}
	}
	p := page.NewPlot("ST level against heart rate", 130, 70, page.Numbers(lowest, highest, 8, "heart rate (bpm)"),
		stAxis(v.Input.Leads[lead]+": ST level at J+60 ms (mV)", v.levels(lead, lead+1)))
	lines := map[result.Phase]*page.Path{result.Exertion: p.Path("series"), result.Recovery: p.Path("second")}
	for i, bin := range test.Bins {
		if line := lines[bin.Phase]; line != nil {
			level, _ := test.Smoothed(i, lead)
			line.To(p.X(bin.BPM), p.Y(level/1000))
		}
	}
	return p.Figure
}
