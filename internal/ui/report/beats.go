package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/ui/page"
)

// beatCell is an average beat with its baseline at 0, perhaps over a reference beat.
type beatCell struct {
	heading, note   string
	beat, reference []float32
	// marksS are times from the beat's start at which to draw a tick.
	marksS []float64
}

// wideCellMM holds a beat of 0.9 s.
const wideCellMM = 25

// crop keeps what lies between two times from the beat's start.
func (c *beatCell) crop(fromS, toS, rateHz float64) {
	for _, x := range []*[]float32{&c.beat, &c.reference} {
		*x = (*x)[min(len(*x), int(fromS*rateHz)):min(len(*x), int(toS*rateHz))]
	}
}

// extentMM returns how far some traces reach above and below 0, in whole large squares and within a limit.
func extentMM(mostMM float64, traces ...[]float32) (above, below float64) {
	for _, x := range traces {
		for _, uv := range x {
			if !vec.IsNaN(uv) {
				above = max(above, float64(uv)*page.MMPerUV)
				below = max(below, -float64(uv)*page.MMPerUV)
			}
		}
	}
	return min(mostMM, 5*math.Floor(above/5)+5), min(mostMM, 5*math.Floor(below/5)+5)
}

// beatRows draws cells side by side on ECG paper, in as many rows as they need.
func beatRows(title string, cells []beatCell, rateHz, cellMM float64) (figures []*page.Figure) {
	const leftMM, headMM, mostMM = 10, 5, 35
	for row := range slices.Chunk(cells, int((widthMM-leftMM)/cellMM)) {
		var traces [][]float32
		for _, c := range row {
			traces = append(traces, c.beat, c.reference)
		}
		above, below := extentMM(mostMM, traces...)
		zero := headMM + max(10, above) + 5
		f := &page.Figure{WidthMM: leftMM + cellMM*float64(len(row)), HeightMM: zero + below, Title: title}
		if slices.ContainsFunc(row, func(c beatCell) bool { return c.note != "" }) {
			f.HeightMM += 5
		}
		f.Paper(headMM)
		f.Calibration(1, zero)
		f.Label(0, headMM-1.5, "strong", title)
		for i, c := range row {
			left := leftMM + cellMM*float64(i)
			f.Path("original").Trace(c.reference, rateHz, left+2, zero, headMM, f.HeightMM)
			f.Path("cleaned").Trace(c.beat, rateHz, left+2, zero, headMM, f.HeightMM)
			f.Label(left+1, headMM+3.5, "strong halo", shorten(c.heading, int(cellMM/1.75)))
			f.Label(left+1, f.HeightMM-1.2, "halo", c.note)
			for _, atS := range c.marksS {
				f.Path("mark").Line(left+2+atS*page.MMPerS, zero-4, left+2+atS*page.MMPerS, zero+4)
			}
		}
		figures = append(figures, f)
	}
	return figures
}

// classes draws the commonest shapes, and always some of each label.
func (v *view) classes() (figures []*page.Figure) {
	const mostPerLabel = 3
	shown := map[result.Label]int{}
	for _, class := range v.in.Overview.Classes {
		var cells []beatCell
		for lead, uv := range class.LeadsUV {
			if uv != nil {
				cells = append(cells, beatCell{heading: v.Input.Leads[lead], beat: centred(uv)})
			}
		}
		if shown[class.Label()] < mostPerLabel && len(cells) > 0 {
			shown[class.Label()]++
			title := fmt.Sprintf("%s, class %d: %s", class.Label(), class.ID, page.Count(class.Beats))
			figures = append(figures, beatRows(title, cells, v.Input.RateHz, wideCellMM)...)
		} else {
			v.UnshownClasses++
		}
	}
	return figures
}

// centred returns a trace less the median of its valid samples.
func centred(x []float32) []float32 {
	y := make([]float32, len(x))
	vec.Affine(y, 1, x, -vec.Median(slices.DeleteFunc(slices.Clone(x), vec.IsNaN)))
	return y
}
