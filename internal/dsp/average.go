package dsp

import "github.com/holter-ica/holter/internal/dsp/vec"

// Average is the running mean of pieces of equal length. The zero value is empty.
type Average struct {
	sum   []float32
	count int
}

// Reset empties the average and keeps its storage.
func (a *Average) Reset() {
	a.sum = a.sum[:0]
	a.count = 0
}

// Add takes in a piece. It panics if that is shorter than the first.
func (a *Average) Add(piece []float32) {
	a.count++
	if a.count == 1 {
		a.sum = append(a.sum, piece...)
	} else {
		vec.Add(a.sum, a.sum, piece)
	}
}

// Count is the number of pieces taken in.
func (a *Average) Count() int { return a.count }

// Sum returns the sum of the pieces, which the caller may not change.
func (a *Average) Sum() []float32 { return a.sum }

// AppendMean appends the mean piece to dst.
func (a *Average) AppendMean(dst []float32) []float32 {
	dst = append(dst, a.sum...)
	mean := dst[len(dst)-len(a.sum):]
	vec.Scale(mean, 1/float32(a.count), mean)
	return dst
}
