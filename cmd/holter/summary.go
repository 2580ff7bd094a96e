package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/page"
)

func printSummary(out io.Writer, s result.Summary, dir string) {
	t := s.Totals
	line := func(name, value string) { fmt.Fprintf(out, "  %-9s %s\n", name, text.Printable(value)) }
	fmt.Fprintf(out, "%s\n", text.Printable(s.Input.Name))
	line("analysed", fmt.Sprintf("%s of %s at %g Hz; %s readable",
		clock(t.AnalysedS), strings.Join(s.Input.Leads, ", "), s.Input.RateHz,
		page.Readable(analysis.ReadableShare(t))))
	line("routes", counts(t.Routes, result.RouteNone, result.RouteICA, result.RouteSWT)+" (5 s windows of each lead)")
	line("grades", counts(t.Qualities, result.Good, result.Restored, result.Poor, result.Unreadable))
	labels := counts(t.Labels, result.Normal, result.Supraventricular, result.Ventricular, result.Unknown)
	line("beats", fmt.Sprintf("%d (%s)", t.Beats, labels))
	if t.CorrBefore != nil {
		line("score", fmt.Sprintf("%.3f before, %.3f after (correlation with the ensemble average)",
			*t.CorrBefore, *t.CorrAfter))
	}
	events := map[result.EventKind]int{}
	var kinds []result.EventKind
	for _, e := range s.Events {
		events[e.Kind]++
		if events[e.Kind] == 1 {
			kinds = append(kinds, e.Kind)
		}
	}
	if len(kinds) > 0 {
		line("events", counts(events, kinds...))
	}
	if e := s.Exercise; e != nil {
		line("stages", fmt.Sprintf("%d, from the %s", len(e.Stages), strings.ReplaceAll(e.StageSource, "_", " ")))
		if e.ExerciseS != nil {
			line("exercise", clock(*e.ExerciseS)+workload(e.PeakLoad))
		}
		if e.Peak != nil {
			line("peak", fmt.Sprintf("%.0f bpm at %s", e.Peak.BPM, clock(e.Peak.AtS)))
		}
		deviation := func(name string, d *result.Depression) {
			if d != nil && d.UV > 0 {
				line("ST", fmt.Sprintf("largest %s %.0f ± %.0f uV, in %s at %s",
					name, d.UV, d.UncertaintyUV, d.Lead, clock(d.AtS)))
			} else if d != nil {
				line("ST", "no "+name)
			}
		}
		deviation("depression", e.LargestDepression)
		deviation("elevation", (*result.Depression)(e.LargestElevation))
	}
	line("files", dir)
	if s.Settings.Report {
		line("report", filepath.Join(dir, store.ReportFile))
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
