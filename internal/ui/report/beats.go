package report

import (
	"math"
	"slices"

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

// extentMM returns how far some traces reach above and below 0, with a margin and within a limit.
func extentMM(mostMM float64, traces ...[]float32) (above, below float64) {
	for _, x := range traces {
		for _, uv := range x {
			if !vec.IsNaN(uv) {
				above = max(above, float64(uv)*page.MMPerUV)
				below = max(below, -float64(uv)*page.MMPerUV)
			}
		}
	}
	const leastAboveMM, leastBelowMM = 5, 3 // room for a lead's name
	fit := func(mm, leastMM float64) float64 { return max(leastMM, min(mostMM, math.Ceil(mm)+1)) }
	return fit(above, leastAboveMM), fit(below, leastBelowMM)
}

// beatLeftMM is the room for the calibration mark before a row of beats.
const beatLeftMM = 10

// beatRows draws cells side by side on ECG paper under a title, in as many rows as they need.
func beatRows(title string, cells []beatCell, rateHz, cellMM float64) (figures []*page.Figure) {
	const headMM = 4
	for row := range slices.Chunk(cells, int((widthMM-beatLeftMM)/cellMM)) {
		f := beatRow(row, rateHz, cellMM, headMM)
		f.Title = title
		f.Label(0, headMM-1, "strong", title)
		figures = append(figures, f)
	}
	return figures
}

// beatRow leaves headMM free above the paper.
func beatRow(cells []beatCell, rateHz, cellMM, headMM float64) *page.Figure {
	const calibrationMM, textMM = 11, 3
	var traces [][]float32
	for _, c := range cells {
		traces = append(traces, c.beat, c.reference)
	}
	above, below := extentMM(tallestMM, traces...)
	zero := headMM + max(calibrationMM, above+textMM)
	f := &page.Figure{WidthMM: beatLeftMM + cellMM*float64(len(cells)), HeightMM: zero + below}
	if slices.ContainsFunc(cells, func(c beatCell) bool { return c.note != "" }) {
		f.HeightMM += textMM
	}
	f.Paper(headMM)
	f.Calibration(1, zero)
	for i, c := range cells {
		left := beatLeftMM + cellMM*float64(i)
		f.Path("original").Trace(c.reference, rateHz, left+2, zero, headMM, f.HeightMM)
		f.Path("cleaned").Trace(c.beat, rateHz, left+2, zero, headMM, f.HeightMM)
		f.Label(left+1, headMM+textMM, "strong halo", shorten(c.heading, int(cellMM/1.75)))
		f.Label(left+1, f.HeightMM-0.8, "halo", c.note)
		for _, atS := range c.marksS {
			f.Path("mark").Line(left+2+atS*page.MMPerS, zero-4, left+2+atS*page.MMPerS, zero+4)
		}
	}
	return f
}

// centred returns a trace less the median of its valid samples.
func centred(x []float32) []float32 {
	const enough = 256 // samples for a median
	y := make([]float32, len(x))
	some := y[:0]
	for i := 0; i < len(x); i += 1 + len(x)/enough {
		if !vec.IsNaN(x[i]) {
			some = append(some, x[i])
		}
	}
	vec.Affine(y, 1, x, -vec.Median(some))
	return y
}
