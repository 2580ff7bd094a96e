// Package ensemble finds R peaks, averages the beats around them, and scores beats against that average.
package ensemble

import (
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Average is the running mean of aligned pieces of one lead, each with its R peak at the same
// index. The zero value is empty. It is not safe for concurrent use.
type Average struct {
	pieces  dsp.Average
	scratch vec.Arena
}

// Reset empties the average and keeps its storage.
func (a *Average) Reset() { a.pieces.Reset() }

// Add takes in a piece. It panics unless all have the same length.
func (a *Average) Add(piece []float32) {
	a.checkLength(piece)
	a.pieces.Add(piece)
}

func (a *Average) checkLength(piece []float32) {
	if a.Count() > 0 && len(piece) != len(a.pieces.Sum()) {
		panic("ensemble: pieces differ in length")
	}
}

// Count is the number of pieces taken in.
func (a *Average) Count() int { return a.pieces.Count() }

// AppendMean appends the mean piece to dst.
func (a *Average) AppendMean(dst []float32) []float32 { return a.pieces.AppendMean(dst) }

// Score correlates a beat, before and after cleaning, with the average of the others. original must
// be one of the pieces taken in. The scores are NaN if there is no other, or if a piece is constant.
// Score panics unless both have the length of the pieces.
//
// A method that cleans toward the average raises the second score by construction.
func (a *Average) Score(original, cleaned []float32) (before, after float32) {
	a.checkLength(original)
	a.checkLength(cleaned)
	if a.Count() < 2 {
		return vec.NaN(), vec.NaN()
	}
	defer a.scratch.Release(a.scratch.Mark())
	others := a.scratch.Vector(len(original))
	vec.Sub(others, a.pieces.Sum(), original)
	return vec.Correlation(&a.scratch, original, others), vec.Correlation(&a.scratch, cleaned, others)
}
