package page

import (
	"html"
	"html/template"
	"math"
	"slices"
	"strconv"
	"strings"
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

// Content is the inside of the SVG element. A template would take several times as long over its many labels.
func (f *Figure) Content() template.HTML {
	const bytesPerTag = 64
	size := bytesPerTag * (len(f.Paths) + len(f.Texts))
	for _, p := range f.Paths {
		size += len(p.data)
	}
	var svg strings.Builder
	svg.Grow(size)
	for _, p := range f.Paths {
		if len(p.data) > 0 {
			svg.WriteString(`<path class="` + html.EscapeString(p.Class) + `" d="`)
			svg.Write(p.data)
			svg.WriteString(`"/>`)
		}
	}
	for _, t := range f.Texts {
		svg.WriteString(`<text x="` + strconv.Itoa(t.X) + `" y="` + strconv.Itoa(t.Y) + `" class="` +
			html.EscapeString(t.Class) + `">` + html.EscapeString(t.Text) + "</text>")
	}
	return template.HTML(svg.String())
}

func units(mm float64) int { return int(math.Floor(mm*Unit + 0.5)) }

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
		p.data = append(appendMove(p.data, x, y), "l0 0"...)
	} else if x != p.x || y != p.y {
		p.data = appendNumber(appendNumber(p.data, x-p.x), y-p.y)
	}
	p.x, p.y = x, y
	p.drawing = true
}

func appendMove(data []byte, x, y int) []byte {
	return appendNumber(strconv.AppendInt(append(data, 'M'), int64(x), 10), y)
}

// appendNumber parts a number from the one before it by a space or its sign.
func appendNumber(data []byte, n int) []byte {
	sign := byte(' ')
	if n < 0 {
		sign, n = '-', -n
	}
	if n < 10 {
		return append(data, sign, byte('0'+n))
	}
	return strconv.AppendInt(append(data, sign), int64(n), 10)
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
		p := rule(x)
		p.data = appendNumber(append(appendMove(p.data, x*Unit, units(topMM)), 'V'), units(f.HeightMM))
	}
	for y := 0; topMM+float64(y) <= f.HeightMM; y++ {
		p := rule(y)
		p.data = appendNumber(append(appendMove(p.data, 0, units(topMM)+y*Unit), 'H'), units(f.WidthMM))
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
	const bytesPerPoint = 5
	p.data = slices.Grow(p.data, bytesPerPoint*min(2, run)*len(uv)/run)
	draw := func(i int) {
		p.To(leftMM+float64(i)*(MMPerS/rateHz), max(topMM, min(zeroMM-float64(uv[i])*MMPerUV, bottomMM)))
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
		if draw(min(low, high)); low != high {
			draw(max(low, high))
		}
	}
	p.drawing = false
}
