package wavelet

import (
	"math"
	"sync"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

var arenas = sync.Pool{New: func() any { return new(vec.Arena) }}

// SWT returns the stationary Haar transform of x: the details of each level, finest first, and
// last the approximation. Each has the length of x, which may be any. The signal is taken to be
// periodic. Scaling and alignment are those of PyWavelets' swt: a coefficient of level j at index
// i describes the 2^j samples from i on.
//
// dst may not overlap x. SWT panics if levels is less than 1.
func SWT(dst [][]float32, x []float32, levels int) [][]float32 {
	if levels < 1 {
		panic("wavelet: fewer than one level")
	}
	dst = vec.ResizeRows(dst, levels+1, len(x))
	if len(x) == 0 {
		return dst
	}
	approximation := dst[levels]
	spacing := 1 % len(x)
	copy(approximation, x)
	for _, detail := range dst[:levels] {
		rotate(detail, approximation, spacing)
		vec.Sub(detail, approximation, detail)
		vec.Scale(detail, 1/math.Sqrt2, detail)
		// (a+b)/√2 = √2·a - (a-b)/√2
		vec.Scale(approximation, math.Sqrt2, approximation)
		vec.Sub(approximation, approximation, detail)
		spacing = 2 * spacing % len(x)
	}
	return dst
}

// InverseSWT returns the signal nearest to a set of coefficients laid out as SWT returns them.
// dst may not overlap them. It panics if there are no rows, or if they differ in length.
func InverseSWT(dst []float32, coefficients [][]float32) []float32 {
	if len(coefficients) == 0 || !vec.HaveOneLength(coefficients) {
		panic("wavelet: no rows, or rows that differ in length")
	}
	levels := len(coefficients) - 1
	dst = append(dst[:0], coefficients[levels]...)
	if len(dst) == 0 {
		return dst
	}
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())
	later := scratch.Vector(len(dst))
	shifted := scratch.Vector(len(dst))
	for level := levels - 1; level >= 0; level-- {
		spacing := 1 % len(dst)
		for range level {
			spacing = 2 * spacing % len(dst)
		}
		// Each sample is the first of one pair and the second of another; take the mean of the two.
		vec.Sub(later, dst, coefficients[level])
		rotate(shifted, later, len(dst)-spacing)
		vec.Add(dst, dst, coefficients[level])
		vec.Add(dst, dst, shifted)
		vec.Scale(dst, 1/(2*math.Sqrt2), dst)
	}
	return dst
}

// rotate sets dst[i] = x[(i+by) mod len(x)].
func rotate(dst, x []float32, by int) {
	n := copy(dst, x[by:])
	copy(dst[n:], x[:by])
}
