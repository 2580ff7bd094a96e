package analysis

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/store"
)

// rows prints the timeline to the second, with a star on what the user set.
func (s *script) rows() string {
	var words []string
	for _, row := range s.timeline {
		words = append(words, fmt.Sprintf("%.0f %s%s", row.StartS, row.Rhythm, map[bool]string{true: "*"}[row.Edited]))
	}
	return strings.Join(words, ", ")
}

func withRhythm(rhythm result.BeatRhythm, startS, endS float64) result.Edit {
	return result.Edit{Action: result.SetRhythm, Rhythm: rhythm, Span: result.Span{StartS: startS, EndS: endS}}
}

func TestFibrillationGoesOnBeneathARunAndThroughAPause(t *testing.T) {
	day := new(script).sinus(20, 1000).add("N", 100, 500, result.RhythmFibrillation).
		add("V", 4, 250, result.RhythmVentricularRun).add("N", 40, 1000, result.RhythmFibrillation).quiet(4000).
		add("N", 20, 1000, result.RhythmFibrillation).sinus(44, 1000)
	for i := 20; i < len(day.beats)-44; i++ {
		if v := &day.verdicts[i]; v.Rhythm == result.RhythmSinus {
			v.Rhythm = result.RhythmFibrillation
		}
		day.verdicts[i].Underlying = result.RhythmFibrillation
	}
	s := day.run(t)
	const want = "0 sinus, 20 atrial_fibrillation, 70 ventricular_run, 72 atrial_fibrillation, 111 pause, " +
		"115 atrial_fibrillation, 136 sinus"
	if af := s.Rhythm.LongestAF; day.rows() != want || len(s.Events) != 3 || af.EndS != 135 ||
		af.LowestBPM != 60 || af.HighestBPM != 120 || af.FastS < 45 || af.FastS > 55 ||
		s.Rhythm.Seconds["pause"] < 3.9 {
		t.Errorf("%s, and %+v", day.rows(), s.Events)
	}
}

func TestABlockIsNamedByItsIntervals(t *testing.T) {
	type interval struct {
		ms      int64
		dropped labels.Dropped
	}
	for want, group := range map[string][]interval{
		"2:1": {{1600, labels.OneDropped}}, "high grade": {{2400, labels.SeveralDropped}},
		"complete": {{1600, labels.AllDropped}}, "Wenckebach": {{900, 0}, {850, 0}, {1450, labels.OneDropped}},
		"": {{800, 0}, {800, 0}, {1600, labels.OneDropped}},
	} {
		day := new(script).sinus(40, 800)
		for _, i := range slices.Repeat(group, 25) {
			day.add("N", 1, i.ms, result.RhythmAVBlock).verdicts[len(day.beats)-1].Dropped = i.dropped
		}
		s := day.sinus(40, 800).run(t)
		// Only a block with no name has its waves listed.
		if e := s.Events[0]; e.Kind != result.AVBlock || e.Text != want || (len(s.Events) > 1) != (want == "") ||
			s.Rhythm.Variability.SDNNMs != 0 {
			t.Errorf("%q: %+v, and an SDNN of %g ms", want, s.Events, s.Rhythm.Variability.SDNNMs)
		}
	}
}

func TestTheLaterEditSetsTheRhythm(t *testing.T) {
	af, flutter := result.RhythmFibrillation, result.RhythmFlutter
	for want, changes := range map[string][]result.Edit{
		"0 sinus, 61 sinus*, 70 atrial_fibrillation*, 91 sinus*, 121 sinus": {
			rejection(result.AtrialFibrillation, 61, 120),
			{Action: result.MarkAF, Span: result.Span{StartS: 70, EndS: 90}},
		},
		"0 sinus, 61 sinus*, 121 sinus": {withRhythm(af, 70, 90),
			rejection(result.AtrialFibrillation, 61, 120)},
		"0 sinus, 50 atrial_flutter*, 81 atrial_fibrillation, 121 sinus": {withRhythm(flutter, 50, 80)},
		"0 sinus, 10 pause*, 14 sinus*, 15 sinus, 61 atrial_fibrillation, 121 sinus": {
			artifact(10.5, 13.5), withRhythm(result.RhythmPause, 10, 14), withRhythm(result.RhythmSinus, 14, 14.5),
		},
		"0 sinus, 10 unreadable*, 14 sinus, 61 atrial_fibrillation, 121 sinus": {
			withRhythm(result.RhythmOscillation, 10, 14), artifact(10.01, 13.99),
		},
		"0 sinus, 10 ventricular_run*, 13 sinus, 61 atrial_fibrillation, 121 sinus": {
			rejection(result.VentricularRun, 10, 12), onBeats(result.Relabel, "V", 10, 11, 12),
		},
		"0 sinus, 61 atrial_fibrillation, 121 sinus": {
			onBeats(result.Relabel, "V", 10, 11, 12), rejection(result.VentricularRun, 10, 12),
		},
	} {
		day := new(script).sinus(60, 1000).add("N", 60, 1000, af).sinus(59, 1000)
		s, _ := day.edit(t, changes...)
		hasEvent, hasShare := s.Rhythm.AFEpisodes > 0, s.Rhythm.AFShare > 0
		if day.rows() != want || s.Review.Unfit != nil || hasEvent != strings.Contains(want, string(af)) ||
			hasEvent != hasShare {
			t.Errorf("got %s with %+v and %+v, want %s", day.rows(), s.Events, s.Review.Unfit, want)
		}
	}
}

func TestNoBeatIsSupraventricularInFibrillationUnlessALaterEditSaysSo(t *testing.T) {
	label, mark := onBeats(result.Relabel, "S", 20), withRhythm(result.RhythmFibrillation, 10, 50)
	for want, changes := range [][]result.Edit{{label, mark}, {mark, label}} {
		if s, _ := new(script).sinus(100, 1000).edit(t, changes...); s.Rhythm.Supraventricular.Beats != want {
			t.Errorf("%+v leaves %d", changes, s.Rhythm.Supraventricular.Beats)
		}
	}
}

func TestAConfirmedPauseCounts(t *testing.T) {
	day := new(script).sinus(50, 1000).quiet(5000).sinus(50, 1000)
	day.beatless[0].Kind, day.beats[50].RRMs = store.Doubtful, day.beats[0].RRMs
	s, beats := day.edit(t, withRhythm(result.RhythmPause, 50, 55))
	wantEvents(t, s, result.Event{Kind: result.Pause, StartS: 50, EndS: 55})
	if beats[50].RRMs != 5000 {
		t.Errorf("its interval is %g ms", beats[50].RRMs)
	}
}

func TestAnyEditsLeaveATimelineThatHoldsEveryBeatInItsRhythm(t *testing.T) {
	for seed := range uint64(300) {
		random, day := rand.New(rand.NewPCG(seed, 0)), new(script).sinus(5, 800)
		for day.nowMs < 150_000 {
			day.sinus(1+random.IntN(20), 400+random.Int64N(900))
			if random.IntN(3) == 0 {
				day.quiet(2600 + random.Int64N(4000))
			}
		}
		var changes []result.Edit
		for range random.IntN(6) {
			startS := float64(random.IntN(1400)) / 10
			rhythm := store.Rhythms[random.IntN(len(store.Rhythms))]
			changes = append(changes, withRhythm(rhythm, startS, startS+float64(1+random.IntN(30))))
		}
		s, beats := day.edit(t, changes...)
		atS := 0.0
		for _, row := range day.timeline {
			count := 0
			for ; len(beats) > 0 && float64(beats[0].Sample)/rateHz < row.EndS; beats = beats[1:] {
				count += countIf(beats[0].Rhythm == row.Rhythm) + 1000*countIf(beats[0].Rhythm != row.Rhythm)
			}
			if row.StartS != atS || row.EndS <= atS || row.Beats != count {
				t.Fatalf("seed %d: %+v follows %g s, with %d beats, after %+v", seed, row, atS, count, changes)
			}
			atS = row.EndS
		}
		if atS != s.Settings.ToS {
			t.Fatalf("seed %d: it ends at %g s", seed, atS)
		}
	}
}

func TestVariabilityByDayAndByNight(t *testing.T) {
	// Night falls after 47,400 s.
	day := new(script).sinus(47_400, 1000)
	for range 700 {
		day.sinus(1, 950).sinus(1, 1050)
	}
	if r := day.run(t).Rhythm; r.DayVariability.SDNNMs != 0 || r.NightVariability.SDNNMs != 50 {
		t.Errorf("day %+v, night %+v", r.DayVariability, r.NightVariability)
	}
}
