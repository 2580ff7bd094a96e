package wavelet

import "github.com/holter-ica/holter/internal/dsp/vec"

// DWT returns the decimated wavelet transform of x: the details of each level, finest first, and
// last the approximation. The values are those of PyWavelets' wavedec in its "symmetric" mode, so
// each level has a few more than half of those before it.
//
// dst may not overlap x. DWT panics if x is empty, levels is less than 1, or the family is unknown.
func DWT(dst [][]float32, x []float32, family Family, levels int) [][]float32 {
	if levels < 1 || len(x) == 0 {
		panic("wavelet: no samples, or fewer than one level")
	}
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())
	low, high := family.filters()
	dst = vec.ResizeRows(dst, levels+1, 0)
	for level := range levels {
		n := decimatedLen(len(x), len(low))
		padded := scratch.Vector(2*n + len(low) - 2)
		phases := scratch.Rows(2, n+len(low)/2-1)
		for i := range padded {
			padded[i] = x[symmetric(i+2-len(low), len(x))]
		}
		vec.Deinterleave(phases, padded)
		x = scratch.Zeros(n)
		dst[level] = vec.Resize(dst[level], n)
		clear(dst[level])
		for k := range low {
			vec.AddScaled(x, low[k], phases[k%2][k/2:][:n])
			vec.AddScaled(dst[level], high[k], phases[k%2][k/2:][:n])
		}
	}
	dst[levels] = append(dst[levels], x...)
	return dst
}

// decimatedLen is the number of coefficients that one level makes of n values.
func decimatedLen(n, taps int) int { return (n + taps - 1) / 2 }

// symmetric maps any index into 0..n-1 by mirroring between samples, so that the edge repeats.
func symmetric(i, n int) int {
	if i >= 0 && i < n {
		return i
	}
	i = (i%(2*n) + 2*n) % (2 * n)
	return min(i, 2*n-1-i)
}

// InverseDWT returns the n samples of which DWT gave the coefficients. It panics if the family is
// unknown, or if the rows do not have the lengths that DWT gives for that family and n.
func InverseDWT(dst []float32, coefficients [][]float32, family Family, n int) []float32 {
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())
	low, high := family.filters()
	checkDWTShape(coefficients, len(low), n)
	x := coefficients[len(coefficients)-1]
	for level := len(coefficients) - 2; level >= 0; level-- {
		detail := coefficients[level]
		last := len(low)/2 - 1
		phases := scratch.ZeroRows(2, len(detail)-last)
		for k := range low {
			vec.AddScaled(phases[k%2], low[k], x[last-k/2:][:len(detail)-last])
			vec.AddScaled(phases[k%2], high[k], detail[last-k/2:][:len(detail)-last])
		}
		x = scratch.Vector(2 * len(phases[0]))
		vec.Interleave(x, phases)
	}
	return append(dst[:0], x[:n]...)
}

func checkDWTShape(coefficients [][]float32, taps, n int) {
	if len(coefficients) < 2 || n < 1 {
		panic("wavelet: no samples, or fewer than one level")
	}
	for level, row := range coefficients {
		// The approximation is as long as the last details.
		if level < len(coefficients)-1 {
			n = decimatedLen(n, taps)
		}
		if len(row) != n {
			panic("wavelet: the rows do not have the lengths that DWT gives")
		}
	}
}
