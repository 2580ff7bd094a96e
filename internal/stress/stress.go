// Package stress builds cases with a known truth from real recordings and real noise, and scores
// what a method makes of them.
package stress

import (
	"math"
	"path/filepath"
	"slices"

	"github.com/holter-ica/holter/internal/filter"
	"github.com/holter-ica/holter/internal/source"
	"github.com/holter-ica/holter/internal/vec"
)

// Mark is a reference annotation.
type Mark struct {
	Sample       int
	Symbol, Text string
	IsBeat       bool
}

// Record is a recording held in memory.
type Record struct {
	Name   string
	RateHz float64
	Names  []string
	// Leads are in microvolts. Invalid samples are 0.
	Leads [][]float32
	Marks []Mark
}

// Load reads a recording's ECG leads between two times. A toS of 0 means the end.
func Load(path string, fromS, toS float64) (Record, error) {
	recording, err := source.Open(path)
	if err != nil {
		return Record{}, err
	}
	defer recording.Close()
	leads, err := recording.Leads(nil)
	if err != nil {
		return Record{}, err
	}
	reader := recording.NewLeadReader(leads)
	r := Record{Name: recording.Name, RateHz: reader.RateHz}
	first, end := min(reader.Samples, int64(fromS*r.RateHz)), reader.Samples
	if toS > 0 {
		end = min(end, int64(toS*r.RateHz))
	}
	r.Leads = vec.ResizeRows(nil, len(leads), int(end-first))
	if err := reader.Read(r.Leads, first); err != nil {
		return r, err
	}
	for k, x := range r.Leads {
		r.Names = append(r.Names, leads[k].Name)
		for i := range x {
			if vec.IsNaN(x[i]) {
				x[i] = 0
			}
		}
	}
	for a, err := range recording.Annotations() {
		if err != nil {
			return r, err
		}
		if at := int64(math.Round(a.OnsetS * r.RateHz)); at >= first && at < end {
			r.Marks = append(r.Marks, Mark{int(at - first), a.WFDB.Symbol(), a.WFDB.Text, a.WFDB.IsBeat()})
		}
	}
	return r, nil
}

// Beats returns the marks that are heartbeats.
func (r Record) Beats() []Mark {
	return slices.DeleteFunc(slices.Clone(r.Marks), func(m Mark) bool { return !m.IsBeat })
}

// Len is the number of samples per lead.
func (r Record) Len() int { return len(r.Leads[0]) }

// At converts seconds to a sample.
func (r Record) At(seconds float64) int { return int(math.Round(seconds * r.RateHz)) }

// Clone returns a record whose samples may be changed.
func (r Record) Clone() Record {
	r.Leads = slices.Clone(r.Leads)
	for k := range r.Leads {
		r.Leads[k] = slices.Clone(r.Leads[k])
	}
	return r
}

// InBand returns the 0.67-40 Hz of a lead. Everything is compared there, so a plain band-pass gains nothing.
func InBand(x []float32, rateHz float64) []float32 {
	y := make([]float32, len(x))
	filter.Highpass(4, 0.67, rateHz).Then(filter.Lowpass(4, 40, rateHz)).ZeroPhase(y, x, int(5*rateHz))
	return y
}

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
	x, y, step := noise.Leads[channel%len(noise.Leads)], make([]float32, n), noise.RateHz/rateHz
	const goldenShare = 0.618 // spreads successive seeds evenly
	start := math.Mod(float64(seed)*goldenShare, 1) * max(0, float64(len(x))-float64(n)*step)
	filter.NewResampler(min(0.5, 0.5/step), 16).Resample(y, x, start, step)
	vec.Affine(y, 1, y, -vec.Mean(y))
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
	filter.Triangle(&scratch, fade, mask, 1<<int(math.Log2(r.RateHz/2)))
	signal, added := make([]float64, len(r.Leads)), make([]float64, len(r.Leads))
	for k, x := range r.Leads {
		if together {
			signal[0], added[0] = signal[0]+maskedPower(InBand(x, r.RateHz), mask), added[0]+maskedPower(InBand(noise[k], r.RateHz), mask)
		} else {
			signal[k], added[k] = maskedPower(InBand(x, r.RateHz), mask), maskedPower(InBand(noise[k], r.RateHz), mask)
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
