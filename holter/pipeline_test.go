package holter

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

var everyMethod = []Method{
	Auto{}, Auto{NoGuard: true}, Yoon{}, Yoon{Variant: Con}, Strasser{}, Nagai{}, Grey{}, Limit{},
}

func signal(rateHz, seconds float64, value func(atS float64) float64) stress.Record {
	r := stress.Record{RateHz: rateHz, Names: []string{"II"}, Leads: vec.ResizeRows(nil, 1, int(seconds*rateHz))}
	replace(&r, 0, seconds, func(_ int, atS float64) float64 { return value(atS) })
	return r
}

// The two checks that IEC 60601-2-47 is said to make of a recorder's filters, on the final output.
func TestPulseAndFrequencyResponse(t *testing.T) {
	for _, rateHz := range []float64{128, 250, 1000} {
		for _, atS := range []float64{30, 59.95} {
			r := signal(rateHz, 120, func(s float64) float64 {
				return 3000*count(s >= atS && s < atS+0.1) + math.Sin(200*s)
			})
			y := cleanRecord(t, r, Options{}).leads[0]
			for _, side := range [][]float32{y[:r.At(atS-0.02)], y[r.At(atS+0.12):]} {
				var slope float32
				for i, step := 0, r.At(0.1); i+step < len(side); i++ {
					slope = max(slope, vec.Magnitude(side[i+step]-side[i])/0.1)
				}
				if offset := max(vec.Max(side), -vec.Min(side)); offset > 100 || slope > 300 {
					t.Errorf("%g Hz, pulse at %g s: offset %.0f uV, slope %.0f uV/s", rateHz, atS, offset, slope)
				}
			}
		}
		for _, hz := range []float64{0.67, 1, 2, 5, 10, 20, 40} {
			r := signal(rateHz, 60, func(s float64) float64 { return 1000 * math.Sin(2*math.Pi*hz*s) })
			y := cleanRecord(t, r, Options{}).leads[0][r.At(15):r.At(45)]
			if gain := vec.Root(2*vec.Power(y)) / 1000; gain < 0.7 || gain > 1.4 {
				t.Errorf("%g Hz at %g Hz: gain %.2f", hz, rateHz, gain)
			}
		}
	}
}

func TestMainsIsFoundInEitherRegion(t *testing.T) {
	for _, hz := range []float64{0, 50, 60, 50.15} {
		quiet := plain.record()
		r := quiet.Clone()
		replace(&r, 0, 60, func(_ int, atS float64) float64 {
			return float64(quiet.Leads[0][r.At(atS)]) + 300*math.Sin(2*math.Pi*hz*atS)
		})
		o := cleanRecord(t, r, Options{})
		want := cleanRecord(t, quiet, Options{}).leads[0]
		found := slices.DeleteFunc([]float64{math.Round(hz)}, func(hz float64) bool { return hz == 0 })
		if !slices.Equal(o.Totals.MainsHz, found) {
			t.Errorf("%g Hz: found %v", hz, o.Totals.MainsHz)
		}
		atLeast(t, "R height kept", float64(o.leads[0][r.At(30.5)]/want[r.At(30.5)]), 0.95)
		vec.Sub(want, want, o.leads[0])
		atMost(t, "share of the hum left", float64(vec.Root(2*vec.Power(want))/300), 0.1)
	}
}

func TestResultsDoNotDependOnJobs(t *testing.T) {
	given, _ := simulated(func(c *simulate.Config) { c.DurationS = 500 })
	for _, method := range []Method{Auto{}, Auto{NoGuard: true}} {
		one := cleanRecord(t, given, Options{Jobs: 1, Method: method})
		many := cleanRecord(t, given, Options{Jobs: 5, Method: method})
		sameRows := fmt.Sprint(one.windows, one.beats) == fmt.Sprint(many.windows, many.beats)
		if !sameRows || !slices.EqualFunc(one.leads, many.leads, slices.Equal) {
			t.Errorf("%+v differs", method)
		}
	}
}

// The blocks lie on a fixed grid, so their borders are moved by cutting off the recording's start.
func TestResultsHardlyDependOnWhereBlocksEnd(t *testing.T) {
	given, _ := simulated(func(c *simulate.Config) { c.Motion[0].StartS = 70 })
	cut := given.At(24)
	later := given.Clone()
	for k := range later.Leads {
		later.Leads[k] = later.Leads[k][cut:]
	}
	a, b := cleanRecord(t, given, Options{}), cleanRecord(t, later, Options{})
	for _, beat := range b.beats {
		isSame := func(other result.Beat) bool { return math.Abs(float64(other.Sample-beat.Sample)-float64(cut)) <= 1 }
		if !slices.ContainsFunc(a.beats, isSame) {
			t.Errorf("the beat at %d is in one run only", beat.Sample)
		}
	}
	apart := func(fromS, toS float64) float64 {
		x := slices.Clone(a.leads[0][given.At(fromS):given.At(toS)])
		vec.Sub(x, x, b.leads[0][given.At(fromS)-cut:][:len(x)])
		return float64(vec.Root(vec.Power(x)))
	}
	atMost(t, "difference across borders in a clean stretch, uV RMS", max(apart(58, 62), apart(178, 182)), 1)
	atMost(t, "difference across borders in noise, uV RMS", max(apart(82, 86), apart(118, 122)), 5)
}

// comparePart cleans a record whole and in part. It demands the same beats, and returns the largest
// RMS difference of a lead.
func comparePart(t *testing.T, r stress.Record, fromS, toS int) (apartUV float64) {
	t.Helper()
	whole := cleanRecord(t, r, Options{})
	part := cleanRecord(t, r, Options{From: time.Duration(fromS) * time.Second, To: time.Duration(toS) * time.Second})
	from, to := r.At(float64(fromS)), r.At(float64(toS))
	if part.windows[0].Index != int64(fromS/result.WindowS) || part.Totals.AnalysedS != float64(toS-fromS) {
		t.Errorf("first window %d, %g s", part.windows[0].Index, part.Totals.AnalysedS)
	}
	want := slices.DeleteFunc(whole.samples(), func(at int) bool { return at < from || at >= to })
	if !slices.EqualFunc(part.samples(), want, func(a, b int) bool { return max(a-b, b-a) <= 1 }) {
		t.Errorf("beats %v, want %v", part.samples(), want)
	}
	for k, x := range part.leads {
		vec.Sub(x, x, whole.leads[k][from:to])
		apartUV = max(apartUV, float64(vec.Root(vec.Power(x))))
	}
	return apartUV
}

// The part lies deep in motion, so its templates and its rest reference come from far outside it.
func TestAPartHasTheNumbersOfTheWhole(t *testing.T) {
	given, _ := simulated(func(c *simulate.Config) {
		c.DurationS = 2700
		c.Motion = []result.Span{{StartS: 120, EndS: 2100}}
	})
	atMost(t, "simulated: difference, uV RMS", comparePart(t, given, 1812, 1933), 0)
	for _, r := range realOrNone(t, "nstdb/119e06", 0, 0) {
		atMost(t, "119e06: difference, uV RMS", comparePart(t, r, 780, 900), 0)
	}
}

func TestWindowsTakeEachRouteForItsReasonAndLeaveNoStep(t *testing.T) {
	given, _ := simulated(func(c *simulate.Config) { c.DurationS, c.Motion[0].EndS, c.Moving = 302.3, 303, 1 })
	// From 200 s on all electrodes move, which is more than ICA can separate.
	restless, _ := simulated(func(c *simulate.Config) { c.DurationS, c.Motion[0].EndS, c.Moving = 302.3, 303, 4 })
	for k, x := range given.Leads {
		copy(x[given.At(202):], restless.Leads[k][given.At(202):])
	}
	routes := map[result.Reason]result.Route{
		"clean": "none", "noisy": "ica", "gaussian": "swt", "insufficient_whitening": "swt",
	}
	for _, method := range []Method{Auto{}, Auto{NoGuard: true}} {
		o := cleanRecord(t, given, Options{Method: method})
		for _, w := range o.windows {
			if method == (Auto{}) && w.Reason == result.ReasonNoisy && w.Route == result.RouteSWT {
				continue
			}
			if want := routes[w.Reason]; w.Route != want && w.Route != result.RouteNone && want != "" {
				t.Errorf("%+v: a window that is %s took route %s", method, w.Reason, w.Route)
			}
		}
		if r := o.Totals.Routes; r[result.RouteICA] == 0 || r[result.RouteSWT] == 0 || r[result.RouteNone] == 0 {
			t.Errorf("%+v: routes %v", method, r)
		}
		var atEdges, elsewhere float64
		for k, x := range given.Leads {
			for edge := given.At(50); edge < given.At(300); edge += given.At(5) {
				jump := func(i int) float64 {
					return math.Abs(float64(x[i] - o.leads[k][i] - x[i-1] + o.leads[k][i-1]))
				}
				atEdges += jump(edge)
				elsewhere += (jump(edge-1) + jump(edge+1)) / 2
			}
		}
		atMost(t, "steps of the artifact at window edges, against their neighbours", atEdges/elsewhere, 1.2)
	}
}

func TestNothingCrossesAGap(t *testing.T) {
	s := plain
	s.rateHz, s.seconds = 100, 40
	var stamps []string
	for second := range 40 {
		stamps = append(stamps, fmt.Sprintf("+%d||", second+8*(second/20)))
	}
	file := fixture.PlusEDF("EDF+D", stamps...)
	r := s.record()
	data := []byte(file.Data)
	for i, uv := range r.Leads[0] {
		copy(data[i/100*400+i%100*2:], fixture.Int16s(int(uv)+5000*(i/2000))) // the baseline jumps in the gap
	}
	file.Data = string(data)
	recording := fixture.Must(Open(filepath.Join(fixture.Files{"a.edf": file.String()}.Write(t), "a.edf")))
	defer recording.Close()
	o := cleanRecording(t, recording, Options{})
	if len(o.beats) != 40 || o.beats[20].Sample != 2850 || !vec.IsNaN(o.beats[20].RRMs) || len(o.Events) > 0 ||
		o.Totals.AnalysedS != 40 || *o.Rhythm.MeanBPM != 60 {
		t.Errorf("beats %v, events %v, totals %+v", o.beats, o.Events, o.Totals)
	}
	for i, uv := range o.leads[0] {
		if inGap := i >= 2000 && i < 2800; vec.IsNaN(uv) != inGap || uv < -200 || uv > 1200 {
			t.Fatalf("sample %d is %g", i, uv)
		}
	}
}

func TestAnySignalGivesNumbersWhereItWasValid(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		s := plain
		s.bpm = 70
		s.rateHz = rapid.SampledFrom([]float64{50, 62.5, 128, 257, 1000}).Draw(c, "rate")
		s.seconds = rapid.Float64Range(1.1, 70).Draw(c, "seconds")
		s.leads = rapid.IntRange(1, 3).Draw(c, "leads")
		r := s.record()
		for range rapid.IntRange(0, 5).Draw(c, "faults") {
			x := r.Leads[rapid.IntRange(0, s.leads-1).Draw(c, "lead")]
			from := rapid.IntRange(0, r.Len()).Draw(c, "from")
			fault := x[from:rapid.IntRange(from, r.Len()).Draw(c, "to")]
			gain := rapid.SampledFrom([]float32{0, 1e-4, 1e5, vec.NaN()}).Draw(c, "gain")
			vec.Affine(fault, gain, fault, rapid.SampledFrom([]float32{0, 3e4}).Draw(c, "offset"))
		}
		method := rapid.SampledFrom(append(everyMethod, Auto{}, Auto{}, Auto{})).Draw(c, "method")
		o := cleanRecord(t, r, Options{Method: method})
		validAlike := func(a, b float32) bool { return vec.IsNaN(a) == vec.IsNaN(b) && !math.IsInf(float64(b), 0) }
		for k, x := range r.Leads {
			if !slices.EqualFunc(x, o.leads[k], validAlike) {
				c.Fatalf("lead %d has gained or lost invalid samples", k)
			}
		}
	})
}

func TestYoonsVariantsOnRefusedWindows(t *testing.T) {
	given, _ := simulated(nil)
	for _, variant := range []Variant{Prop, CProp, Con, MCon} {
		var refused, cleaned float64
		for _, w := range cleanRecord(t, given, Options{Method: Yoon{Variant: variant}}).windows {
			if w.Reason == result.ReasonGaussian || w.Reason == result.ReasonInsufficientWhitening {
				refused++
				cleaned += count(w.Route == result.RouteICA)
			}
		}
		if refused == 0 || cleaned != refused*count(variant != Prop) {
			t.Errorf("%s cleaned %g of %g refused windows", variant, cleaned, refused)
		}
	}
}

func TestRhythmFiguresLeaveOutUnreadableTime(t *testing.T) {
	s := plain
	s.seconds = 3700
	r := s.record()
	replace(&r, 100, 200, func(int, float64) float64 { return 0 })
	copy(r.Leads[0][r.At(3620):], synthetic{250, 120, 30, 250, 4, 1}.record().Leads[0])
	rhythm := cleanRecord(t, r, Options{}).Rhythm
	h := rhythm.Hours
	if rhythm.Pauses != 0 || rhythm.Lowest.BPM != 60 || rhythm.Highest.BPM != 120 ||
		rhythm.Highest.AtS < 3620 || rhythm.Highest.AtS > 3650 ||
		len(h) != 2 || h[0].Beats != 3500 || h[0].ReadableS != 3500 || *h[0].MeanBPM != 60 {
		t.Errorf("%+v, lowest %v, highest %v", rhythm, rhythm.Lowest, rhythm.Highest)
	}
}

func TestVariabilityAgreesWithTheAnnotatedBeats(t *testing.T) {
	r := load(t, "mitdb/115", 0, 0)
	var intervals []float32
	for i, beats := 1, r.Beats(); i < len(beats); i++ {
		intervals = append(intervals, float32(1000*float64(beats[i].Sample-beats[i-1].Sample)/r.RateHz))
	}
	steps := make([]float32, len(intervals)-1)
	vec.Difference(steps, intervals, 1)
	_, sdnn := vec.Standardise(intervals, intervals)
	got := cleanRecord(t, r, Options{}).Rhythm.Variability
	atMost(t, "error of SDNN", math.Abs(got.SDNNMs/float64(sdnn)-1), 0.05)
	atMost(t, "error of RMSSD", math.Abs(got.RMSSDMs/float64(vec.Root(vec.Power(steps)))-1), 0.05)
}
