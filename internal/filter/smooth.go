package filter

import (
	"slices"

	"github.com/holter-ica/holter/internal/vec"
)

// Mirror returns x with pad samples of its reflection at each end, in scratch.
func Mirror(scratch *vec.Arena, x []float32, pad int) []float32 {
	padded := scratch.Vector(len(x) + 2*pad)
	copy(padded[pad:], x)
	if pad < len(x) {
		for i := range pad {
			padded[pad-1-i], padded[pad+len(x)+i] = x[i+1], x[len(x)-2-i]
		}
		return padded
	}
	for i := range pad {
		padded[i], padded[pad+len(x)+i] = x[Reflect(i-pad, len(x))], x[Reflect(len(x)+i, len(x))]
	}
	return padded
}

// Halfband low-passes x into dst, which may be x, halving amplitudes at a quarter of the rate
// divided by spacing. Applied with spacings 1, 2, 4... it is the smoothing step of an à trous
// stationary wavelet transform with the 4-point Deslauriers-Dubuc wavelet. What it removes falls
// by 24 dB an octave toward low frequencies, against 12 dB for Haar.
func Halfband(scratch *vec.Arena, dst, x []float32, spacing int) {
	defer scratch.Release(scratch.Mark())
	n, padded := len(x), Mirror(scratch, x, 3*spacing)
	vec.Scale(dst, 0.5, x)
	vec.AddScaled(dst, 9.0/32, padded[2*spacing:][:n])
	vec.AddScaled(dst, 9.0/32, padded[4*spacing:][:n])
	vec.AddScaled(dst, -1.0/32, padded[:n])
	vec.AddScaled(dst, -1.0/32, padded[6*spacing:][:n])
}

// Triangle smooths x into dst, which may be x, with weights that fall to zero at width samples
// from the centre. The width is a power of two. Sums of neighbours replace a running sum, which
// in float32 would carry the rounding error of every large value into the quiet ones after it.
func Triangle(scratch *vec.Arena, dst, x []float32, width int) {
	defer scratch.Release(scratch.Mark())
	current := Mirror(scratch, x, width-1)
	other := scratch.Vector(len(current))
	for spacing := 1; spacing < width; spacing *= 2 {
		for range 2 {
			other = other[:len(current)-spacing]
			vec.Add(other, current, current[spacing:])
			current, other = other, current
		}
	}
	vec.Scale(dst, 1/float32(width*width), current)
}

// Means sets dst[i] to the mean of the i-th run of size samples of x. The last run may be short.
func Means(dst, x []float32, size int) {
	const shortRun = 16 // below this, calling a kernel costs more than it saves
	for i := range dst {
		run := x[i*size : min((i+1)*size, len(x))]
		if size >= shortRun {
			dst[i] = vec.Mean(run)
			continue
		}
		var sum float32
		for _, value := range run {
			sum += value
		}
		dst[i] = sum / float32(len(run))
	}
}

// Spread undoes Means by linear interpolation between the centres of the runs.
func Spread(dst, means []float32, size int) {
	head := min(size/2, len(dst))
	vec.Fill(dst[:head], means[0])
	dst = dst[head:]
	offset := float32(1-size%2) / 2 // an even run's centre lies between two samples
	for i := 0; i+1 < len(means) && len(dst) > 0; i++ {
		run, slope := dst[:min(size, len(dst))], (means[i+1]-means[i])/float32(size)
		start := means[i] + offset*slope
		for k := range run {
			run[k] = start + float32(k)*slope
		}
		dst = dst[len(run):]
	}
	vec.Fill(dst, means[len(means)-1])
}

// RunningQuantile sets dst[i] to a quantile of x within reach samples of i. dst may not be x.
func RunningQuantile(scratch *vec.Arena, dst, x []float32, reach int, share float64) {
	defer scratch.Release(scratch.Mark())
	padded := Mirror(scratch, x, reach)
	sorted := scratch.Vector(2*reach + 1)
	copy(sorted, padded)
	slices.Sort(sorted)
	rank := int(share*float64(2*reach) + 0.5)
	dst[0] = sorted[rank]
	for i := 1; i < len(x); i++ {
		leaving, entering := padded[i-1], padded[i+2*reach]
		at := 0
		for at < len(sorted)-1 && sorted[at] < leaving {
			at++
		}
		for ; at+1 < len(sorted) && sorted[at+1] < entering; at++ {
			sorted[at] = sorted[at+1]
		}
		for ; at > 0 && sorted[at-1] > entering; at-- {
			sorted[at] = sorted[at-1]
		}
		sorted[at] = entering
		dst[i] = sorted[rank]
	}
}
