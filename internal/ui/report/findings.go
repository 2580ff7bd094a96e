package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/ui/page"
)

// eventKind says how the report shows a kind of event.
type eventKind struct {
	kind result.EventKind
	// name is a noun that may follow "no". meaning says what it is consistent with, where the name does not.
	name, meaning string
	// strips is how many get one, which keeps the page under 5 MB.
	strips  int
	flagged bool
}

// eventKinds is in order of urgency.
var eventKinds = []eventKind{
	{result.Oscillation, "oscillation", "may be ventricular flutter or fibrillation", 10, true},
	{result.Silence, "silence", "a quiet baseline: a lead that is off, or an arrest", 3, true},
	{result.Pause, "pause", "", 6, true},
	{result.NoCapture, "pacing without capture", "spikes that no QRS complex follows", 3, true},
	{result.VentricularRun, "ventricular run", "", 6, true},
	{result.STElevation, "ST elevation", "", 2, true},
	{result.AtrialFibrillation, "atrial fibrillation", "", 3, true},
	{result.BlockedP, "blocked P wave", "P waves that no QRS complex follows", 3, true},
	{result.STDepression, "ST depression", "", 2, true},
	{result.SupraventricularRun, "supraventricular run", "", 3, false},
	{result.Bradycardia, "bradycardia", "", 1, false},
	{result.Tachycardia, "tachycardia", "", 1, false},
	{result.Bigeminy, "bigeminy", "", 1, false},
	{result.Trigeminy, "trigeminy", "", 1, false},
}

// Finding sums up the events of one kind. ST episodes that are doubtful make a finding of their own.
type Finding struct {
	Name, Meaning string
	Flagged       bool
	// Events has the longest first, or of ST episodes the deepest.
	Events []result.Event
	strips int
}

func isST(kind result.EventKind) bool {
	return kind == result.STDepression || kind == result.STElevation
}

// Findings returns what a recording shows, the most urgent first, and the names of what was sought in vain.
func Findings(s result.Summary) (found []Finding, absent []string) {
	var doubtful []Finding
	for _, k := range eventKinds {
		// An exercise test is meant to quicken the heart, and has ST figures of its own.
		if s.Exercise != nil && (isST(k.kind) || k.kind == result.Tachycardia) {
			continue
		}
		sure := Finding{Name: k.name, Flagged: k.flagged, strips: k.strips}
		sure.Meaning = meaningOf(k, s.Settings.Thresholds)
		unsure := Finding{Name: "doubtful " + k.name, Meaning: "may be posture, conduction or motion", strips: 1}
		for _, e := range s.Events {
			if e.Kind == k.kind && isST(e.Kind) && e.Text != "" {
				unsure.Events = append(unsure.Events, e)
			} else if e.Kind == k.kind {
				sure.Events = append(sure.Events, e)
			}
		}
		if len(sure.Events) > 0 {
			found = append(found, sure.sorted())
		} else if len(unsure.Events) == 0 && wasSought(k.kind, s) {
			absent = append(absent, k.name)
		}
		if len(unsure.Events) > 0 {
			doubtful = append(doubtful, unsure.sorted())
		}
	}
	return append(found, doubtful...), absent
}

func (f Finding) sorted() Finding {
	slices.SortStableFunc(f.Events, func(a, b result.Event) int {
		isRun := a.Kind == result.VentricularRun || a.Kind == result.SupraventricularRun
		if isRun && a.Beats != b.Beats {
			return b.Beats - a.Beats
		}
		return cmp.Or(cmp.Compare(b.UV, a.UV), cmp.Compare(b.EndS-b.StartS, a.EndS-a.StartS))
	})
	return f
}

func meaningOf(k eventKind, limits result.Thresholds) string {
	switch k.kind {
	case result.Pause:
		return fmt.Sprintf("over %g s", limits.PauseS)
	case result.Bradycardia:
		return fmt.Sprintf("under %g bpm for 30 s", limits.SlowBPM)
	case result.Tachycardia:
		return fmt.Sprintf("over %g bpm for 30 s", limits.FastBPM)
	case result.STDepression, result.STElevation:
		return "0.1 mV from the usual level for a minute"
	}
	return k.meaning
}

// wasSought reports whether the recording could have shown a kind of event. To say "none" claims that much.
func wasSought(kind result.EventKind, s result.Summary) bool {
	const episodeS, stMinutes = 30, 5
	isPaced := s.Rhythm.NoVariability == result.MostlyPaced
	switch kind {
	case result.Silence:
		return false // its absence is told by the readable time
	case result.NoCapture:
		return s.Rhythm.PacedBeats > 0
	case result.STDepression, result.STElevation:
		return float64(s.Rhythm.STMinutes) >= max(stMinutes, s.Totals.ReadableS/60/2) && !isPaced
	case result.AtrialFibrillation, result.BlockedP:
		// Both are told by the timing of conducted beats.
		return s.Totals.ReadableS > 0 && !isPaced && s.Rhythm.NoVariability != result.MostlyFibrillation
	case result.Bradycardia, result.Tachycardia:
		return s.Totals.ReadableS >= episodeS
	}
	return s.Totals.ReadableS > 0
}

// TotalS is the time in all the events.
func (f Finding) TotalS() (seconds float64) {
	for _, e := range f.Events {
		seconds += e.EndS - e.StartS
	}
	return seconds
}

// Foremost describes the longest or the deepest event, but for its time.
func (f Finding) Foremost() string { return describeEvent(f.Events[0]) }

func describeEvent(e result.Event) string {
	parts := []string{page.Duration(e.EndS - e.StartS)}
	switch {
	case isST(e.Kind):
		parts = append(parts, millivolts(e.UV)+"\u00A0mV in "+e.Lead)
	case e.Kind == result.BlockedP:
		parts = append(parts, plural(e.Beats, "wave"))
	case e.Beats > 0:
		parts = append(parts, plural(e.Beats, "beat"))
	}
	if e.BPM > 0 {
		parts = append(parts, withUnit(0, &e.BPM, "bpm"))
	}
	return strings.Join(parts, ", ")
}

// Title is the name with a capital.
func (f Finding) Title() string { return strings.ToUpper(f.Name[:1]) + f.Name[1:] }

// WhyNoHRV says why a recording has no heart rate variability.
func WhyNoHRV(r result.Rhythm) string {
	switch r.NoVariability {
	case result.MostlyFibrillation:
		return "it means nothing in atrial fibrillation"
	case result.MostlyPaced:
		return "it means nothing in a paced rhythm"
	}
	return "too few intervals between normal beats"
}

// EventTrend has a band along the recording for each finding.
func (v *view) EventTrend() *page.Figure {
	const rowMM, thinnestMM = 7, 0.4
	rows := float64(len(v.Found))
	y := page.Axis{High: rows, Title: "Events"}
	p := page.NewPlot("Events along the recording", widthMM, 14+rowMM*rows, v.timeAxis(10, true), y)
	for i, f := range v.Found {
		top := rows - float64(i)
		p.Label(p.X(v.Settings.FromS)+1, p.Y(top)+3, "halo", f.Title())
		p.Path("rule").Line(p.X(v.Settings.FromS), p.Y(top), p.X(v.Settings.ToS), p.Y(top))
		area := p.Path("swt")
		if f.Flagged {
			area.Class = "poor"
		}
		// Events that lie nearer than paper can show are drawn once, which bounds the page's size.
		var covered [10 * widthMM]bool
		for _, e := range f.Events {
			left := p.X(e.StartS)
			for x := int(10 * left); x < int(10*max(p.X(e.EndS), left+thinnestMM)); x++ {
				covered[x] = true
			}
		}
		for from := 0; from < len(covered); from++ {
			if length := slices.Index(covered[from:], false); length > 0 {
				area.Box(float64(from)/10, p.Y(top)+4, float64(from+length)/10, p.Y(top)+rowMM-0.5)
				from += length
			}
		}
	}
	return p.Figure
}
