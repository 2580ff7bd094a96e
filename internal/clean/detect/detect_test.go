package detect

import (
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// errorsOf counts the marks with no beat, and the beats with no mark.
func errorsOf(r stress.Record, d *Detector, found []beats.Beat) (missed, extra int) {
	var samples []int
	for _, b := range found {
		samples = append(samples, int(d.SampleOf(b)))
	}
	for _, pair := range stress.Match(r.Beats(), samples, r.RateHz) {
		if pair < 0 {
			missed++
		}
	}
	return missed, len(found) - len(r.Beats()) + missed
}

func inMotion(t *testing.T, leads []string, seed uint64) (given, truth stress.Record) {
	given, truth, err := stress.Simulate(simulate.Config{
		DurationS: 240, RateHz: rateHz, Leads: leads, HeartRate: simulate.Profile{{Value: 72}}, EctopicShare: 0.06,
		Motion: []result.Span{{StartS: 60, EndS: 240}}, Moving: 3, Seed: seed,
	})
	if err != nil {
		t.Fatal(err)
	}
	return given, truth
}

func TestBeatsAreFoundInMotion(t *testing.T) {
	var all, missed, extra int
	for seed := range uint64(4) {
		given, _ := inMotion(t, []string{"II", "V2"}, seed)
		d, found := find(t, given)
		m, e := errorsOf(given, d, found)
		all += len(given.Beats())
		missed += m
		extra += e
	}
	t.Logf("of %d beats %d are missed, and %d are added", all, missed, extra)
	if 100*missed > all || 100*extra > all {
		t.Error("want at most 1 % of each")
	}
}

func TestMotionAloneHasNoBeats(t *testing.T) {
	for seed := range uint64(4) {
		given, truth := inMotion(t, []string{"II", "V2"}, seed)
		for lead, x := range given.Leads {
			for i := range x {
				x[i] -= truth.Leads[lead][i]
			}
		}
		if _, found := find(t, given); len(found) > 0 {
			t.Errorf("seed %d: %d beats", seed, len(found))
		}
	}
}
