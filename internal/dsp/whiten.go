package dsp

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// rankTolerance is the smallest eigenvalue that counts, against the largest. Rounding leaves a
// derived lead about 1e-6 of its power, and float32 sums are no more exact than that.
const rankTolerance = 1e-5

// Whitening describes a whitening. Its vectors live in the arena that Whiten was given.
type Whitening struct {
	// Mean has a value per channel.
	Mean []float32
	// Standardised has the channels that are not constant, at mean 0 and variance 1.
	Standardised [][]float32
	// White has uncorrelated rows of variance 1, strongest first: as many as the channels' rank.
	White [][]float32
	// Forward maps centred channels to White, and Backward maps White back. Both are rank by channels.
	Forward, Backward [][]float32
}

var eigenSpaces = sync.Pool{New: func() any { return new([]float64) }}

// Whiten whitens the channels by principal components of their correlation matrix. It reports false
// if none varies, or if a sample is not finite. It panics if they differ in length.
func Whiten(scratch *vec.Arena, channels [][]float32) (Whitening, bool) {
	if !vec.HaveOneLength(channels) {
		panic("dsp: channels differ in length")
	}
	if len(channels) == 0 {
		return Whitening{}, false
	}
	count := len(channels)
	n := len(channels[0])
	w := Whitening{Mean: scratch.Vector(count), Standardised: scratch.List(count)[:0]}
	unit := scratch.Rows(count, n)
	deviation := scratch.Vector(count)
	for i, x := range channels {
		w.Mean[i], deviation[i] = vec.Standardise(unit[i], x)
		if !(deviation[i] <= math.MaxFloat32) {
			return Whitening{}, false
		}
		if deviation[i] > 0 {
			w.Standardised = append(w.Standardised, unit[i])
		}
	}
	if len(w.Standardised) == 0 {
		return Whitening{}, false
	}
	space := eigenSpaces.Get().(*[]float64)
	defer eigenSpaces.Put(space)
	values, vectors, ok := principalAxes(space, unit)
	if !ok {
		return Whitening{}, false
	}
	rank := 0
	for rank < count && values[count-1-rank] > rankTolerance*values[count-1] {
		rank++
	}
	w.White = scratch.Rows(rank, n)
	weights := scratch.Zeros(count)
	w.Forward = scratch.ZeroRows(rank, count)
	w.Backward = scratch.ZeroRows(rank, count)
	for k := range rank {
		column := count - 1 - k
		size := float32(math.Sqrt(values[column]))
		for i := range count {
			if deviation[i] == 0 {
				continue
			}
			weight := float32(vectors[i*count+column])
			weights[i] = weight / size
			w.Forward[k][i] = weight / size / deviation[i]
			w.Backward[k][i] = weight * size * deviation[i]
		}
		vec.Mix(w.White[k], nil, weights, unit)
	}
	return w, true
}

// principalAxes returns the eigenvalues of the correlation matrix of standardised rows, smallest
// first, and a row-major matrix with the eigenvectors as its columns. Both live in space.
func principalAxes(space *[]float64, rows [][]float32) (values, vectors []float64, ok bool) {
	count := len(rows)
	*space = vec.Resize(*space, count*(count+4))
	vectors = (*space)[:count*count]
	values = (*space)[count*count:][:count]
	work := (*space)[count*(count+1):]
	for i := range count {
		for j := range i + 1 {
			vectors[i*count+j] = float64(vec.Dot(rows[i], rows[j])) / float64(len(rows[i]))
		}
	}
	correlation := blas64.Symmetric{N: count, Stride: count, Data: vectors, Uplo: blas.Lower}
	ok = lapack64.Syev(lapack.EVCompute, correlation, values, work, len(work))
	return values, vectors, ok
}
