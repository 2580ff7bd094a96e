// Package report writes the page of one recording: a single file that needs no script and no network.
package report

import (
	"cmp"
	_ "embed"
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

//go:embed measures.html
var measuresLayout string

var reportTemplate = page.New(exerciseLayout + measuresLayout + layout)

// widthMM fits A4 and Letter paper with the page's margins.
const widthMM = 185

type view struct {
	in Input
	result.Summary
	Clock page.Clock
	Facts []fact
	// Found and Absent are the findings.
	Found    []Finding
	Absent   []string
	Measures measuresView
	Classes  []*page.Figure
	// Unshown counts the events with no strip.
	Strips  []strip
	Unshown int
	// UnshownClasses counts the classes that are not drawn.
	UnshownClasses int
	// OriginalNote says why the strips lack the original, if they do.
	OriginalNote string
	Test         *testView
}

func newView(in Input) *view {
	s := in.Results.Summary
	return &view{in: in, Summary: s, Clock: page.Clock{Clock: base.ClockOf(s.Input)}, OriginalNote: in.Original.Note}
}

// Write writes the page.
func Write(out io.Writer, in Input) (err error) {
	v := newView(in)
	v.Found, v.Absent = Findings(v.Summary)
	v.Facts = v.facts()
	v.Classes = v.classes()
	if in.Test != nil {
		v.Test = v.exercise()
	} else {
		v.Measures, err = v.measures()
		err = cmp.Or(err, v.markIntervals())
	}
	if err := cmp.Or(err, v.drawStrips()); err != nil {
		return err
	}
	return reportTemplate.Execute(out, v)
}

// WhyNoHRV serves the template.
func (v *view) WhyNoHRV() string { return WhyNoHRV(v.Rhythm) }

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
