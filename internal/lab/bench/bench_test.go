package bench

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/store/export"
	"github.com/holter-ica/holter/internal/store/folder"
)

func TestTableForPeopleAndForScripts(t *testing.T) {
	table := newTable("a title", "method", "gain_db mse")
	table.Name = "name"
	table.add(keys("auto"), 1.234, math.NaN())
	var printed strings.Builder
	if err := table.Print(&printed); err != nil {
		t.Fatal(err)
	}
	if want := "name: a title\nmethod  gain_db  mse\nauto       1.23    -\n\n"; printed.String() != want {
		t.Errorf("got %q, want %q", printed.String(), want)
	}
	want := `{"name":"name","title":"a title","rows":[{"gain_db":1.234,"method":"auto","mse":null}]}`
	if got := string(fixture.Must(json.Marshal(table))); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	fixture.Panics(t, "bench: ", map[string]func(){"a short row": func() { table.add(keys("auto"), 1) }})
}

func firstTrial(t *testing.T) trial {
	for first, err := range simulated(simulate.LeadNames[:2], 2).trials {
		return fixture.Must(first, err)
	}
	t.Fatal("there is no trial")
	return trial{}
}

func TestHalvingTheNoiseGainsSixDecibels(t *testing.T) {
	trial := firstTrial(t)
	halved := trial.given.Clone()
	for k, x := range halved.Leads {
		vec.Add(x, x, trial.truth.Leads[k])
		vec.Scale(x, 0.5, x)
	}
	var untouched, better stressScore
	untouched.add(trial, outcome{leads: trial.given.Leads})
	better.add(trial, outcome{leads: halved.Leads})
	if math.Abs(better.gain.mean()-6.02) > 0.01 || math.Abs(untouched.mse.mean()/better.mse.mean()-4) > 0.01 {
		t.Errorf("untouched %+v, halved %+v", untouched, better)
	}
}

func TestPlainDetectorFindsTheBeatsOfACleanLead(t *testing.T) {
	truth := firstTrial(t).truth
	found := plainDetector(truth.Leads[1], truth.RateHz)
	var want []int
	for _, m := range truth.Beats() {
		want = append(want, m.Sample)
	}
	if !slices.EqualFunc(found, want, func(a, b int) bool { return max(a-b, b-a) < truth.At(0.05) }) {
		t.Errorf("found %v, want %v", found, want)
	}
}

// Bigeminy is labelled rightly, so the figures are known. Both formats of the truth give them.
func TestEC57OnRecordsOfOnesOwn(t *testing.T) {
	s := fixture.Must(simulate.New(simulate.Config{
		DurationS: 100, RateHz: 250, Leads: threeLeads, HeartRate: simulate.Profile{{Value: 60}},
		Rhythms: []simulate.Episode{
			{AtS: 10, Rhythm: simulate.Trigeminy}, {AtS: 20, Rhythm: simulate.Sinus},
			{AtS: 60, Rhythm: simulate.Bigeminy}, {AtS: 80, Rhythm: simulate.Sinus},
		},
	}))
	defer s.Close()
	c := Config{Experiments: []string{"ec57"}, LearningS: 40, Note: func(string) {}}
	for _, name := range []string{"a.hea", "b.edf"} {
		path := filepath.Join(t.TempDir(), name)
		job := export.Job{Recording: s.Recording(true), Signals: []int{0, 1, 2}, Span: result.Span{EndS: 100}}
		var files folder.Files
		if err := job.ToFiles(t.Context(), &files, path); err != nil {
			t.Fatal(err)
		}
		fixture.Must(files.Publish())
		c.Records = append(c.Records, path)
	}
	var tables []Table
	err := Run(t.Context(), c, func(table Table) error {
		tables = append(tables, table)
		return nil
	})
	if err != nil || len(tables) != 3 {
		t.Fatal(tables, err)
	}
	want := "[{[own a] [60 100 100 10 100 100 0 NaN NaN]} {[own b] [60 100 100 10 100 100 0 NaN NaN]} " +
		"{[own gross] [120 100 100 20 100 100 0 NaN NaN]} {[own average] [120 100 100 20 100 100 0 NaN NaN]}]"
	if got := fmt.Sprint(tables[0].Rows); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	c.LearningS = 300
	if err := Run(t.Context(), c, nil); !strings.Contains(fmt.Sprint(err), "shorten --learning") {
		t.Errorf("a record that ends in the learning period gives %v", err)
	}
}
