package fit

import (
	"math"
	"math/rand/v2"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// withBranchBlock gives a record a bundle branch block that comes and goes, which few annotated patients have.
// Conducted beats keep their time and their P wave, and gain a late wide deflection and a T wave against it.
func withBranchBlock(r stress.Record, random *rand.Rand) stress.Record {
	const lengthS, tWidthS, heightToRMS = 0.5, 0.05, 6
	lateS, widthS := between(random, 0.025, 0.06), between(random, 0.014, 0.028)
	tS, tShare := between(random, 0.22, 0.3), between(random, 0.1, 0.4)
	bell := func(offS, widthS float64) float64 { return math.Exp(-offS * offS / (2 * widthS * widthS)) }
	wave, before := make([]float32, r.At(lengthS)), r.At(tWidthS)
	for i := range wave {
		atS := float64(i-before) / r.RateHz
		wave[i] = float32(bell(atS-lateS, widthS) - tShare*bell(atS-tS, tWidthS))
	}
	blocked, isBlocked := r.Clone(), burstsOf(r, random)
	for _, x := range blocked.Leads {
		heightUV := heightToRMS * vec.Root(vec.Power(stress.InBand(x, r.RateHz)))
		peakUV := heightUV * float32(math.Copysign(math.Exp(between(random, -0.8, 1.5)), random.NormFloat64()))
		for _, m := range r.Beats() {
			if m.Symbol == "N" && m.Sample >= before && m.Sample < len(x) && isBlocked[m.Sample] > 0 {
				part := track.Clip(x, m.Sample-before, m.Sample-before+len(wave))
				vec.AddScaled(part, peakUV, wave[:len(part)])
			}
		}
	}
	return blocked
}
