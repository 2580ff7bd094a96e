package detect

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/internal/store"
)

var (
	pWave = wave{-0.16, 0.022, []float64{120, 80}}
	sinus = []wave{pWave, {0, 0.012, []float64{1000, 800}}, {0.27, 0.045, []float64{250, 200}}}
	// narrowRS is as sharp as a complex gets, and has the flat T wave of a newborn.
	narrowRS = []wave{
		pWave, {0, 0.012, []float64{900, 700}}, {0.035, 0.012, []float64{-700, -800}},
		{0.27, 0.045, []float64{100, 80}},
	}
	wide = []wave{{0, 0.04, []float64{-1100, 900}}, {0.15, 0.05, []float64{600, -500}}}
)

func wantEveryBeat(t *testing.T, r stress.Record) []store.Beatless {
	t.Helper()
	d, found := find(t, r)
	if missed, extra := errorsOf(r, d, found); missed+extra > 0 {
		t.Errorf("of %d beats %d are missed, and %d are added", len(r.Marks), missed, extra)
	}
	return d.Beatless()
}

func wantSpans(t *testing.T, got []store.Beatless, kind store.BeatlessKind, timesS ...float64) {
	t.Helper()
	var gotS []float64
	for _, span := range got {
		if span.Kind == kind {
			gotS = append(gotS, span.StartS, span.EndS)
		}
	}
	if !slices.EqualFunc(gotS, timesS, func(a, b float64) bool { return math.Abs(a-b) <= 1 }) {
		t.Errorf("%s between %v s, want %v s", kind, gotS, timesS)
	}
}

func TestAnInfantsBeatsAreFoundUpTo300BPM(t *testing.T) {
	for i, adult := range [][]wave{sinus, narrowRS} {
		infant := slices.Clone(adult)
		for k := range infant {
			infant[k].atS *= 0.45
			infant[k].widthS *= 0.45
		}
		for bpm := 100.0; bpm <= 300; bpm += 5 {
			for leads := 1; leads <= 2; leads++ {
				t.Run(fmt.Sprintf("shape %d, %g bpm, %d leads", i, bpm, leads), func(t *testing.T) {
					r := baseline(leads, 70)
					addBeats(&r, 0.3, 69.8, 60/bpm, infant...)
					if spans := wantEveryBeat(t, r); len(spans) > 0 {
						t.Error(spans)
					}
				})
			}
		}
	}
}

func TestAFastWideRunIsBeatsOrAnOscillation(t *testing.T) {
	for _, bpm := range []float64{130, 160, 190, 215, 250, 290, 350} {
		for _, beats := range []float64{4, 9, 40} {
			if beats < 9 && bpm > 250 {
				continue // they run together, and are too brief for an oscillation
			}
			t.Run(fmt.Sprintf("%g beats at %g bpm", beats, bpm), func(t *testing.T) {
				r := baseline(2, 120)
				endS := 40 + (beats-0.5)*60/bpm
				addBeats(&r, 0.5, 40, 1, sinus...)
				addBeats(&r, 40, endS, 60/bpm, wide...)
				addBeats(&r, endS+0.9, 119.5, 1, sinus...)
				d, found := find(t, r)
				_, extra := errorsOf(r, d, found)
				for _, span := range d.Beatless() {
					if span.Kind != store.Oscillating || span.StartS < 39 || span.EndS > endS+1 {
						t.Error(span)
					}
					r.Marks = slices.DeleteFunc(r.Marks, func(m stress.Mark) bool {
						return m.Sample > r.At(span.StartS-0.5) && m.Sample < r.At(span.EndS+0.5)
					})
				}
				if missed, _ := errorsOf(r, d, found); missed+extra > 0 {
					t.Errorf("%d beats are missed outside an oscillation, and %d are added", missed, extra)
				}
			})
		}
	}
}

func TestBluntEarlyBeatsAreNoTWaves(t *testing.T) {
	for name, early := range map[string][]wave{
		"large": {{0, 0.05, []float64{5000, -4000}}, {0.25, 0.07, []float64{-1200, 1000}}},
		"small": {{0, 0.02, []float64{-250, 300}}, {0.22, 0.06, []float64{500, -600}}},
	} {
		t.Run(name, func(t *testing.T) {
			r := baseline(2, 60)
			addBeats(&r, 0.5, 30, 0.8, sinus...)
			addBeats(&r, 29.75, 30, 1, early...)
			addBeats(&r, 30.9, 59.5, 0.8, sinus...)
			wantEveryBeat(t, r)
		})
	}
}

func TestARunnersStepsAreNoArrhythmia(t *testing.T) {
	for seed := range uint64(12) {
		given, _, err := stress.Simulate(simulate.Config{
			DurationS: 180, RateHz: rateHz, Leads: []string{"II", "V2"}[:1+seed%2], Seed: seed, VaryPatient: true,
			HeartRate: simulate.Profile{{Value: 110}}, StepRate: simulate.Profile{{Value: 110 + 6*float64(seed)}},
			Motion: []result.Span{{StartS: 60, EndS: 150}}, Moving: 3, SNRdB: -3 * float64(seed%3),
		})
		if err != nil {
			t.Fatal(err)
		}
		d, found := find(t, given)
		racing := slices.DeleteFunc(found, func(b beats.Beat) bool { return !b.Racing })
		if spans := d.Beatless(); len(spans) > 0 || len(racing) > 0 {
			t.Errorf("seed %d: %v, and %d beats in a tachycardia", seed, spans, len(racing))
		}
	}
}

func TestAnArrestThatEndsTheRecordingIsQuiet(t *testing.T) {
	r := baseline(2, 60)
	addBeats(&r, 0.4, 57, 1, sinus...)
	addWaves(r, 56.4, wave{0.5, 0.05, []float64{400, 0}}) // one lead settles later
	wantSpans(t, wantEveryBeat(t, r), store.Quiet, 56.4, 60)
}

func addNoise(r stress.Record, fromS, toS float64) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, x := range r.Leads {
		for i := r.At(fromS); i < r.At(toS); i++ {
			x[i] += float32(600 * random.NormFloat64())
		}
	}
}

func TestQuietBetweenTwoNoisesIsReportedOnlyIfLong(t *testing.T) {
	for lengthS, want := range map[float64][]float64{20: nil, 200: {70, 270}} {
		r := baseline(2, 140+lengthS)
		addBeats(&r, 0.5, 60, 1, sinus...)
		addNoise(r, 60, 70)
		addNoise(r, 70+lengthS, 80+lengthS)
		addBeats(&r, 81+lengthS, 139.5+lengthS, 1, sinus...)
		wantSpans(t, wantEveryBeat(t, r), store.Quiet, want...)
	}
}

func TestQuietWithNoBeatBeforeItIsReportedOnlyIfNoneFollows(t *testing.T) {
	r := baseline(2, 120)
	addNoise(r, 0, 10)
	addNoise(r, 70, 120)
	wantSpans(t, wantEveryBeat(t, r), store.Quiet, 12, 68)
	r = baseline(2, 120)
	addBeats(&r, 70, 119.5, 1, sinus...)
	wantSpans(t, wantEveryBeat(t, r), store.Quiet)
}

func TestOnlySpikesThatAreDueAreUncaptured(t *testing.T) {
	addSpike := func(r stress.Record, atS float64) {
		for _, x := range r.Leads {
			x[r.At(atS)] += 1500
		}
	}
	r := baseline(2, 120)
	for atS := 0.5; atS < 119; atS++ {
		addSpike(r, atS)
		if atS != 30.5 && (atS < 56 || atS > 64) {
			addBeats(&r, atS+0.07, atS+1, 1, wide...)
		}
	}
	addSpike(r, 90.1) // static
	spans := wantEveryBeat(t, r)
	wantSpans(t, spans, store.Uncaptured, 30.5, 30.5, 56.5, 63.5)
	wantSpans(t, spans, store.Quiet, 55.5, 64.5)
}

func TestAnArrestAfterAnAgonalWaveIsQuietAndOneAfterAJoltIsNot(t *testing.T) {
	r := baseline(2, 60)
	addBeats(&r, 0.5, 50, 1, sinus...)
	jolted := r.Clone()
	addWaves(r, 51, wave{0, 0.12, []float64{500, -400}})
	wantSpans(t, wantEveryBeat(t, r), store.Quiet, 49.5, 60)

	addNoise(jolted, 50, 51.5)
	wantSpans(t, wantEveryBeat(t, jolted), store.Quiet)
}

func TestASharpWaveInOneOfTwoCleanLeadsIsNoBeat(t *testing.T) {
	r := baseline(2, 60)
	addBeats(&r, 0.5, 59.8, 1.2, sinus...)
	for _, atS := range []float64{24, 36} {
		addWaves(r, atS+1.15, wave{0, 0.012, []float64{0, -atS * 30}})
	}
	wantEveryBeat(t, r)
}

func TestATremorBetweenSlowBeatsIsNoArrhythmia(t *testing.T) {
	for _, hz := range []float64{4, 5, 6.5} {
		r := baseline(2, 60)
		for atS := 0.5; atS < 58; atS += 2.5 {
			addBeats(&r, atS, atS+1.1, 1.05, sinus...)
		}
		for _, x := range r.Leads {
			for i := r.At(20); i < r.At(40); i++ {
				x[i] += float32(200 * math.Sin(2*math.Pi*hz*float64(i)/rateHz))
			}
		}
		wantSpans(t, wantEveryBeat(t, r), store.Oscillating)
	}
}
