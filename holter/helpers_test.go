package holter

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// outcome is a whole run, held in memory.
type outcome struct {
	result.Summary
	leads   [][]float32
	windows []result.Window
	beats   []result.Beat
}

func cleanRecord(t testing.TB, r stress.Record, opt Options) outcome {
	t.Helper()
	return cleanRecording(t, fixture.Must(FromSamples(r.Leads, r.Names, r.RateHz)), opt)
}

func cleanRecording(t testing.TB, r *Recording, opt Options) (o outcome) {
	t.Helper()
	var err error
	o.Summary, err = r.Clean(t.Context(), opt, func(c result.Chunk) error {
		o.leads = append(o.leads, make([][]float32, len(c.LeadsUV)-len(o.leads))...)
		for k, x := range c.LeadsUV {
			o.leads[k] = append(o.leads[k], x...)
		}
		o.windows, o.beats = append(o.windows, c.Windows...), append(o.beats, c.Beats...)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func (o outcome) samples() (at []int) {
	for _, b := range o.beats {
		at = append(at, int(b.Sample))
	}
	return at
}

func (o outcome) events(kind result.EventKind) []result.Event {
	return slices.DeleteFunc(slices.Clone(o.Events), func(e result.Event) bool { return e.Kind != kind })
}

// between returns the rows of the windows that lie whole between two times.
func (o outcome) between(fromS, toS float64) []result.Window {
	return slices.DeleteFunc(slices.Clone(o.windows), func(w result.Window) bool {
		return float64(w.Index*result.WindowS) < fromS || float64((w.Index+1)*result.WindowS) > toS
	})
}

func (o outcome) wantQuality(t *testing.T, fromS, toS float64, want result.Quality) {
	t.Helper()
	rows := o.between(fromS, toS)
	if len(rows) == 0 {
		t.Errorf("no window between %g s and %g s", fromS, toS)
	}
	for _, w := range rows {
		if w.Quality != want {
			t.Errorf("window %d of lead %d is %s (%s), want %s", w.Index, w.Lead, w.Quality, w.Reason, want)
		}
	}
}

// wantBeats demands exactly the record's beats, each within so many samples.
func (o outcome) wantBeats(t *testing.T, r stress.Record, within int) {
	t.Helper()
	want := r.Beats()
	got := o.samples()
	if len(got) != len(want) {
		t.Fatalf("%d beats, want %d", len(got), len(want))
	}
	for i, m := range want {
		if max(got[i]-m.Sample, m.Sample-got[i]) > within {
			t.Fatalf("beat %d is at %d, want %d", i, got[i], m.Sample)
		}
	}
}

// synthetic describes a plain ECG with symmetric R waves of 1 mV at known samples.
type synthetic struct {
	rateHz, bpm, seconds, tWaveUV, hissUV float64
	leads                                 int
}

var plain = synthetic{rateHz: 250, bpm: 60, seconds: 60, tWaveUV: 250, hissUV: 4, leads: 1}

func (s synthetic) record() stress.Record {
	r := stress.Record{RateHz: s.rateHz, Names: []string{"I", "II", "V2"}[:s.leads]}
	random := rand.New(rand.NewPCG(1, 2))
	rr := 60 / s.bpm
	for range s.leads {
		x := make([]float32, int(s.seconds*s.rateHz))
		for i := range x {
			x[i] = float32(s.hissUV * random.NormFloat64())
		}
		r.Leads = append(r.Leads, x)
	}
	for atS := 0.5; atS < s.seconds-0.2; atS += rr {
		at := r.At(atS)
		stretch := math.Sqrt(min(rr, 1.2))
		r.Marks = append(r.Marks, stress.Mark{Sample: at, Symbol: "N", IsBeat: true})
		addWave(r, at, 0.012, 1000)
		addWave(r, at-r.At(0.16*stretch), 0.022*stretch, 120)
		addWave(r, at+r.At(0.27*stretch), 0.045*stretch, s.tWaveUV)
	}
	return r
}

// addWave adds a Gaussian to every lead, a little smaller in each.
func addWave(r stress.Record, at int, widthS, peakUV float64) {
	for k, x := range r.Leads {
		for i := max(0, at-r.At(5*widthS)); i < min(len(x), at+r.At(5*widthS)+1); i++ {
			t := float64(i-at) / r.RateHz / widthS
			x[i] += float32(peakUV * (1 - 0.15*float64(k)) * math.Exp(-t*t/2))
		}
	}
}

// replace overwrites every lead between two times, and drops the marks there.
func replace(r *stress.Record, fromS, toS float64, value func(lead int, atS float64) float64) {
	for k, x := range r.Leads {
		for i := r.At(fromS); i < r.At(toS); i++ {
			x[i] = float32(value(k, float64(i)/r.RateHz))
		}
	}
	r.Marks = slices.DeleteFunc(slices.Clone(r.Marks), func(m stress.Mark) bool {
		return m.Sample >= r.At(fromS) && m.Sample < r.At(toS)
	})
}

// simulated returns a three-lead recording with motion in its middle, and its truth.
func simulated(change func(*simulate.Config)) (given, truth stress.Record) {
	c := simulate.Config{
		DurationS: 200, RateHz: 250, Leads: []string{"I", "II", "V2"}, HeartRate: simulate.Profile{{Value: 72}},
		EctopicShare: 0.06, Motion: []result.Span{{StartS: 45, EndS: 140}}, Moving: 2, Seed: 3,
	}
	if change != nil {
		change(&c)
	}
	given, truth, err := stress.Simulate(c)
	return fixture.Must(given, err), truth
}

func during(fromS, toS float64) func(float64) bool {
	return func(atS float64) bool { return atS >= fromS && atS < toS }
}

func load(t testing.TB, name string, fromS, toS float64) stress.Record {
	t.Helper()
	return fixture.Must(stress.Load(fixture.Data(t, name), fromS, toS))
}

func motionNoise(t testing.TB) stress.Noise {
	t.Helper()
	return fixture.Must(stress.LoadNoise(fixture.Data(t, "."), "em"))
}

// atLeast logs a figure, and fails the test if it is below a floor.
func atLeast(t *testing.T, what string, got, floor float64) {
	t.Helper()
	t.Logf("%s: %.4g", what, got)
	if !(got >= floor) {
		t.Errorf("%s is %.4g, want at least %g", what, got, floor)
	}
}

// atMost logs a figure, and fails the test if it is above a ceiling.
func atMost(t *testing.T, what string, got, ceiling float64) {
	t.Helper()
	t.Logf("%s: %.4g", what, got)
	if !(got <= ceiling) {
		t.Errorf("%s is %.4g, want at most %g", what, got, ceiling)
	}
}
