package stress

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/simulate"
)

// Noise is the first half of a record of the MIT-BIH Noise Stress Test Database.
type Noise struct{ Record }

// LoadNoise reads "em", "ma" or "bw" from a folder in PhysioNet's layout.
func LoadNoise(dataDir, kind string) (Noise, error) {
	const halfS = 900
	r, err := Load(filepath.Join(dataDir, "nstdb", kind), 0, halfS)
	return Noise{r}, err
}

// Take returns n samples of one channel at another rate. Each seed starts elsewhere.
func (noise Noise) Take(channel, n int, rateHz float64, seed int) []float32 {
	x := noise.Leads[channel%len(noise.Leads)]
	y := make([]float32, n)
	step := noise.RateHz / rateHz
	const goldenShare = 0.618 // spreads successive seeds evenly
	start := math.Mod(float64(seed)*goldenShare, 1) * max(0, float64(len(x))-float64(n)*step)
	dsp.NewResampler(min(0.5, 0.5/step), 16).Resample(y, x, start, step)
	vec.Affine(y, 1, y, -vec.Mean(y))
	const driftHz = 0.05 // what a recorder's own high-pass takes
	dsp.Highpass(2, driftHz, rateHz).ZeroPhase(y, y, min(n-1, int(rateHz/driftHz)))
	return y
}

// Mask returns 1 for the samples at whose time on is true, and 0 for the others.
func (r Record) Mask(on func(atS float64) bool) []float32 {
	mask := make([]float32, r.Len())
	for i := range mask {
		if on(float64(i) / r.RateHz) {
			mask[i] = 1
		}
	}
	return mask
}

func maskedPower(x, mask []float32) (sum float64) {
	for i, value := range x {
		sum += float64(mask[i] * value * value)
	}
	return sum
}

// Mix returns the record with noise added where the mask is 1. The signal-to-noise ratio holds
// there and in band: for each lead by itself, or with together set over all of them.
func (r Record) Mix(noise [][]float32, mask []float32, snrDB float64, together bool) Record {
	var scratch vec.Arena
	fade := make([]float32, len(mask))
	dsp.Triangle(&scratch, fade, mask, 1<<int(math.Log2(r.RateHz/2)))
	signal, added := make([]float64, len(r.Leads)), make([]float64, len(r.Leads))
	for k, x := range r.Leads {
		if together {
			signal[0] += maskedPower(InBand(x, r.RateHz), mask)
			added[0] += maskedPower(InBand(noise[k], r.RateHz), mask)
		} else {
			signal[k] = maskedPower(InBand(x, r.RateHz), mask)
			added[k] = maskedPower(InBand(noise[k], r.RateHz), mask)
		}
	}
	mixed := r.Clone()
	for k, x := range mixed.Leads {
		ratio := signal[k] / added[k]
		if together {
			ratio = signal[0] / added[0]
		}
		gain := float32(math.Sqrt(ratio / math.Pow(10, snrDB/10)))
		for i := range x {
			x[i] += gain * fade[i] * noise[k][i]
		}
	}
	return mixed
}

// MixEach adds a channel of the noise to each lead.
func (r Record) MixEach(noise Noise, mask []float32, snrDB float64, seed int) Record {
	channels := make([][]float32, len(r.Leads))
	for k := range channels {
		channels[k] = noise.Take(k, r.Len(), r.RateHz, seed)
	}
	return r.Mix(channels, mask, snrDB, false)
}

// MixElectrodes gives some of the electrodes behind standard leads a motion of their own.
func (r Record) MixElectrodes(noise Noise, moving int, mask []float32, snrDB float64, seed int) Record {
	channels := vec.ResizeRows(nil, len(r.Leads), r.Len())
	weightsOf := func(lead int) [9]float64 {
		return simulate.ElectrodeWeights(slices.Index(simulate.LeadNames, r.Names[lead]))
	}
	for _, electrode := range rand.New(rand.NewPCG(uint64(seed), 0)).Perm(len(weightsOf(0))) {
		var motion []float32
		for lead, x := range channels {
			weight := weightsOf(lead)[electrode]
			if weight != 0 && motion == nil && moving > 0 {
				motion = noise.Take(electrode, r.Len(), r.RateHz, 10*seed+electrode)
				moving--
				vec.Scale(motion, 1/vec.Root(vec.Power(InBand(motion, r.RateHz))), motion)
			}
			if motion != nil {
				vec.AddScaled(x, float32(weight), motion)
			}
		}
	}
	return r.Mix(channels, mask, snrDB, true)
}
