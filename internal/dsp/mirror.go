package dsp

import "github.com/holter-ica/holter/internal/dsp/vec"

// Mirror returns x with pad samples of its reflection at each end, in scratch. x may not be empty.
func Mirror(scratch *vec.Arena, x []float32, pad int) []float32 {
	padded := scratch.Vector(len(x) + 2*pad)
	copy(padded[pad:], x)
	if pad < len(x) {
		for i := range pad {
			padded[pad-1-i] = x[i+1]
			padded[pad+len(x)+i] = x[len(x)-2-i]
		}
		return padded
	}
	for i := range pad {
		padded[i] = x[Reflect(i-pad, len(x))]
		padded[pad+len(x)+i] = x[Reflect(len(x)+i, len(x))]
	}
	return padded
}

// Reflect maps any index into 0..n-1 by mirroring at the first and last sample. n must be positive.
func Reflect(i, n int) int {
	if n == 1 {
		return 0
	}
	period := 2 * (n - 1)
	i %= period
	if i < 0 {
		i += period
	}
	return min(i, period-i)
}
