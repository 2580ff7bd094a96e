// Package ensemble finds R peaks, averages the beats around them, and scores beats against that average.
package ensemble

import (
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Average is the running mean of aligned pieces of one lead, each with its R peak at the same
// index. The zero value is empty. It is not safe for concurrent use.
type Average struct {
	sum     []float32
	count   int
	scratch vec.Arena
}

// Reset empties the average and keeps its storage.
func (a *Average) Reset() {
	a.sum = a.sum[:0]
	a.count = 0
}

// Add takes in a piece. All must have the same length.
func (a *Average) Add(piece []float32) {
	a.count++
	if a.count == 1 {
		a.sum = append(a.sum, piece...)
		return
	}
	if len(piece) != len(a.sum) {
		panic("ensemble: pieces differ in length")
	}
	vec.Add(a.sum, a.sum, piece)
}

// Count is the number of pieces taken in.
func (a *Average) Count() int { return a.count }

// AppendMean appends the mean piece to dst.
func (a *Average) AppendMean(dst []float32) []float32 {
	dst = append(dst, a.sum...)
	mean := dst[len(dst)-len(a.sum):]
	vec.Scale(mean, 1/float32(a.count), mean)
	return dst
}

// Score correlates a beat, before and after cleaning, with the average of the others. original must
// be one of the pieces taken in. The scores are NaN if there is no other, or if a piece is constant.
// Score panics unless both have the length of the pieces.
//
// A method that cleans toward the average raises the second score by construction.
func (a *Average) Score(original, cleaned []float32) (before, after float32) {
	if a.count > 0 && (len(original) != len(a.sum) || len(cleaned) != len(a.sum)) {
		panic("ensemble: pieces differ in length")
	}
	if a.count < 2 {
		return vec.NaN(), vec.NaN()
	}
	defer a.scratch.Release(a.scratch.Mark())
	others := a.scratch.Vector(len(a.sum))
	vec.Sub(others, a.sum, original)
	return vec.Correlation(&a.scratch, original, others), vec.Correlation(&a.scratch, cleaned, others)
}
