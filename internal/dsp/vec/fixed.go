package vec

import "math"

// A processor multiplies and adds twice as many 16-bit integers as floats at once, and every kind gets the same sums.

// fixedRun is the number of values that a Fixed matrix takes at once from each tap.
const fixedRun = 16

// Fixed is a matrix in fixed point.
type Fixed struct {
	rows int
	// pairs has the columns in blocks of ProductColumns. In a block, each two rows are interleaved.
	pairs []int16
	unit  float32
}

// NewFixed rounds a matrix as finely as it can with no sum overflowing. It panics unless the rows are a multiple of
// 16, and the width one of ProductColumns.
func NewFixed(b []float32, width int) Fixed {
	if width <= 0 || width%ProductColumns != 0 || len(b)%(fixedRun*width) != 0 {
		panic("vec: the matrix has an impossible shape")
	}
	f := Fixed{rows: len(b) / width, pairs: make([]int16, len(b)), unit: 1e-20}
	sums := make([]float32, width)
	for i, value := range b {
		sums[i%width] += Magnitude(value)
		f.unit = max(f.unit, Magnitude(value)/math.MaxInt16, sums[i%width]/float32(math.MaxUint16-f.rows))
	}
	for i, value := range b {
		row, column := i/width, i%width
		at := column/ProductColumns*ProductColumns*f.rows + row/2*2*ProductColumns + column%ProductColumns*2 + row%2
		f.pairs[at] = int16(math.Round(float64(value / f.unit)))
	}
	return f
}

// Windows is a matrix whose row i joins, for each tap, the Width values from (i + tap*Dilation) * Width on.
type Windows struct {
	Values          []int16
	Width, Dilation int
	// Unit is what a value of 1 stands for.
	Unit float32
}

// RectifyFixed sets dst to x in some unit, rounded and held between 0 and the largest value.
func RectifyFixed(dst []int16, x []float32, unit float32) {
	dst = dst[:len(x)]
	for i := rectifyFixedVector(dst, x, 1/unit); i < len(x); i++ {
		dst[i] = 0
		if x[i] > 0 {
			dst[i] = int16(math.RoundToEven(float64(min(x[i]*(1/unit), math.MaxInt16))))
		}
	}
}

// AddFixedProduct is AddProduct in fixed point. It panics if the matrices do not fit together.
func AddFixedProduct(dst []float32, a Windows, b Fixed, bias []float32) {
	width := len(bias)
	if a.Width <= 0 || a.Width%fixedRun != 0 || b.rows == 0 || b.rows%a.Width != 0 || len(b.pairs) != b.rows*width ||
		len(dst)%width != 0 || a.Dilation < 0 ||
		len(a.Values) < (len(dst)/width+(b.rows/a.Width-1)*a.Dilation)*a.Width {
		panic("vec: the matrices do not fit together")
	}
	done := fixedProductVector(dst, a, b, bias)
	a.Values = a.Values[done*a.Width:]
	fixedProductGo(dst[done*width:], a, b, bias)
}

func fixedProductGo(dst []float32, a Windows, b Fixed, bias []float32) {
	const held = 8 // sums that stay in registers
	width, unit := len(bias), a.Unit*b.unit
	for row := range len(dst) / width {
		for column := 0; column < width; column += held {
			pairs := b.pairs[column/ProductColumns*ProductColumns*b.rows+column%ProductColumns*2:]
			var s0, s1, s2, s3, s4, s5, s6, s7 int32
			for tap := range b.rows / a.Width {
				values := a.Values[(row+tap*a.Dilation)*a.Width:][:a.Width]
				for k := 0; k < len(values); k += 2 {
					x, y := int32(values[k]), int32(values[k+1])
					w := (*[2 * held]int16)(pairs[(tap*a.Width+k)*ProductColumns:])
					dot := func(i int) int32 { return x*int32(w[2*i]) + y*int32(w[2*i+1]) }
					s0, s1, s2, s3 = s0+dot(0), s1+dot(1), s2+dot(2), s3+dot(3)
					s4, s5, s6, s7 = s4+dot(4), s5+dot(5), s6+dot(6), s7+dot(7)
				}
			}
			for i, sum := range [held]int32{s0, s1, s2, s3, s4, s5, s6, s7} {
				dst[row*width+column+i] += float32(float32(sum)*unit) + bias[column+i]
			}
		}
	}
}
