package waves

import (
	"math"
	"testing"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func TestLevelsOfAKnownSegment(t *testing.T) {
	for _, rateHz := range []float64{128, 250, 1000} {
		r := RIndex(rateHz)
		x := make([]float32, int((BeforeS+AfterS)*rateHz))
		for i := range x {
			x[i] = 500
			if i > r {
				x[i] += float32(-200 + 1000*float64(i-r)/rateHz)
			}
		}
		got := Marks{-0.04, 0.05}.Measure(x, r, rateHz)
		if math.Abs(got.J60+90) > 5 || math.Abs(got.J80+70) > 5 || math.Abs(got.SlopeUVPerS()-1000) > 120 {
			t.Errorf("%g Hz: %+v", rateHz, got)
		}
	}
}

func TestMisusePanics(t *testing.T) {
	x := make([]float32, 200)
	fixture.Panics(t, "waves: ", map[string]func(){
		"no lead":       func() { Delineate(new(vec.Arena), nil, 75, 250) },
		"unequal leads": func() { Delineate(new(vec.Arena), [][]float32{x, x[1:]}, 75, 250) },
		"R outside":     func() { Delineate(new(vec.Arena), [][]float32{x}, 200, 250) },
	})
}
