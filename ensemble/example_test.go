package ensemble_test

import (
	"fmt"
	"log"
	"math"

	"github.com/holter-ica/holter/ensemble"
)

// Find the beats of a lead, average them, and score one against the others.
func Example() {
	const rateHz, half = 250, 100
	lead := make([]float32, 20*rateHz)
	for i := range lead {
		// An R wave of 1 mV in the middle of every second, and a T wave after it.
		fromR := math.Mod(float64(i)/rateHz, 1) - 0.5
		rWave := 1000 * math.Exp(-math.Pow(fromR/0.017, 2))
		tWave := 250 * math.Exp(-math.Pow((fromR-0.27)/0.06, 2))
		lead[i] = float32(rWave + tWave)
	}
	peaks, err := ensemble.Peaks([][]float32{lead}, rateHz)
	if err != nil {
		log.Fatal(err)
	}
	var average ensemble.Average
	for _, peak := range peaks {
		average.Add(lead[peak.Sample-half : peak.Sample+half])
	}
	first := lead[peaks[0].Sample-half : peaks[0].Sample+half]
	score, _ := average.Score(first, first)
	fmt.Printf("%d beats, the first at sample %d\n", len(peaks), peaks[0].Sample)
	fmt.Printf("mean R wave %.0f µV, score %.2f\n", average.AppendMean(nil)[half], score)
	// Output:
	// 20 beats, the first at sample 125
	// mean R wave 1000 µV, score 1.00
}
