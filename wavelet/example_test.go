package wavelet_test

import (
	"fmt"
	"math"

	"github.com/holter-ica/holter/wavelet"
)

const rateHz = 128

// wave returns a Gaussian wave's value at a time from its peak.
func wave(fromPeakS, widthS float64) float64 {
	return math.Exp(-fromPeakS * fromPeakS / (2 * widthS * widthS))
}

// ecg returns a minute of R waves of 1 mV, one in the middle of each second, with an artifact added.
func ecg(artifactMV func(atS float64) float64) []float32 {
	x := make([]float32, 60*rateHz)
	for i := range x {
		atS := float64(i) / rateHz
		x[i] = float32(wave(math.Mod(atS, 1)-0.5, 0.012) + artifactMV(atS))
	}
	return x
}

func ExampleATrous() {
	x := ecg(func(atS float64) float64 { return 2 * math.Sin(2*math.Pi*0.1*atS) })

	// At 128 Hz seven levels leave an approximation below 0.5 Hz, which holds the wander.
	rows := wavelet.ATrous(nil, x, 7)
	clear(rows[7])
	y := wavelet.InverseATrous(nil, rows)

	r := int(12.5 * rateHz)
	fmt.Printf("an R wave on the crest of the wander: %.1f mV before, %.1f mV after\n", x[r], y[r])
	// Output:
	// an R wave on the crest of the wander: 3.0 mV before, 1.0 mV after
}

func ExampleStrasser_Clean() {
	x := ecg(func(atS float64) float64 { return 3 * wave(atS-20, 0.08) })

	y := wavelet.Strasser{}.Clean(nil, x, rateHz)

	jolt := 20 * rateHz
	r := int(30.5 * rateHz)
	fmt.Printf("a jolt: %.0f mV before, %.0f mV after\n", x[jolt], y[jolt])
	fmt.Printf("an R wave: %.0f mV before, %.0f mV after\n", x[r], y[r])
	// Output:
	// a jolt: 3 mV before, 0 mV after
	// an R wave: 1 mV before, 1 mV after
}
