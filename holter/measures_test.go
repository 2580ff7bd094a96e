package holter

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/internal/store"
)

func stEpisodes(t *testing.T, r stress.Record) (sure, doubtful []result.Event) {
	s := fixture.Must(fixture.Must(FromSamples(r.Leads, r.Names, r.RateHz)).Clean(t.Context(), Options{}, nil))
	for _, e := range s.Events {
		if e.Kind != result.STDepression && e.Kind != result.STElevation {
			continue
		}
		t.Logf("%s: %+v", r.Name, e)
		if e.Text == "" {
			sure = append(sure, e)
		} else {
			doubtful = append(doubtful, e)
		}
	}
	return sure, doubtful
}

// The excerpts of qtdb whose names begin with sele are of the same database as edb, and have its marks.
// Most of those stay beyond 0.1 mV for under a minute, which is enough by its rules and not by ours.
func TestSTEpisodesThatCardiologistsMarked(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		pattern string
		least   float64
	}{{"edb/*.hea", 100}, {"qtdb/sele*.hea", 30}} {
		var marked, found, unmarked float64
		for _, path := range fixture.Glob(t, c.pattern) {
			r := fixture.Must(stress.Load(path, 0, 0))
			sure, _ := stEpisodes(t, r)
			isMatched := make([]bool, len(sure))
			for _, m := range r.Marks {
				// A peak is marked as in AST1+200.
				if !strings.HasPrefix(m.Text, "AST") {
					continue
				}
				atS := float64(m.Sample) / r.RateHz
				i := slices.IndexFunc(sure, func(e result.Event) bool {
					return e.StartS <= atS && atS <= e.EndS && (e.Kind == result.STElevation) == (m.Text[4] == '+')
				})
				marked++
				if i >= 0 {
					found++
					isMatched[i] = true
				}
			}
			for _, matched := range isMatched {
				unmarked += count(!matched)
			}
		}
		t.Logf("%s: %g of %g found, and %g that are not marked", c.pattern, found, marked, unmarked)
		atLeast(t, "episodes found, %", 100*found/marked, c.least)
		atMost(t, "episodes that are not marked", unmarked, 1)
	}
}

func TestSTEpisodesInHealthyPeopleAndUnderMotion(t *testing.T) {
	t.Parallel()
	noise := motionNoise(t)
	for seed, path := range fixture.Glob(t, "nsrdb/*.hea") {
		r := fixture.Must(stress.Load(path, 0, 0))
		sure, _ := stEpisodes(t, r)
		atMost(t, "sure episodes in "+r.Name, float64(len(sure)), 0)
		r = fixture.Must(stress.Load(path, 1800, 2700))
		sure, _ = stEpisodes(t, r.MixEach(noise, r.Mask(during(300, 600)), 0, seed))
		atMost(t, "under motion at 0 dB", float64(len(sure)), 0)
	}
}

// Turning over turns the heart against the electrodes within seconds, so that each lead takes in some of the other.
func TestSTEpisodesAreNotMadeByPosture(t *testing.T) {
	t.Parallel()
	var sure, doubtful int
	for _, path := range slices.Concat(fixture.Glob(t, "nsrdb/*.hea"), fixture.Glob(t, "qtdb/sel4?.hea")) {
		const turnRadians, turnS = 1.0, 4
		r := fixture.Must(stress.Load(path, 0, 900))
		for i := r.At(400); i < r.At(700); i++ {
			atS := float64(i) / r.RateHz
			sin, cos := math.Sincos(turnRadians * min(1, (atS-400)/turnS, (700-atS)/turnS))
			a, b := float64(r.Leads[0][i]), float64(r.Leads[1][i])
			r.Leads[0][i], r.Leads[1][i] = float32(cos*a-sin*b), float32(sin*a+cos*b)
		}
		s, d := stEpisodes(t, r)
		sure, doubtful = sure+len(s), doubtful+len(d)
	}
	atMost(t, "sure episodes", float64(sure), 0)
	atLeast(t, "doubtful ones, which show that the level did move", float64(doubtful), 1)
}

// In this record of MIT-BIH, a bundle branch block comes and goes with the rate.
func TestSTEpisodesAreNotMadeByConduction(t *testing.T) {
	t.Parallel()
	sure, doubtful := stEpisodes(t, fixture.Must(stress.Load(fixture.Glob(t, "hard/212.hea")[0], 0, 0)))
	atMost(t, "sure episodes", float64(len(sure)), 0)
	atLeast(t, "doubtful ones, which show that the level did move", float64(len(doubtful)), 1)
}

func TestMeasurementsOfAKnownHeart(t *testing.T) {
	t.Parallel()
	r, _, err := stress.Simulate(simulate.Config{
		DurationS: 960, RateHz: 250, Leads: []string{"II", "V5"}, HeartRate: simulate.Profile{{Value: 75}},
		STShiftUV: simulate.Profile{{AtS: 100}, {AtS: 180, Value: -200}, {AtS: 300, Value: -200}, {AtS: 380}},
		Rhythms:   []simulate.Episode{{AtS: 600, Rhythm: simulate.AtrialFibrillation}}, EctopicShare: 0.02,
	})
	clear(r.Leads[0][r.At(415):r.At(485)])
	dir := filepath.Join(t.TempDir(), "heart")
	recording := fixture.Must(FromSamples(fixture.Must(r, err).Leads, r.Names, r.RateHz))
	s := fixture.Must(recording.Save(t.Context(), dir, Options{}))
	stored := fixture.Must(store.Open(dir, s))
	defer stored.Close()
	var rows []store.Measurement
	var segments []store.HRVSegment
	err = errors.Join(stored.VisitMeasurements(func(m *store.Measurement) { rows = append(rows, *m) }),
		stored.VisitHRV(func(h *store.HRVSegment) { segments = append(segments, *h) }))
	if err != nil || len(rows) != 2*16 || len(segments) != 4 {
		t.Fatal(len(rows), len(segments), err)
	}
	rest, depressed, flat, fibrillating := rows[1], rows[2*3+1], rows[2*7], rows[2*12+1]
	t.Logf("%+v\n%+v\n%+v\n%+v\n%+v", rest, depressed, flat, fibrillating, segments)
	nan := math.NaN()
	for name, c := range map[string]struct {
		got          float32
		want, within float64
	}{
		"rate":               {rest.BPM, 75, 2},
		"PR":                 {rest.PRMs, 160, 25},
		"QRS":                {rest.QRSMs, 100, 15},
		"QT":                 {rest.QTMs, 400, 30},
		"QTc against QT":     {rest.QTcMs / rest.QTMs, math.Cbrt(75.0 / 60), 0.01},
		"ST change":          {depressed.STUV - rest.STUV, -200, 25},
		"ST in a flat lead":  {flat.STUV, nan, 0},
		"QT in a flat lead":  {flat.QTMs, nan, 0},
		"PR in AF":           {fibrillating.PRMs, nan, 0},
		"QRS in AF":          {fibrillating.QRSMs, 100, 15},
		"mean NN":            {segments[0].MeanMs, 800, 10},
		"HRV in AF":          {segments[2].SDNNMs, nan, 0},
		"median PR":          {float32(s.Rhythm.Intervals.PR.Ms), float64(rest.PRMs), 4},
		"HF, from breathing": {float32(*s.Rhythm.Variability.HFMs2), float64(segments[0].HFMs2), 100},
	} {
		if got := float64(c.got); math.IsNaN(got) != math.IsNaN(c.want) || math.Abs(got-c.want) > c.within {
			t.Errorf("%s is %g, want %g within %g", name, got, c.want, c.within)
		}
	}
	i := slices.IndexFunc(s.Events, func(e result.Event) bool { return e.Kind == result.STDepression })
	if i < 0 || s.Events[i].Text != "" || math.Abs(s.Events[i].UV-200) > 30 || math.Abs(s.Events[i].EndS-360) > 20 {
		t.Errorf("events %+v", s.Events)
	}
}
