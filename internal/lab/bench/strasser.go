package bench

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/ec57"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/wavelet"
)

// patches returns the paper's synthetic artifacts: parabolas of 0.1 to 1.5 s with Gaussian heights.
// Its ε of 0.05 is read as the share of time that they cover, which gives its MSE on real ECG before cleaning.
func patches(random *rand.Rand, n int, rateHz, heightUV float64) []float32 {
	const covered, shortestS, longestS = 0.05, 0.1, 1.5
	x := make([]float32, n)
	meanGapS := (shortestS + longestS) / 2 / covered
	for atS := meanGapS * random.ExpFloat64(); int(atS*rateHz) < n; atS += meanGapS * random.ExpFloat64() {
		length := (shortestS + (longestS-shortestS)*random.Float64()) * rateHz
		height := heightUV * random.NormFloat64()
		for i := 0; i < int(length) && int(atS*rateHz)+i < n; i++ {
			t := float64(i) / length
			x[int(atS*rateHz)+i] += float32(4 * height * t * (1 - t))
		}
	}
	return x
}

type strasserScore struct {
	// These are MSEs in µV². unprovoked is that of cleaning with nothing added.
	before, after, unprovoked     ratio
	detectedBefore, detectedAfter ec57.Score
}

func (s *strasserScore) add(r stress.Record, artifact []float32) {
	given := slices.Clone(artifact)
	vec.Add(given, given, r.Leads[0])
	cleaned := wavelet.Strasser{}.Clean(nil, given, r.RateHz)
	addScore(&s.detectedBefore, r, plainMarks(given, r.RateHz), 0)
	addScore(&s.detectedAfter, r, plainMarks(cleaned, r.RateHz), 0)
	vec.Sub(cleaned, cleaned, r.Leads[0])
	s.before.add(float64(vec.Power(artifact)), 1)
	s.after.add(float64(vec.Power(cleaned)), 1)
	vec.Sub(cleaned, wavelet.Strasser{}.Clean(cleaned, r.Leads[0], r.RateHz), r.Leads[0])
	s.unprovoked.add(float64(vec.Power(cleaned)), 1)
}

func (s strasserScore) report(table *Table, name string, paperBeforeUV2, paperAfterUV2 float64) {
	table.add(keys(name, "MSE factor"), s.before.mean()/s.after.mean(), paperBeforeUV2/paperAfterUV2)
	table.add(keys(name, "MSE before, uV2"), s.before.mean(), paperBeforeUV2)
	table.add(keys(name, "MSE after, uV2"), s.after.mean(), paperAfterUV2)
	table.add(keys(name, "MSE with nothing added, uV2"), s.unprovoked.mean(), math.NaN())
}

// stepUV is the unit of the paper's figures on real recordings.
const stepUV = 5

func (s *suite) strasser() (Table, error) {
	table := newTable("the experiments of Strasser, Muma and Zoubir", "cases figure", "ours paper")
	random := rand.New(rand.NewPCG(1, 2))
	var synthetic, patched, moved strasserScore
	for seed := range uint64(200) {
		_, r, err := stress.Simulate(simulate.Config{
			DurationS: 60, RateHz: 100, Leads: []string{"II"},
			HeartRate: simulate.Profile{{Value: 60 + 30*random.Float64()}}, Seed: seed,
		})
		if err != nil {
			return table, err
		}
		const rWaveUV = 1000
		vec.Scale(r.Leads[0], rWaveUV/vec.Max(r.Leads[0]), r.Leads[0])
		synthetic.add(r, patches(random, r.Len(), r.RateHz, rWaveUV))
	}
	synthetic.report(&table, "synthetic ECG, patches", 13400, 2500)
	if len(s.annotated()) == 0 {
		return table, nil
	}
	noise, err := stress.LoadNoise(s.DataDir, "em")
	if err != nil {
		return table, err
	}
	for _, path := range s.annotated() {
		r, err := calmestMinute(path)
		if err = cmp.Or(err, s.ctx.Err()); err != nil {
			return table, err
		}
		const heightUV, artifactPowerUV2 = 350 * stepUV, 1384.2 * stepUV * stepUV
		for range 30 {
			patched.add(r, patches(random, r.Len(), r.RateHz, heightUV))
		}
		for seed := range 6 {
			moved.add(r, transient(noise, r.Len(), r.RateHz, 3, artifactPowerUV2, seed))
		}
	}
	const name = "real ECG, patches"
	patched.report(&table, name, 3033.4*stepUV*stepUV, 467.6*stepUV*stepUV)
	table.add(keys(name, "beats detected before, %"), patched.detectedBefore[ec57.QRS].Se.Percent(), 99.49)
	table.add(keys(name, "beats detected after, %"), patched.detectedAfter[ec57.QRS].Se.Percent(), 99.53)
	table.add(keys(name, "false alarms before, %"), 100-patched.detectedBefore[ec57.QRS].PPV.Percent(), 4.03)
	table.add(keys(name, "false alarms after, %"), 100-patched.detectedAfter[ec57.QRS].PPV.Percent(), 0.1)
	moved.report(&table, "real ECG, real artifacts", 1384.2*stepUV*stepUV, 479.48*stepUV*stepUV)
	return table, nil
}

// calmestMinute stands for the paper's minutes "which do not contain outliers": of the first lead's
// first 25, that with the least below 1 Hz.
func calmestMinute(path string) (stress.Record, error) {
	r, err := stress.Load(path, 0, 1500)
	if err != nil {
		return r, err
	}
	slow := make([]float32, r.Len())
	bestS := 0.0
	least := float32(math.Inf(1))
	dsp.Lowpass(2, 1, r.RateHz).ZeroPhase(slow, r.Leads[0], r.At(1))
	for startS := 0.0; r.At(startS+60) <= r.Len(); startS += 60 {
		minute := slow[r.At(startS):r.At(startS+60)]
		if _, deviation := vec.Standardise(minute, minute); deviation < least {
			bestS, least = startS, deviation
		}
	}
	if r, err = stress.Load(path, bestS, bestS+60); err == nil {
		vec.Affine(r.Leads[0], 1, r.Leads[0], -vec.Mean(r.Leads[0]))
	}
	return r, err
}

// transient returns n samples with one burst of real motion in their middle, and the given mean power.
func transient(noise stress.Noise, n int, rateHz, lengthS float64, powerUV2 float32, seed int) []float32 {
	x := make([]float32, n)
	burst := noise.Take(seed, min(n, int(lengthS*rateHz)), rateHz, seed+1)
	for i, value := range burst {
		x[(n-len(burst))/2+i] = value * float32(math.Sin(math.Pi*float64(i)/float64(len(burst))))
	}
	vec.Scale(x, vec.Root(powerUV2/vec.Power(x)), x)
	return x
}
