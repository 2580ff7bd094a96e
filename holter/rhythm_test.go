package holter

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// analyse is cleanRecord with the final labels.
func analyse(t *testing.T, r stress.Record) outcome {
	t.Helper()
	var final []result.Beat
	o := cleanRecord(t, r, Options{FinalBeats: func(beats []result.Beat) error {
		final = append(final, beats...)
		return nil
	}})
	o.beats = final
	return o
}

// agreement returns the share of the reference's beats with one of some symbols that have a label,
// and the number of other beats that have it.
func (o outcome) agreement(r stress.Record, symbols string, label result.Label) (found, others float64) {
	reference, count := r.Beats(), 0.0
	for i, at := range stress.Match(reference, o.samples(), r.RateHz) {
		if strings.Contains(symbols, reference[i].Symbol) {
			count++
			if at >= 0 && o.beats[at].Label == label {
				found++
			}
		}
	}
	return found / count, float64(o.Totals.Labels[label]) - found
}

// kinds lists the kinds of event, each once.
func (o outcome) kinds() string {
	var kinds []string
	for _, e := range o.Events {
		kinds = append(kinds, string(e.Kind))
	}
	slices.Sort(kinds)
	return strings.Join(slices.Compact(kinds), " ")
}

// rateFinding is the one event that a steady rhythm makes.
func rateFinding(bpm float64) string {
	switch {
	case bpm < 50:
		return string(result.Bradycardia)
	case bpm > 100:
		return string(result.Tachycardia)
	}
	return ""
}

// episodeIn simulates four minutes of a patient that fitting never drew, with a rhythm from 60 to 180 s.
func episodeIn(leads []string, episode simulate.Episode) stress.Record {
	episode.AtS = 60
	c := simulate.Config{
		DurationS: 240, RateHz: 250, Leads: leads, HeartRate: simulate.Profile{{Value: 70}}, Seed: 1,
		Rhythms: []simulate.Episode{episode, {AtS: 180, Rhythm: simulate.Sinus}},
	}
	r, _, err := stress.Simulate(c)
	heart := fixture.Must(simulate.New(fixture.Must(c, err)))
	defer heart.Close()
	r.Marks = nil
	for beat := range heart.Beats() {
		r.Marks = append(r.Marks, stress.Mark{Sample: r.At(beat.AtS), Symbol: beat.Symbol, IsBeat: true})
	}
	return r
}

func TestSimulatedRhythmsGetTheirLabelsAndEvents(t *testing.T) {
	for rhythm, kinds := range map[simulate.Rhythm]string{
		simulate.SinusArrhythmia: "", simulate.AtrialPremature: "", simulate.AtrialBigeminy: "",
		simulate.VentricularPremature: "", simulate.NarrowVentricular: "", simulate.Couplets: "",
		simulate.BundleBranchBlock: "", simulate.IntermittentBlock: "", simulate.Paced: "",
		simulate.SinusBradycardia: "bradycardia", simulate.SinusTachycardia: "tachycardia",
		simulate.Bigeminy: "bigeminy", simulate.Trigeminy: "trigeminy",
		simulate.BlockedP: "av_block blocked_p", simulate.Block2To1: "av_block", simulate.Wenckebach: "av_block",
		simulate.CompleteBlock: "av_block", simulate.HighGradeBlock: "av_block pause",
		simulate.AtrialFlutter: "atrial_flutter", simulate.VaryingFlutter: "atrial_flutter", simulate.PacedAtrial: "",
		simulate.AtrialTachycardia: "supraventricular_run", simulate.AtrialFibrillation: "atrial_fibrillation",
		simulate.VentricularTachycardia: "ventricular_run", simulate.Idioventricular: "ventricular_run",
	} {
		for _, leads := range [][]string{{"II"}, {"I", "II", "V2"}, simulate.LeadNames} {
			t.Run(string(rhythm)+"/"+leads[len(leads)-1], func(t *testing.T) {
				t.Parallel()
				episode := simulate.Episode{Rhythm: rhythm}
				if rhythm == simulate.AtrialFibrillation {
					episode.BPM = 80
				}
				r := episodeIn(leads, episode)
				o := analyse(t, r)
				if rhythm == simulate.VentricularPremature || rhythm == simulate.NarrowVentricular {
					// Beats that come at random fall into a pattern now and then.
					o.Events = slices.DeleteFunc(o.Events, func(e result.Event) bool {
						return e.Kind == result.Bigeminy || e.Kind == result.Trigeminy
					})
				}
				if got := o.kinds(); got != kinds {
					t.Errorf("events are %q, want %q", got, kinds)
				}
				for symbols, label := range map[string]result.Label{"V": "V", "A": "S", "/": "Q"} {
					if found, others := o.agreement(r, symbols, label); found < 0.9 || others > 3 {
						t.Errorf("%.0f %% of the %s beats are found, and %g others", 100*found, label, others)
					}
				}
			})
		}
	}
}

func TestALongTachycardiaIsOneRunWithItsRate(t *testing.T) {
	for rhythm, kind := range map[simulate.Rhythm]result.EventKind{
		simulate.AtrialTachycardia: result.SupraventricularRun, simulate.VentricularTachycardia: result.VentricularRun,
	} {
		o := analyse(t, episodeIn([]string{"II", "V1"}, simulate.Episode{Rhythm: rhythm, BPM: 170}))
		runs := o.events(kind)
		if len(runs) != 1 || runs[0].StartS > 61.5 || runs[0].EndS < 179 || math.Abs(runs[0].BPM-170) > 2 {
			t.Errorf("%s: the runs are %+v", rhythm, runs)
		}
		atMost(t, "SDNN in ms", o.Rhythm.Variability.SDNNMs, 60)
	}
}

func TestBriefFibrillationIsOneIrregularRun(t *testing.T) {
	r, _ := simulated(func(c *simulate.Config) {
		c.Motion, c.EctopicShare = nil, 0
		c.Rhythms = []simulate.Episode{
			{AtS: 60, Rhythm: simulate.AtrialFibrillation, BPM: 130}, {AtS: 82, Rhythm: simulate.Sinus},
		}
	})
	o := analyse(t, r)
	if len(o.Events) != 1 || o.Events[0].Kind != result.SupraventricularRun || o.Events[0].Text == "" {
		t.Fatalf("events are %+v", o.Events)
	}
	atLeast(t, "its length in s", o.Events[0].EndS-o.Events[0].StartS, 15)
	for _, b := range o.beats {
		if b.Rhythm == result.RhythmSupraventricularRun && b.Label != result.Normal {
			t.Errorf("the beat at sample %d is %s", b.Sample, b.Label)
		}
	}
	atMost(t, "RMSSD in ms", o.Rhythm.Variability.RMSSDMs, 50)
}

func TestALeadThatIsOffIsASilence(t *testing.T) {
	long := plain
	long.seconds = 1440
	r, random := long.record(), rand.New(rand.NewPCG(1, 1))
	replace(&r, 120, 1320, func(int, float64) float64 { return 10 * random.NormFloat64() })
	o := analyse(t, r)
	if o.kinds() != "silence" || o.Rhythm.Lowest.BPM != 60 || *o.Rhythm.MeanBPM != 60 {
		t.Errorf("events are %+v, and the lowest rate %v", o.Events, o.Rhythm.Lowest)
	}
	atMost(t, "error of the readable time in s", math.Abs(o.Totals.ReadableS-240), 5)
}

func TestLabelsComeFromTheLeadThatIsReadable(t *testing.T) {
	leads := []string{"II", "V5"}
	r, _ := simulated(func(c *simulate.Config) { c.Leads, c.Motion, c.EctopicShare = leads, nil, 0 })
	noisy, _ := simulated(func(c *simulate.Config) {
		c.Leads, c.EctopicShare, c.Moving, c.SNRdB = leads, 0, 9, -15
		c.Motion = []result.Span{{StartS: 30, EndS: 50}, {StartS: 80, EndS: 85}, {StartS: 120, EndS: 170}}
	})
	r.Leads[1] = noisy.Leads[1]
	o := analyse(t, r)
	if o.kinds() != "" || o.Totals.Labels[result.Normal] != len(r.Beats()) || o.Totals.Beats != len(r.Beats()) {
		t.Errorf("%d normal beats are labelled %v, with the events %q", len(r.Beats()), o.Totals.Labels, o.kinds())
	}
}

// The embedded weights saw these patients, so this guards against breaks and is no measure of accuracy.
func TestHardRecordsAreLabelledRight(t *testing.T) {
	for _, c := range []struct {
		record, symbols       string
		label                 result.Label
		leastFound, mostFalse float64
	}{
		{"hard/212", "V", "V", 0, 0},
		{"hard/104", "V", "V", 0, 3},
		{"hard/104", "/f", "Q", 0.95, 130},
		{"qtdb/sele0704", "/", "Q", 0, 0},
		{"nsrdb/16539m", "AS", "S", 0, 2},
		{"mitdb/115", "A", "S", 0, 0},
		{"nsrdb/19088m", "V", "V", 0, 2},
		{"svdb/822", "S", "S", 0.5, 30},
		{"svdb/865", "S", "S", 0.5, 90},
		{"svdb/841", "V", "V", 0.5, 150},
		{"svdb/868", "V", "V", 0.5, 150},
	} {
		t.Run(c.record+" "+string(c.label), func(t *testing.T) {
			t.Parallel()
			r := load(t, c.record+".hea", 0, 0)
			found, others := analyse(t, r).agreement(r, c.symbols, c.label)
			if c.leastFound > 0 {
				atLeast(t, "share found", found, c.leastFound)
			}
			atMost(t, "false labels", others, c.mostFalse)
		})
	}
}

func TestThereIsNoVariabilityWhereItMeansNothing(t *testing.T) {
	for record, why := range map[string]result.NoVariability{
		"cpsc2021/data_8_3": result.MostlyFibrillation, "mitdb/203": result.MostlyFibrillation,
		"hard/104": result.MostlyPaced,
	} {
		o := analyse(t, load(t, record+".hea", 0, 0))
		if o.Rhythm.Variability != nil || o.Rhythm.NoVariability != why {
			t.Errorf("%s: variability is %+v, for the reason %q", record, o.Rhythm.Variability, o.Rhythm.NoVariability)
		}
		if slices.ContainsFunc(o.beats, func(b result.Beat) bool {
			return b.Label == result.Supraventricular &&
				(b.Rhythm == result.RhythmFibrillation || b.Rhythm == result.RhythmPaced)
		}) {
			t.Errorf("%s has supraventricular beats inside fibrillation or pacing", record)
		}
	}
}
