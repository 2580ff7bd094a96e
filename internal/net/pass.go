package net

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Pass runs a net's layers in order. Its series lie in the scratch that it began with. The zero value
// is ready for Begin. It is not safe for concurrent use.
type Pass struct {
	scratch *vec.Arena
	net     *Net
	// next is the layer that the next operation takes.
	next    int
	offsets []int32
	// gradient is nil outside training. tape has the operations' backward steps, in the order of the forward ones.
	gradient *Gradient
	tape     []func()
}

// Begin starts at a net's first layer.
func (p *Pass) Begin(n *Net, scratch *vec.Arena) {
	p.net, p.scratch, p.next, p.tape = n, scratch, 0, p.tape[:0]
}

// Input returns a series for the caller to fill.
func (p *Pass) Input(steps, width int) Series {
	return Series{Width: width, values: padded(p.scratch, steps*width)}
}

func (p *Pass) zeros(steps, width int) Series {
	s := Series{Width: width, values: p.scratch.Zeros(steps*width + 2*padding)}
	if p.gradient != nil {
		s.slopes = p.scratch.Zeros(len(s.values))
	}
	return s
}

// Read applies the next layer to an input.
func (p *Pass) Read(input Series) Series {
	layer := p.next
	dst := p.zeros(input.Len(), p.net.Layers[layer].Out)
	p.convolve(dst, input)
	if p.gradient != nil {
		p.tape = append(p.tape, func() { p.addGradient(layer, dst, input) })
	}
	return dst
}

// Apply rectifies a series, and applies the next layer to that.
func (p *Pass) Apply(x Series) Series {
	dst := p.zeros(x.Len(), p.net.Layers[p.next].Out)
	p.Add(dst, x)
	return dst
}

// Add adds what Apply would give to dst, which may be x.
func (p *Pass) Add(dst, x Series) {
	if p.net.Layers[p.next].fixed != nil {
		p.addFixed(dst, x)
		return
	}
	layer, mark := p.next, p.scratch.Mark()
	rectified := p.Input(x.Len(), x.Width)
	rectify(rectified.Values(), x.Values())
	p.convolve(dst, rectified)
	if p.gradient == nil {
		p.scratch.Release(mark)
		return
	}
	p.tape = append(p.tape, func() {
		p.addGradient(layer, dst, rectified)
		p.passBack(layer, dst, x, rectified)
	})
}

// fixedUnit leaves room for values up to 128, several times those of a trained net.
const fixedUnit = 1.0 / 256

func (p *Pass) addFixed(dst, x Series) {
	defer p.scratch.Release(p.scratch.Mark())
	l, values := p.take(dst, x), x.Values()
	reach := -l.shift(0) * l.In
	rectified := p.scratch.Shorts(len(values) + 2*reach)
	clear(rectified[:reach])
	clear(rectified[reach+len(values):])
	vec.RectifyFixed(rectified[reach:], values, fixedUnit)
	windows := vec.Windows{Values: rectified, Width: l.In, Dilation: l.Dilation, Unit: fixedUnit}
	vec.AddFixedProduct(dst.Values(), windows, *l.fixed, l.biases())
}

func rectify(dst, x []float32) { vec.Clamp(dst, x, 0, math.MaxFloat32) }

// Stack runs a whole net that has StackShapes.
func (p *Pass) Stack(input Series) Series {
	hidden := p.Read(input)
	for range len(p.net.Layers) - 2 {
		p.Add(hidden, hidden)
	}
	return p.Apply(hidden)
}

// Pool runs the same layers for each of several members, and returns the highest and the mean of
// their rectified results, which have so many steps and channels.
func (p *Pass) Pool(members, steps, width int, run func(member int) Series) (highest, mean Series) {
	highest, mean = p.zeros(steps, width), p.zeros(steps, width)
	first, share := p.next, 1/float32(members)
	for member := range members {
		mark := p.scratch.Mark()
		p.next = first
		x := run(member)
		rectify(x.Values(), x.Values())
		vec.Most(highest.Values(), highest.Values(), x.Values())
		vec.AddScaled(mean.Values(), share, x.Values())
		if p.gradient == nil {
			p.scratch.Release(mark)
		} else {
			p.tape = append(p.tape, func() { p.unpool(x, highest, mean, share) })
		}
	}
	return highest, mean
}

// take moves on by a layer, which is to lead from x to dst.
func (p *Pass) take(dst, x Series) *Layer {
	l := &p.net.Layers[p.next]
	if x.Width != l.In || dst.Width != l.Out || dst.Len() != x.Len() {
		panic("net: the series do not fit the layer")
	}
	p.next++
	return l
}

func (p *Pass) convolve(dst, x Series) {
	l := p.take(dst, x)
	vec.AddProduct(dst.Values(), p.windows(x.values, l.Shape, l.In, 1), l.matrix(), l.biases())
}

// windows gives each step of some padded values a row that holds its taps, forward or mirrored.
func (p *Pass) windows(values []float32, s Shape, width, direction int) vec.Gathered {
	p.offsets = p.offsets[:0]
	for tap := range s.Taps {
		for channel := range width {
			p.offsets = append(p.offsets, int32(padding+direction*s.shift(tap)*width+channel))
		}
	}
	return vec.Gathered{Values: values, RowStride: width, Offsets: p.offsets}
}
