package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/ui/findings"
	"github.com/holter-ica/holter/internal/ui/page"
)

const (
	// An event is shown whole if it fits mostLines with edgeS on either side, which holds the beats that bound it.
	mostLines = 3
	edgeS     = 0.35
	// contextS is shown before the start of a longer one, and after its end.
	contextS = 1.5
	// mostChosenLines bounds a strip that the reviewer chose to about a minute.
	mostChosenLines = 9
	changedStrips   = 2
)

// stripsOf says how many events of a kind get a strip, if more than one do.
var stripsOf = map[result.EventKind]int{
	result.Oscillation: 4, result.Silence: 2, result.Pause: 4, result.PossiblePause: 4,
	result.NoCapture: 2, result.VentricularRun: 4,
	result.STElevation: 2, result.AtrialFibrillation: 2, result.BlockedP: 2, result.STDepression: 2,
	result.SupraventricularRun: 2, result.AtrialFlutter: 2, result.AVBlock: 3,
}

// strip is a stretch of signal in one or more lines.
type strip struct {
	// Anchor, if not empty, is what links to it name.
	Title, Anchor, Time, Grades string
	Lines                       []line

	startS float64
	lines  int
	// lead, if not empty, must be among those shown, and is the only one if isAlone.
	lead    string
	isAlone bool
	// A minor strip has fewer leads.
	isMinor bool
	// isTwelve is set for the twelve standard leads.
	isTwelve bool
	// event is underlined. It is zero where there is none.
	event result.Span
}

func stripAround(title string, centreS float64, lines int) strip {
	return strip{Title: title, startS: centreS - float64(lines)*stripS/2, lines: lines}
}

func linesFor(lengthS float64) int { return max(1, int(math.Ceil(lengthS/stripS))) }

// Anchor names the strip of a finding.
func (v *view) Anchor(f findings.Finding) string { return fmt.Sprint("event-", f.Index) }

// chooseStrips puts first what the reviewer chose, then the worst events of each kind, the markers and the extremes.
func (v *view) chooseStrips() {
	for _, s := range v.Review.Strips {
		title, lines := cmp.Or(s.Caption, "Chosen in review"), linesFor(s.EndS-s.StartS-edgeS)
		chosen := stripAround(title, (s.StartS+s.EndS)/2, lines)
		if lines > mostChosenLines {
			chosen = strip{Title: title + " (its first minute)", startS: s.StartS, lines: mostChosenLines}
		}
		v.Strips = append(v.Strips, chosen)
	}
	for _, g := range v.Found {
		shown := v.stripFindings(g)
		v.Unshown += len(g) - len(shown)
		for i, f := range shown {
			v.addEvent(f, i == 0 && g.IsFlagged())
		}
	}
	v.addMarkers()
	v.addExtremes()
	v.addExamples()
	for _, w := range v.in.Overview.MostChanged[:min(changedStrips, len(v.in.Overview.MostChanged))] {
		name := v.Input.Leads[w.Lead]
		title := fmt.Sprintf("Changed most: %.0f µV RMS removed from %s", w.RemovedRMSUV, name)
		s := stripAround(title, (float64(w.Index)+0.5)*result.WindowS, 1)
		s.lead, s.isAlone = name, true
		// With few leads, another strip of that moment has shown this one.
		if len(v.Input.Leads) > stripLeads || v.stripAt(s.startS+stripS/2) < 0 {
			v.Strips = append(v.Strips, s)
		}
	}
	if len(v.Strips) == 0 {
		v.Strips = []strip{stripAround("The middle of the recording", (v.Settings.FromS+v.Settings.ToS)/2, 1)}
	}
	v.addTwelveLeads()
}

// addExamples shows a single beat and a couplet of each main class of ectopic beats.
func (v *view) addExamples() {
	// A class with fewer than leastShare of the commonest one's beats is no main one.
	const mostClasses, leastShare = 3, 0.02
	for _, label := range []result.Label{result.Ventricular, result.Supraventricular} {
		for _, isCouplet := range []bool{false, true} {
			examples := slices.DeleteFunc(slices.Clone(v.in.Overview.Examples), func(e analysis.Example) bool {
				return e.Label != label || e.IsCouplet != isCouplet
			})
			for _, e := range examples[:min(mostClasses, len(examples))] {
				if float64(e.Count) >= leastShare*float64(examples[0].Count) {
					s := stripAround(describeExample(e), (e.StartS+e.EndS)/2, 1)
					s.isMinor, s.event = true, e.Span
					v.Strips = append(v.Strips, s)
				}
			}
		}
	}
}

func describeExample(e analysis.Example) string {
	origin, class := "ventricular", "no class"
	if e.Label == result.Supraventricular {
		origin = "supraventricular"
	}
	if e.Class > 0 {
		class = fmt.Sprint("class ", e.Class)
	}
	title := "Single " + origin + " beat"
	if e.IsCouplet {
		title = findings.Capital(origin) + " couplet"
	}
	return fmt.Sprintf("%s of %s: an example of %s", title, class, page.Count(e.Count))
}

// stripFindings returns the worst of a group. Of runs it adds the longest and the fastest, which the first page names.
func (v *view) stripFindings(g findings.Group) []findings.Finding {
	most := max(1, stripsOf[g[0].Kind])
	if g[0].Urgency == findings.Doubtful {
		most = 1
	}
	ventricular, other := v.Rhythm.Ventricular, v.Rhythm.Supraventricular
	named := []*result.Event{ventricular.LongestRun, ventricular.FastestRun, other.LongestRun, other.FastestRun}
	isNamed := func(f findings.Finding) bool {
		return slices.ContainsFunc(named, func(e *result.Event) bool { return e != nil && *e == f.Event })
	}
	var shown []findings.Finding
	for i, f := range g {
		if i == 0 || isNamed(f) {
			shown = append(shown, f)
		}
	}
	for _, f := range g[:min(most, len(g))] {
		if len(shown) < most && !slices.Contains(shown, f) {
			shown = append(shown, f)
		}
	}
	return shown
}

// addEvent shows more of the foremost event of a flagged kind than of the others.
func (v *view) addEvent(f findings.Finding, isForemost bool) {
	title, lines := f.Title(), linesFor(f.LengthS()+2*edgeS)
	var strips []strip
	switch {
	case findings.IsST(f.Kind):
		strips = append(strips, stripAround(title+", at its peak", f.PeakS, 1))
		if f.Text != "" {
			strips[0].Title += "; " + f.Text
		}
		if isForemost && f.StartS-stripS > v.Settings.FromS {
			strips = append(strips, stripAround("Before that "+f.Name(), max(v.Settings.FromS, f.StartS-60), 1))
		}
	case lines == 1 || lines <= mostLines && (isForemost || f.Kind == result.Pause || f.Kind == result.PossiblePause):
		strips = append(strips, stripAround(title, (f.StartS+f.EndS)/2, lines))
	default:
		strips = append(strips, strip{Title: title + ", at its start", startS: f.StartS - contextS, lines: 1})
		if isForemost && f.EndS < v.Settings.ToS-stripS/2 {
			strips = append(strips, strip{Title: title + ", at its end", startS: f.EndS + contextS - stripS, lines: 1})
		}
	}
	for i := range strips {
		strips[i].lead, strips[i].event = f.Lead, result.Span{StartS: f.StartS, EndS: f.EndS}
		strips[i].isMinor = !isForemost
	}
	strips[0].Anchor = v.Anchor(f)
	v.Strips = append(v.Strips, strips...)
}

// stripAt returns the first strip that shows a moment well away from its ends, or -1.
func (v *view) stripAt(atS float64) int {
	return slices.IndexFunc(v.Strips, func(s strip) bool {
		return s.startS+contextS < atS && atS < s.startS+float64(s.lines)*stripS-contextS
	})
}

func (v *view) addExtremes() {
	// In a short recording, these strips would repeat one another.
	addIfNew := func(title string, centreS float64) {
		if i := v.stripAt(centreS); i >= len(v.Review.Strips) {
			v.Strips[i].Title += "; " + title
		} else {
			v.Strips = append(v.Strips, stripAround(findings.Capital(title), centreS, 1))
		}
	}
	r := v.Rhythm
	// A shorter interval is the usual one after an ectopic beat.
	const notableS = 2
	if i := r.LongestInterval; i != nil && r.LongestPause == nil && i.EndS-i.StartS >= notableS {
		addIfNew("longest interval: "+page.Duration(i.EndS-i.StartS), (i.StartS+i.EndS)/2)
	}
	if e := v.Exercise; e != nil && e.Peak != nil {
		addIfNew("peak rate: "+page.BPM(e.Peak.BPM), e.Peak.AtS)
	} else if r.Lowest != nil {
		addIfNew("lowest rate: "+page.BPM(r.Lowest.BPM), r.Lowest.AtS)
		addIfNew("highest rate: "+page.BPM(r.Highest.BPM), r.Highest.AtS)
	}
	if e := v.Exercise; e != nil {
		for i, d := range []*result.Depression{e.LargestDepression, (*result.Depression)(e.LargestElevation)} {
			if d != nil && d.UV >= noneUV {
				s := stripAround("Largest ST "+[...]string{"depression", "elevation"}[i]+", in "+d.Lead, d.AtS, 1)
				s.lead, s.Anchor = d.Lead, findings.LargestST[i]
				v.Strips = append(v.Strips, s)
			}
		}
	}
}
