package dsp

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Converter changes a signal's rate with no delay: sample 0 of both rates lies at the same time. It is flat up to
// 84 % of the lower rate's band, and 55 dB down beyond that band. It is safe for concurrent use.
type Converter struct {
	resampler *Resampler
	// step is the length of an output sample, in input samples.
	step float64
}

// NewConverter returns a converter between two rates.
func NewConverter(fromHz, toHz float64) *Converter {
	const cutoff, reach = 0.46, 24 // in cycles and samples of the lower rate
	slowing := max(1, fromHz/toHz)
	return &Converter{NewResampler(cutoff/slowing, int(math.Ceil(reach*slowing))), fromHz / toHz}
}

// Needs returns the input samples, from one up to another, that so many output samples from start on depend on.
func (c *Converter) Needs(start int64, n int) (from, to int64) {
	reach := int64(c.resampler.Reach())
	return int64(math.Floor(float64(start)*c.step)) - reach, int64(float64(start+int64(n))*c.step) + reach + 1
}

// Convert fills dst with the output from sample start on. x has the input from sample first on. Each stretch that
// is not NaN is taken by itself, so that invalid samples do not spread, and dst is NaN outside those.
func (c *Converter) Convert(dst []float32, start int64, x []float32, first int64) {
	vec.Fill(dst, vec.NaN())
	offset := float64(start)*c.step - float64(first)
	firstAtOrAfter := func(input int) int {
		const slack = 1e-6 // rounding must not push a sample that falls on the border past it
		return max(0, min(len(dst), int(math.Ceil((float64(input)-offset)/c.step-slack))))
	}
	for end := 0; end < len(x); end++ {
		begin := end
		for end < len(x) && !vec.IsNaN(x[end]) {
			end++
		}
		if a, b := firstAtOrAfter(begin), firstAtOrAfter(end); a < b {
			c.resampler.Resample(dst[a:b], x[begin:end], offset+float64(a)*c.step-float64(begin), c.step)
		}
	}
}

// ConvertAround converts a piece whose sample centre stays on sample toCentre, and gives it n samples. Beyond its
// ends the piece keeps its last value.
func (c *Converter) ConvertAround(x []float32, centre, toCentre, n int) []float32 {
	y := make([]float32, n)
	c.resampler.Resample(y, x, float64(centre)-float64(toCentre)*c.step, c.step)
	return y
}
