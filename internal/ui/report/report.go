// Package report writes the page of one recording: a single file that needs no script and no network.
package report

import (
	"cmp"
	_ "embed"
	"fmt"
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

//go:embed disclosure.html
var disclosureLayout string

//go:embed report.css
var style string

var reportTemplate = page.New(frontLayout + exerciseLayout + measuresLayout + disclosureLayout + layout)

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
	return &view{in: in, Summary: s, Clock: page.Clock{Clock: base.ShownClock(s)}, OriginalNote: in.Original.Note}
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
	details := v.in.Overview.Details
	patient := strings.Join(strings.Fields(details[result.DetailName]+" "+details[result.DetailID]), " ")
	if patient = cmp.Or(patient, v.Input.Patient); patient != "" {
		parts = append(parts, shorten(patient, mostLetters))
	}
	if v.Clock.DateKnown {
		parts = append(parts, v.Clock.Time(v.Settings.FromS).Format("2 January 2006"))
	}
	return strings.Join(parts, " · ")
}

// ReadableShare serves the template.
func (v *view) ReadableShare() float64 { return analysis.ReadableShare(v.Totals) }

// IsMuchUnreadable serves the template.
func (v *view) IsMuchUnreadable() bool { return findings.IsMuchUnreadable(v.Totals) }

// Signal says in a line how much of the leads' time was noisy, and why.
func (v *view) Signal() string {
	shares := map[result.Quality]float64{}
	for _, grade := range v.Grades(v.Totals.Qualities) {
		shares[grade.Name] = grade.Share
	}
	line := fmt.Sprintf("Over all leads, %s was noisy (%s restored, %s poor) and %s unreadable.",
		page.Share(shares[result.Restored]+shares[result.Poor]), page.Share(shares[result.Restored]),
		page.Share(shares[result.Poor]), page.Share(shares[result.Unreadable]))
	if movement := v.Movement(); movement != "" {
		return line + " Electrode " + movement + "."
	}
	return line + " No electrode was found moving."
}

// periodTable is the hourly or the daily table.
type periodTable struct {
	Name string
	Rows []result.Hour
}

// Periods has the days, if there are several, and the hours of up to three days, which take two pages.
func (v *view) Periods() (tables []periodTable) {
	const mostHours = 73
	if v.Rhythm.Days != nil {
		tables = append(tables, periodTable{"day", v.Rhythm.Days})
	}
	if n := len(v.Rhythm.Hours); n > 1 && n <= mostHours {
		tables = append(tables, periodTable{"hour", v.Rhythm.Hours})
	}
	return tables
}

// Minutes writes a time in an hour's cell, so that a short episode does not read as none.
func (v *view) Minutes(seconds float64) string {
	if seconds > 0 && seconds < 60 {
		return "<1"
	}
	return page.Number(0, new(seconds/60))
}

// CanCountPaced is false where the first page gives a dash for paced beats.
func (v *view) CanCountPaced() bool {
	return v.Rhythm.PacedBeats > 0 || findings.ShowsSpikes(v.Summary)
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
