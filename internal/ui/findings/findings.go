// Package findings names a recording's events and ranks them, so that the report, the index and the viewer agree.
package findings

import (
	"cmp"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/ui/page"
)

// Urgency says how soon a finding should be looked at. It orders a list, and is no diagnosis.
type Urgency int

// From Flagged on, the report and the index draw attention to a finding.
const (
	Doubtful Urgency = iota - 1
	Routine
	Flagged
	Urgent
)

// Finding is an event with its place among the others.
type Finding struct {
	result.Event
	// Index is its place in the summary's events.
	Index   int
	Urgency Urgency
}

// kind says how a kind of event is named and ranked.
type kind struct {
	result.EventKind
	// name is a noun that may follow "no".
	name    string
	urgency Urgency
}

// kinds has the order among findings of the same urgency.
var kinds = []kind{
	{result.Oscillation, "oscillation", Urgent},
	{result.Silence, "silence", Urgent},
	{result.Pause, "pause", Flagged},
	{result.PossiblePause, "possible pause", Flagged},
	{result.NoCapture, "pacing without capture", Flagged},
	{result.VentricularRun, "ventricular run", Flagged},
	{result.AVBlock, "AV block", Flagged},
	{result.STElevation, "ST elevation", Flagged},
	{result.AtrialFibrillation, "atrial fibrillation", Flagged},
	{result.AtrialFlutter, "atrial flutter", Flagged},
	{result.BlockedP, "blocked P wave", Flagged},
	{result.STDepression, "ST depression", Flagged},
	{result.SupraventricularRun, "supraventricular run", Routine},
	{result.Bradycardia, "bradycardia", Routine},
	{result.Tachycardia, "tachycardia", Routine},
	{result.Bigeminy, "bigeminy", Routine},
	{result.Trigeminy, "trigeminy", Routine},
	{result.Marker, "marker", Routine},
}

func orderOf(k result.EventKind) int {
	return slices.IndexFunc(kinds, func(known kind) bool { return known.EventKind == k })
}

// kindOf also serves a kind that only a later release knows.
func kindOf(k result.EventKind) kind {
	if i := orderOf(k); i >= 0 {
		return kinds[i]
	}
	return kind{k, strings.ReplaceAll(cmp.Or(string(k), "event"), "_", " "), Routine}
}

const (
	// urgentPauseS is twice the pause that the index flags: long enough to faint.
	urgentPauseS = 6
	// sustainedS is the usual limit between a run and a sustained tachycardia.
	sustainedS = 30
	// A rhythm beyond these rates is seldom that of sleep or of daily effort.
	verySlowBPM, veryFastBPM = 40, 150
	// A milder one deserves a look when it goes on for longS beyond these rates.
	longSlowBPM, longFastBPM, longS = 45, 120, 600
)

func urgencyOf(e result.Event) Urgency {
	lengthS := e.EndS - e.StartS
	switch {
	case IsST(e.Kind) && e.Text != "":
		return Doubtful
	case (e.Kind == result.Pause || e.Kind == result.PossiblePause) && lengthS >= urgentPauseS,
		e.Kind == result.VentricularRun && lengthS >= sustainedS,
		e.Kind == result.AVBlock && (e.Text == "complete" || e.Text == "high grade"):
		return Urgent
	case e.Kind == result.SupraventricularRun && lengthS >= sustainedS,
		e.Kind == result.Bradycardia && (e.BPM < verySlowBPM || e.BPM < longSlowBPM && lengthS >= longS),
		e.Kind == result.Tachycardia && (e.BPM > veryFastBPM || e.BPM > longFastBPM && lengthS >= longS):
		return Flagged
	}
	return kindOf(e.Kind).urgency
}

// IsArrhythmia is false for a change of the ST level, and for a rate that sleep or daily effort explains.
func (f Finding) IsArrhythmia() bool {
	isRate := f.Kind == result.Bradycardia || f.Kind == result.Tachycardia
	return !IsST(f.Kind) && f.Kind != result.Marker && (!isRate || f.Urgency >= Flagged)
}

// IsST reports whether a kind is a depression or an elevation.
func IsST(k result.EventKind) bool { return k == result.STDepression || k == result.STElevation }

// Rank returns a recording's events, the worst first: by urgency, then by kind, then the run with most
// beats, the deepest ST episode or the longest of the others. Markers keep the order of time.
//
// Of an exercise test it leaves out tachycardia, which is the test's aim, and ST episodes, since the
// test has ST figures of its own.
func Rank(s result.Summary) []Finding {
	ranked := make([]Finding, 0, len(s.Events))
	for i, e := range s.Events {
		if s.Exercise == nil || !IsST(e.Kind) && e.Kind != result.Tachycardia {
			ranked = append(ranked, Finding{e, i, urgencyOf(e)})
		}
		// A run that exercise brings on is a finding, however short.
		if s.Exercise != nil && e.Kind == result.SupraventricularRun {
			ranked[len(ranked)-1].Urgency = Flagged
		}
	}
	slices.SortFunc(ranked, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(b.Urgency, a.Urgency), orderOf(a.Kind)-orderOf(b.Kind),
			cmp.Compare(b.size(), a.size()), cmp.Compare(b.BPM, a.BPM), a.Index-b.Index)
	})
	return ranked
}

// size compares two events of one kind.
func (f Finding) size() float64 {
	switch f.Kind {
	case result.VentricularRun, result.SupraventricularRun:
		return float64(f.Beats)
	case result.STDepression, result.STElevation:
		return f.UV
	case result.Marker:
		return 0
	}
	return f.LengthS()
}

// LengthS is the time from its start to its end.
func (f Finding) LengthS() float64 { return f.EndS - f.StartS }

// Name is a noun for the finding's kind, as in "ventricular run" or "doubtful ST depression".
func (f Finding) Name() string {
	if f.Urgency == Doubtful {
		return "doubtful " + kindOf(f.Kind).name
	}
	if f.Diary {
		return "diary"
	}
	return kindOf(f.Kind).name
}

// Title is the name with the detail, as in "Ventricular run: 4 beats, 180 bpm, 1 s". It may hold a marker's text.
func (f Finding) Title() string {
	return strings.TrimSuffix(Capital(f.Name())+": "+f.Detail(), ": ")
}

// Detail gives the finding's size, or a marker's text.
func (f Finding) Detail() string {
	var parts []string
	if f.Text != "" && f.isEpisode() {
		parts = append(parts, f.Text)
	}
	switch {
	case f.Kind == result.Marker:
		return f.Text
	case IsST(f.Kind):
		parts = append(parts, page.Millivolts(f.UV)+"\u00A0mV in "+f.Lead)
	case f.Kind == result.BlockedP:
		parts = append(parts, page.Plural(f.Beats, "wave"))
	case f.Beats > 0:
		parts = append(parts, page.Plural(f.Beats, "beat"))
	}
	if f.BPM > 0 {
		parts = append(parts, page.BPM(f.BPM)+f.Range())
	}
	parts = append(parts, page.Duration(f.LengthS()))
	if f.FastS >= sustainedS {
		parts = append(parts, page.Duration(f.FastS)+" of it fast")
	}
	if f.SlowS >= sustainedS && f.Kind != result.AVBlock {
		parts = append(parts, page.Duration(f.SlowS)+" of it slow")
	}
	if f.Kind == result.SupraventricularRun && f.Text != "" {
		parts = append(parts, f.Text)
	}
	return strings.Join(parts, ", ")
}

func (f Finding) isEpisode() bool {
	return f.Kind == result.AtrialFibrillation || f.Kind == result.AtrialFlutter || f.Kind == result.AVBlock
}

// Range gives an episode's lowest and highest rate in brackets, or nothing.
func (f Finding) Range() string {
	lowest, highest := page.Number(0, &f.LowestBPM), page.Number(0, &f.HighestBPM)
	if lowest == highest {
		return ""
	}
	return "\u00A0(" + lowest + "\u00A0to\u00A0" + highest + ")"
}

// Capital begins one of our own phrases with a capital.
func Capital(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] }
