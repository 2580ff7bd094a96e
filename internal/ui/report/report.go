// Package report writes the page of one recording: a single file that needs no script and no network.
package report

import (
	"cmp"
	_ "embed"
	"html/template"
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
	"github.com/holter-ica/holter/internal/ui/findings"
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

//go:embed front.html
var frontLayout string

//go:embed report.css
var style string

var reportTemplate = page.New(frontLayout + exerciseLayout + measuresLayout + layout)

// widthMM fits A4 and Letter paper with the page's margins.
const widthMM = 185

type view struct {
	in Input
	result.Summary
	Clock    page.Clock
	Found    []findings.Group
	Concerns []findings.Concern
	Markers  []marker
	Measures measuresView
	Classes  classesView
	Strips   []strip
	// Unshown counts the events with no strip, and UnshownMarkers the markers with no row.
	Unshown, UnshownMarkers int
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
	v.find()
	v.Classes = v.classes()
	if in.Test != nil {
		v.Test = v.exercise()
	} else {
		v.Measures, err = v.measures()
		err = cmp.Or(err, v.markIntervals())
	}
	if err := cmp.Or(err, v.readMarkers(), v.drawStrips()); err != nil {
		return err
	}
	return reportTemplate.Execute(out, v)
}

func (v *view) find() {
	v.Found = findings.Groups(v.Summary)
	v.Concerns = findings.Concerns(v.Summary, v.Found)
}

// Style is what the report adds to the style of every page.
func (v *view) Style() template.CSS { return template.CSS(style) }

// Kind says what report this is.
func (v *view) Kind() string {
	if v.Exercise != nil {
		return "Exercise test report"
	}
	return "Holter report"
}

// RunningHead tells whose page it is, once the printed pages are apart.
func (v *view) RunningHead() string {
	const mostLetters = 45 // with these, it fits a line
	parts := []string{shorten(v.Input.Name, mostLetters)}
	if v.Input.Patient != "" {
		parts = append(parts, shorten(v.Input.Patient, mostLetters))
	}
	if v.Input.StartKnown {
		parts = append(parts, v.Clock.Time(v.Settings.FromS).Format("2 January 2006"))
	}
	return strings.Join(parts, " · ")
}

// ReadableShare serves the template.
func (v *view) ReadableShare() float64 { return analysis.ReadableShare(v.Totals) }

// IsMuchUnreadable serves the template.
func (v *view) IsMuchUnreadable() bool { return findings.IsMuchUnreadable(v.Totals) }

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
