package holter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// These tests are about what a recorder or a pacemaker does, which must not pass for the heart's doing.

func (o outcome) warnsOf(words string) bool {
	return slices.ContainsFunc(o.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

func TestLostPacketsCountAsMissingSignal(t *testing.T) {
	for _, lostS := range []float64{0.56, 1.7} {
		for _, offsetUV := range []float32{0, 900} {
			t.Run(fmt.Sprintf("%g s, offset %g uV", lostS, offsetUV), func(t *testing.T) {
				filled := synthetic{130, 70, 240, 250, 4, 2}.record()
				for _, x := range filled.Leads {
					vec.Affine(x, 1, x, offsetUV)
				}
				invalid := filled.Clone()
				for atS := 9.7; atS < 235; atS += 10 {
					replace(&filled, atS, atS+lostS, func(int, float64) float64 { return 0 })
					replace(&invalid, atS, atS+lostS, func(int, float64) float64 { return math.NaN() })
				}
				got, want := cleanRecord(t, filled, Options{}), cleanRecord(t, invalid, Options{})
				isSame := func(a, b result.Beat) bool {
					return a.Sample == b.Sample && vec.IsNaN(a.RRMs) == vec.IsNaN(b.RRMs)
				}
				if !slices.EqualFunc(got.beats, want.beats, isSame) || len(got.Events) > 0 {
					t.Errorf("%d beats, and %d with invalid samples; events %v",
						len(got.beats), len(want.beats), got.Events)
				}
				if !got.warnsOf("lost packets") || !got.warnsOf("23 in all") || want.warnsOf("lost packets") {
					t.Errorf("warnings %q, and %q with invalid samples", got.Warnings, want.Warnings)
				}
			})
		}
	}
}

func TestABaselineAtZeroIsNoLostPacket(t *testing.T) {
	for _, stepUV := range []float32{1, 20} {
		r := synthetic{250, 50, 60, 250, float64(stepUV) / 5, 1}.record()
		quantise(r, stepUV)
		o := cleanRecord(t, r, Options{})
		o.wantBeats(t, r, 1)
		o.wantQuality(t, 0, 60, result.Good)
		if len(o.Warnings) > 0 {
			t.Errorf("steps of %g uV: %q", stepUV, o.Warnings)
		}
	}
}

func quantise(r stress.Record, stepUV float32) {
	for _, x := range r.Leads {
		for i := range x {
			x[i] = stepUV * float32(math.Round(float64(x[i]/stepUV)))
		}
	}
}

func TestAnArrestInCoarseStepsIsAPause(t *testing.T) {
	r := plain.record()
	replace(&r, 20.1, 40.1, func(_ int, atS float64) float64 { return 18 * math.Sin(atS/2) })
	quantise(r, 20)
	pauses := cleanRecord(t, r, Options{}).events(result.Pause)
	if len(pauses) != 1 || pauses[0].StartS > 19.6 || pauses[0].EndS < 40.4 {
		t.Errorf("pauses %v, want one from 19.5 s to 40.5 s", pauses)
	}
}

func TestCalibrationPulsesAreNoBeats(t *testing.T) {
	for _, c := range []struct{ rateHz, periodS, highS, lengthS float64 }{
		{128, 1, 0.5, 33}, {250, 1, 0.1, 90}, {500, 0.5, 0.2, 20}, {360, 2, 0.2, 2},
	} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			r := synthetic{c.rateHz, 60, 150, 250, 4, 2}.record()
			random := rand.New(rand.NewPCG(1, 2))
			replace(&r, 0, c.lengthS+0.1, func(_ int, atS float64) float64 {
				return 1000*count(atS > 0.3 && math.Mod(atS-0.3, c.periodS) < c.highS) + 4*random.NormFloat64()
			})
			o := cleanRecord(t, r, Options{})
			o.wantBeats(t, r, 1)
			if len(o.Events) > 0 || o.Totals.Labels[result.Normal] != len(o.beats) {
				t.Errorf("events %v, labels %v", o.Events, o.Totals.Labels)
			}
		})
	}
}

func TestATapesCalibrationPulsesAreNoBeats(t *testing.T) {
	r := load(t, "nsrdb/19088m", 0, 99.7)
	o := cleanRecord(t, r, Options{})
	// The first beat after the pulses shows in the second lead alone, and has no annotation.
	o.beats = slices.DeleteFunc(o.beats, func(b result.Beat) bool {
		return math.Abs(float64(b.Sample)/r.RateHz-33.75) < 0.1
	})
	o.wantBeats(t, r, r.At(stress.MatchS))
	atMost(t, "ventricular beats", float64(o.Totals.Labels[result.Ventricular]), 1)
}

func TestSpikesWithoutCaptureAreAPause(t *testing.T) {
	for _, rateHz := range []float64{250, 500, 1000} {
		for _, leads := range [][]string{{"II"}, {"I", "II", "V2"}} {
			t.Run(fmt.Sprint(rateHz, leads), func(t *testing.T) {
				given, _ := simulated(func(c *simulate.Config) {
					c.RateHz, c.Leads, c.Motion, c.EctopicShare = rateHz, leads, nil, 0
					c.Rhythms = []simulate.Episode{
						{Rhythm: simulate.Paced}, {AtS: 100, Rhythm: simulate.NoCapture},
						{AtS: 108, Rhythm: simulate.Paced},
					}
				})
				o := cleanRecord(t, given, Options{})
				o.wantBeats(t, given, given.At(stress.MatchS))
				o.wantOneEvent(t, result.Pause, 100.5, 107.5)
				o.wantOneEvent(t, result.NoCapture, 101.5, 106.5)
			})
		}
	}
}

// wantOneEvent demands a single event of a kind, which covers the time between two others.
func (o outcome) wantOneEvent(t *testing.T, kind result.EventKind, fromS, toS float64) {
	t.Helper()
	if events := o.events(kind); len(events) != 1 || events[0].StartS > fromS || events[0].EndS < toS {
		t.Errorf("events %v, want one %s over %g s to %g s", events, kind, fromS, toS)
	}
}

func TestBedsideArrestsArePauses(t *testing.T) {
	t.Parallel()
	for name, isTrue := range map[string]bool{
		"a142s": true, "a372s": true, "a385l": true, "a654s": true, "a670s": true, "a776s": true,
		"a104s": false, "a134s": false, "a555l": false, "a798s": false,
	} {
		o := cleanRecord(t, load(t, "cinc2015/"+name, 0, 0), Options{})
		atAlarm := func(e result.Event) bool { return e.EndS > 284 && e.StartS < 300 }
		isArrest := func(e result.Event) bool { return atAlarm(e) && e.EndS-e.StartS >= 3.5 }
		if slices.ContainsFunc(o.events(result.Pause), isArrest) != isTrue {
			t.Errorf("%s, whose alarm is %v, has the pauses %v", name, isTrue, o.events(result.Pause))
		}
		if slices.ContainsFunc(o.events(result.NoCapture), atAlarm) != (name == "a670s") {
			t.Errorf("%s has %v", name, o.events(result.NoCapture))
		}
	}
}

// swapLeadsFrom swaps two leads, and leaves out the jump of their baselines.
func swapLeadsFrom(r stress.Record, atS float64) {
	jumpUV := r.Leads[1][r.At(atS)] - r.Leads[0][r.At(atS)]
	for i := r.At(atS); i < r.Len(); i++ {
		r.Leads[0][i], r.Leads[1][i] = r.Leads[1][i]-jumpUV, r.Leads[0][i]+jumpUV
	}
}

func TestEveryBeatIsFoundWhenTheStrongLeadChanges(t *testing.T) {
	oneSilent := synthetic{250, 60, 600, 250, 4, 2}.record()
	random := rand.New(rand.NewPCG(3, 4))
	for i := range oneSilent.Leads[1] {
		oneSilent.Leads[1][i] = float32(4 * random.NormFloat64())
	}
	for _, whole := range append(realOrNone(t, "mitdb/101", 330, 929.6), oneSilent) {
		for _, atS := range []float64{20, 150, 170, 183, 590} {
			t.Run(fmt.Sprintf("%s at %g s", whole.Name, atS), func(t *testing.T) {
				r := whole.Clone()
				swapLeadsFrom(r, atS)
				o := cleanRecord(t, r, Options{})
				o.wantBeats(t, r, r.At(0.05))
				if pauses := o.events(result.Pause); len(pauses) > 0 {
					t.Error(pauses)
				}
			})
		}
	}
}

func TestASmallLeadCarriesOnWhenTheStrongOneFallsSilent(t *testing.T) {
	oneSmall := synthetic{250, 60, 400, 250, 4, 2}.record()
	vec.Scale(oneSmall.Leads[1], 0.17, oneSmall.Leads[1])
	for _, r := range append(realOrNone(t, "mitdb/115", 330, 730), oneSmall) {
		t.Run(r.Name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(3, 4))
			level := r.Leads[0][r.At(150.1)]
			for i := r.At(150.1); i < r.Len(); i++ {
				r.Leads[0][i] = level + float32(4*random.NormFloat64())
			}
			o := cleanRecord(t, r, Options{})
			if pauses := o.events(result.Pause); len(pauses) > 0 {
				t.Error(pauses)
			}
			o.wantBeats(t, r, r.At(0.05))
		})
	}
}

func TestLeadsThatAreSwappedInNoiseMakeNoPause(t *testing.T) {
	r := load(t, "mitdb/101", 0, 300)
	unswapped := cleanRecord(t, r, Options{})
	swapLeadsFrom(r, 170)
	o := cleanRecord(t, r, Options{})
	atMost(t, "pauses", float64(len(o.events(result.Pause))), 0)
	matched := func(o outcome) (beats float64) {
		for _, pair := range stress.Match(r.Beats(), o.samples(), r.RateHz) {
			beats += count(pair >= 0)
		}
		return beats
	}
	atLeast(t, "beats found", matched(o), matched(unswapped))
}

func TestAnElectrodePopIsNoBeat(t *testing.T) {
	r := synthetic{250, 50, 60, 250, 4, 2}.record()
	for _, atS := range []float64{20.4, 40.8} {
		for _, x := range r.Leads {
			for i := range x[r.At(atS):] {
				x[r.At(atS)+i] += float32(1500 * math.Exp(-float64(i)/r.RateHz/2))
			}
		}
	}
	cleanRecord(t, r, Options{}).wantBeats(t, r, 1)
}
