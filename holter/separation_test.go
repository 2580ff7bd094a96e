package holter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
	"gonum.org/v1/gonum/floats"
)

var threeLeads = []string{"I", "II", "V2"}

// shaken returns a record with a waveform on one electrode, at 0 dB from 45 s to 140 s.
func shaken(r stress.Record, electrode int, motion []float32) stress.Record {
	channels := vec.ResizeRows(nil, len(r.Leads), r.Len())
	for k, name := range r.Names {
		weight := simulate.ElectrodeWeights(slices.Index(simulate.LeadNames, name))[electrode]
		vec.Scale(channels[k], float32(weight), motion[:r.Len()])
	}
	return r.Mix(channels, r.Mask(during(45, 140)), 0, true)
}

// simulatedMotion is the waveform of one electrode that moves throughout.
func simulatedMotion(seed uint64) []float32 {
	given, truth := simulated(func(c *simulate.Config) {
		c.Leads, c.Moving, c.Seed, c.Motion = []string{"II"}, 1, seed, []result.Span{{EndS: c.DurationS}}
	})
	vec.Sub(given.Leads[0], given.Leads[0], truth.Leads[0])
	return given.Leads[0]
}

func still(leads []string, change func(*simulate.Config)) stress.Record {
	given, _ := simulated(func(c *simulate.Config) {
		c.Leads, c.Moving = leads, 0
		if change != nil {
			change(c)
		}
	})
	return given
}

// namedAlone is the share of the windows between two times that name just one electrode.
func namedAlone(o outcome, electrode int, fromS, toS float64) (share float64) {
	rows := o.between(fromS, toS)
	for _, w := range rows {
		share += count(w.Electrodes == result.RA<<electrode) / float64(len(rows))
	}
	return share
}

func TestTheMovingElectrodeIsNamed(t *testing.T) {
	for _, c := range []struct {
		leads      []string
		electrodes []int
	}{{simulate.LeadNames, []int{0, 1, 2, 3, 6, 8}}, {threeLeads, []int{0, 1, 2, 4}}} {
		r := still(c.leads, nil)
		var share float64
		for _, electrode := range c.electrodes {
			o := cleanRecord(t, shaken(r, electrode, simulatedMotion(uint64(electrode))), Options{})
			name := (result.RA << electrode).String()
			share += namedAlone(o, electrode, 45, 140) / float64(len(c.electrodes))
			atLeast(t, name+": seconds", o.Totals.MovingS[name], 85)
			atMost(t, name+": seconds", o.Totals.MovingS[name], 105)
		}
		atLeast(t, "share of the windows that name it alone", share, 0.9)
	}
	r := shaken(still(threeLeads, nil), 1, simulatedMotion(1))
	r.Names = []string{"ECG1", "ECG2", "ECG3"}
	atMost(t, "electrodes named from unknown leads", float64(len(cleanRecord(t, r, Options{}).Totals.MovingS)), 0)
}

func TestTheMovingElectrodeIsNamedInRealRecordings(t *testing.T) {
	t.Parallel()
	noise := motionNoise(t)
	var share, cases float64
	for seed, r := range records(t, "ptbdb/*/*.hea", 0, 115) {
		r, _ = r.Pick(simulate.LeadNames)
		for electrode := seed % 3; electrode < 9; electrode += 3 {
			motion := noise.Take(electrode, r.Len(), r.RateHz, 10*seed+electrode)
			share += namedAlone(cleanRecord(t, shaken(r, electrode, motion), Options{}), electrode, 45, 115)
			cases++
		}
	}
	atLeast(t, "windows that name it alone, %", 100*share/cases, 90)
}

// alternansKept adds 50 µV of alternans along the T wave's axis, and returns the share that survives LA's motion.
func alternansKept(t *testing.T, leads []string, opt Options) (kept float64, o outcome) {
	r := still(leads, func(c *simulate.Config) { c.EctopicShare = 0 })
	plainLeads := shaken(r, 1, simulatedMotion(1))
	change := vec.ResizeRows(nil, len(leads), r.Len())
	marks := r.Beats()
	alternating := plainLeads.Clone()
	for k, x := range r.Leads {
		tWaveUV := level(x, r, marks[5].Sample, 0.25) - level(x, r, marks[5].Sample, -0.07)
		lead := stress.Record{RateHz: r.RateHz, Leads: change[k : k+1]}
		for i, m := range marks {
			addWave(lead, m.Sample+r.At(0.25), 0.05, 0.15*tWaveUV*float64(i%2*2-1))
		}
		vec.Add(alternating.Leads[k], alternating.Leads[k], change[k])
	}
	o = cleanRecord(t, alternating, opt)
	difference := cleanRecord(t, plainLeads, opt).leads
	for k, x := range difference {
		vec.Sub(x, o.leads[k], x)
	}
	return stress.ShareKept(change, difference, r.At(45), r.At(140)), o
}

func TestSeparationKeepsAlternansAndBorrowsLittle(t *testing.T) {
	kept, o := alternansKept(t, simulate.LeadNames, Options{})
	atLeast(t, "share of alternans kept", kept, 0.9)
	var borrowed, separated, trusted float64
	rows := o.between(50, 135)
	for _, w := range rows {
		borrowed += float64(w.ModelShare) / float64(len(rows))
		separated += count(w.Route != result.RouteSWT) / float64(len(rows))
		trusted += count(w.Quality.Trusted()) / float64(len(rows))
	}
	atLeast(t, "share that needed no SWT", separated, 0.9)
	atLeast(t, "share that is good or restored", trusted, 0.6)
	atMost(t, "mean model share", borrowed, 0.05)
}

func TestNoBorrowSeparatesAndGradesTheRestDown(t *testing.T) {
	opt := Options{Method: Auto{NoBorrow: true}}
	kept, _ := alternansKept(t, simulate.LeadNames, opt)
	atLeast(t, "share of alternans kept", kept, 0.9)
	for _, c := range []struct {
		leads       []string
		moving      int
		leastGainDB float64
	}{
		{simulate.LeadNames, 2, 20}, {simulate.LeadNames, 9, -0.1},
		{threeLeads, 1, 8}, {threeLeads, 4, -0.1}, {[]string{"I", "II"}, 3, -0.1},
	} {
		given, truth := simulated(func(s *simulate.Config) { s.Leads, s.Moving = c.leads, c.moving })
		o := cleanRecord(t, given, opt)
		name := fmt.Sprintf("%d leads, %d moving: ", len(c.leads), c.moving)
		gainDB := stress.GainDB(truth, given, o.leads, truth.Mask(during(45, 140)), true)
		atLeast(t, name+"gain, dB", gainDB, c.leastGainDB)
		snr := windowSNR(truth, o)
		var wrong float64
		rows := o.between(45, 140)
		for _, w := range rows {
			wrong += count(w.Quality.Trusted() && snr(w) < 6)
			if w.ModelShare != 0 || w.Route == result.RouteSWT {
				t.Fatalf("%swindow %d took route %s, with a model share of %g", name, w.Index, w.Route, w.ModelShare)
			}
		}
		atMost(t, name+"trusted and below 6 dB, %", 100*wrong/float64(len(rows)), 5)
	}
	if (Options{Method: Auto{NoBorrow: true, NoGuard: true}}).Check() == nil {
		t.Error("NoBorrow was accepted with NoGuard")
	}
}

// dipole returns each lead's share of a direction in the space of the heart's own QRS complex and T wave.
func dipole(r stress.Record, random *rand.Rand) []float64 {
	at := r.Beats()[5].Sample
	axis := make([]float64, len(r.Leads))
	for _, offsetS := range []float64{-0.02, 0, 0.025, 0.25} {
		part := make([]float64, len(axis))
		for k, x := range r.Leads {
			part[k] = level(x, r, at, offsetS) - level(x, r, at, -0.07)
		}
		floats.AddScaled(axis, random.NormFloat64()/floats.Norm(part, 2), part)
	}
	floats.Scale(1/floats.Norm(axis, math.Inf(1)), axis)
	return axis
}

func TestSeparationDoesNotTakeTheHeartForASource(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		leads     []string
		leastLone float64
	}{{threeLeads, 0.85}, {simulate.LeadNames, 0.9}} {
		for _, method := range []Auto{{}, {NoBorrow: true}} {
			t.Run(fmt.Sprintf("%d leads, %+v", len(c.leads), method), func(t *testing.T) {
				kept := func(r stress.Record, electrode int) func(fromS, toS float64) float64 {
					o := cleanRecord(t, shaken(r, electrode, simulatedMotion(7)), Options{Method: method})
					want, got := stress.InBandAll(r.Leads, r.RateHz), stress.InBandAll(o.leads, r.RateHz)
					return func(fromS, toS float64) float64 {
						return stress.ShareKept(want, got, r.At(fromS), r.At(toS))
					}
				}
				random := rand.New(rand.NewPCG(5, 6))
				r := still(c.leads, func(s *simulate.Config) {
					s.Rhythms = []simulate.Episode{
						{AtS: 80, Rhythm: simulate.VentricularTachycardia}, {AtS: 95, Rhythm: simulate.Sinus},
					}
				})
				atLeast(t, "share of ventricular tachycardia kept", kept(r, 0)(80, 95), 0.9)

				r = still(c.leads, nil)
				first, second := dipole(r, random), dipole(r, random)
				replace(&r, 80, 110, func(k int, atS float64) float64 {
					phase := 2*math.Pi*4.6*atS + 2*math.Sin(1.7*atS)
					return 600*first[k]*math.Sin(phase)*(1+0.4*math.Sin(2.3*atS)) + 400*second[k]*math.Cos(1.13*phase)
				})
				atLeast(t, "share of fibrillation kept", kept(r, 2)(80, 110), 0.9)

				// Each of these has its own shape and no pause after it, so the detector may well miss it.
				r = still(c.leads, func(s *simulate.Config) { s.EctopicShare = 0 })
				var timesS []float64
				for i := 60; i < 160; i += 11 {
					at := r.Beats()[i].Sample + r.At(0.46)
					timesS = append(timesS, float64(at)/r.RateHz)
					for k, size := range dipole(r, random) {
						lead := stress.Record{RateHz: r.RateHz, Leads: r.Leads[k : k+1]}
						addWave(lead, at, 0.03, 1200*size)
						addWave(lead, at+r.At(0.25), 0.06, -400*size)
					}
				}
				var mean float64
				keptOf := kept(r, 1)
				for _, atS := range timesS {
					mean += keptOf(atS-0.1, atS+0.1) / float64(len(timesS))
				}
				atLeast(t, "share of lone ectopic beats kept", mean, c.leastLone)
			})
		}
	}
}

func TestGradesAreTrueAfterSeparation(t *testing.T) {
	t.Parallel()
	noise := motionNoise(t)
	var noisy, trusted, wrong float64
	for seed, whole := range records(t, "ptbdb/*/*.hea", 0, 115) {
		for _, leads := range [][]string{threeLeads, simulate.LeadNames} {
			r, _ := whole.Pick(leads)
			o := cleanRecord(t, r.MixElectrodes(noise, 1+len(leads)/12, r.Mask(during(45, 115)), -6, seed), Options{})
			snr := windowSNR(r, o)
			for _, w := range o.between(45, 115) {
				if w.Route == result.RouteICA {
					noisy++
					trusted += count(w.Quality.Trusted())
					wrong += count(w.Quality.Trusted() && snr(w) < 6)
				}
			}
		}
	}
	atLeast(t, "separated and restored, %", 100*trusted/noisy, 50)
	atMost(t, "restored and below 6 dB, %", 100*wrong/trusted, 5)
}

// Each case is held against its plain form, since the jolts that pass for beats set the gain of both.
func TestSeparationBearsADriftingMixingAndUnequalGains(t *testing.T) {
	for _, leads := range [][]string{threeLeads, simulate.LeadNames} {
		truth, motion := still(leads, nil), simulatedMotion(1)
		gainDB := func(given stress.Record) float64 {
			o := cleanRecord(t, given, Options{})
			return stress.GainDB(truth, given, o.leads, truth.Mask(during(45, 140)), true)
		}
		left, right := shaken(truth, 1, motion), shaken(truth, 0, motion)
		leftDB, rightDB := gainDB(left), gainDB(right)

		// The source turns from LA's direction to RA's while it moves.
		drifting := left.Clone()
		from, to := float32(truth.At(45)), float32(truth.At(140))
		for k, x := range drifting.Leads {
			for i := range x {
				x[i] += vec.Ramp(float32(i), from, to) * (right.Leads[k][i] - x[i])
			}
		}
		atLeast(t, fmt.Sprint(len(leads), " leads, drifting: gain, dB"), gainDB(drifting), min(leftDB, rightDB))

		for k := range leads {
			gain := []float32{0.5, 1, 2}[k%3]
			vec.Scale(left.Leads[k], gain, left.Leads[k])
			vec.Scale(truth.Leads[k], gain, truth.Leads[k])
		}
		atLeast(t, fmt.Sprint(len(leads), " leads, unequal gains: gain, dB"), gainDB(left), leftDB-4)
	}
}
