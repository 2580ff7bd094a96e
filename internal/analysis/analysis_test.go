package analysis

import (
	"math"
	"slices"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
)

const rateHz = 1000

// script is a recording whose beats' verdicts are given, so that only the figures are under test.
type script struct {
	beats    []store.Detection
	verdicts []labels.Verdict
	beatless []store.Beatless
	limits   result.Thresholds
	nowMs    int64
	// timeline is that of the last run.
	timeline []result.Episode
}

// add repeats a pattern of labels at one interval.
func (s *script) add(pattern string, times int, rrMs int64, rhythm result.BeatRhythm) *script {
	for range times {
		for _, label := range pattern {
			s.nowMs += rrMs
			beat := result.Beat{Sample: s.nowMs, RRMs: float32(rrMs), Class: 1, CorrBefore: vec.NaN()}
			if len(s.beats) == 0 || rrMs > 1000*silenceS {
				beat.RRMs = vec.NaN()
			}
			v := labels.Verdict{Label: result.Label(label), Rhythm: rhythm, Paced: label == 'Q'}
			v.Underlying = result.RhythmSinus
			if episodeKinds[rhythm] != "" {
				v.Underlying = rhythm
			}
			v.ApplyTo(&beat)
			s.beats = append(s.beats, store.Detection{Beat: beat, STUV: []float32{0}})
			s.verdicts = append(s.verdicts, v)
		}
	}
	return s
}

func (s *script) sinus(beats int, rrMs int64) *script {
	return s.add("N", beats, rrMs, result.RhythmSinus)
}

// quiet adds a beat after a stretch that cleaning found to be quiet.
func (s *script) quiet(lengthMs int64) *script {
	span := result.Span{StartS: float64(s.nowMs) / 1000, EndS: float64(s.nowMs+lengthMs) / 1000}
	s.beatless = append(s.beatless, store.Beatless{Kind: store.Quiet, Span: span})
	return s.sinus(1, lengthMs)
}

func (s *script) summary() result.Summary {
	lengthS := float64(s.nowMs/1000/60+1) * 60
	return result.Summary{
		Settings: result.Settings{ToS: lengthS, Thresholds: s.limits},
		Input: result.Input{RateHz: rateHz, Leads: []string{"II"}, DurationS: lengthS,
			Start: "2026-03-01T08:50:00"},
	}
}

func (s *script) chunks() (chunks []*store.Chunk) {
	beats := s.beats
	for first := int64(0); float64(first*result.WindowS) < s.summary().Settings.ToS; first += store.ChunkWindows {
		c := &store.Chunk{Samples: base.Between(first*result.WindowS*rateHz,
			(first+store.ChunkWindows)*result.WindowS*rateHz)}
		for index := first; index < first+store.ChunkWindows; index++ {
			c.Windows = append(c.Windows, result.Window{Index: index, Route: result.RouteNone, Quality: result.Good})
		}
		for ; len(beats) > 0 && beats[0].Sample < c.Samples.End; beats = beats[1:] {
			c.Beats = append(c.Beats, beats[0])
		}
		chunks = append(chunks, c)
	}
	return chunks
}

func (s *script) run(t *testing.T) result.Summary {
	t.Helper()
	summary, verdicts := s.summary(), s.verdicts
	a := New(summary, new(labels.Model), nil, func(*store.Chunk) error { return nil })
	for _, chunk := range s.chunks() {
		if err := a.tally(chunk, verdicts[:len(chunk.Beats)]); err != nil {
			t.Fatal(err)
		}
		verdicts = verdicts[len(chunk.Beats):]
	}
	s.timeline = fixture.Must(a.Finish(&summary, s.beatless)).Timeline
	return summary
}

func wantEvents(t *testing.T, s result.Summary, want ...result.Event) {
	t.Helper()
	if !slices.Equal(s.Events, want) {
		t.Errorf("events are\n%+v, want\n%+v", s.Events, want)
	}
}

func TestRatesAndHours(t *testing.T) {
	s := new(script).sinus(600, 1000).sinus(400, 750).run(t)
	r := s.Rhythm
	if *r.MeanBPM != 66.7 || r.Lowest.BPM != 60 || r.Highest.BPM != 80 || s.Totals.Beats != 1000 {
		t.Errorf("rates %v, %v and %v of %d beats", r.Lowest, *r.MeanBPM, r.Highest, s.Totals.Beats)
	}
	// The clock strikes nine after ten minutes.
	if len(r.Hours) != 2 || r.Hours[0].Beats != 599 || r.Hours[0].ReadableS != 600 || *r.Hours[1].MeanBPM < 79.9 {
		t.Errorf("hours are %+v", r.Hours)
	}
	wantEvents(t, s)
}

func TestRunsAndPatternsHaveTheirRates(t *testing.T) {
	s := new(script).sinus(10, 1000).add("V", 2, 500, result.RhythmSinus).sinus(9, 1000).
		add("V", 3, 400, result.RhythmVentricularRun).sinus(1, 800).
		add("VN", 4, 1000, result.RhythmBigeminy).sinus(10, 1000).
		add("S", 150, 400, result.RhythmSupraventricularRun).sinus(10, 1000).run(t)
	wantEvents(t, s,
		result.Event{Kind: result.VentricularRun, StartS: 20.4, EndS: 21.2, Beats: 3, BPM: 150},
		result.Event{Kind: result.Bigeminy, StartS: 23, EndS: 30, Beats: 8, BPM: 60},
		result.Event{Kind: result.SupraventricularRun, StartS: 40.4, EndS: 100, Beats: 150, BPM: 150},
	)
	if v := s.Rhythm.Ventricular; v.Beats != 9 || v.Runs != 1 || v.FastestRun.BPM != 150 {
		t.Errorf("ventricular ectopy is %+v", v)
	}
}

func TestSlowAndFastRhythmsFollowTheThresholds(t *testing.T) {
	day := new(script).sinus(60, 1000).sinus(40, 1500).sinus(60, 1000).sinus(40, 500).sinus(60, 1000).
		sinus(120, 500).sinus(60, 1000)
	wantEvents(t, day.run(t),
		result.Event{Kind: result.Bradycardia, StartS: 60, EndS: 120, Beats: 41, BPM: 40},
		result.Event{Kind: result.Tachycardia, StartS: 260, EndS: 320, Beats: 121, BPM: 120},
	)
	day.limits = result.Thresholds{SlowBPM: 35, FastBPM: 130}
	wantEvents(t, day.run(t))
}

func TestAnIrregularTachycardiaIsOneEpisode(t *testing.T) {
	day := new(script).sinus(60, 1000)
	for range 50 {
		day.sinus(3, 400).sinus(1, 800)
	}
	if events := day.sinus(60, 1000).run(t).Events; len(events) != 1 || math.Abs(events[0].BPM-120) > 1 {
		t.Errorf("events are %+v", events)
	}
}

func TestPausesFollowTheirThreshold(t *testing.T) {
	day := new(script).sinus(10, 800).sinus(1, 2200).sinus(10, 800).quiet(2800).
		sinus(10, 800).quiet(4000).sinus(90, 800)
	for pauseS, want := range map[float64]int{2: 3, 0: 2, 3: 1, 5: 0} {
		day.limits.PauseS = pauseS
		if r := day.run(t).Rhythm; r.Pauses != want || r.Hours[0].Pauses != want {
			t.Errorf("over %g s there are %d pauses, want %d", pauseS, r.Pauses, want)
		}
	}
}

func TestSilenceTakesNoPartInRatesOrReadableTime(t *testing.T) {
	s := new(script).sinus(60, 1000).quiet(1_200_000).sinus(59, 1000).run(t)
	wantEvents(t, s, result.Event{Kind: result.Silence, StartS: 60, EndS: 1260})
	if r := s.Rhythm; r.Lowest.BPM != 60 || r.Pauses != 0 || s.Totals.ReadableS != 120 || r.Hours[0].ReadableS != 60 {
		t.Errorf("%g s are readable, and the rhythm is %+v", s.Totals.ReadableS, r)
	}
}

func TestVariabilityComesFromSinusIntervalsAlone(t *testing.T) {
	day := new(script)
	for range 100 {
		day.sinus(1, 770).sinus(1, 830)
	}
	day.add("V", 1, 400, result.RhythmSinus).sinus(1, 1200)
	for range 100 {
		day.add("N", 1, 600, result.RhythmFibrillation).add("N", 1, 1000, result.RhythmFibrillation)
	}
	r := day.run(t).Rhythm
	if want := (result.Variability{Intervals: 199, SDNNMs: 30.1, RMSSDMs: 60,
		PNN50Percent: 100, LFMs2: r.Variability.LFMs2, HFMs2: r.Variability.HFMs2}); *r.Variability != want {
		t.Errorf("variability is %+v", *r.Variability)
	}
	if r.AFShare != 0.499 || r.AFEpisodes != 1 || r.LongestAF.BPM != 74.9 {
		t.Errorf("the share of fibrillation is %g, in %+v", r.AFShare, r.LongestAF)
	}
}

func TestNoVariabilityHasItsReason(t *testing.T) {
	for want, day := range map[result.NoVariability]*script{
		result.MostlyFibrillation: new(script).sinus(10, 800).add("N", 100, 700, result.RhythmFibrillation),
		result.MostlyPaced:        new(script).sinus(10, 800).add("QQN", 30, 800, result.RhythmPaced),
		result.TooFewIntervals:    new(script).add("NV", 30, 800, result.RhythmBigeminy),
	} {
		if r := day.run(t).Rhythm; r.Variability != nil || r.NoVariability != want {
			t.Errorf("variability is %v for the reason %q, want %q", r.Variability, r.NoVariability, want)
		}
	}
}

func TestOnlyAPWaveThatKeepsTimeIsBlocked(t *testing.T) {
	day := new(script).sinus(10, 800)
	drop := func(likeness, aheadS float32) {
		day.sinus(1, 1600)
		day.beats[len(day.beats)-1].Shape = store.Shape{BlockedP: likeness, BlockedPS: aheadS}
		day.verdicts[len(day.beats)-1].Dropped = labels.OneDropped
	}
	drop(0.95, 0.8)
	drop(0.95, 0.8)
	day.sinus(10, 800)
	drop(0.5, 0.8)
	drop(0.95, 1.3)
	wantEvents(t, day.sinus(60, 800).run(t),
		result.Event{Kind: result.BlockedP, StartS: 8.59, EndS: 10.31, Beats: 2, BPM: 37.5})
}

func TestEveryChunkComesBackOnceAndFewAreHeld(t *testing.T) {
	day := new(script).sinus(3*3600, 1000).quiet(3_000_000).sinus(100, 1000)
	summary, added, next := day.summary(), 0, int64(0)
	a := New(summary, new(labels.Model), nil, func(chunk *store.Chunk) error {
		if held := added - int(next/rateHz/60); chunk.Samples.Start != next || held > segmentChunks+marginChunks {
			t.Fatalf("the chunk at %d came for %d, with %d held", chunk.Samples.Start, next, held)
		}
		next = chunk.Samples.End
		return nil
	})
	for _, chunk := range day.chunks() {
		added++
		if err := a.Add(chunk); err != nil {
			t.Fatal(err)
		}
	}
	fixture.Must(a.Finish(&summary, day.beatless))
	if summary.Totals.Beats != len(day.beats) || next != int64(summary.Settings.ToS*rateHz) {
		t.Errorf("%d beats up to sample %d", summary.Totals.Beats, next)
	}
}
