package beats

import (
	"slices"
	"testing"
)

func TestRhythmDecidesDoubtfulPeaks(t *testing.T) {
	const rr = 100
	for name, c := range map[string]struct {
		extra candidate
		// missing is the place of a sure beat that is left out, or 0.
		missing float64
		want    bool
	}{
		"weak, where a beat is due":      {candidate{at: 500, odds: -2}, 500, true},
		"weak, between two beats":        {candidate{at: 550, odds: 2}, 0, false},
		"sure, between two beats":        {candidate{at: 550, odds: 12}, 0, true},
		"fair, on the T wave":            {candidate{at: 530, odds: 6}, 0, false},
		"fair, too close to a sure beat": {candidate{at: 515, odds: 9}, 0, false},
		"weak and alone":                 {candidate{at: 2000, odds: 4}, 0, false},
	} {
		candidates := []candidate{c.extra}
		for at := float64(rr); at <= 10*rr; at += rr {
			if at != c.missing {
				candidates = append(candidates, candidate{at: at, odds: 10})
			}
		}
		slices.SortFunc(candidates, func(a, b candidate) int { return int(a.at - b.at) })
		sure := len(candidates) - 1
		series := new(viterbi).choose(candidates)
		if slices.Contains(series, c.extra) != c.want || len(series) < sure {
			t.Errorf("%s: chose %v", name, series)
		}
	}
}
