package holter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

func TestMarksSitOnTheApexWithEitherPolarity(t *testing.T) {
	for _, rateHz := range []float64{100, 128, 250, 360, 1000, 2000} {
		t.Run(fmt.Sprint(rateHz), func(t *testing.T) {
			s := plain
			s.rateHz = rateHz
			r := s.record()
			cleanRecord(t, r, Options{}).wantBeats(t, r, max(1, r.At(0.001)))
			vec.Scale(r.Leads[0], -1, r.Leads[0])
			cleanRecord(t, r, Options{}).wantBeats(t, r, max(1, r.At(0.001)))
		})
	}
}

func TestBeatsAtAnyRateAndUnderTallTWaves(t *testing.T) {
	for _, bpm := range []float64{25, 40, 75, 120, 180, 250} {
		for _, tWaveUV := range []float64{250, 1200} {
			for _, leads := range []int{1, 3} {
				if bpm > 150 && tWaveUV > 1000 {
					continue // a T wave that narrow and tall is a QRS complex
				}
				t.Run(fmt.Sprintf("%g bpm, T %g uV, %d leads", bpm, tWaveUV, leads), func(t *testing.T) {
					r := synthetic{250, bpm, 130, tWaveUV, 4, leads}.record()
					o := cleanRecord(t, r, Options{})
					o.wantBeats(t, r, 1)
					o.wantQuality(t, 0, 130, result.Good)
					if o.kinds() != rateFinding(bpm) || o.Totals.Labels[result.Normal] != len(o.beats) {
						t.Errorf("a steady rhythm has events %v and labels %v", o.Events, o.Totals.Labels)
					}
				})
			}
		}
	}
}

func TestShortRecordings(t *testing.T) {
	for _, seconds := range []float64{5, 7.3, 60.004, 61} {
		for _, method := range []Auto{{}, {NoGuard: true}} {
			r := synthetic{250, 60, seconds, 250, 4, 3}.record()
			o := cleanRecord(t, r, Options{Method: method})
			o.wantBeats(t, r, 1)
			want := 3 * int(math.Ceil(seconds/result.WindowS))
			if len(o.leads[0]) != r.Len() || len(o.windows) != want {
				t.Errorf("%g s: %d samples in %d rows, want %d in %d",
					seconds, len(o.leads[0]), len(o.windows), r.Len(), want)
			}
		}
	}
}

func TestFlatStretchIsUnreadableAndNoPause(t *testing.T) {
	s := plain
	s.seconds = 720
	r := s.record()
	replace(&r, 60, 660, func(int, float64) float64 { return 0 })
	o := cleanRecord(t, r, Options{})
	o.wantBeats(t, r, 1)
	o.wantQuality(t, 60, 660, result.Unreadable)
	reason := o.between(300, 305)[0].Reason
	if len(o.Events) > 0 || !vec.IsNaN(o.beats[60].RRMs) || reason != result.ReasonFlat {
		t.Errorf("events %v, interval across it %g ms, reason %s", o.Events, o.beats[60].RRMs, reason)
	}
}

func TestBeatsReturnAfterASpikeAndHalfAnHourOfFaintNoise(t *testing.T) {
	s := plain
	s.seconds = 1920
	r := s.record()
	random := rand.New(rand.NewPCG(3, 4))
	replace(&r, 60, 1860, func(int, float64) float64 { return 5 * random.NormFloat64() })
	r.Leads[0][r.At(60.2)] = 20_000
	o := cleanRecord(t, r, Options{})
	o.beats = slices.DeleteFunc(o.beats, func(b result.Beat) bool {
		return b.Sample >= int64(r.At(60)) && b.Sample < int64(r.At(60.4))
	})
	o.wantBeats(t, r, 1)
}

func TestOneListOfBeatsWhileLeadsDieInTurn(t *testing.T) {
	for _, deadUV := range []float64{0, 3} {
		s := plain
		s.leads = 3
		r := s.record()
		random := rand.New(rand.NewPCG(5, 6))
		for k, x := range r.Leads {
			for i := r.At(20 * float64(k)); i < r.At(20*float64(k+1)); i++ {
				x[i] = float32(deadUV * random.NormFloat64())
			}
		}
		o := cleanRecord(t, r, Options{})
		o.wantBeats(t, r, 1)
		for k, alive := range s.record().Leads {
			drawn := stress.ShareKept([][]float32{alive}, o.leads[k:], r.At(20*float64(k)), r.At(20*float64(k+1)))
			atMost(t, "share of the ECG drawn into a dead lead", drawn, 0.02)
		}
		for _, w := range o.windows {
			if dead := int(w.Index)/4 == w.Lead; dead != (w.Quality == result.Unreadable) {
				t.Errorf("noise %g uV: window %d of lead %d is %s", deadUV, w.Index, w.Lead, w.Quality)
			}
		}
	}
}

func TestPureHumIsUnreadable(t *testing.T) {
	for _, mains := range []Mains{MainsAuto, MainsOff} {
		r := plain.record()
		replace(&r, 20, 35, func(_ int, atS float64) float64 { return math.Round(500 * math.Sin(2*math.Pi*50*atS)) })
		o := cleanRecord(t, r, Options{Mains: mains})
		o.wantBeats(t, r, 1)
		o.wantQuality(t, 20, 35, result.Unreadable)
		if len(o.windows) != 12 || len(o.Events) > 0 {
			t.Errorf("--mains %s: %d windows, events %v", mains, len(o.windows), o.Events)
		}
	}
}

func TestSimulatedEctopicBeatsAreLabelledInNoise(t *testing.T) {
	var beats, found, matched, ventricular, labelled float64
	for seed := range uint64(6) {
		given, _ := simulated(func(c *simulate.Config) { c.Seed = seed })
		o := cleanRecord(t, given, Options{})
		beats += float64(len(given.Marks))
		found += float64(len(o.beats))
		for i, pair := range stress.Match(given.Marks, o.samples(), given.RateHz) {
			isV := given.Marks[i].Symbol == "V"
			matched += count(pair >= 0)
			ventricular += count(isV)
			labelled += count(isV && pair >= 0 && o.beats[pair].Label == result.Ventricular)
		}
	}
	atLeast(t, "beat Se, %", 100*matched/beats, 99.2)
	atLeast(t, "beat PPV, %", 100*matched/found, 98.8)
	atLeast(t, "V Se, %", 100*labelled/ventricular, 90)
}

func TestEarlyNarrowBeatsMakeARun(t *testing.T) {
	r := plain.record()
	early := synthetic{250, 150, 2.4, 250, 4, 1}.record() // five beats, from 0.5 s on
	replace(&r, 30, 33, func(int, float64) float64 { return 0 })
	copy(r.Leads[0][r.At(29.9):], early.Leads[0][r.At(0.3):])
	runs := cleanRecord(t, r, Options{}).events(result.SupraventricularRun)
	if len(runs) != 1 || runs[0].Beats != len(early.Marks) {
		t.Errorf("runs %v, want one of %d beats", runs, len(early.Marks))
	}
}

func TestBeatsAndLabelsOnMITBIH(t *testing.T) {
	t.Parallel()
	var beats, found, matched, ventricular, called, both, early, calledEarly, bothEarly float64
	for _, r := range arrhythmiaRecords(t, 0, 0) {
		o := cleanRecord(t, r, Options{})
		scored := r.ScoredByEC57()
		reference := r.Beats()
		truthOf := map[int]string{}
		for i, pair := range stress.Match(reference, o.samples(), r.RateHz) {
			if m := reference[i]; scored(m.Sample) {
				beats++
				truthOf[pair] = m.Symbol
				matched += count(pair >= 0)
				ventricular += count(r.Name != "107" && isOneOf(m.Symbol, "VE"))
				early += count(isOneOf(m.Symbol, "AaJS"))
			}
		}
		for i, b := range o.beats {
			if !scored(int(b.Sample)) {
				continue
			}
			found++
			if b.Label == result.Ventricular && r.Name != "107" && !isOneOf(truthOf[i], "FQ") {
				called++
				both += count(isOneOf(truthOf[i], "VE"))
			}
			if b.Label == result.Supraventricular {
				calledEarly++
				bothEarly += count(isOneOf(truthOf[i], "AaJS"))
			}
		}
		if r.Name == "107" {
			paced := float64(o.Totals.Labels[result.Unknown])
			atLeast(t, "paced record's beats labelled Q, %", 100*paced/float64(len(o.beats)), 90)
		}
	}
	atLeast(t, "beat Se, %", 100*matched/beats, 99.8)
	atLeast(t, "beat PPV, %", 100*matched/found, 99.85)
	atLeast(t, "V Se, %", 100*both/ventricular, 90)
	atLeast(t, "V PPV, %", 100*both/called, 90)
	t.Logf("S Se %.1f %%, PPV %.1f %%", 100*bothEarly/early, 100*bothEarly/calledEarly)
}

func TestARhythmOfSeveralShapesIsFoundInNoise(t *testing.T) {
	t.Parallel()
	muscle := fixture.Must(stress.LoadNoise(fixture.Data(t, "."), "ma"))
	for seed, startS := range []float64{0, 700} {
		r := load(t, "mitdb/208", startS, startS+400)
		o := cleanRecord(t, r.MixEach(muscle, r.Mask(during(0, 400)), 3, seed), Options{})
		var matched float64
		for _, pair := range stress.Match(r.Beats(), o.samples(), r.RateHz) {
			matched += count(pair >= 0)
		}
		atLeast(t, "beat Se, %", 100*matched/float64(len(r.Beats())), 90)
	}
}

func TestSmallAberrantBeatsSurviveNoise(t *testing.T) {
	t.Parallel()
	r := load(t, "mitdb/201", 1000, 1600)
	o := cleanRecord(t, r.MixEach(motionNoise(t), r.Mask(during(60, 600)), 6, 1), Options{})
	truth := stress.InBandAll(r.Leads, r.RateHz)
	cleaned := stress.InBandAll(o.leads, r.RateHz)
	var aberrant, kept float64
	for _, m := range r.Beats() {
		if m.Symbol == "a" {
			aberrant++
			kept += count(stress.ShareKept(truth, cleaned, m.Sample-r.At(0.1), m.Sample+r.At(0.1)) >= 0.5)
		}
	}
	atLeast(t, "aberrant beats kept, %", 100*kept/aberrant, 90)
}

// In this record a jolt blocks the first lead's amplifier several times, for some seconds.
func TestABlockedLeadMakesNoVentricularRun(t *testing.T) {
	t.Parallel()
	o := cleanRecord(t, load(t, "mitdb/116", 900, 1500), Options{})
	atMost(t, "ventricular runs", float64(len(o.events(result.VentricularRun))), 0)
}
