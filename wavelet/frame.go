package wavelet

import (
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// frame is the Haar SWT of a signal that was mirrored at its ends, so that they do not wrap around.
type frame struct {
	rows [][]float32
	// pad is the length of each mirrored end, and n that of the signal.
	pad, n int
}

func newFrame(scratch *vec.Arena, x []float32, levels int) frame {
	f := frame{pad: 1 << levels, n: len(x)}
	padded := dsp.Mirror(scratch, x, f.pad)
	f.rows = SWT(scratch.Rows(levels+1, len(padded)), padded, levels)
	return f
}

// centred returns the coefficients of a row so that index i describes the samples around i.
func (f frame) centred(row int) []float32 {
	level := min(row+1, len(f.rows)-1)
	return f.rows[row][f.pad-1<<(level-1):][:f.n]
}

// invert returns the signal of the coefficients, in scratch.
func (f frame) invert(scratch *vec.Arena) []float32 {
	return InverseSWT(scratch.Vector(f.n+2*f.pad), f.rows)[f.pad:][:f.n]
}

// zeroAround zeroes the coefficients of a row that reach any marked sample, give or take reach samples.
func (f frame) zeroAround(row int, marked []bool, reach int) {
	first := f.pad - 1<<row
	coefficients := f.rows[row]
	done := 0
	for i, isMarked := range marked {
		if isMarked {
			to := min(first+i+reach+1, len(coefficients))
			clear(coefficients[max(done, first+i-reach):to])
			done = to
		}
	}
}
