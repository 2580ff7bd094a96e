package net

import "github.com/holter-ica/holter/internal/dsp/vec"

// padding is the number of zeros beyond each end of a series, and so how far a layer may reach.
const padding = 1024

// Series has Width channels at each of its steps, step by step. Beyond both ends it is 0.
type Series struct {
	Width int
	// slopes has those of the loss against the values. It is nil outside training.
	values, slopes []float32
}

func body(padded []float32) []float32 { return padded[padding : len(padded)-padding] }

// padded returns, in scratch, n arbitrary values with their padding.
func padded(scratch *vec.Arena, n int) []float32 {
	x := scratch.Vector(n + 2*padding)
	clear(x[:padding])
	clear(x[padding+n:])
	return x
}

// Values returns the channels of all steps, which the caller may change.
func (s Series) Values() []float32 { return body(s.values) }

// Slopes is laid out as Values. A trainer sets those of the output.
func (s Series) Slopes() []float32 { return body(s.slopes) }

// Len is the number of steps.
func (s Series) Len() int { return len(s.Values()) / s.Width }

// Channel copies one channel of as many steps as dst has.
func (s Series) Channel(dst []float32, channel int) {
	values := s.Values()[channel:]
	for i := range dst {
		dst[i] = values[i*s.Width]
	}
}

// Regrouped returns the same values with another number in each step. Twice the width is half the rate.
func (s Series) Regrouped(width int) Series {
	if len(s.Values())%width != 0 {
		panic("net: the series does not fill its last step")
	}
	s.Width = width
	return s
}
