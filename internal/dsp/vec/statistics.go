package vec

import (
	"math"
	"slices"
)

// Quantile returns the element of x that the given share of the others lies below, or 0 if x is
// empty. It reorders x.
func Quantile(x []float32, share float64) float32 {
	if len(x) == 0 {
		return 0
	}
	return selectRank(x, int(share*float64(len(x)-1)+0.5))
}

// Median returns the median of x, or 0 if x is empty. It reorders x.
func Median(x []float32) float32 {
	if len(x) == 0 {
		return 0
	}
	upper := selectRank(x, len(x)/2)
	if len(x)%2 == 1 {
		return upper
	}
	return (slices.Max(x[:len(x)/2]) + upper) / 2
}

// MADToSigma turns a median absolute deviation into the standard deviation of a Gaussian.
const MADToSigma = 1 / 0.6744897501960817

// MedianSpread returns the median of x and its normalised median absolute deviation. It overwrites x.
func MedianSpread(x []float32) (median, spread float32) {
	median = Median(x)
	for i := range x {
		x[i] = Magnitude(x[i] - median)
	}
	return median, MADToSigma * Median(x)
}

// selectRank partitions x around its element of the given rank, and returns that element.
func selectRank(x []float32, rank int) float32 {
	low := 0
	high := len(x) - 1
	for low < high {
		pivot := x[(low+high)/2]
		i := low
		j := high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i++
				j--
			}
		}
		if rank <= j {
			high = j
		} else if rank >= i {
			low = i
		} else {
			break
		}
	}
	return x[rank]
}

// Standardise sets dst to x with mean 0 and variance 1. For a constant x it sets zeros, and returns
// a deviation of 0.
func Standardise(dst, x []float32) (mean, deviation float32) {
	if len(x) == 0 {
		return 0, 0
	}
	// Measuring from one sample keeps a large offset out of the sums.
	first := x[0]
	Affine(dst, 1, x, -first)
	rest := Mean(dst)
	Affine(dst, 1, dst, -rest)
	deviation = Root(Power(dst))
	if deviation > 0 {
		Scale(dst, 1/deviation, dst)
	}
	return first + rest, deviation
}

// Correlation returns Pearson's correlation of a and b, or NaN if either is constant. It uses scratch.
func Correlation(scratch *Arena, a, b []float32) float32 {
	defer scratch.Release(scratch.Mark())
	x := scratch.Vector(len(a))
	y := scratch.Vector(len(b))
	Affine(x, 1, a, -Mean(a))
	Affine(y, 1, b, -Mean(b))
	xy, xx, yy := Products(x, y)
	return max(-1, min(1, xy/(Root(xx)*Root(yy))))
}

// Difference sets dst[i] = x[i+lag] - x[i]. dst is lag shorter than x.
func Difference(dst, x []float32, lag int) { Sub(dst, x[lag:], x[:len(x)-lag]) }

// LaggedDot returns the sum of a[i+lag] * b[i], for vectors of the same length, which lag may not exceed.
func LaggedDot(a, b []float32, lag int) float32 { return Dot(a[lag:], b[:len(b)-lag]) }

// Root is the square root of a float32.
func Root(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// Magnitude is the absolute value of a float32.
func Magnitude(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// Ln is the natural logarithm of a positive x to within 1e-4, several times faster than math.Log.
func Ln(x float32) float32 {
	const mantissaBits, bias = 23, 127
	bits := math.Float32bits(x)
	m := math.Float32frombits(bits&(1<<mantissaBits-1) | bias<<mantissaBits)
	z := (m - math.Sqrt2) / (m + math.Sqrt2) // ln(m/√2) = 2 artanh z
	return (float32(int32(bits>>mantissaBits)-bias)+0.5)*math.Ln2 + 2*z*(1+z*z/3)
}

// Ramp is 0 at zero, 1 at one, linear between them and constant outside. Either may be the larger.
func Ramp(x, zero, one float32) float32 { return max(0, min(1, (x-zero)/(one-zero))) }

// NaN returns a float32 that is not a number.
func NaN() float32 { return float32(math.NaN()) }

// IsNaN reports whether x is not a number.
func IsNaN(x float32) bool { return math.Float32bits(x)<<1 > 0xFF<<24 }
