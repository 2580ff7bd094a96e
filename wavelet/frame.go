package wavelet

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// frame is the Haar SWT of a signal that was mirrored at its ends, so that they do not wrap around.
type frame struct {
	rows   [][]float32
	pad, n int
}

func newFrame(scratch *vec.Arena, x []float32, levels int) frame {
	f := frame{pad: 1 << levels, n: len(x)}
	f.rows = SWT(scratch.Rows(levels+1, f.n+2*f.pad), dsp.Mirror(scratch, x, f.pad), levels)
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

// levelsAt converts a paper's count of levels at its own rate into the count that reaches the
// same frequency at another.
func levelsAt(rateHz float64, levels int, paperRateHz float64) int {
	return max(1, levels+int(math.Round(math.Log2(rateHz/paperRateHz))))
}

// segmentExtremes returns the minimum and the maximum of each whole segment of x, in scratch.
func segmentExtremes(scratch *vec.Arena, x []float32, segment int) (minima, maxima []float32) {
	segment = max(1, min(segment, len(x)))
	count := len(x) / segment
	minima, maxima = scratch.Vector(count), scratch.Vector(count)
	for i := range count {
		piece := x[i*segment:][:segment]
		minima[i] = vec.Min(piece)
		maxima[i] = vec.Max(piece)
	}
	return minima, maxima
}

func medianSpread(scratch *vec.Arena, x []float32) (median, spread float32) {
	return vec.MedianSpread(append(scratch.Vector(len(x))[:0], x...))
}

// noiseLevel is Donoho and Johnstone's estimate of the noise's deviation from detail coefficients.
func noiseLevel(scratch *vec.Arena, detail []float32) float32 {
	defer scratch.Release(scratch.Mark())
	sizes := scratch.Vector(len(detail))
	vec.Abs(sizes, detail)
	return vec.MADToSigma * vec.Median(sizes)
}

// universalThreshold is the size that none of n Gaussian values of the given deviation is likely to reach.
func universalThreshold(deviation float32, n int) float32 {
	return deviation * float32(math.Sqrt(2*math.Log(float64(n))))
}

// movingMean returns the mean of x over a centred window, in scratch.
func movingMean(scratch *vec.Arena, x []float32, window int) []float32 {
	reach := window / 2
	means := scratch.Vector(len(x))
	padded := dsp.Mirror(scratch, x, reach)
	var sum float64
	for i, value := range padded {
		sum += float64(value)
		if first := i - 2*reach; first >= 0 {
			means[first] = float32(sum / float64(2*reach+1))
			sum -= float64(padded[first])
		}
	}
	return means
}

// zeroWithin zeroes the coefficients from low to high. In an estimate of the artifact, they are the ECG's.
func zeroWithin(coefficients []float32, low, high float32) {
	for i, value := range coefficients {
		if value >= low && value <= high {
			coefficients[i] = 0
		}
	}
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
