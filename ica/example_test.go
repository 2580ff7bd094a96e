package ica_test

import (
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/holter-ica/holter/ica"
)

func Example() {
	// Two leads see the same R waves and the same moving electrode, each in its own proportions.
	const rateHz, samples = 250, 5000
	leads := [][]float32{make([]float32, samples), make([]float32, samples)}
	for i := range samples {
		atS := float64(i) / rateHz
		fromR := (math.Mod(atS, 0.8) - 0.4) / 0.02
		heartMV := math.Exp(-fromR * fromR)
		motionMV := 0.8 * math.Sin(2*math.Pi*1.7*atS)
		leads[0][i] = float32(heartMV + motionMV)
		leads[1][i] = float32(0.6*heartMV - 0.5*motionMV)
	}
	fmt.Printf("before: %.1f mV from peak to peak\n", slices.Max(leads[0])-slices.Min(leads[0]))

	model, err := ica.JADE(leads)
	if err != nil {
		log.Fatal(err)
	}
	components := model.Components(nil, leads)
	k := ica.LowestKurtosis(components)
	model.AddComponent(leads, k, components[k], -1)

	fmt.Printf("the motion reaches the leads as 1 to %.1f\n", model.Mixing.At(1, k)/model.Mixing.At(0, k))
	fmt.Printf("after: %.1f mV from peak to peak\n", slices.Max(leads[0])-slices.Min(leads[0]))
	// Output:
	// before: 2.6 mV from peak to peak
	// the motion reaches the leads as 1 to -0.5
	// after: 1.0 mV from peak to peak
}
