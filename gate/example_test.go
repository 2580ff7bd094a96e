package gate_test

import (
	"fmt"
	"math"

	"github.com/holter-ica/holter/gate"
)

// lead returns 5 s at 250 Hz: an R wave every 0.8 s, and the sway of a moving electrode.
func lead(rUV, swayUV float64) []float32 {
	x := make([]float32, 1250)
	for i := range x {
		atS := float64(i) / 250
		fromR := (math.Mod(atS, 0.8) - 0.4) / 0.02
		x[i] = float32(rUV*math.Exp(-fromR*fromR) + swayUV*math.Sin(2*math.Pi*1.7*atS))
	}
	return x
}

func Example() {
	rules := gate.Published()
	rest := []float64{gate.Negentropy(lead(1000, 0)), gate.Negentropy(lead(600, 0))}

	for _, swayUV := range []float64{10, 300} {
		leads := [][]float32{lead(1000, swayUV), lead(600, swayUV/3)}
		negentropy := []float64{gate.Negentropy(leads[0]), gate.Negentropy(leads[1])}
		verdict := gate.Clean
		if rules.IsNoisy(negentropy, rest) {
			verdict = rules.Admit(negentropy, gate.Whitening(leads))
		}
		fmt.Printf("sway of %g µV: %s\n", swayUV, verdict)
	}
	// Output:
	// sway of 10 µV: clean
	// sway of 300 µV: noisy
}
