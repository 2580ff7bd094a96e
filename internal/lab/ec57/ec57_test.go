package ec57

// Neither Debian nor conda-forge has bxb, rxr or epicmp, so none of them was run. The expected counts here
// were worked out from the rules in their source, app/bxb.c, app/rxr.c and app/epicmp.c of the WFDB Software
// Package, and from epicmp's manual.

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// strip has a mark a second, from 1 s on and in milliseconds. A dot is none, { begins AF, < flutter, and
// } sinus rhythm.
func strip(symbols string) (marks []stress.Mark) {
	rhythms := map[rune]string{'{': "(AFIB", '<': "(AFL", '}': "(N"}
	for i, symbol := range symbols {
		m := stress.Mark{Sample: 1000 * (i + 1), Symbol: string(symbol), Text: rhythms[symbol]}
		if m.Text != "" {
			m.Symbol = "+"
		}
		if symbol != '.' {
			marks = append(marks, m)
		}
	}
	return marks
}

func beatsAt(samples ...int) (marks []stress.Mark) {
	for _, sample := range samples {
		marks = append(marks, stress.Mark{Sample: sample, Symbol: "N"})
	}
	return marks
}

// counts writes the statistics that count anything, as the kind, the sensitivity and the predictivity.
func counts(s Score, from, to Kind) string {
	var parts []string
	for k := from; k <= to; k++ {
		if se, ppv := s[k].Se, s[k].PPV; se.Total+ppv.Total > 0 {
			parts = append(parts, fmt.Sprintf("%s %g/%g %g/%g", k, se.Hits, se.Total, ppv.Hits, ppv.Total))
		}
	}
	return strings.Join(parts, ", ")
}

type stripCase struct {
	name, reference, test string
	learningS             float64
	want                  string
}

func checkStrips(t *testing.T, from, to Kind, cases []stripCase) {
	t.Helper()
	for _, c := range cases {
		s := Compare(strip(c.reference), strip(c.test), Period{1000, 1000 * (len(c.reference) + 1), c.learningS})
		if got := counts(s, from, to); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestLabelsAsInBxb(t *testing.T) {
	checkStrips(t, QRS, SVEB, []stripCase{
		{"escape beats are ectopic", "AaJSjenVEr", "SSSSSSNVVN", 0, "qrs 10/10 10/10, v 2/3 2/2, s 6/7 6/6"},
		{"bundle branch block is normal", "NLRB", "NVSN", 0, "qrs 4/4 4/4, v 0/0 0/1, s 0/0 0/1"},
		{"V is excused on fusion and unknown beats", "FQ/fV", "VVVVV", 0, "qrs 5/5 5/5, v 1/1 1/1"},
		{"S is not excused on a fusion beat", "FQ/f", "SSSS", 0, "qrs 4/4 4/4, s 0/0 0/1"},
		{"missed and extra beats", "NV.A.x", "N.V.SN", 0, "qrs 1/3 1/4, v 0/1 0/1, s 0/1 0/1"},
		{"fibrillation is left out", "N[!V.]N", "N.VVV.N", 0, "qrs 2/2 2/2"},
		{"false fibrillation loses beats", "NNNNN", "N[N]N", 0, "qrs 2/5 2/2"},
		{"the learning period", "VVNN", "N.NN", 2.5, "qrs 2/2 2/2"},
	})
}

func TestPairingAsInBxb(t *testing.T) {
	for _, c := range []struct {
		name            string
		reference, test []int
		learningS       float64
		want            string
	}{
		{"the window includes its ends", []int{1000, 2000, 3000}, []int{850, 2150, 3151}, 0, "qrs 2/3 2/3"},
		{"the nearer of two", []int{1000, 1240}, []int{900, 1010}, 0, "qrs 1/2 1/2"},
		{"the nearer has a better partner", []int{1000, 1200}, []int{860, 1110}, 0, "qrs 2/2 2/2"},
		{"a pair across the start", []int{5020, 6000}, []int{4950, 6000}, 5, "qrs 2/2 2/2"},
		{"a pair across the start, the other way", []int{4950, 6000}, []int{5020, 6000}, 5, "qrs 1/1 1/1"},
		{"an extra beat after the start", []int{6000}, []int{5200, 6000}, 5, "qrs 1/1 1/2"},
		{"marks beyond the signal", []int{1000, 11000}, []int{1000}, 0, "qrs 1/1 1/1"},
		{"nothing found", []int{1000}, nil, 0, "qrs 0/1 0/0"},
	} {
		s := Compare(beatsAt(c.reference...), beatsAt(c.test...), Period{1000, 10000, c.learningS})
		if got := counts(s, QRS, QRS); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestRunsAsInRxr(t *testing.T) {
	checkStrips(t, VCouplets, SLongRuns, []stripCase{
		{"fusion beats join runs", "NVFNVN", "NVVNVN", 0, "v_couplet 1/1 1/1"},
		{"a longer run finds a shorter", "NVVNN", "NVVVN", 0, "v_couplet 1/1 0/0, v_short 0/0 0/1"},
		{"5 beats are short, 6 long", "NVVVVVVN", "NVVVVVNN", 0, "v_short 0/0 1/1, v_long 0/1 0/0"},
		{"a run that is split", "NAAAAAN", "NSSNSSN", 0, "s_couplet 0/0 2/2, s_short 0/1 0/0"},
		{"a missed beat splits nothing", "NVVVVN", "NV.VVN", 0, "v_short 1/1 1/1"},
		{"beats beyond the window", "NNVVNN", "NVVNNN", 0, "v_couplet 0/1 0/1"},
		{"VF is a long run", "N[......]N", "N.VVVVVV.N", 0, "v_long 1/1 1/1"},
		{"AF is a long run, which V ends", "N{NNVNN}N", "NNNNVNNNN", 0, "s_couplet 0/1 0/0, s_long 0/1 0/0"},
		{"AF confirms any run", "{NNNN}N", "NNSSN.N", 3, "s_couplet 0/0 1/1, s_long 0/1 0/0"},
		{"the start cuts a run", "VVVVN", "VVVVN", 2.5, "v_couplet 1/1 1/1"},
		{"a run that is open at the end", "NVVV", "NVVV", 0, "v_short 1/1 1/1"},
	})
}

func TestEpisodesAsInEpicmp(t *testing.T) {
	checkStrips(t, AFEpisodes, VFDuration, []stripCase{
		{"any overlap", "{...}..{.}", "...{..}...", 0, "af_episode 1/2 1/1, af_time 1/6 1/3"},
		{"two in one", "{........}", "{.}..{..}.", 0, "af_episode 1/1 2/2, af_time 5/9 5/5"},
		{"a repeated mark, and no end", "{.{...", "..{...", 0, "af_episode 1/1 1/1, af_time 4/6 4/4"},
		{"flutter is left out", "{.<....}..", "{..}.{}.{}", 0, "af_episode 1/1 1/2, af_time 2/2 2/3"},
		{"the learning period", "{}.{....}", "{}....{.}", 5, "af_episode 1/1 1/1, af_time 2/4 2/2"},
		{"VF", ".[...]..[]", "..[...]...", 0, "vf_episode 1/2 1/1, vf_time 3/5 3/4"},
	})
}

func TestGrossWeighsBeatsAndAverageWeighsRecords(t *testing.T) {
	scores := make([]Score, 3)
	scores[0][VEB].Se = Ratio{90, 90}
	scores[1][VEB].Se = Ratio{0, 10}
	gross, average := Gross(scores...)[VEB].Se.Percent(), Average(scores...)[VEB].Se.Percent()
	if gross != 90 || average != 50 {
		t.Errorf("gross %g, average %g", gross, average)
	}
}

func TestMarksOfARun(t *testing.T) {
	beats := []result.Beat{{Sample: 1000, Label: result.Unknown, Paced: true}, {Sample: 3000, Label: result.Normal}}
	events := []result.Event{
		{Kind: result.AtrialFibrillation, StartS: 2, EndS: 4}, {Kind: result.Pause, StartS: 3, EndS: 9},
		{Kind: result.Oscillation, StartS: 5, EndS: 7},
	}
	isSame := func(a, b stress.Mark) bool { return a.Sample == b.Sample && a.Symbol+a.Text == b.Symbol+b.Text }
	if got := Marks(beats, events, 1000); !slices.EqualFunc(got, strip("/{N}[.]"), isSame) {
		t.Error(got)
	}
}

func TestMisusePanics(t *testing.T) {
	fixture.Panics(t, "ec57: ", map[string]func(){
		"no rate":      func() { Compare(nil, nil, Period{}) },
		"out of order": func() { Compare(nil, beatsAt(2, 1), Period{RateHz: 250}) },
	})
}
