package wavelet

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// segmentExtremes returns the minimum and the maximum of each whole segment of x, in scratch.
func segmentExtremes(scratch *vec.Arena, x []float32, segment int) (minima, maxima []float32) {
	segment = max(1, min(segment, len(x)))
	count := len(x) / segment
	minima = scratch.Vector(count)
	maxima = scratch.Vector(count)
	for i := range count {
		piece := x[i*segment:][:segment]
		minima[i] = vec.Min(piece)
		maxima[i] = vec.Max(piece)
	}
	return minima, maxima
}

// medianSpread is vec.MedianSpread on a copy of x.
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

func withSignOf(size, sign float32) float32 {
	return float32(math.Copysign(float64(size), float64(sign)))
}
