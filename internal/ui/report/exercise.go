package report

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/ui/page"
)

type testView struct {
	Facts                   []fact
	Ectopy                  []panel
	Stages                  []stageRow
	HasLoads, HasPressures  bool
	Levels                  []levelTable
	Overview, Trends, Beats []*page.Figure
	// Unmeasured names the leads that have no ST level at the peak.
	Unmeasured string
	Loop       *page.Figure
}

type stageRow struct {
	exercise.Part
	Rate, EndRate, Workload, METs, Pressure, ST string
	LengthS, Readable                           float64
}

// levelTable has a column for each of some readings.
type levelTable struct {
	Columns []column
	Rows    []levelRow
}

type column struct {
	exercise.Part
	Rate *float64
	// whole is the stage that the reading ends, or nil.
	whole *exercise.Part
}

type levelRow struct {
	Lead  string
	Cells []levelCell
}

type levelCell struct{ J60, Uncertainty, Below string }

// uncertaintyMV rounds up, so that no uncertainty reads as 0.
func uncertaintyMV(uv float64) string { return page.Millivolts(10 * math.Ceil(uv/10)) }

func (v *view) exercise() *testView {
	t := &testView{Facts: v.testFacts(), Ectopy: v.testEctopy(), Unmeasured: v.unmeasuredAtPeak()}
	for i := range v.in.Test.Stages {
		row := v.stageRow(i)
		t.Stages = append(t.Stages, row)
		t.HasLoads = t.HasLoads || row.Load != result.Load{}
		t.HasPressures = t.HasPressures || row.Pressure != ""
	}
	columns := v.columns()
	const mostColumns = 7 // what a page holds
	tables := (len(columns) + mostColumns - 1) / mostColumns
	for some := range slices.Chunk(columns, (len(columns)+tables-1)/tables) {
		t.Levels = append(t.Levels, v.levelTable(some))
	}
	t.Overview = v.overview(columns)
	for lead, name := range v.Input.Leads {
		var cells []beatCell
		for i, c := range columns {
			// Of the recovery, the first minute and the last are enough to see.
			if c.whole != nil || i == exercise.PeakOf(v.Exercise.Stages)+1 || i == len(columns)-1 {
				cells = append(cells, v.testBeat(c.Part, lead))
			}
		}
		t.Beats = append(t.Beats, beatRows(name, cells, v.Input.RateHz, wideCellMM)...)
		t.Trends = append(t.Trends, v.testTrend(lead))
	}
	if d := largestDeviation(v.Exercise); d != nil {
		t.Loop = v.loop(slices.Index(v.Input.Leads, d.Lead))
	}
	return t
}

func largestDeviation(e *result.Exercise) *result.Depression {
	if up := e.LargestElevation; up != nil && e.LargestDepression != nil && up.UV > e.LargestDepression.UV {
		return (*result.Depression)(up)
	}
	return e.LargestDepression
}

func (v *view) stageRow(i int) stageRow {
	stage := v.in.Test.Stages[i]
	row := stageRow{
		Part: stage, Rate: page.Number(0, &stage.BPM), EndRate: page.Number(0, &v.in.Test.Ends[i].BPM),
		Workload: describeLoad(stage.Load), LengthS: stage.EndS - stage.StartS, ST: dash,
	}
	if stage.Load.METs > 0 {
		row.METs = page.Number(1, &stage.Load.METs)
	}
	if stage.SystolicMmHg > 0 {
		row.Pressure = fmt.Sprint(stage.SystolicMmHg)
	}
	if stage.DiastolicMmHg > 0 {
		row.Pressure += fmt.Sprint("/", stage.DiastolicMmHg)
	}
	lowestUV := math.Inf(1)
	for lead, l := range v.in.Test.Ends[i].Leads {
		if name := v.Input.Leads[lead]; l.J60 < lowestUV && name != "aVR" {
			lowestUV, row.ST = l.J60, page.Millivolts(l.J60)+" "+shorten(name, 5)
		}
	}
	for _, l := range stage.Leads {
		row.Readable += l.ReadableShare / float64(len(stage.Leads))
	}
	return row
}

// columns names the end of the exercise as the peak.
func (v *view) columns() (columns []column) {
	peak := exercise.PeakOf(v.Exercise.Stages)
	for i, part := range v.in.Test.Readings() {
		c := column{Part: part, Rate: &part.BPM}
		if i <= peak || peak < 0 {
			c.whole = &v.in.Test.Stages[i]
		}
		if i == peak && c.Name != "Peak" {
			c.Name = "Peak: " + c.Name
		}
		c.Name = strings.Replace(c.Name, "Recovery ", "Rec. ", 1)
		columns = append(columns, c)
	}
	return columns
}

func (v *view) levelTable(columns []column) levelTable {
	table := levelTable{Columns: columns}
	for lead, name := range v.Input.Leads {
		row := levelRow{Lead: name}
		for _, c := range columns {
			var cell levelCell
			var below []string
			if l := c.Leads[lead]; !math.IsNaN(l.J60) {
				cell.J60, cell.Uncertainty = page.Millivolts(l.J60), uncertaintyMV(l.UncertaintyUV)
				below = append(below, page.Number(1, new(l.SlopeUVPerS()/1000)))
			}
			if c.whole != nil && !math.IsNaN(c.whole.Leads[lead].J60) {
				below = append(below, "("+page.Millivolts(c.whole.Leads[lead].J60)+")")
			}
			cell.Below = strings.Join(below, " ")
			row.Cells = append(row.Cells, cell)
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// testBeat is a lead's average beat in a part, over that at rest.
func (v *view) testBeat(part exercise.Part, lead int) beatCell {
	test, l := v.in.Test, part.Leads[lead]
	cell := beatCell{heading: part.Name, note: "too poor", beat: test.MeanBeat(l)}
	if cell.beat == nil {
		return cell
	}
	if rest := exercise.RestOf(v.Exercise.Stages); rest >= 0 && part.Phase != result.Rest {
		cell.reference = test.MeanBeat(test.Stages[rest].Leads[lead])
	}
	cell.note = page.Millivolts(l.J60)
	cell.marksS = []float64{waves.BeforeS + l.Marks.JS, waves.BeforeS + l.Marks.JS + 0.06}
	return cell
}

// overview has all leads side by side: at rest, at the peak, and two minutes later or as late as there is.
func (v *view) overview(columns []column) (figures []*page.Figure) {
	cellMM, fromS := 14.5, 0.14 // twelve leads fit a row, each from its P wave to its T wave
	if len(v.Input.Leads) <= stripLeads {
		cellMM, fromS = 22, 0
	}
	peak := exercise.PeakOf(v.Exercise.Stages)
	for _, i := range slices.Compact([]int{exercise.RestOf(v.Exercise.Stages), peak, min(peak+2, len(columns)-1)}) {
		if i < 0 || peak < 0 {
			continue
		}
		var cells []beatCell
		for lead, name := range v.Input.Leads {
			cell := v.testBeat(columns[i].Part, lead)
			cell.heading, cell.marksS = name, nil
			cell.crop(fromS, fromS+(cellMM-2.5)/page.MMPerS, v.Input.RateHz)
			cells = append(cells, cell)
		}
		title := columns[i].Name + ", " + withUnit(0, columns[i].Rate, "bpm")
		figures = append(figures, beatRows(title, cells, v.Input.RateHz, cellMM)...)
	}
	return figures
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
	y := stAxis("", v.levels(0, len(v.Input.Leads)))
	p := v.leadPlot(lead, y)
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
	p := page.NewPlot("ST level against heart rate", 130, 55, page.Numbers(lowest, highest, 8, "heart rate (bpm)"),
		stAxis(v.Input.Leads[lead]+": ST level at J+60 ms (mV)", v.levels(lead, lead+1)))
	lines := map[result.Phase]*page.Path{result.Exertion: p.Path("series"), result.Recovery: p.Path("second")}
	for i, bin := range test.Bins {
		if line := lines[bin.Phase]; line != nil {
			line.To(p.X(bin.BPM), p.Y(test.Smoothed(i, lead).J60/1000))
		}
	}
	return p.Figure
}
