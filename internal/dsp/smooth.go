package dsp

import (
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// The smoothers mirror x at its ends. x may not be empty, and dst must be at least as long.

// Halfband low-passes x into dst, which may not overlap x, halving amplitudes at a quarter of the rate
// divided by spacing. Applied with spacings 1, 2, 4... it is the smoothing step of an à trous
// stationary wavelet transform with the 4-point Deslauriers-Dubuc wavelet. What it removes falls
// by 24 dB an octave toward low frequencies, against 12 dB for Haar.
func Halfband(scratch *vec.Arena, dst, x []float32, spacing int) {
	defer scratch.Release(scratch.Mark())
	s := int32(spacing)
	n := len(x)
	offsets := []int32{3 * s, 2 * s, 4 * s, 0, 6 * s}
	weights := []float32{0.5, 9.0 / 32, 9.0 / 32, -1.0 / 32, -1.0 / 32}
	// Only the ends need a mirrored copy. They are taken in whole cache lines, so that the middle begins on one.
	reach := 3 * spacing
	end := (reach + 31) &^ 15
	if n <= 2*end {
		vec.Combine(dst[:n], Mirror(scratch, x, reach), offsets, weights)
		return
	}
	vec.Combine(dst[:end], Mirror(scratch, x[:end+reach], reach), offsets, weights)
	vec.Combine(dst[end:n-end], x[end-reach:], offsets, weights)
	vec.Combine(dst[n-end:n], Mirror(scratch, x[n-end-reach:], reach)[reach:], offsets, weights)
}

// Triangle smooths x into dst, which may be x, with weights that fall to zero at width samples
// from the centre. It panics unless the width is a power of two.
//
// Sums of neighbours replace a running sum, which in float32 would carry the rounding error of
// every large value into the quiet ones after it.
func Triangle(scratch *vec.Arena, dst, x []float32, width int) {
	if width < 1 || width&(width-1) != 0 {
		panic("dsp: the width of a triangle is not a power of two")
	}
	defer scratch.Release(scratch.Mark())
	current := Mirror(scratch, x, width-1)
	other := scratch.Vector(len(current))
	if width == 1 {
		copy(dst, x)
	}
	// A pass widens the triangle four times, or twice if that is all that is left.
	for spacing := 1; spacing < width; spacing *= 4 {
		s := int32(spacing)
		offsets := []int32{0, s, 2 * s, 3 * s, 4 * s, 5 * s, 6 * s}
		weights := []float32{1. / 16, 2. / 16, 3. / 16, 4. / 16, 3. / 16, 2. / 16, 1. / 16}
		if 2*spacing == width {
			offsets = offsets[:3]
			weights = []float32{0.25, 0.5, 0.25}
		}
		other = other[:len(current)-int(offsets[len(offsets)-1])]
		if 4*spacing >= width {
			other = dst[:len(x)]
		}
		vec.Combine(other, current, offsets, weights)
		current, other = other, current
	}
}

// Means sets dst[i] to the mean of the i-th run of size samples of x. The last run may be short,
// but each must have a sample.
func Means(dst, x []float32, size int) {
	whole := min(len(dst), len(x)/size)
	switch {
	case size == 4:
		vec.Quarter(dst[:whole], x)
	case size%4 == 0 && size <= 64:
		// Pieces of means of four fit on the stack, and are averaged in turn.
		var quarters [1024]float32
		step := len(quarters) / (size / 4)
		for done := 0; done < whole; done += step {
			n := min(step, whole-done)
			vec.Quarter(quarters[:n*size/4], x[done*size:])
			Means(dst[done:][:n], quarters[:n*size/4], size/4)
		}
	default:
		whole = 0
	}
	for i := whole; i < len(dst); i++ {
		var sum float32
		run := x[i*size : min((i+1)*size, len(x))]
		for _, value := range run {
			sum += value
		}
		dst[i] = sum / float32(len(run))
	}
}

// Spread undoes Means by linear interpolation between the centres of the runs. Beyond the first and
// the last centre it is constant, so dst may have any length. means may not be empty.
func Spread(dst, means []float32, size int) {
	head := min(size/2, len(dst))
	vec.Fill(dst[:head], means[0])
	dst = dst[head:]
	offset := float32(1-size%2) / 2 // an even run's centre lies between two samples
	between := min(len(dst), (len(means)-1)*size)
	vec.Ramps(dst[:between], means, size, offset)
	vec.Fill(dst[between:], means[len(means)-1])
}

// RunningQuantile sets dst[i] to a quantile of x within reach samples of i. dst may be x.
func RunningQuantile(scratch *vec.Arena, dst, x []float32, reach int, share float64) {
	defer scratch.Release(scratch.Mark())
	// The signal is cut into as many parts as can be ranked at once.
	part := (len(x) + vec.Lanes - 1) / vec.Lanes
	padded := Mirror(scratch, x, reach+vec.Lanes)
	parts := scratch.List(vec.Lanes)
	lanes := scratch.Vector((part + 2*reach) * vec.Lanes)
	ranked := scratch.Vector(part * vec.Lanes)
	for lane := range parts {
		parts[lane] = padded[vec.Lanes+lane*part:][:part+2*reach]
	}
	vec.Interleave(lanes, parts)
	vec.SlideRank(scratch, ranked, lanes, 2*reach+1, int(share*float64(2*reach)+0.5))
	for lane := range parts {
		parts[lane] = padded[lane*part:][:part]
	}
	vec.Deinterleave(parts, ranked)
	copy(dst[:len(x)], padded)
}
