package vec

import "math"

// This file has the kernels that the library lacks. Each has a plain Go form, which is also its
// definition, and on amd64 with AVX2 or AVX-512 a vector form that does the bulk of the work.

// ShortestFastCombine is the fewest values for which Combine has a vector form on every processor that has one.
const ShortestFastCombine = 24

// Combine sets dst[i] to the sum over k of weights[k] * x[offsets[k]+i]. dst may not overlap x.
// It panics if an index lies outside x.
func Combine(dst, x []float32, offsets []int32, weights []float32) {
	weights = weights[:len(offsets)]
	checkOffsets(offsets, len(x)-len(dst))
	if !combineVector(dst, x, offsets, weights) {
		combineGo(dst, x, offsets, weights)
	}
}

// CombineTwo is Combine with two sets of weights, and reads x only once.
func CombineTwo(first, second, x []float32, offsets []int32, firstWeights, secondWeights []float32) {
	checkLengths(first, second)
	firstWeights, secondWeights = firstWeights[:len(offsets)], secondWeights[:len(offsets)]
	checkOffsets(offsets, len(x)-len(first))
	if !combineTwoVector(first, second, x, offsets, firstWeights, secondWeights) {
		Combine(first, x, offsets, firstWeights)
		Combine(second, x, offsets, secondWeights)
	}
}

// checkOffsets stands in for the bounds checks that the vector forms lack.
func checkOffsets(offsets []int32, highest int) {
	for _, offset := range offsets {
		if int64(uint32(offset)) > int64(highest) {
			panic("vec: offset out of range")
		}
	}
}

func combineGo(dst, x []float32, offsets []int32, weights []float32) {
	clear(dst)
	for k, offset := range offsets {
		AddScaled(dst, weights[k], x[offset:][:len(dst)])
	}
}

// successive holds 0, 1, 2... for the longest kernel at the highest rate.
var successive = func() (offsets [2048]int32) {
	for i := range offsets {
		offsets[i] = int32(i)
	}
	return offsets
}()

// Correlate sets dst[i] to the dot product of kernel with x[i:]. dst may not overlap x. It panics
// if x is too short for that, or the kernel has more than 2048 taps.
func Correlate(dst, x, kernel []float32) {
	x = x[: len(dst)+len(kernel)-1 : len(x)]
	if !combineVector(dst, x, successive[:len(kernel)], kernel) {
		combineGo(dst, x, successive[:len(kernel)], kernel)
	}
}

// A position of Polyphase has FractionBits below the point, of which the top PhaseBits pick a kernel.
const (
	FractionBits = 40
	PhaseBits    = 8
)

// Polyphase sets dst[i] to the dot product of x from position+i*step on with the kernel that the
// position's fraction rounds to. kernels has one more than 2^PhaseBits rows of taps, a multiple of 8.
func Polyphase(dst, x, kernels []float32, taps int, position, step int64) {
	if len(dst) == 0 {
		return
	}
	// The vector form checks no bounds.
	last := int((position + int64(len(dst)-1)*step) >> FractionBits)
	hasKernels := taps > 0 && taps%8 == 0 && len(kernels) >= (1<<PhaseBits+1)*taps
	if position < 0 || step < 0 || !hasKernels || last+taps > len(x) {
		panic("vec: polyphase out of range")
	}
	done := polyphaseVector(dst, x, kernels, taps, position, step)
	polyphaseGo(dst[done:], x, kernels, taps, position+int64(done)*step, step)
}

func polyphaseGo(dst, x, kernels []float32, taps int, position, step int64) {
	for i := range dst {
		phase := int(position&(1<<FractionBits-1)>>(FractionBits-PhaseBits-1)+1) / 2
		dst[i] = Dot(kernels[phase*taps:][:taps], x[position>>FractionBits:][:taps])
		position += step
	}
}

// Quarter sets dst[i] to the mean of x[4*i:4*i+4]. dst may be the start of x.
func Quarter(dst, x []float32) {
	x = x[: 4*len(dst) : len(x)]
	done := quarterVector(dst, x)
	quarterGo(dst[done:], x[4*done:])
}

func quarterGo(dst, x []float32) {
	for i := range dst {
		dst[i] = ((x[4*i] + x[4*i+1]) + (x[4*i+2] + x[4*i+3])) / 4
	}
}

// Ramps fills dst with runs of size samples, each on the straight line from one knot to the next,
// and beginning offset samples along it. There must be a knot at the end of the last run.
func Ramps(dst, knots []float32, size int, offset float32) {
	knots = knots[: (len(dst)+size-1)/size+1 : len(knots)]
	done := rampsVector(dst, knots, size, offset)
	rampsGo(dst[done*size:], knots[done:], size, offset)
}

func rampsGo(dst, knots []float32, size int, offset float32) {
	for i := 0; len(dst) > 0; i++ {
		run := dst[:min(size, len(dst))]
		slope := (knots[i+1] - knots[i]) / float32(size)
		for k := range run {
			run[k] = knots[i] + (offset+float32(k))*slope
		}
		dst = dst[len(run):]
	}
}

// Least sets dst to the smaller of a and b.
func Least(dst, a, b []float32) {
	checkLengths(dst, a)
	checkLengths(dst, b)
	for i := leastVector(dst, a, b); i < len(dst); i++ {
		dst[i] = min(a[i], b[i])
	}
}

// Most sets dst to the larger of a and b.
func Most(dst, a, b []float32) {
	checkLengths(dst, a)
	checkLengths(dst, b)
	for i := mostVector(dst, a, b); i < len(dst); i++ {
		dst[i] = max(a[i], b[i])
	}
}

// Lanes is the number of series that SlideRank takes at once.
const Lanes = 8

// SlideRank slides a window over Lanes interleaved series, and gives the value of one rank in it. x
// begins with width-1 values of each series that fill the window, and has one more for each of dst.
func SlideRank(scratch *Arena, dst, x []float32, width, rank int) {
	defer scratch.Release(scratch.Mark())
	// The window starts full of infinities, which leave as the first values enter.
	steps := len(dst)/Lanes + width - 1
	sorted := scratch.Vector((width + 1) * Lanes)
	padded := scratch.Vector((width + steps) * Lanes)
	ranked := scratch.Vector(steps * Lanes)
	Fill(sorted, float32(math.Inf(1)))
	Fill(padded[:width*Lanes], float32(math.Inf(1)))
	copy(padded[width*Lanes:], x[:steps*Lanes])
	_ = sorted[:width*Lanes][rank*Lanes]
	if !slideRankVector(ranked, padded, sorted, width, rank) {
		slideRankGo(ranked, padded, sorted, width, rank)
	}
	copy(dst, ranked[(width-1)*Lanes:])
}

func slideRankGo(dst, x, sorted []float32, width, rank int) {
	for lane := range Lanes {
		window := sorted[:width]
		Fill(window, float32(math.Inf(1)))
		for i := lane; i < len(dst); i += Lanes {
			leaving := x[i]
			entering := x[i+width*Lanes]
			at := 0
			for at < width-1 && window[at] < leaving {
				at++
			}
			for ; at+1 < width && window[at+1] < entering; at++ {
				window[at] = window[at+1]
			}
			for ; at > 0 && window[at-1] > entering; at-- {
				window[at] = window[at-1]
			}
			window[at] = entering
			dst[i] = window[rank]
		}
	}
}
