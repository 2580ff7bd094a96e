package wavelet

import (
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// After fullRateLevels little is left above a sixteenth of the rate, so one sample in stride holds it.
	fullRateLevels = 3
	stride         = 4
	// keptPhase is that sample's place among each stride.
	keptPhase = 2
	// mostATrousLevels bounds the mirrored margin, which doubles with each level.
	mostATrousLevels = 20
)

// upsampler brings the slow rows back to the full rate.
var upsampler = dsp.NewResampler(0.5, 8)

// ATrous splits x into octave bands with the à trous stationary wavelet transform. It returns the
// details of each level, finest first, and last the approximation. Row j holds about the
// frequencies from 1/2^(j+2) to 1/2^(j+1) of the rate, in the units of x and with no delay. This is
// the transform of the default method of package holter.
//
// The smoothing filter is the 4-point Deslauriers-Dubuc one, so a row lets in far less of a slow
// artifact than one of [SWT] does. The rows are not orthogonal: their powers add up to less than
// that of x. The signal is mirrored at its ends.
//
// The first three rows have the length of x, which may be any. To save work the others have a
// value for every four samples, (len(x)+3)/4 in all: value i lies at sample 4i+2.
//
// dst may not overlap x. ATrous panics unless levels is from 3 to 20.
func ATrous(dst [][]float32, x []float32, levels int) [][]float32 {
	if levels < fullRateLevels || levels > mostATrousLevels {
		panic("wavelet: ATrous needs 3 to 20 levels")
	}
	dst = vec.ResizeRows(dst, levels+1, 0)
	for j := range dst {
		dst[j] = vec.Resize(dst[j], aTrousLen(j, len(x)))
	}
	if len(x) == 0 {
		return dst
	}
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())

	smoothed := scratch.Rows(2, len(x))
	for j, detail := range dst[:fullRateLevels] {
		dsp.Halfband(scratch, smoothed[j%2], x, 1<<j)
		vec.Sub(detail, x, smoothed[j%2])
		x = smoothed[j%2]
	}
	decimated := dst[fullRateLevels]
	for i := range decimated {
		decimated[i] = x[min(i*stride+keptPhase, len(x)-1)]
	}
	for j := fullRateLevels; j < levels; j++ {
		dsp.Halfband(scratch, dst[j+1], dst[j], 1<<j/stride)
		vec.Sub(dst[j], dst[j], dst[j+1])
	}
	return dst
}

// InverseATrous returns the sum, at the full rate, of rows laid out as [ATrous] returns them. To
// filter a signal, scale or threshold the rows in between.
//
// The slow rows alias a little, so the round trip is not exact. Away from the 32 samples at each end,
// a sine comes back within 6 % of its amplitude, and within 0.2 % below a sixteenth of the rate. To
// keep the rest of a signal exactly, invert only the part to remove, and subtract that.
//
// dst may not overlap the rows. InverseATrous panics if their number or lengths are not those of ATrous.
func InverseATrous(dst []float32, coefficients [][]float32) []float32 {
	if len(coefficients) <= fullRateLevels {
		panic("wavelet: InverseATrous needs at least four rows")
	}
	n := len(coefficients[0])
	for j, row := range coefficients {
		if len(row) != aTrousLen(j, n) {
			panic("wavelet: the rows do not have the lengths that ATrous gives")
		}
	}
	dst = vec.Resize(dst, n)
	if n == 0 {
		return dst
	}
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())

	slow := scratch.Zeros(aTrousLen(fullRateLevels, n))
	for _, row := range coefficients[fullRateLevels:] {
		vec.Add(slow, slow, row)
	}
	sum := upsample(scratch, slow)[:n]
	for _, row := range coefficients[:fullRateLevels] {
		vec.Add(dst, sum, row)
		sum = dst
	}
	return dst
}

// aTrousLen is the length of a row for n samples.
func aTrousLen(row, n int) int {
	if row < fullRateLevels {
		return n
	}
	return (n + stride - 1) / stride
}

// upsample returns a slow row at the full rate, in scratch.
func upsample(scratch *vec.Arena, slow []float32) []float32 {
	pad := 2 * upsampler.Reach()
	padded := dsp.Mirror(scratch, slow, pad)
	phases := scratch.Rows(stride, len(slow))
	for phase, row := range phases {
		upsampler.Shift(row, padded, float64(pad)+float64(phase-keptPhase)/stride)
	}
	full := scratch.Vector(stride * len(slow))
	vec.Interleave(full, phases)
	return full
}
