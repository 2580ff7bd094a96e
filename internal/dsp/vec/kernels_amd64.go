//go:build !purego

package vec

import (
	"github.com/tphakala/simd/f32"
	"golang.org/x/sys/cpu"
)

var (
	hasVectors     = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasWideVectors = hasVectors && cpu.X86.HasAVX512F
)

//go:noescape
func combineWide(dst, x *float32, n int, offsets *int32, weights *float32, count int)

//go:noescape
func dotWide(a, b *float32, n int) float32

//go:noescape
func sumWide(x *float32, n int) float32

//go:noescape
func combine64(dst, x *float32, blocks int, offsets *int32, weights *float32, count int)

//go:noescape
func combine48(dst, x *float32, blocks int, offsets *int32, weights *float32, count int)

//go:noescape
func combine24(dst, x *float32, offsets *int32, weights *float32, count int)

//go:noescape
func combineTwo48(first, second, x *float32, offsets *int32, firstWeights, secondWeights *float32, count int)

//go:noescape
func polyphase(dst *float32, pairs int, x, kernels *float32, taps int, position, step int64)

//go:noescape
func quarter8(dst, x *float32, blocks int)

//go:noescape
func ramps(dst, knots *float32, runs, size int, places *[8]float32, perSample float32)

//go:noescape
func rampsOfFour(dst, knots *float32, pairs int, shares *[8]float32)

//go:noescape
func interleaveFour(dst *float32, stride int, rows *[4][]float32, from, blocks int)

//go:noescape
func least8(dst, a, b *float32, blocks int)

//go:noescape
func most8(dst, a, b *float32, blocks int)

//go:noescape
func slideRank(dst, x, sorted *float32, steps, width, rank int)

// combineVector ends with a block that overlaps the one before, and so needs no loop for the rest.
func combineVector(dst, x []float32, offsets []int32, weights []float32) bool {
	const wide, middle, narrow = 64, 48, ShortestFastCombine
	n := len(dst)
	count := len(offsets)
	if hasWideVectors && n > 0 && count > 0 {
		combineWide(&dst[0], &x[0], n, &offsets[0], &weights[0], count)
		return true
	}
	if !hasVectors || n < narrow || count == 0 {
		return false
	}
	done := n / wide * wide
	if done > 0 {
		combine64(&dst[0], &x[0], n/wide, &offsets[0], &weights[0], count)
	}
	switch left := n - done; {
	case left > middle && n >= wide:
		combine64(&dst[n-wide], &x[n-wide], 1, &offsets[0], &weights[0], count)
	case left > narrow && left <= middle && n >= middle:
		combine48(&dst[n-middle], &x[n-middle], 1, &offsets[0], &weights[0], count)
	default:
		for ; done < n; done += narrow {
			at := min(done, n-narrow)
			combine24(&dst[at], &x[at], &offsets[0], &weights[0], count)
		}
	}
	return true
}

// combineTwoVector ends as combineVector does.
func combineTwoVector(first, second, x []float32, offsets []int32, firstWeights, secondWeights []float32) bool {
	const block = 48
	n := len(first)
	if !hasVectors || hasWideVectors || n < block || len(offsets) == 0 {
		return false
	}
	for done := 0; done < n; done += block {
		at := min(done, n-block)
		combineTwo48(&first[at], &second[at], &x[at], &offsets[0], &firstWeights[0], &secondWeights[0], len(offsets))
	}
	return true
}

func dot(a, b []float32) float32 {
	checkLengths(a, b)
	switch {
	case hasWideVectors && len(a) > 0:
		return dotWide(&a[0], &b[0], len(a))
	case fillsRegister(len(a)):
		return dotAVX(&a[0], &b[0], len(a))
	}
	return f32.DotProduct(a, b)
}

func sum(x []float32) (total float32) {
	switch {
	case hasWideVectors && len(x) > 0:
		return sumWide(&x[0], len(x))
	case fillsRegister(len(x)):
		return sumAVX(&x[0], len(x))
	case len(x) >= 8:
		return f32.Sum(x)
	}
	for _, value := range x {
		total += value
	}
	return total
}

func polyphaseVector(dst, x, kernels []float32, taps int, position, step int64) (done int) {
	if !hasVectors || len(dst) < 2 {
		return 0
	}
	polyphase(&dst[0], len(dst)/2, &x[0], &kernels[0], taps, position, step)
	return len(dst) &^ 1
}

func slideRankVector(dst, x, sorted []float32, width, rank int) bool {
	if hasVectors && len(dst) > 0 {
		slideRank(&dst[0], &x[0], &sorted[0], len(dst)/Lanes, width, rank)
	}
	return hasVectors
}

func quarterVector(dst, x []float32) (done int) {
	if !hasVectors || len(dst) < 8 {
		return 0
	}
	quarter8(&dst[0], &x[0], len(dst)/8)
	return len(dst) &^ 7
}

// rampsVector writes each run in whole vectors, and the next run overwrites what sticks out.
func rampsVector(dst, knots []float32, size int, offset float32) (doneRuns int) {
	if pairs := len(dst) / 8; hasVectors && size == 4 && pairs > 0 {
		a, b, c, d := offset/4, (offset+1)/4, (offset+2)/4, (offset+3)/4
		rampsOfFour(&dst[0], &knots[0], pairs, &[8]float32{a, b, c, d, a, b, c, d})
		return 2 * pairs
	}
	runs := (len(dst) - 7) / size
	if !hasVectors || runs < 1 {
		return 0
	}
	places := [8]float32{offset, offset + 1, offset + 2, offset + 3, offset + 4, offset + 5, offset + 6, offset + 7}
	ramps(&dst[0], &knots[0], runs, size, &places, 1/float32(size))
	return runs
}

func leastVector(dst, a, b []float32) (done int) {
	if !hasVectors || len(dst) < 8 {
		return 0
	}
	least8(&dst[0], &a[0], &b[0], len(dst)/8)
	return len(dst) &^ 7
}

func mostVector(dst, a, b []float32) (done int) {
	if !hasVectors || len(dst) < 8 {
		return 0
	}
	most8(&dst[0], &a[0], &b[0], len(dst)/8)
	return len(dst) &^ 7
}

// interleaveVector serves more rows than the library has a kernel for, four at a time.
func interleaveVector(dst []float32, rows [][]float32) bool {
	const block, piece = 8, 256 // a piece of dst stays in the cache while all rows are written to it
	count := len(rows)
	if !hasVectors || count <= 8 || !HaveOneLength(rows) || len(dst) != count*len(rows[0]) {
		return false
	}
	whole := len(rows[0]) / block * block
	for from := 0; from < whole; from += piece {
		for done := 0; done < count; done += 4 {
			first := min(done, count-4)
			blocks := min(piece, whole-from) / block
			interleaveFour(&dst[from*count+first], count, (*[4][]float32)(rows[first:]), from, blocks)
		}
	}
	for i := whole * count; i < len(dst); i++ {
		dst[i] = rows[i%count][i/count]
	}
	return true
}
