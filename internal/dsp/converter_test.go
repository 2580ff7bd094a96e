package dsp

import (
	"math"
	"testing"
)

func TestAConverterKeepsTheBandWithNoDelayAndFoldsNothingIn(t *testing.T) {
	for _, rates := range [][2]float64{{360, 250}, {128, 250}, {1000, 128}, {250, 257.5}} {
		fromHz, toHz := rates[0], rates[1]
		for share, gain := range map[float64]float64{0.02: 1, 0.4: 1, 0.52: 0} {
			hz := share * min(fromHz, toHz)
			if hz > fromHz/2 {
				continue
			}
			const start = 1000
			c, y := NewConverter(fromHz, toHz), make([]float32, 500)
			from, to := c.Needs(start, len(y))
			x := make([]float32, to-from)
			for i := range x {
				x[i] = float32(math.Sin(2 * math.Pi * hz * float64(from+int64(i)) / fromHz))
			}
			c.Convert(y, start, x, from)
			for i, value := range y {
				if want := gain * math.Sin(2*math.Pi*hz*float64(start+i)/toHz); math.Abs(float64(value)-want) > 0.01 {
					t.Fatalf("%v: at %g Hz, sample %d is %g and should be %g", rates, hz, i, value, want)
				}
			}
		}
	}
}
