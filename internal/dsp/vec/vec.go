// Package vec is the one door to vector arithmetic on samples. The kernels behind it pick AVX or
// NEON where the processor has them, and plain Go elsewhere.
//
// The vectors of one call must have the same length, or it panics. A destination may be one of the
// inputs, but may not overlap one at an offset.
package vec

import (
	"errors"
	"slices"

	"github.com/tphakala/simd/f32"
)

func checkLengths(a, b []float32) {
	if len(a) != len(b) {
		panic(errLengths)
	}
}

var errLengths = errors.New("vec: vectors differ in length")

// HaveOneLength reports whether all the rows are equally long.
func HaveOneLength(rows [][]float32) bool {
	for _, row := range rows {
		if len(row) != len(rows[0]) {
			return false
		}
	}
	return true
}

// Add sets dst = a + b.
func Add(dst, a, b []float32) {
	checkLengths(dst, a)
	checkLengths(dst, b)
	if fillsRegister(len(dst)) {
		addAVX(&dst[0], &a[0], &b[0], len(dst))
	} else {
		f32.Add(dst, a, b)
	}
}

// Sub sets dst = a - b.
func Sub(dst, a, b []float32) {
	checkLengths(dst, a)
	checkLengths(dst, b)
	if fillsRegister(len(dst)) {
		subAVX(&dst[0], &a[0], &b[0], len(dst))
	} else {
		f32.Sub(dst, a, b)
	}
}

// Mul sets dst = a * b.
func Mul(dst, a, b []float32) {
	checkLengths(dst, a)
	checkLengths(dst, b)
	if fillsRegister(len(dst)) {
		mulAVX(&dst[0], &a[0], &b[0], len(dst))
	} else {
		f32.Mul(dst, a, b)
	}
}

// Div sets dst = a / b.
func Div(dst, a, b []float32) {
	checkLengths(dst, a)
	checkLengths(dst, b)
	if fillsRegister(len(dst)) {
		divAVX(&dst[0], &a[0], &b[0], len(dst))
	} else {
		f32.Div(dst, a, b)
	}
}

// MulAdd sets dst += a * b.
func MulAdd(dst, a, b []float32) {
	checkLengths(dst, a)
	checkLengths(dst, b)
	if fillsRegister(len(dst)) {
		mulAddAVX(&dst[0], &a[0], &b[0], len(dst))
	} else {
		f32.FMA(dst, a, b, dst)
	}
}

// Scale sets dst = k * x.
func Scale(dst []float32, k float32, x []float32) { Affine(dst, k, x, 0) }

// AddScaled sets dst += k * x.
func AddScaled(dst []float32, k float32, x []float32) {
	checkLengths(dst, x)
	if fillsRegister(len(dst)) {
		addScaledAVX(&dst[0], &x[0], len(dst), k)
	} else {
		f32.AddScaled(dst, k, x)
	}
}

// Affine sets dst = k * x + offset.
func Affine(dst []float32, k float32, x []float32, offset float32) {
	checkLengths(dst, x)
	if fillsRegister(len(dst)) {
		affineAVX(&dst[0], &x[0], len(dst), k, offset)
	} else {
		f32.Affine(dst, x, k, offset)
	}
}

// Abs sets dst = |x|.
func Abs(dst, x []float32) {
	checkLengths(dst, x)
	f32.Abs(dst, x)
}

// Sqrt sets dst to the square root of x.
func Sqrt(dst, x []float32) {
	checkLengths(dst, x)
	f32.Sqrt(dst, x)
}

// Exp sets dst = e^x.
func Exp(dst, x []float32) {
	checkLengths(dst, x)
	f32.Exp(dst, x)
}

// Log sets dst to the natural logarithm of x.
func Log(dst, x []float32) {
	checkLengths(dst, x)
	f32.Log(dst, x)
}

// Clamp sets dst to x, held between low and high.
func Clamp(dst, x []float32, low, high float32) {
	checkLengths(dst, x)
	if fillsRegister(len(dst)) {
		clampAVX(&dst[0], &x[0], len(dst), low, high)
	} else {
		f32.Clamp(dst, x, low, high)
	}
}

// Dot returns the sum of a * b.
func Dot(a, b []float32) float32 { return dot(a, b) }

// Products returns the sums of a * b, a * a and b * b.
func Products(a, b []float32) (ab, aa, bb float32) {
	checkLengths(a, b)
	if fillsRegister(len(a)) {
		return productsAVX(&a[0], &b[0], len(a))
	}
	return Dot(a, b), Dot(a, a), Dot(b, b)
}

// Sum returns the sum of x.
func Sum(x []float32) float32 { return sum(x) }

// Mean returns the mean of x, or 0 if x is empty.
func Mean(x []float32) float32 { return Sum(x) / float32(max(1, len(x))) }

// Power returns the mean square of x, or 0 if x is empty.
func Power(x []float32) float32 { return Dot(x, x) / float32(max(1, len(x))) }

// Max returns the largest element of x, or -Inf if x is empty.
func Max(x []float32) float32 { return f32.Max(x) }

// Min returns the smallest element of x, or +Inf if x is empty.
func Min(x []float32) float32 { return f32.Min(x) }

// Fill sets every element of dst to value.
func Fill(dst []float32, value float32) {
	if fillsRegister(len(dst)) {
		fillAVX(&dst[0], len(dst), value)
		return
	}
	for i := range dst {
		dst[i] = value
	}
}

// Resize returns s with length n, in the same storage if that is large enough. Old contents are not cleared.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// ResizeRows does what Resize does for each of count rows.
func ResizeRows(rows [][]float32, count, n int) [][]float32 {
	rows = slices.Grow(rows[:cap(rows)], max(0, count-cap(rows)))[:count]
	for i := range rows {
		rows[i] = Resize(rows[i], n)
	}
	return rows
}

// Interleave sets dst[i*len(rows)+r] = rows[r][i]. It stops where dst or the shortest row ends.
func Interleave(dst []float32, rows [][]float32) {
	if !interleaveVector(dst, rows) {
		f32.InterleaveN(dst, rows)
	}
}

// Deinterleave undoes Interleave. It stops where x or the shortest row ends.
func Deinterleave(rows [][]float32, x []float32) { f32.DeinterleaveN(rows, x) }
