package bench

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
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
