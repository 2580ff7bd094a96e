// Package dsp has the linear filters, the resamplers and the whitening that cleaning is built from.
package dsp

import (
	"math"
	"slices"
	"sync"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// section is a biquad with its leading denominator coefficient scaled to 1.
type section struct{ b0, b1, b2, a1, a2 float64 }

// IIR is a cascade of biquads. It is safe for concurrent use.
type IIR struct {
	sections []section
}

// Lowpass designs a Butterworth filter. It panics unless the order is even, and the corner is
// between 0 and half the rate.
func Lowpass(order int, cornerHz, rateHz float64) *IIR {
	return butterworth(order, cornerHz, rateHz, func(k float64) (b0, b1 float64) { return k * k, 2 * k * k })
}

// Highpass designs a Butterworth filter. It panics unless the order is even, and the corner is
// between 0 and half the rate.
func Highpass(order int, cornerHz, rateHz float64) *IIR {
	return butterworth(order, cornerHz, rateHz, func(float64) (b0, b1 float64) { return 1, -2 })
}

func butterworth(order int, cornerHz, rateHz float64, numerator func(k float64) (b0, b1 float64)) *IIR {
	if order%2 != 0 || !(cornerHz > 0 && cornerHz < rateHz/2) {
		panic("dsp: odd order, or corner outside the band")
	}
	k := math.Tan(math.Pi * cornerHz / rateHz) // the bilinear transform's warped corner
	b0, b1 := numerator(k)
	f := new(IIR)
	for pair := range order / 2 {
		damping := 2 * math.Sin(math.Pi*float64(2*pair+1)/float64(2*order))
		a0 := 1 + damping*k + k*k
		a1 := 2 * (k*k - 1)
		a2 := 1 - damping*k + k*k
		f.sections = append(f.sections, section{b0: b0 / a0, b1: b1 / a0, b2: b0 / a0, a1: a1 / a0, a2: a2 / a0})
	}
	return f
}

// Then returns the cascade of f and g.
func (f *IIR) Then(g *IIR) *IIR { return &IIR{sections: slices.Concat(f.sections, g.sections)} }

var buffers = sync.Pool{New: func() any { return new([]float64) }}

// ZeroPhase filters x forward and backward into dst, which is as long as x and may be x. The ends
// are extended by mirror samples of their reflection, as SciPy's sosfiltfilt does with padtype "even".
func (f *IIR) ZeroPhase(dst, x []float32, mirror int) {
	if len(x) == 0 {
		return
	}
	buffer := buffers.Get().(*[]float64)
	defer buffers.Put(buffer)
	*buffer = vec.Resize(*buffer, len(x)+2*mirror)
	padded := *buffer
	for i, value := range x {
		padded[mirror+i] = float64(value)
	}
	for i := range mirror {
		padded[i] = float64(x[Reflect(i-mirror, len(x))])
		padded[mirror+len(x)+i] = float64(x[Reflect(len(x)+i, len(x))])
	}
	for range 2 {
		for pair := range slices.Chunk(f.sections, 2) {
			if len(pair) == 2 {
				runBoth(pair[0], pair[1], padded)
			} else {
				pair[0].run(padded)
			}
		}
		slices.Reverse(padded)
	}
	for i := range x {
		dst[i] = float32(padded[mirror+i])
	}
}

// state is what a section remembers.
type state struct{ z1, z2 float64 }

// settled returns the state of a section whose input has always been the same, and its output.
func (s section) settled(in float64) (z state, out float64) {
	out = in * (s.b0 + s.b1 + s.b2) / (1 + s.a1 + s.a2)
	z.z2 = s.b2*in - s.a2*out
	z.z1 = s.b1*in - s.a1*out + z.z2
	return z, out
}

func (s *section) step(z state, in float64) (next state, out float64) {
	// A state that decays through a flat stretch would turn denormal, and slow the loop a hundredfold.
	const floor = 1e-30
	out = s.b0*in + z.z1
	return state{s.b1*in + z.z2 - s.a1*out, s.b2*in + floor - s.a2*out}, out
}

// run filters x in place, starting as if x[0] had always been the input.
func (s section) run(x []float64) {
	z, _ := s.settled(x[0])
	for i, in := range x {
		z, x[i] = s.step(z, in)
	}
}

// runBoth is run for two sections in turn. Each waits on its own last output, so two take no longer than one.
func runBoth(first, second section, x []float64) {
	y, between := first.settled(x[0])
	z, _ := second.settled(between)
	for i, in := range x {
		y, between = first.step(y, in)
		z, x[i] = second.step(z, between)
	}
}
