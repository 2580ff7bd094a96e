package holter

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// These tests are about what must never be erased or missed in silence.

// shareCovered is the part of the time between two others that lies in events of some kinds.
func (o outcome) shareCovered(fromS, toS float64, kinds ...result.EventKind) (share float64) {
	for _, e := range o.Events {
		if slices.Contains(kinds, e.Kind) {
			share += max(0, min(e.EndS, toS)-max(e.StartS, fromS)) / (toS - fromS)
		}
	}
	return share
}

// wantRacing demands that ventricles which race between two times are reported, and left as they were.
func (o outcome) wantRacing(t *testing.T, given stress.Record, fromS, toS float64) {
	t.Helper()
	atLeast(t, "share reported", o.shareCovered(fromS, toS, result.Oscillation, result.VentricularRun), 0.9)
	atLeast(t, "share kept", keptInBand(given, o, fromS, toS), 0.97)
	for _, w := range o.between(fromS, toS) {
		if w.Quality == result.Restored {
			t.Errorf("window %d of lead %d is restored", w.Index, w.Lead)
		}
	}
	var others float64
	for _, b := range o.beats {
		others += count(during(fromS+1, toS-1)(float64(b.Sample)/given.RateHz) && b.Label != result.Ventricular)
	}
	atMost(t, "beats a minute that are not ventricular", others*60/(toS-fromS), 3)
}

func TestRacingIsReportedAndKeptUnderAPacemakerAndInMotion(t *testing.T) {
	for _, rhythm := range []simulate.Rhythm{
		simulate.TachycardiaUnderPacing, simulate.FibrillationUnderPacing, simulate.VentricularFibrillation,
		simulate.VentricularFlutter, simulate.Torsade,
	} {
		for _, leads := range [][]string{{"II"}, {"I", "II", "V2"}, simulate.LeadNames} {
			for _, moving := range []int{0, 2} {
				t.Run(fmt.Sprintf("%s, %d leads, %d moving", rhythm, len(leads), moving), func(t *testing.T) {
					t.Parallel()
					given, _ := simulated(func(c *simulate.Config) {
						c.Leads, c.Moving, c.SNRdB, c.EctopicShare = leads, moving, 6, 0
						c.Rhythms = []simulate.Episode{
							{Rhythm: simulate.PacedUnipolar}, {AtS: 70, Rhythm: rhythm},
							{AtS: 130, Rhythm: simulate.Paced},
						}
					})
					analyse(t, given).wantRacing(t, given, 70, 130)
				})
			}
		}
	}
}

func TestRealTachycardiaUnderLargeSpikesIsReportedAndKept(t *testing.T) {
	t.Parallel()
	r := load(t, "vfdb/611", 900, 1500)
	onset := slices.IndexFunc(r.Marks, func(m stress.Mark) bool { return strings.HasPrefix(m.Text, "(VT") })
	fromS := float64(r.Marks[onset].Sample) / r.RateHz
	for k, x := range r.Leads {
		spikeUV := 2 * float64(vec.Max(stress.InBand(x, r.RateHz)[r.At(fromS):])) * float64(1-2*k)
		for atS := fromS; atS < 599; atS += 60.0 / 63 {
			for i := range r.At(0.3) {
				x[r.At(atS)+i] += float32(spikeUV * min(float64(i)/4, math.Exp(float64(4-i)/r.RateHz/0.03)))
			}
		}
	}
	analyse(t, r).wantRacing(t, r, fromS, 600)
}

func TestABroadSlowTachycardiaInMotionIsReportedAndKept(t *testing.T) {
	t.Parallel()
	r := load(t, "vfdb/611", 900, 1500)
	onset := slices.IndexFunc(r.Marks, func(m stress.Mark) bool { return strings.HasPrefix(m.Text, "(VT") })
	given := r.MixEach(motionNoise(t), r.Mask(during(0, 600)), 6, 0)
	analyse(t, given).wantRacing(t, given, float64(r.Marks[onset].Sample)/r.RateHz, 600)
}

func TestBranchBlockThatComesAndGoesInOneLeadMakesNoRun(t *testing.T) {
	t.Parallel()
	r := load(t, "hard/212", 0, 0)
	r.Leads, r.Names = r.Leads[1:], r.Names[1:]
	atMost(t, "ventricular runs", float64(len(analyse(t, r).events(result.VentricularRun))), 0)
}

func TestEveryKindOfVentricularPacingIsPacedAndNoneIsARun(t *testing.T) {
	for _, rhythm := range []simulate.Rhythm{
		simulate.PacedUnipolar, simulate.PacedDual, simulate.PacedBiventricular, simulate.PacedTracking,
		simulate.PacedAtrial,
	} {
		t.Run(string(rhythm), func(t *testing.T) {
			t.Parallel()
			r := episodeIn([]string{"I", "II", "V2"}, simulate.Episode{Rhythm: rhythm})
			o := analyse(t, r)
			o.wantBeats(t, r, r.At(stress.MatchS))
			if found, others := o.agreement(r, "/", result.Unknown); found < 0.95 || others > 2 || o.kinds() != "" {
				t.Errorf("%.0f %% are paced, and %g others; the events are %q", 100*found, others, o.kinds())
			}
		})
	}
}

// simulatedPart is some minutes of `holter simulate` with its default flags.
func simulatedPart(durationS, fromS, toS float64, seed uint64, rhythms ...simulate.Episode) stress.Record {
	s := fixture.Must(simulate.New(simulate.Config{
		DurationS: durationS, RateHz: 250, Leads: threeLeads, HeartRate: simulate.Profile{{Value: 70}}, Seed: seed,
		Motion: []result.Span{{StartS: durationS / 4, EndS: 3 * durationS / 4}}, Moving: 2, SNRdB: 3, Rhythms: rhythms,
	}))
	defer s.Close()
	r := stress.Record{RateHz: s.RateHz, Names: threeLeads}
	x := make([]float64, r.At(toS-fromS))
	r.Leads = vec.ResizeRows(nil, len(threeLeads), len(x))
	for k, lead := range r.Leads {
		s.Read(x, k, int64(r.At(fromS)), false)
		for i, uv := range x {
			lead[i] = float32(uv)
		}
	}
	return r
}

// wantArrest demands a single pause or possible pause, which lies within 1.5 s of an arrest's ends.
func (o outcome) wantArrest(t *testing.T, fromS, toS float64) result.Event {
	t.Helper()
	shown := slices.Concat(o.events(result.Pause), o.events(result.PossiblePause))
	if len(shown) != 1 || math.Abs(shown[0].StartS-fromS) > 1.5 || math.Abs(shown[0].EndS-toS) > 1.5 {
		t.Fatalf("the events are %v, want one pause from %g s to %g s", o.Events, fromS, toS)
	}
	return shown[0]
}

func TestAnArrestInsideADayOfMotionIsShown(t *testing.T) {
	const hourS, arrestS = 3600, 9 * 3600
	r := simulatedPart(24*hourS, arrestS-300, arrestS+300, 1,
		simulate.Episode{AtS: 3 * hourS, Rhythm: simulate.AtrialFibrillation},
		simulate.Episode{AtS: 5 * hourS, Rhythm: simulate.Sinus},
		simulate.Episode{AtS: arrestS, Rhythm: simulate.SinusArrest},
		simulate.Episode{AtS: arrestS + 6, Rhythm: simulate.Sinus})
	cleanRecord(t, r, Options{}).wantArrest(t, 300, 306)
}

func TestAnArrestInMotionIsOneEvent(t *testing.T) {
	for seed := uint64(2); seed < 8; seed++ {
		r := simulatedPart(600, 0, 600, seed,
			simulate.Episode{AtS: 300, Rhythm: simulate.SinusArrest},
			simulate.Episode{AtS: 312, Rhythm: simulate.Sinus})
		cleanRecord(t, r, Options{}).wantArrest(t, 300, 312)
	}
}

func TestAPossiblePauseIsNeitherAnIntervalNorReadable(t *testing.T) {
	r, _ := simulated(func(c *simulate.Config) {
		c.Leads, c.Moving, c.SNRdB, c.EctopicShare = []string{"II", "V2"}, 9, 0, 0
		c.Rhythms = []simulate.Episode{{AtS: 80, Rhythm: simulate.SinusArrest}, {AtS: 100, Rhythm: simulate.Sinus}}
	})
	o := cleanRecord(t, r, Options{})
	shown := o.wantArrest(t, 80, 100)
	if shown.Kind != result.PossiblePause || o.Rhythm.Pauses != 0 || o.Rhythm.Lowest.BPM < 60 {
		t.Errorf("it is a %s, and the lowest rate %v", shown.Kind, o.Rhythm.Lowest)
	}
	atMost(t, "readable seconds", o.Totals.ReadableS, 200.001-(shown.EndS-shown.StartS))
	atLeast(t, "readable seconds", o.Totals.ReadableS, 170)
}

func TestArrestsInRealMotionAreShown(t *testing.T) {
	t.Parallel()
	var arrests, shown, others float64
	for seed, name := range []string{"101", "112", "115", "122"} {
		r, middlesS := load(t, "mitdb/"+name, 300, 900).WithArrests(func(beat int) bool { return beat%130 == 90 }, 5)
		o := cleanRecord(t, r.MixEach(motionNoise(t), r.Mask(during(60, 600)), 0, seed), Options{})
		found := 0.0
		for _, atS := range middlesS {
			found += count(o.shareCovered(atS-1, atS+1, result.Pause, result.PossiblePause) > 0.5)
		}
		arrests, shown = arrests+float64(len(middlesS)), shown+found
		others += float64(len(o.events(result.Pause))+len(o.events(result.PossiblePause))) - found
	}
	atLeast(t, "arrests shown at 0 dB, %", 100*shown/arrests, 90)
	atMost(t, "other pauses", others, 1)
}

func TestBeatsThatComeEarlyAreNotPaced(t *testing.T) {
	t.Parallel()
	r := load(t, "mitdb/223", 0, 0)
	r.Leads, r.Names = r.Leads[1:], r.Names[1:]
	o := analyse(t, r)
	atMost(t, "paced beats", float64(o.Rhythm.PacedBeats), 0)
	atLeast(t, "ventricular runs", float64(len(o.events(result.VentricularRun))), 2)
}

func TestALoneInterpolatedBeatIsFoundAndVentricular(t *testing.T) {
	t.Parallel()
	for host, donor := range map[string]string{"124": "208", "115": "119"} {
		r, other := load(t, "mitdb/"+host, 0, 240), load(t, "mitdb/"+donor, 0, 240)
		ventricular := slices.DeleteFunc(other.Beats(), func(m stress.Mark) bool { return m.Symbol != "V" })
		at, before, length := r.Beats()[150].Sample+r.At(0.5), r.At(0.12), r.At(0.55)
		for k, x := range r.Leads {
			beat := other.Leads[k][ventricular[5].Sample-before:][:length]
			for i, uv := range beat {
				x[at-before+i] += 0.6 * (uv - beat[0] - (beat[length-1]-beat[0])*float32(i)/float32(length-1))
			}
		}
		o := analyse(t, r)
		isAdded := func(b result.Beat) bool { return math.Abs(float64(int(b.Sample)-at)) < stress.MatchS*r.RateHz }
		if i := slices.IndexFunc(o.beats, isAdded); i < 0 || o.beats[i].Label != result.Ventricular {
			t.Errorf("%s with a beat of %s: it is beat %d, and the labels are %v", host, donor, i, o.Totals.Labels)
		}
	}
}

func TestPacketsFilledWithTheLastValueAreNoPause(t *testing.T) {
	const period, lost = 5000, 620
	for _, r := range append(realOrNone(t, "mitdb/115", 0, 0), synthetic{360, 63, 300, 250, 4, 2}.record()) {
		for _, x := range r.Leads {
			for at := period; at+lost < len(x)-period/2; at += period {
				vec.Fill(x[at:at+lost], x[at-1])
			}
		}
		o := cleanRecord(t, r, Options{})
		if o.shareCovered(0, o.Input.DurationS, result.Pause, result.PossiblePause) > 0 || !o.warnsOf("lost packets") {
			t.Errorf("%q has the events %q and the warnings %q", r.Name, o.kinds(), o.Warnings)
		}
	}
}

// This is the first promise from the other side. The few that are found are jolts.
func TestWhatWasRemovedHoldsNoBeats(t *testing.T) {
	var beats, inRemoved float64
	for seed := range uint64(6) {
		given, truth := simulated(func(c *simulate.Config) { c.Seed, c.Leads = seed, threeLeads[:1+seed%3] })
		removed := given.Clone()
		for k, x := range cleanRecord(t, given, Options{}).leads {
			vec.Sub(removed.Leads[k], removed.Leads[k], x)
		}
		for _, pair := range stress.Match(truth.Beats(), cleanRecord(t, removed, Options{}).samples(), truth.RateHz) {
			beats++
			inRemoved += count(pair >= 0)
		}
	}
	atMost(t, "beats that are found in what was removed, %", 100*inRemoved/beats, 0.5)
}
