package hrv

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"
)

const (
	// The intervals are resampled at gridHz by a cubic spline, and their spectrum is Welch's, over Hann windows
	// of 128 s. That keeps slower waves out of the LF band.
	gridHz        = 4
	windowSamples = 512

	lfFromHz, hfFromHz, hfToHz = 0.04, 0.15, 0.4
	// leastCover is the share of a segment's time that NN intervals must fill. What bridges the rest has no HF power.
	leastCover = 0.85
)

// spectrum holds the intervals of a segment.
type spectrum struct {
	timesS, ms []float64

	fft          *fourier.FFT
	hann, window []float64
	grid         []float64
	coefficients []complex128
}

func (s *spectrum) reset() { s.timesS, s.ms = s.timesS[:0], s.ms[:0] }

// add bridges a gap with a straight line, since a spline would swing out there.
func (s *spectrum) add(endS, ms float64) {
	if last := len(s.ms) - 1; last >= 0 {
		fromS, fromMs := s.timesS[last], s.ms[last]
		beats := min(math.Round(1000*(endS-fromS)/ms), SegmentS)
		for k := 1.0; k < beats; k++ {
			s.timesS = append(s.timesS, fromS+k/beats*(endS-fromS))
			s.ms = append(s.ms, fromMs+k/beats*(ms-fromMs))
		}
	}
	s.timesS, s.ms = append(s.timesS, endS), append(s.ms, ms)
}

// powers returns those of the two bands, or NaN. coveredS is the sum of the true intervals.
func (s *spectrum) powers(coveredS float64) (lfMs2, hfMs2 float64) {
	lengthS := s.timesS[len(s.timesS)-1] - s.timesS[0]
	samples := int(lengthS * gridHz)
	var spline interp.NaturalCubic
	if samples < windowSamples || coveredS < leastCover*lengthS || spline.Fit(s.timesS, s.ms) != nil {
		return math.NaN(), math.NaN()
	}
	s.grid = s.grid[:0]
	for i := range samples {
		s.grid = append(s.grid, spline.Predict(s.timesS[0]+float64(i)/gridHz))
	}
	// The windows overlap by half or more, and reach both ends.
	windows := 1 + (2*(samples-windowSamples)+windowSamples-1)/windowSamples
	for k := range windows {
		s.transform(s.grid[k*(samples-windowSamples)/max(1, windows-1):][:windowSamples])
		lfMs2 += s.band(lfFromHz, hfFromHz) / float64(windows)
		hfMs2 += s.band(hfFromHz, hfToHz) / float64(windows)
	}
	return lfMs2, hfMs2
}

func (s *spectrum) transform(x []float64) {
	if s.fft == nil {
		s.fft = fourier.NewFFT(windowSamples)
		for i := range windowSamples {
			s.hann = append(s.hann, (1-math.Cos(2*math.Pi*float64(i)/windowSamples))/2)
		}
	}
	s.window = append(s.window[:0], x...)
	floats.AddConst(-floats.Sum(x)/windowSamples, s.window)
	floats.Mul(s.window, s.hann)
	s.coefficients = s.fft.Coefficients(s.coefficients, s.window)
}

// band returns the one-sided power between two frequencies. A bin at an edge counts by its share.
func (s *spectrum) band(fromHz, toHz float64) (ms2 float64) {
	from, to := fromHz*windowSamples/gridHz, toHz*windowSamples/gridHz
	for k := int(from); float64(k) < to+1; k++ {
		c := s.coefficients[k]
		ms2 += max(0, min(to, float64(k)+0.5)-max(from, float64(k)-0.5)) * (real(c)*real(c) + imag(c)*imag(c))
	}
	return 2 * ms2 / (windowSamples * floats.Dot(s.hann, s.hann))
}
