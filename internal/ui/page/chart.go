package page

import (
	"fmt"
	"math"
	"strconv"
)

// Unit is the number of a figure's own units in a millimetre. Whole numbers of them keep paths short.
const Unit = 20

// Figure is a drawing.
type Figure struct {
	WidthMM, HeightMM float64
	// Title describes it to a screen reader.
	Title string
	Paths []*Path
	Texts []Text
}

// ViewBox is the value of that SVG attribute.
func (f *Figure) ViewBox() string {
	return "0 0 " + strconv.Itoa(units(f.WidthMM)) + " " + strconv.Itoa(units(f.HeightMM))
}

func units(mm float64) int { return int(math.Round(mm * Unit)) }

// Text is a label. Its class says how it is aligned and set.
type Text struct {
	X, Y        int
	Class, Text string
}

// Label adds a text whose baseline begins, is centred or ends at a point, as its class says.
func (f *Figure) Label(xMM, yMM float64, class, text string) {
	f.Texts = append(f.Texts, Text{units(xMM), units(yMM), class, text})
}

// Path is a set of lines that share a style.
type Path struct {
	Class   string
	data    []byte
	x, y    int
	drawing bool
}

// Path adds an empty path.
func (f *Figure) Path(class string) *Path {
	f.Paths = append(f.Paths, &Path{Class: class})
	return f.Paths[len(f.Paths)-1]
}

// Data is the value of the SVG attribute d.
func (p *Path) Data() string { return string(p.data) }

// To draws on to a point. A y of NaN lifts the pen.
func (p *Path) To(xMM, yMM float64) {
	if math.IsNaN(xMM + yMM) {
		p.drawing = false
		return
	}
	x, y := units(xMM), units(yMM)
	if !p.drawing {
		// The empty line makes a point that stands alone show as a dot.
		p.data = fmt.Appendf(p.data, "M%d %dl0 0", x, y)
	} else if x != p.x || y != p.y {
		for _, step := range [...]int{x - p.x, y - p.y} {
			if step >= 0 {
				p.data = append(p.data, ' ')
			}
			p.data = strconv.AppendInt(p.data, int64(step), 10)
		}
	}
	p.x, p.y = x, y
	p.drawing = true
}

// Lift makes the next point begin a new line.
func (p *Path) Lift() { p.drawing = false }

// Line adds a line of its own through points given as x, y, x, y... It panics if the last y is missing.
func (p *Path) Line(points ...float64) {
	if len(points)%2 != 0 {
		panic("page: a point lacks its y")
	}
	p.drawing = false
	for i := 0; i < len(points); i += 2 {
		p.To(points[i], points[i+1])
	}
	p.drawing = false
}

// Box adds a rectangle.
func (p *Path) Box(left, top, right, bottom float64) {
	p.Line(left, top, right, top, right, bottom, left, bottom, left, top)
}

// The scales of ECG paper.
const (
	MMPerS  = 25
	MMPerUV = 0.01
)

// Paper rules the figure below a height in squares of 1 and 5 mm.
func (f *Figure) Paper(topMM float64) {
	fine, bold := f.Path("fine"), f.Path("bold")
	rule := func(mm int) *Path {
		if mm%5 == 0 {
			return bold
		}
		return fine
	}
	for x := 0; float64(x) <= f.WidthMM; x++ {
		rule(x).Line(float64(x), topMM, float64(x), f.HeightMM)
	}
	for y := 0; topMM+float64(y) <= f.HeightMM; y++ {
		rule(y).Line(0, topMM+float64(y), f.WidthMM, topMM+float64(y))
	}
}

// Calibration draws the mark of 1 mV and 200 ms, on a baseline and 7 mm wide.
func (f *Figure) Calibration(leftMM, baselineMM float64) {
	top := baselineMM - 1000*MMPerUV
	f.Path("cleaned").Line(leftMM, baselineMM, leftMM+1, baselineMM, leftMM+1, top,
		leftMM+6, top, leftMM+6, baselineMM, leftMM+7, baselineMM)
}

// Trace draws samples at the scales of ECG paper, held between two heights. Where they are denser
// than a printer's dots it keeps the extremes, so that no spike is lost.
func (p *Path) Trace(uv []float32, rateHz, leftMM, zeroMM, topMM, bottomMM float64) {
	const densestHz = 250
	run := 1
	if rateHz > 1.5*densestHz {
		run = int(2 * rateHz / densestHz)
	}
	p.drawing = false
	for from := 0; from < len(uv); from += run {
		low, high := from, from
		for i := from; i < min(from+run, len(uv)); i++ {
			if uv[i] < uv[low] {
				low = i
			} else if uv[i] > uv[high] {
				high = i
			}
		}
		for _, i := range [...]int{min(low, high), max(low, high)} {
			p.To(leftMM+float64(i)/rateHz*MMPerS, max(topMM, min(zeroMM-float64(uv[i])*MMPerUV, bottomMM)))
		}
	}
	p.drawing = false
}
