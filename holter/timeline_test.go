package holter

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/wfdb"
)

// atRest simulates a patient at rest in three leads.
func atRest(seconds float64, episodes ...simulate.Episode) stress.Record {
	r, _ := simulated(func(c *simulate.Config) {
		c.DurationS, c.Motion, c.EctopicShare, c.Rhythms = seconds, nil, 0, episodes
		c.HeartRate = simulate.Profile{{Value: 70}}
	})
	return r
}

func TestFlutterHasNoSinusFigures(t *testing.T) {
	check := func(t *testing.T, r stress.Record) {
		o := analyse(t, r)
		if rhythm := o.Rhythm; o.kinds() != "atrial_flutter" || rhythm.FlutterShare < 0.9 ||
			rhythm.Intervals.PR != nil ||
			rhythm.NoVariability != result.MostlyFlutter {
			t.Errorf("events are %+v, and the rhythm %+v", o.Events, rhythm)
		}
	}
	t.Run("a sawtooth conducted 4:1", func(t *testing.T) {
		r := atRest(120, simulate.Episode{Rhythm: simulate.AtrialFlutter, BPM: 70})
		check(t, r)
	})
	t.Run("ludb 103", func(t *testing.T) { check(t, load(t, "ludb/103.hea", 0, 0)) })
}

func TestABlockIsOneNamedEpisodeOutsideHRV(t *testing.T) {
	for rhythm, text := range map[simulate.Rhythm]string{
		simulate.Block2To1: "2:1", simulate.Wenckebach: "Wenckebach", simulate.HighGradeBlock: "high grade",
		simulate.CompleteBlock: "complete",
	} {
		o := analyse(t, atRest(360, simulate.Episode{AtS: 120, Rhythm: rhythm},
			simulate.Episode{AtS: 240, Rhythm: simulate.Sinus}))
		blocks := o.events(result.AVBlock)
		if len(blocks) != 1 || blocks[0].Text != text || math.Abs(blocks[0].EndS-blocks[0].StartS-120) > 6 {
			t.Errorf("%s: %+v", rhythm, blocks)
		}
		atMost(t, "SDNN in ms", o.Rhythm.Variability.SDNNMs, 60)
	}
}

func TestSinusPausesAndBlockedEctopicsAreNoBlock(t *testing.T) {
	var arrests []simulate.Episode
	for atS := 20.0; atS < 110; atS += 8 {
		arrests = append(arrests, simulate.Episode{AtS: atS, Rhythm: simulate.SinusArrest},
			simulate.Episode{AtS: atS + 1, Rhythm: simulate.Sinus})
	}
	for _, episodes := range [][]simulate.Episode{arrests, {{Rhythm: simulate.AtrialBlocked}}} {
		if o := analyse(t, atRest(120, episodes...)); strings.Contains(o.kinds(), "block") {
			t.Errorf("%s gives %+v", episodes[0].Rhythm, o.Events)
		}
	}
}

func TestALongPRIsMeasured(t *testing.T) {
	o := analyse(t, atRest(120, simulate.Episode{Rhythm: simulate.LongPR}))
	if pr := o.Rhythm.Intervals.PR; pr == nil || pr.Ms < 280 || o.kinds() != "" {
		t.Errorf("PR is %+v, with the events %q", pr, o.kinds())
	}
}

func TestNoBriefFibrillationLastsMinutes(t *testing.T) {
	for _, record := range []string{"mitdb/215", "svdb/868", "svdb/892"} {
		for _, e := range analyse(t, load(t, record+".hea", 0, 0)).Events {
			if e.Kind == result.SupraventricularRun && e.Text != "" && e.EndS-e.StartS > 30 {
				t.Errorf("%s has %+v", record, e)
			}
		}
	}
}

func TestFibrillationIsToldOnceWithItsRates(t *testing.T) {
	o := analyse(t, atRest(1800, simulate.Episode{Rhythm: simulate.AtrialFibrillation}))
	if e := o.Events[0]; len(o.Events) != 1 || e.LowestBPM > 90 || e.HighestBPM < 110 || e.FastS < 500 ||
		e.FastS > 1300 {
		t.Errorf("events are %+v", o.Events)
	}
}

func TestAtrialPacingHasNoVariability(t *testing.T) {
	r, _ := simulated(func(c *simulate.Config) {
		c.DurationS, c.Motion, c.EctopicShare = 360, nil, 0
		c.HeartRate = simulate.Profile{{Value: 60}, {AtS: 180, Value: 60}, {AtS: 181, Value: 45}}
	})
	for _, beat := range r.Beats() {
		for _, x := range r.Leads {
			x[max(0, beat.Sample-r.At(0.36))] += 2500
		}
	}
	o := analyse(t, r)
	if o.Rhythm.NoVariability != result.MostlyPaced || o.Rhythm.AtrialPacedBeats < o.Totals.Beats*9/10 ||
		len(o.events(result.NoCapture)) > 0 {
		t.Errorf("events are %q, and the rhythm %+v", o.kinds(), o.Rhythm)
	}
}

func TestSwappedLimbElectrodesAreNamed(t *testing.T) {
	check := func(t *testing.T, r stress.Record) {
		lead := func(r stress.Record, name string) []float32 {
			return r.Leads[slices.IndexFunc(r.Names, func(own string) bool { return strings.EqualFold(own, name) })]
		}
		for want, swap := range map[string]map[string]string{
			"":          {},
			"RA and LA": {"I": "-I", "II": "III", "III": "II", "aVR": "aVL", "aVL": "aVR"},
			"RA and LL": {"I": "-III", "II": "-II", "III": "-I", "aVR": "aVF", "aVF": "aVR"},
		} {
			swapped := r.Clone()
			for to, from := range swap {
				name, isInverted := strings.CutPrefix(from, "-")
				vec.Scale(lead(swapped, to), map[bool]float32{true: -1, false: 1}[isInverted], lead(r, name))
			}
			if got := strings.Join(analyse(t, swapped).Warnings, ""); !strings.Contains(got, want) || want == "" &&
				got != "" {
				t.Errorf("%q gives %q", want, got)
			}
		}
	}
	t.Run("simulated", func(t *testing.T) {
		r, _ := simulated(func(c *simulate.Config) { c.DurationS, c.Motion, c.Leads = 20, nil, simulate.LeadNames })
		check(t, r)
	})
	t.Run("ptbdb", func(t *testing.T) {
		paths := slices.DeleteFunc(fixture.Glob(t, "ptbdb/*/*.hea"), func(p string) bool {
			return !strings.Contains(p, "s0306")
		})
		check(t, fixture.Must(stress.Load(paths[0], 0, 20)))
	})
}

func TestARunIsNotThePeakOfATest(t *testing.T) {
	r, _ := simulated(func(c *simulate.Config) {
		c.DurationS, c.Motion, c.EctopicShare, c.Leads = 1140, nil, 0, []string{"II", "V2", "V5"}
		c.HeartRate = simulate.Profile{
			{Value: 72}, {AtS: 120, Value: 72}, {AtS: 840, Value: 140}, {AtS: 900, Value: 132},
			{AtS: 1140, Value: 110},
		}
		c.Rhythms = []simulate.Episode{{AtS: 540, Rhythm: simulate.AtrialTachycardia, BPM: 180},
			{AtS: 552, Rhythm: simulate.Sinus}}
	})
	e := cleanRecord(t, r, Options{Exercise: &Exercise{}}).Exercise
	if math.Abs(e.Peak.BPM-140) > 2 || math.Abs(*e.Recovery1BPM-8) > 3 || len(e.Runs) != 1 {
		t.Errorf("the peak is %+v, the recovery %g bpm, and the runs %+v", e.Peak, *e.Recovery1BPM, e.Runs)
	}
}

func TestALeadThatMotionDoesNotReachIsGood(t *testing.T) {
	r, _ := simulated(func(c *simulate.Config) { c.Leads, c.Moving, c.Seed = simulate.LeadNames, 1, 1 })
	o := analyse(t, r)
	if three := o.Rhythm.Leads[2]; o.Totals.MovingS["RA"] == 0 ||
		three.Qualities[result.Good] != int(o.Totals.Windows) {
		t.Errorf("%v moved, and %s is %v", o.Totals.MovingS, three.Lead, three.Qualities)
	}
}

func TestAnnotationsBracketAnOscillation(t *testing.T) {
	r := atRest(90, simulate.Episode{AtS: 30, Rhythm: simulate.VentricularFibrillation},
		simulate.Episode{AtS: 50, Rhythm: simulate.Sinus})
	dir := filepath.Join(t.TempDir(), "r")
	fixture.Must(fixture.Must(FromSamples(r.Leads, r.Names, r.RateHz)).Save(t.Context(), dir,
		Options{Formats: []Format{WFDB}}))
	file := fixture.Must(os.Open(filepath.Join(dir, "r.qrs")))
	defer file.Close()
	var marks string
	var bracketsS []float64
	for reader := wfdb.NewAnnotationReader(file); ; {
		a, err := reader.Next()
		if err == io.EOF {
			break
		}
		if symbol := fixture.Must(a, err).Symbol(); symbol == "[" || symbol == "]" {
			marks, bracketsS = marks+symbol, append(bracketsS, float64(a.Tick)/r.RateHz)
		}
	}
	if marks != "[]" || math.Abs(bracketsS[0]-30) > 2 || math.Abs(bracketsS[1]-50) > 2 {
		t.Errorf("the marks are %q, at %v s", marks, bracketsS)
	}
}
