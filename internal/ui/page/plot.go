package page

import (
	"math"
	"strconv"
)

// Axis is a range of values with its ticks.
type Axis struct {
	Low, High float64
	Ticks     []Tick
	// Title names the quantity and its unit.
	Title string
}

// Tick is a labelled value.
type Tick struct {
	At    float64
	Label string
}

// Numbers returns an axis that holds a range, with at most about so many steps of a round size.
// It panics unless low is below high, both are finite, and steps is positive.
func Numbers(low, high float64, steps int, title string) Axis {
	if !(low < high) || math.IsInf(high-low, 0) || steps < 1 {
		panic("page: an axis needs a finite range and a step")
	}
	step := math.Pow(10, math.Floor(math.Log10((high-low)/float64(steps))))
	for _, factor := range [...]float64{2, 2.5, 2} {
		if (high-low)/step > float64(steps) {
			step *= factor
		}
	}
	a := Axis{Low: math.Floor(low/step) * step, High: math.Ceil(high/step) * step, Title: title}
	for k := math.Round(a.Low / step); k <= math.Round(a.High/step); k++ {
		a.Ticks = append(a.Ticks, Tick{k * step, strconv.FormatFloat(k*step+0, 'g', 6, 64)})
	}
	return a
}

// Plot is a figure with two axes.
type Plot struct {
	*Figure
	x, y                     Axis
	left, top, right, bottom float64
}

// NewPlot draws the frame. An axis with no title leaves its ticks without labels, to be read off another plot.
func NewPlot(title string, widthMM, heightMM float64, x, y Axis) Plot {
	const leftMM, rightMM, topMM, tickRoomMM = 14, 6, 5, 9
	figure := &Figure{WidthMM: widthMM, HeightMM: heightMM, Title: title}
	p := Plot{figure, x, y, leftMM, topMM, widthMM - rightMM, heightMM - 1.5}
	if x.Title != "" {
		p.bottom = heightMM - tickRoomMM
		p.Label((p.left+p.right)/2, heightMM-1, "middle muted", x.Title)
	}
	grid := p.Path("rule")
	grid.Box(p.left, p.top, p.right, p.bottom)
	for _, tick := range x.Ticks {
		grid.Line(p.X(tick.At), p.top, p.X(tick.At), p.bottom)
		if x.Title != "" {
			p.Label(p.X(tick.At), p.bottom+3.8, "middle muted", tick.Label)
		}
	}
	for _, tick := range y.Ticks {
		grid.Line(p.left, p.Y(tick.At), p.right, p.Y(tick.At))
		p.Label(p.left-1, p.Y(tick.At)+0.9, "end muted", tick.Label)
	}
	p.Label(p.left, topMM-1.5, "strong", y.Title)
	return p
}

// X places a value across the plot.
func (p Plot) X(value float64) float64 {
	return p.left + (p.right-p.left)*max(0, min(1, (value-p.x.Low)/(p.x.High-p.x.Low)))
}

// Y places a value up the plot. NaN stays NaN.
func (p Plot) Y(value float64) float64 {
	return p.bottom - (p.bottom-p.top)*max(0, min(1, (value-p.y.Low)/(p.y.High-p.y.Low)))
}
