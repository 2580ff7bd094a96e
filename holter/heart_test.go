package holter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// These tests hold the first promise: never remove what the heart did, and never draw what it didn't.

func count(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func isOneOf(symbol, set string) bool { return len(symbol) == 1 && strings.Contains(set, symbol) }

func records(t testing.TB, pattern string, fromS, toS float64) (all []stress.Record) {
	for _, path := range fixture.Glob(t, pattern) {
		all = append(all, fixture.Must(stress.Load(path, fromS, toS)))
	}
	return all
}

func arrhythmiaRecords(t testing.TB, fromS, toS float64) []stress.Record {
	return records(t, "mitdb/*.hea", fromS, toS)
}

func TestSimulatedMotionIsRemovedAndTheRestLeftAlone(t *testing.T) {
	for _, leads := range [][]string{{"II"}, {"I", "II", "V2"}, simulate.LeadNames} {
		t.Run(fmt.Sprint(len(leads), " leads"), func(t *testing.T) {
			given, truth := simulated(func(c *simulate.Config) { c.Leads = leads })
			o := cleanRecord(t, given, Options{})
			mask := truth.Mask(during(45, 140))
			atLeast(t, "gain, dB", stress.GainDB(truth, given, o.leads, mask, true), 11)
			lost, all := stress.VentricularLost(truth, o.leads, mask)
			atMost(t, "share of ventricular beats lost", lost/all, 0)
			o.wantQuality(t, 0, 40, result.Good)
			o.wantQuality(t, 150, 200, result.Good)
			calm := truth.Mask(during(5, 40))
			change := stress.ErrorPower(given.Leads[0], o.leads[0], calm, 250) / float64(vec.Sum(calm))
			atMost(t, "change in the calm part, uV RMS", math.Sqrt(change), 2)
			if len(leads) == 12 {
				derived := make([]float32, truth.Len())
				vec.Sub(derived, o.leads[1], o.leads[0])
				fixture.Near(t, "III against II - I", o.leads[2], derived, 4)
			}
		})
	}
}

func level(x []float32, r stress.Record, at int, offsetS float64) float64 {
	return float64(vec.Mean(x[at+r.At(offsetS-0.01) : at+r.At(offsetS+0.01)]))
}

func TestSTEpisodeInsideMotionIsKept(t *testing.T) {
	for _, leads := range [][]string{{"V5", "II"}, {"V5", "II", "V2"}} {
		var got, want float64
		for seed := range uint64(8) {
			given, truth := simulated(func(c *simulate.Config) {
				c.Leads, c.EctopicShare, c.Seed = leads, 0, seed
				c.STShiftUV = simulate.Profile{{AtS: 60}, {AtS: 70, Value: -200}, {AtS: 110, Value: -200}, {AtS: 120}}
			})
			dip := func(x []float32) (uv float64) {
				var sums, counts [2]float64
				for _, m := range truth.Marks[1 : len(truth.Marks)-1] {
					if atS := float64(m.Sample) / 250; atS < 40 || (atS > 70 && atS < 110) {
						k := int(count(atS > 70))
						sums[k] = sums[k] + level(x, truth, m.Sample, 0.1) - level(x, truth, m.Sample, -0.07)
						counts[k]++
					}
				}
				return sums[1]/counts[1] - sums[0]/counts[0]
			}
			got += dip(cleanRecord(t, given, Options{}).leads[0])
			want += dip(truth.Leads[0])
		}
		atLeast(t, fmt.Sprint(leads, ": share of the depth kept"), got/want, 0.7)
	}
}

func TestAlternansInACleanStretchIsKept(t *testing.T) {
	for _, r := range append(realOrNone(t, "mitdb/115", 400, 520), synthetic{250, 105, 120, 250, 4, 3}.record()) {
		plainRun := cleanRecord(t, r, Options{})
		marks := r.Beats()
		alternating := r.Clone()
		for i, m := range marks {
			addWave(alternating, m.Sample+r.At(0.25), 0.05, 50*float64(i%2))
		}
		o := cleanRecord(t, alternating, Options{})
		var sum float64
		for i := 2; i < len(marks)-2; i++ {
			at := marks[i].Sample
			sum += float64(i%2*2-1) * (level(o.leads[0], r, at, 0.25) - level(plainRun.leads[0], r, at, 0.25))
		}
		atLeast(t, "alternans kept of 50 uV", 2*sum/float64(len(marks)-4), 47.5)
	}
}

// realOrNone lets a test run on its synthetic case alone where there are no recordings.
func realOrNone(t *testing.T, name string, fromS, toS float64) (found []stress.Record) {
	t.Run("load "+name, func(t *testing.T) { found = append(found, load(t, name, fromS, toS)) })
	return found
}

// keptInBand is the projection of the cleaned leads on a record's, between two times.
func keptInBand(r stress.Record, o outcome, fromS, toS float64) float64 {
	want, got := stress.InBandAll(r.Leads, r.RateHz), stress.InBandAll(o.leads, r.RateHz)
	return stress.ShareKept(want, got, r.At(fromS), r.At(toS))
}

func TestArrestsArePauses(t *testing.T) {
	recorded := slices.Concat(realOrNone(t, "mitdb/115", 400, 600), realOrNone(t, "mitdb/101", 500, 700))
	for _, r := range append(recorded, synthetic{250, 60, 200, 250, 4, 1}.record()) {
		for _, lengthS := range []float64{3, 8, 30, 90} {
			for _, withP := range []bool{false, true} {
				t.Run(fmt.Sprintf("%s %g s, P waves %v", r.Name, lengthS, withP), func(t *testing.T) {
					marks := r.Beats()
					random := rand.New(rand.NewPCG(7, 8))
					last := marks[50].Sample
					endsArrest := func(m stress.Mark) bool { return m.Sample >= last+r.At(lengthS) }
					next := marks[slices.IndexFunc(marks, endsArrest)].Sample
					lastS, nextS := float64(last)/r.RateHz, float64(next)/r.RateHz
					fromS := lastS + 0.55
					toS := nextS - 0.3
					arrested := r.Clone()
					replace(&arrested, fromS, toS, func(k int, atS float64) float64 {
						a, b := float64(r.Leads[k][r.At(fromS)]), float64(r.Leads[k][r.At(toS)])
						return a + (b-a)*(atS-fromS)/(toS-fromS) + 6*random.NormFloat64()
					})
					for atS := fromS + 0.3; withP && atS < toS-0.2; atS += 0.8 {
						addWave(arrested, r.At(atS), 0.022, 150)
					}
					o := cleanRecord(t, arrested, Options{})
					pauses := o.events(result.Pause)
					offS := func(e result.Event) float64 {
						return max(math.Abs(e.StartS-lastS), math.Abs(e.EndS-nextS))
					}
					if len(pauses) != 1 || offS(pauses[0]) > 0.05 {
						t.Fatalf("pauses %v, want one from %.2f s to %.2f s", pauses, lastS, nextS)
					}
					atLeast(t, "readable share", o.Totals.ReadableS/o.Totals.AnalysedS, 1)
					if withP {
						atLeast(t, "share of the P waves kept", keptInBand(arrested, o, fromS, toS), 0.9)
					}
				})
			}
		}
	}
}

func TestPacingSpikesSurviveInMotion(t *testing.T) {
	given, truth := simulated(func(c *simulate.Config) { c.RateHz = 1000 })
	var spikes []int
	for at := 700; at < truth.Len()-10; at += 937 { // not locked to the beats, so the model cannot hold them
		spikes = append(spikes, at)
		for _, x := range given.Leads {
			x[at], x[at+1] = x[at]+2000, x[at+1]+2000
		}
	}
	o := cleanRecord(t, given, Options{})
	least := math.Inf(1)
	for _, at := range spikes {
		for _, x := range o.leads {
			least = min(least, float64(x[at]-(x[at-2]+x[at+2])/2)/2000)
		}
	}
	atLeast(t, "least share of a spike kept", least, 0.9)
}

func TestRealPacingSpikesSurviveInMotion(t *testing.T) {
	t.Parallel()
	r := load(t, "mitdb/107", 0, 240)
	o := cleanRecord(t, r.MixEach(motionNoise(t), r.Mask(during(60, 180)), 6, 1), Options{})
	sharp := func(leads [][]float32) [][]float32 {
		band := vec.ResizeRows(nil, len(leads), r.Len())
		for k, x := range leads {
			dsp.Highpass(4, 40, r.RateHz).ZeroPhase(band[k], x, 100)
		}
		return band
	}
	want, got := sharp(r.Leads), sharp(o.leads)
	var kept []float32
	for _, m := range r.Marks {
		if m.Symbol == "/" && during(60, 180)(float64(m.Sample)/r.RateHz) {
			kept = append(kept, float32(stress.ShareKept(want, got, m.Sample-r.At(0.06), m.Sample+r.At(0.03))))
		}
	}
	atLeast(t, "mean share of a spike kept above 40 Hz", float64(vec.Mean(kept)), 0.9)
}

func TestFibrillationIsReportedAndLeftAlone(t *testing.T) {
	t.Parallel()
	var episodes, reported, windows, flattened float64
	for _, r := range records(t, "cudb/*.hea", 0, 0) {
		o := cleanRecord(t, r, Options{})
		want := stress.InBandAll(r.Leads, r.RateHz)
		got := stress.InBandAll(o.leads, r.RateHz)
		for _, span := range r.Fibrillation() {
			episodes++
			overlaps := func(e result.Event) bool { return r.At(e.StartS) < span[1] && r.At(e.EndS) > span[0] }
			reported += count(slices.ContainsFunc(o.events(result.Oscillation), overlaps))
			for at := span[0]; at+r.At(5) <= span[1]; at += r.At(5) {
				windows++
				flattened += count(stress.ShareKept(want, got, at, at+r.At(5)) < 0.7)
			}
		}
	}
	atLeast(t, "episodes reported, %", 100*reported/episodes, 95)
	atMost(t, "windows flattened, %", 100*flattened/windows, 1)
}

func TestVentricularTachycardiaSurvivesInABurst(t *testing.T) {
	t.Parallel()
	noise := motionNoise(t)
	for _, c := range []struct {
		name       string
		fromS, toS float64
	}{
		{"mitdb/205", 297, 301.5}, {"mitdb/205", 303.5, 306}, {"mitdb/205", 1459.5, 1464},
		{"mitdb/223", 580, 612}, {"mitdb/223", 1046, 1090}, {"cudb/cu02", 197.5, 205.5}, {"cudb/cu02", 497, 506},
	} {
		r := load(t, c.name, c.fromS-120, c.toS+60)
		lengthS := c.toS - c.fromS
		o := cleanRecord(t, r.MixEach(noise, r.Mask(during(110, 130+lengthS)), 6, 2), Options{})
		kept := keptInBand(r, o, 120, 120+lengthS)
		atLeast(t, fmt.Sprintf("share kept of %s at %g s", c.name, c.fromS), kept, 0.8)
	}
}

// pWaveUV is the size of the hump in the mean of a lead from 250 to 80 ms before the given beats.
func pWaveUV(x []float32, r stress.Record, beats []stress.Mark) float64 {
	mean := make([]float32, r.At(0.17))
	for _, m := range beats {
		vec.AddScaled(mean, 1/float32(len(beats)), x[m.Sample-r.At(0.25):][:len(mean)])
	}
	slope := (mean[len(mean)-1] - mean[0]) / float32(len(mean)-1)
	for i := range mean {
		mean[i] -= slope * float32(i)
	}
	return float64(vec.Max(mean) - vec.Min(mean))
}

func TestAtrialFibrillationKeepsItsIntervalsAndGainsNoPWaves(t *testing.T) {
	t.Parallel()
	noise := motionNoise(t)
	tested := 0.0
	for seed, r := range records(t, "cpsc2021/*.hea", 0, 600) {
		// The noise covers the fibrillation only, so the clean beats nearby are the sinus ones.
		fibrillating := false
		mask := make([]float32, r.Len())
		var beats []stress.Mark
		for i, m := range r.Marks[:len(r.Marks)-1] {
			if m.Symbol == "+" {
				fibrillating = strings.HasPrefix(m.Text, "(AF")
			}
			if fibrillating {
				vec.Fill(mask[m.Sample:r.Marks[i+1].Sample], 1)
			}
			if fibrillating && m.IsBeat && m.Sample > r.At(1) {
				beats = append(beats, m)
			}
		}
		if len(beats) < 30 {
			continue
		}
		tested++
		calm := cleanRecord(t, r, Options{})
		given := r.MixEach(noise, mask, 6, seed)
		o := cleanRecord(t, given, Options{})
		var same float64
		for _, m := range beats {
			isNear := func(b result.Beat) bool {
				return math.Abs(float64(int(b.Sample)-m.Sample)) < stress.MatchS*r.RateHz
			}
			a, b := slices.IndexFunc(calm.beats, isNear), slices.IndexFunc(o.beats, isNear)
			same += count(a >= 0 && b >= 0 && math.Abs(float64(calm.beats[a].RRMs-o.beats[b].RRMs)) <= 15)
		}
		atLeast(t, r.Name+": intervals within 15 ms, %", 100*same/float64(len(beats)), 95)
		for k := range r.Leads {
			before := max(pWaveUV(r.Leads[k], r, beats), pWaveUV(given.Leads[k], r, beats))
			atMost(t, r.Name+": growth of the mean P wave, uV", pWaveUV(o.leads[k], r, beats)-before, 15)
		}
	}
	atLeast(t, "records with fibrillation", tested, 3)
}

func TestRegularFlutterIsAnOscillationAndNoSlowerRhythm(t *testing.T) {
	for _, hz := range []float64{3, 4, 4.9, 5.5, 7} {
		r := plain.record()
		replace(&r, 15, 45, func(_ int, atS float64) float64 {
			return 800*math.Sin(2*math.Pi*hz*atS) + 150*math.Sin(4*math.Pi*hz*atS)
		})
		o := cleanRecord(t, r, Options{})
		if events := o.events(result.Oscillation); len(events) != 1 || events[0].StartS > 17 || events[0].EndS < 43 {
			t.Errorf("%g Hz: events %v", hz, o.Events)
		}
		atLeast(t, "share kept", stress.ShareKept(r.Leads, o.leads, r.At(15), r.At(45)), 0.98)
	}
}
