// Package report writes the page of one recording: a single file that needs no script and no network.
package report

import (
	_ "embed"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/page"
)

// Input is what a report is made from. Test is nil unless the recording is an exercise test.
type Input struct {
	Results  *store.Results
	Original store.Original
	Overview *analysis.Overview
	Test     *exercise.Test
}

//go:embed report.html
var layout string

//go:embed exercise.html
var exerciseLayout string

var reportTemplate = page.New(exerciseLayout + layout)

// widthMM fits A4 and Letter paper with the page's margins.
const widthMM = 185

type view struct {
	in Input
	result.Summary
	Clock page.Clock
	Facts []fact
	// Trends, Classes and Strips are in the order of the page. Unshown counts the events with no strip.
	Trends, Classes []*page.Figure
	Strips          []strip
	Unshown         int
	// UnshownClasses counts the classes that are not drawn.
	UnshownClasses int
	// OriginalNote says why the strips lack the original, if they do.
	OriginalNote string
	Test         *testView
}

// fact is a headline figure. A flagged one deserves a look.
type fact struct {
	Name, Value, Detail string
	Flagged             bool
}

// Write writes the page.
func Write(out io.Writer, in Input) error {
	s := in.Results.Summary
	v := &view{in: in, Summary: s, Clock: page.Clock{Clock: base.ClockOf(s.Input)}}
	v.OriginalNote = in.Original.Note
	v.Facts = v.facts()
	v.Trends = v.trends()
	v.Classes = v.classes()
	if in.Test != nil {
		v.Test = v.exercise()
	}
	if err := v.drawStrips(); err != nil {
		return err
	}
	return reportTemplate.Execute(out, v)
}

func (v *view) rateFact(name string, rate *result.TimedRate) fact {
	if rate == nil {
		return fact{Name: name, Value: "–"}
	}
	return fact{Name: name, Value: fmt.Sprintf("%.0f bpm", rate.BPM), Detail: "at " + v.Clock.At(rate.AtS)}
}

func withUnit(decimals int, x *float64, unit string) string {
	if x == nil {
		return "–"
	}
	return page.Number(decimals, x) + " " + unit
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return page.Count(n) + " " + noun
}

func (v *view) facts() []fact {
	t, r := v.Totals, v.Rhythm
	const mostlyReadable = 0.8
	readable := analysis.ReadableShare(t)
	ectopy := func(name string, e result.Ectopy, flagRuns bool) fact {
		f := fact{name, page.Count(e.Beats), plural(e.Runs, "run"), flagRuns && e.Runs > 0}
		if e.LongestRun != nil {
			f.Detail += fmt.Sprintf("; longest %d beats at %s", e.LongestRun.Beats, v.Clock.At(e.LongestRun.StartS))
		}
		return f
	}
	pause := fact{Name: "Longest pause", Value: "none", Detail: "over 2.5 s"}
	if p := r.LongestPause; p != nil {
		detail := fmt.Sprintf("at %s; %s over 2.5 s", v.Clock.At(p.StartS), plural(r.Pauses, "pause"))
		pause = fact{pause.Name, page.Duration(p.EndS - p.StartS), detail, true}
	}
	facts := []fact{
		{Name: "Recorded", Value: page.Duration(t.AnalysedS)},
		{"Readable", page.Readable(readable), page.Duration(t.ReadableS), readable < mostlyReadable},
		{"Beats", page.Count(t.Beats), page.Count(t.Labels[result.Unknown]) + " paced or unknown", false},
		{"Oscillations", page.Count(r.Oscillations), "may be ventricular flutter or fibrillation", r.Oscillations > 0},
		v.rateFact("Lowest rate", r.Lowest),
		{Name: "Mean rate", Value: withUnit(0, r.MeanBPM, "bpm")},
		v.rateFact("Highest rate", r.Highest),
		pause,
		ectopy("Ventricular beats", r.Ventricular, true),
		ectopy("Supraventricular beats", r.Supraventricular, false),
	}
	if t.ReadableS == 0 {
		// "None" would claim that something was looked at.
		for i := len(facts) - 3; i < len(facts); i++ {
			if !facts[i].Flagged {
				facts[i].Value, facts[i].Detail = "–", "nothing is readable"
			}
		}
	}
	if h := r.Variability; h != nil && v.in.Test == nil {
		facts = append(facts,
			fact{"SDNN", withUnit(0, &h.SDNNMs, "ms"), plural(h.Intervals, "normal interval"), false},
			fact{"RMSSD", withUnit(0, &h.RMSSDMs, "ms"), fmt.Sprintf("pNN50 %.1f %%", h.PNN50Percent), false})
	}
	return facts
}

type gradeShare struct {
	Name  result.Quality
	Share float64
}

func (g gradeShare) Width() int { return int(math.Ceil(1000 * g.Share)) }

// Grades returns the share of each grade among some counts.
func (v *view) Grades(counts map[result.Quality]int) (shares []gradeShare) {
	total := 0
	for _, count := range counts {
		total += count
	}
	for _, quality := range store.Qualities {
		shares = append(shares, gradeShare{quality, float64(counts[quality]) / float64(max(1, total))})
	}
	return shares
}

// Method describes the method with its parameters.
func (v *view) Method() string {
	parts := []string{v.Settings.Method}
	if v.Settings.Method == "auto" && !v.Settings.Guard {
		parts = append(parts, "no guard")
	}
	if v.Settings.NoBorrow {
		parts = append(parts, "no borrowing")
	}
	for _, name := range slices.Sorted(maps.Keys(v.Settings.Parameters)) {
		parts = append(parts, name+" "+v.Settings.Parameters[name])
	}
	return strings.Join(parts, ", ")
}
