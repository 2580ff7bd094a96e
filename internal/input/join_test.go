package input

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

// piece is a WFDB record at 100 Hz whose samples count from some number on.
type piece struct {
	name, start  string
	first, count int
	lead         string
}

func joinPieces(t *testing.T, pieces ...piece) (*Recording, error) {
	files, names := fixture.Files{}, []string{}
	for _, p := range pieces {
		values := make([]int, p.count)
		for i := range values {
			values[i] = 7 * (p.first + i)
		}
		files[p.name+".hea"] = fmt.Sprintf("%s 1 100 %d %s\n%[1]s.dat 16 1000/mV 16 0 0 0 0 II%[4]s\n",
			p.name, p.count, p.start, p.lead)
		files[p.name+".dat"] = fixture.Int16s(values...)
		names = append(names, p.name+".hea")
	}
	dir := files.Write(t)
	for i := range names {
		names[i] = filepath.Join(dir, names[i])
	}
	return Join(names, result.Stated{})
}

func TestPartsAreLaidOutByTheirClocksOrNames(t *testing.T) {
	const day = " 05/05/2020"
	for want, pieces := range map[string][]piece{
		"900 []":       {{"p10", "", 600, 300, ""}, {"p2", "", 300, 300, ""}, {"p1", "", 0, 300, ""}},
		"1000 [{3 7}]": {{"a", "09:00:07" + day, 700, 300, ""}, {"b", "09:00:00" + day, 0, 300, ""}},
		"1500 []":      {{"a", "09:00:00" + day, 0, 900, ""}, {"b", "09:00:05" + day, 500, 1000, ""}},
		"1540 []":      {{"a", "09:00:00" + day, 0, 900, ""}, {"b", "09:00:05" + day, 540, 1000, ""}},
		"650 []":       {{"a", "09:00:00" + day, 0, 350, ""}, {"b", "09:00:03" + day, 350, 300, ""}},
		"800 []":       {{"a", "09:00:00" + day, 0, 800, ""}, {"b", "09:00:02" + day, 200, 100, ""}},
		"700 [{2 4}]":  {{"a", "23:59:57", 0, 200, ""}, {"b", "00:00:01", 400, 300, ""}},
		"2000 []": {{"a", "", 0, 400, ""}, {"b", "", 400, 400, ""}, {"c", "", 800, 400, ""}, {"d", "", 1200, 400, ""},
			{"e", "", 1600, 400, ""}},
	} {
		r := fixture.Must(joinPieces(t, pieces...))
		x := make([]float64, r.Signals[0].Samples)
		fixture.Must(0, r.Read(x, 0, 0))
		if got := fmt.Sprint(len(x), r.Gaps); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		for i, value := range x {
			isInGap := len(r.Gaps) > 0 && float64(i) >= 100*r.Gaps[0].StartS && float64(i) < 100*r.Gaps[0].EndS
			if isInGap != math.IsNaN(value) || !isInGap && math.Round(1000*value) != float64(7*i) {
				t.Fatalf("%s: sample %d is %g", want, i, value)
			}
		}
		r.Close()
	}
}

func TestPartsThatDoNotBelongTogetherAreRefused(t *testing.T) {
	first := piece{"a", "09:00:00 05/05/2020", 0, 900, ""}
	for want, second := range map[string]piece{
		"their samples there differ": {"b", first.start, 2000, 900, ""},
		"only one has a clock":       {"b", "", 900, 900, ""},
		"one has the signals":        {"b", "09:00:09 05/05/2020", 900, 900, "I"},
		"over 31 days":               {"b", "09:00:09 05/08/2020", 900, 900, ""},
	} {
		if _, err := joinPieces(t, first, second); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
