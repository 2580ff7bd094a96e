package holter

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// windowSNR returns each row's true signal-to-noise ratio after cleaning, in dB.
func windowSNR(truth stress.Record, o outcome) func(result.Window) float64 {
	want := stress.InBandAll(truth.Leads, truth.RateHz)
	got := stress.InBandAll(o.leads, truth.RateHz)
	for k := range got {
		vec.Sub(got[k], got[k], want[k])
	}
	return func(w result.Window) float64 {
		from := truth.At(float64(w.Index * result.WindowS))
		to := min(truth.Len(), truth.At(float64((w.Index+1)*result.WindowS)))
		return 10 * math.Log10(float64(vec.Power(want[w.Lead][from:to])/vec.Power(got[w.Lead][from:to])))
	}
}

func inBurst(atS float64) bool { return atS >= 60 && math.Mod(atS, 60) < 30 }

func TestGradesAreTrueUnderMotion(t *testing.T) {
	t.Parallel()
	var noisy, restored, trusted, wrong float64
	noise := motionNoise(t)
	for seed, r := range arrhythmiaRecords(t, 300, 900) {
		o := cleanRecord(t, r.MixEach(noise, r.Mask(inBurst), 0, seed), Options{})
		snr := windowSNR(r, o)
		for _, w := range o.windows {
			if inBurst(float64(w.Index * result.WindowS)) {
				noisy++
				restored += count(w.Quality == result.Restored)
				trusted += count(w.Quality.Trusted())
				wrong += count(w.Quality.Trusted() && snr(w) < 6)
			}
		}
	}
	atMost(t, "good or restored and below 6 dB, %", 100*wrong/trusted, 5)
	atLeast(t, "noisy and restored, %", 100*restored/noisy, 60)
}

func TestGradesAgreeWithTheWearableSetsAuthor(t *testing.T) {
	t.Parallel()
	file := fixture.Must(os.Open(fixture.Data(t, "motion/grades.tsv")))
	defer file.Close()
	table := csv.NewReader(file)
	table.Comma = '\t'
	runs := map[string]outcome{}
	all := map[string]float64{}
	distrusted := map[string]float64{}
	for _, row := range fixture.Must(table.ReadAll())[1:] {
		name, grade := row[0], row[3]
		if _, ok := runs[name]; !ok {
			runs[name] = cleanRecord(t, load(t, "motion/"+name, 0, 0), Options{})
		}
		o := runs[name]
		for sample := fixture.Must(strconv.Atoi(row[1])); sample < fixture.Must(strconv.Atoi(row[2])); sample++ {
			if window := int(float64(sample) / o.Input.RateHz / result.WindowS); window < len(o.windows) {
				all[grade]++
				distrusted[grade] += count(!o.windows[window].Quality.Trusted())
			}
		}
	}
	atLeast(t, "time graded 4 that is poor or unreadable, %", 100*distrusted["4"]/all["4"], 90)
	atMost(t, "time graded 1 that is poor or unreadable, %", 100*distrusted["1"]/all["1"], 5)
	t.Logf("grade 2: %.1f %%, grade 3: %.1f %%", 100*distrusted["2"]/all["2"], 100*distrusted["3"]/all["3"])
}

func TestPureNoiseIsUnreadable(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"em", "ma", "bw"} {
		o := cleanRecord(t, load(t, "nstdb/"+kind, 0, 900), Options{})
		atMost(t, kind+": beats", float64(len(o.beats)), 0)
		atMost(t, kind+": readable seconds", o.Totals.ReadableS, 0)
		atMost(t, kind+": pauses", float64(len(o.events(result.Pause))), 0)
	}
}

// One lead has no other to contradict it, and the motion keeps time for a minute here and there.
func TestPureNoiseInOneLeadHasNoBeatsAtAnySpeed(t *testing.T) {
	t.Parallel()
	motion, muscle := load(t, "nstdb/em", 0, 900), load(t, "nstdb/ma", 0, 900)
	for k, x := range motion.Leads {
		both := slices.Clone(muscle.Leads[k])
		slices.Reverse(both)
		vec.Add(both, both, x)
		for _, rateHz := range []float64{250, 360, 500} {
			for i, lead := range [][]float32{x, both} {
				r := stress.Record{RateHz: rateHz, Names: []string{"II"}, Leads: [][]float32{lead}}
				o := cleanRecord(t, r, Options{})
				atMost(t, fmt.Sprintf("channel %d, mix %d, %g Hz: beats", k, i, rateHz), float64(len(o.beats)), 0)
			}
		}
	}
}

func TestRhythmicJoltsAreNotLearntAsBeats(t *testing.T) {
	t.Parallel()
	noise := motionNoise(t)
	isLoose := func(atS float64) bool { return atS >= 60 && math.Mod(atS, 60) < 20 }
	for seed := range 6 {
		r := load(t, "mitdb/122", 1000, 1600)
		mask := r.Mask(isLoose)
		loose := r.MixEach(noise, r.Mask(during(0, 600)), 0, seed)
		for k, x := range r.Leads {
			level := vec.Mean(x)
			for i := range x {
				x[i] += mask[i] * (loose.Leads[k][i] - 2*x[i] + level)
			}
		}
		found := slices.DeleteFunc(cleanRecord(t, r, Options{}).samples(), func(at int) bool {
			return !isLoose(float64(at)/r.RateHz-1) || !isLoose(float64(at)/r.RateHz+1)
		})
		atMost(t, fmt.Sprintf("seed %d: beats in 3 minutes of jolts", seed), float64(len(found)), 3)
	}
}

func TestLooseElectrodesAreUnreadableAndNoPause(t *testing.T) {
	t.Parallel()
	noise := motionNoise(t)
	for seed, name := range []string{"101", "112", "115", "122"} {
		r := load(t, "mitdb/"+name, 400, 600)
		mixed := r.MixEach(noise, r.Mask(during(70, 130)), 0, seed)
		replace(&mixed, 80, 120, func(k int, atS float64) float64 {
			return float64(mixed.Leads[k][r.At(atS)] - r.Leads[k][r.At(atS)] + r.Leads[k][r.At(80)])
		})
		o := cleanRecord(t, mixed, Options{})
		o.wantQuality(t, 85, 115, result.Unreadable)
		for _, w := range o.between(85, 115) {
			if w.Beats > 0 {
				t.Errorf("%s: window %d has %d beats", name, w.Index, w.Beats)
			}
		}
		atMost(t, name+": pauses", float64(len(o.events(result.Pause))), 0)
	}
}

func TestStepsNearTheHeartRateAreNotLearntOrAreGradedDown(t *testing.T) {
	for _, stepsPerBeat := range []float64{1, 1.003, 1.01, 1.03, 0.95} {
		t.Run(fmt.Sprint(stepsPerBeat), func(t *testing.T) {
			given, truth := simulated(func(c *simulate.Config) {
				c.DurationS = 360
				c.HeartRate = simulate.Profile{{Value: 160}}
				c.Moving = 0
				c.EctopicShare = 0
			})
			random := rand.New(rand.NewPCG(9, 10))
			steps := vec.ResizeRows(nil, 3, truth.Len())
			for k, x := range steps {
				stride := stress.Record{RateHz: truth.RateHz, Leads: [][]float32{x}}
				for atS := 0.1; atS < 359; atS += 60 / 160.0 / stepsPerBeat {
					at := truth.At(atS + 0.006*random.NormFloat64())
					size := 1 + 0.1*random.NormFloat64()
					addWave(stride, at, 0.035, size*[]float64{1, -0.7, 0.5}[k])
					addWave(stride, at+truth.At(0.12), 0.05, -0.6*size)
				}
			}
			o := cleanRecord(t, given.Mix(steps, truth.Mask(during(90, 330)), 0, true), Options{})
			var wrong float64
			rows := o.between(90, 330)
			snr := windowSNR(truth, o)
			for _, w := range rows {
				wrong += count(w.Quality.Trusted() && snr(w) < 6)
			}
			atMost(t, "trusted and below 6 dB, %", 100*wrong/float64(len(rows)), 5)
		})
	}
}
