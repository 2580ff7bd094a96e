package main

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/findings"
	"github.com/holter-ica/holter/internal/ui/page"
	"github.com/holter-ica/holter/internal/ui/report"
)

// plain takes out the pages' typography.
var plain = strings.NewReplacer("\u00A0", " ", "\u202F", "")

func printLine(out io.Writer, name, value string) {
	fmt.Fprintf(out, "  %-9s %s\n", name, text.Printable(plain.Replace(value)))
}

// when writes a time as `holter edit` takes it, and as the report has it if the recording has a clock.
func when(s result.Summary, atS float64) string {
	elapsed := offset(math.Floor(base.Milliseconds(atS)))
	if c := (page.Clock{Clock: base.ShownClock(s)}); c.TellsTimeOfDay() {
		return elapsed + " (" + c.At(atS) + " by the clock)"
	}
	return elapsed
}

func printSummary(out io.Writer, s result.Summary, dir string) {
	t := s.Totals
	line := func(name, value string) { printLine(out, name, value) }
	fmt.Fprintf(out, "%s\n", text.Printable(s.Input.Name))
	line("analysed", fmt.Sprintf("%s of %s at %g Hz; %s readable",
		clock(t.AnalysedS), strings.Join(s.Input.Leads, ", "), s.Input.RateHz,
		page.Readable(analysis.ReadableShare(t))))
	line("routes", counts(t.Routes, result.RouteNone, result.RouteICA, result.RouteSWT)+" (5 s windows of each lead)")
	line("grades", counts(t.Qualities, result.Good, result.Restored, result.Poor, result.Unreadable))
	labels := counts(store.CountKinds(s), store.Kinds...)
	if atrial := s.Rhythm.AtrialPacedBeats; atrial > 0 {
		labels += fmt.Sprintf("; the atria of %d N beats were paced", atrial)
	}
	line("beats", fmt.Sprintf("%d (%s)", t.Beats, labels))
	if t.CorrBefore != nil {
		line("score", fmt.Sprintf("%.3f before, %.3f after (correlation with the ensemble average)",
			*t.CorrBefore, *t.CorrAfter))
	}
	printRhythm(line, s)
	if e := s.Exercise; e != nil {
		line("stages", fmt.Sprintf("%d, from the %s", len(e.Stages), strings.ReplaceAll(e.StageSource, "_", " ")))
		if e.ExerciseS != nil {
			line("exercise", clock(*e.ExerciseS)+workload(e.PeakLoad))
		}
		if e.Peak != nil {
			line("peak", page.BPM(e.Peak.BPM)+" at "+when(s, e.Peak.AtS))
		}
		deviation := func(name string, d *result.Depression) {
			if d != nil && d.UV > 0 {
				line("ST", fmt.Sprintf("largest %s %.0f ± %.0f uV, in %s at %s",
					name, d.UV, d.UncertaintyUV, d.Lead, when(s, d.AtS)))
			} else if d != nil {
				line("ST", "no "+name)
			}
		}
		deviation("depression", e.LargestDepression)
		deviation("elevation", (*result.Depression)(e.LargestElevation))
		if e.DukeScore != nil {
			line("Duke", fmt.Sprintf("%.1f, %s risk", *e.DukeScore, findings.DukeRisk(*e.DukeScore)))
		}
	}
	for _, c := range findings.Concerns(s, nil) {
		line("flagged", c.Text)
	}
	if review := describeReview(s.Review); review != "" {
		line("review", review)
	}
	line("files", dir)
	if s.Settings.Report {
		line("report", filepath.Join(dir, store.ReportFile))
	}
}

func printRhythm(line func(name, value string), s result.Summary) {
	r := s.Rhythm
	if r.MeanBPM != nil && r.Lowest != nil {
		line("rate", page.BPM(*r.MeanBPM)+", from "+page.Number(0, &r.Lowest.BPM)+" to "+page.Number(0,
			&r.Highest.BPM))
	}
	for _, g := range findings.Groups(s) {
		worst := g.Worst()
		name := worst.Name()
		if worst.Kind == result.AtrialFibrillation {
			name += " for " + page.Share(r.AFShare) + " of the time"
		} else if worst.Kind == result.AtrialFlutter {
			name += " for " + page.Share(r.FlutterShare) + " of the time"
		}
		if len(g) > 1 {
			name += fmt.Sprintf(", %d times; at worst", len(g))
		}
		line("found", fmt.Sprintf("%s: %s, at %s", name, worst.Detail(), when(s, worst.StartS)))
	}
	const perLine = 5
	for names := range slices.Chunk(findings.Absent(s), perLine) {
		line("not found", strings.Join(names, ", "))
	}
	if s.Exercise != nil {
		return
	}
	var intervals []string
	for i, interval := range []*result.Interval{r.Intervals.PR, r.Intervals.QRS, r.Intervals.QT, r.Intervals.QTc} {
		if interval != nil {
			intervals = append(intervals, fmt.Sprint([...]string{"PR ", "QRS ", "QT ", "QTc "}[i], interval.Ms)+
				findings.Basis(interval, s))
		}
	}
	if len(intervals) > 0 {
		line("intervals", strings.Join(intervals, ", ")+" ms")
	}
	if h := r.Variability; h != nil {
		line("HRV", "SDNN "+page.Number(0, &h.SDNNMs)+", RMSSD "+page.Number(0, &h.RMSSDMs)+" ms")
	} else {
		line("HRV", "none: "+report.WhyNoHRV(r))
	}
}

func workload(load result.Load) (text string) {
	if load.Watts > 0 {
		text += fmt.Sprintf(", %g W", load.Watts)
	}
	if load.METs > 0 {
		text += fmt.Sprintf(", %g METs", load.METs)
	}
	return text
}

func counts[Key ~string](values map[Key]int, keys ...Key) string {
	parts := make([]string, len(keys))
	for i, key := range keys {
		parts[i] = fmt.Sprintf("%d %s", values[key], key)
	}
	return strings.Join(parts, ", ")
}
