package analysis

import (
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
)

func TestACoupletIsTwoBeatsAndNoMore(t *testing.T) {
	r := new(script).add("NNVVNVNVVVNSSNSVVS", 2, 600, result.RhythmSinus).sinus(5, 800).run(t).Rhythm
	if r.Ventricular.Couplets != 4 || r.Supraventricular.Couplets != 2 {
		t.Errorf("ventricular %+v, supraventricular %+v", r.Ventricular, r.Supraventricular)
	}
}

func TestTheLongestIntervalMayBeAPauseAndIsNoSilence(t *testing.T) {
	s := new(script).sinus(10, 1000).sinus(1, 1800).sinus(10, 1000).quiet(130_000).sinus(10, 1000)
	if got := s.run(t).Rhythm.LongestInterval; *got != (result.Span{StartS: 10, EndS: 11.8}) {
		t.Errorf("with no pause: %+v", got)
	}
	if got := s.quiet(4000).run(t).Rhythm.LongestInterval; got.EndS-got.StartS != 4 {
		t.Errorf("with a pause: %+v", got)
	}
}

func TestDayAndNightFollowTheClock(t *testing.T) {
	// The script starts at 08:50, so night falls after 47,400 s.
	s := new(script).sinus(47_400, 1000)
	if r := s.run(t).Rhythm; r.Day != nil || r.Night != nil {
		t.Errorf("with no night: %+v and %+v", r.Day, r.Night)
	}
	r := s.sinus(3000, 1250).run(t).Rhythm
	if *r.Day.MeanBPM != 60 || *r.Night.MeanBPM != 48 || r.Night.Lowest.BPM != 48 || r.Day.Lowest.BPM != 60 {
		t.Errorf("day %+v, night %+v", r.Day, r.Night)
	}
	undated := s.summary()
	undated.Input.Start = "1970-01-01T00:00:00"
	h := newHours(undated)
	for i := range h.rows {
		h.rows[i].rates.addInterval(hourS)
	}
	if day, _ := h.dayAndNight(base.ClockOf(undated.Input)); day != nil {
		t.Error("a recording with no clock has a day")
	}
}

func TestSeveralDaysHaveARowEach(t *testing.T) {
	s := new(script).sinus(54_600, 1000)
	if days := s.run(t).Rhythm.Days; days != nil {
		t.Errorf("one day has the rows %+v", days)
	}
	r := s.sinus(69_120, 1250).add("NNV", 10, 1000, result.RhythmSinus).run(t).Rhythm
	if d := r.Days; len(d) != 3 || d[1].StartS != 54_600 || *d[0].MeanBPM != 60 || *d[1].MeanBPM != 48 ||
		d[0].Beats+d[1].Beats+d[2].Beats != 123_750 || d[2].Ventricular != 10 {
		t.Errorf("%+v", d)
	}
}
