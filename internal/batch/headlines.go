package batch

import (
	"cmp"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/table"
	"github.com/holter-ica/holter/internal/ui/findings"
)

// headline is a figure of the report as a column of the index. Its Value is nil where the report has a dash.
type headline struct {
	table.Column
	Value *float64
}

type headlines []headline

func (h *headlines) real(name string, value *float64) {
	*h = append(*h, headline{table.Column{Name: name, Type: table.NullableFloat64}, value})
}

func (h *headlines) count(name string, n int, isKnown bool) {
	*h = append(*h, headline{table.Column{Name: name, Type: table.NullableInt32}, when(isKnown, float64(n))})
}

func when(isKnown bool, value float64) *float64 {
	if !isKnown {
		return nil
	}
	return &value
}

// of returns a field of a figure that may be missing.
func of[Figure any](figure *Figure, field func(*Figure) float64) *float64 {
	if figure == nil {
		return nil
	}
	return new(field(figure))
}

func bpm(rate *result.TimedRate) float64 { return rate.BPM }

func lengthS(e *result.Event) float64 { return base.Milliseconds(e.EndS - e.StartS) }

// headlinesOf has those that a Row has no field for. Every summary gives the same names, in the same order.
func headlinesOf(s result.Summary) (h headlines) {
	h.addSignal(s)
	h.addRates(s.Rhythm)
	h.addFindings(s)
	h.addMeasurements(s.Rhythm)
	h.addTest(cmp.Or(s.Exercise, new(result.Exercise)))
	return h
}

func (h *headlines) addSignal(s result.Summary) {
	h.real("rate_hz", new(store.Outward(s).Input.RateHz))
	h.real("recorded_rate_hz", new(s.Input.RateHz))
	h.count("leads", len(s.Input.Leads), true)
	gaps, gapS := 0, 0.0
	for _, gap := range s.Input.Gaps {
		if withinS := min(gap.EndS, s.Settings.ToS) - max(gap.StartS, s.Settings.FromS); withinS > 0 {
			gaps, gapS = gaps+1, gapS+withinS
		}
	}
	h.count("gaps", gaps, true)
	h.real("gap_s", new(base.Milliseconds(gapS)))
	windows := s.Totals.Windows * int64(len(s.Input.Leads))
	for _, quality := range store.Qualities {
		h.real(string(quality)+"_lead_share", when(windows > 0, float64(s.Totals.Qualities[quality])/float64(windows)))
	}
}

func (h *headlines) addRates(r result.Rhythm) {
	h.real("lowest_bpm", of(r.Lowest, bpm))
	h.real("highest_bpm", of(r.Highest, bpm))
	for i, part := range []*result.HeartRate{r.Day, r.Night} {
		prefix, rates := [...]string{"day_", "night_"}[i], cmp.Or(part, new(result.HeartRate))
		h.real(prefix+"lowest_bpm", of(rates.Lowest, bpm))
		h.real(prefix+"mean_bpm", rates.MeanBPM)
		h.real(prefix+"highest_bpm", of(rates.Highest, bpm))
	}
	h.real("longest_interval_s", of(r.LongestInterval, func(s *result.Span) float64 {
		return base.Milliseconds(s.EndS - s.StartS)
	}))
}

func (h *headlines) addFindings(s result.Summary) {
	r, isRead := s.Rhythm, s.Totals.ReadableS > 0 || s.Totals.Beats > 0
	h.count("supraventricular_runs", r.Supraventricular.Runs, isRead)
	for i, e := range []result.Ectopy{r.Ventricular, r.Supraventricular} {
		origin := [...]string{"ventricular", "supraventricular"}[i]
		h.count(origin+"_couplets", e.Couplets, isRead && s.SchemaVersion > 1)
		h.count("longest_"+origin+"_run_beats", cmp.Or(e.LongestRun, new(result.Event)).Beats, e.LongestRun != nil)
		h.real("fastest_"+origin+"_run_bpm", of(e.FastestRun, func(run *result.Event) float64 { return run.BPM }))
	}
	h.count("paced_beats", r.PacedBeats, r.PacedBeats > 0 || findings.ShowsSpikes(s))
	h.real("longest_af_s", of(r.LongestAF, lengthS))
	h.real("flutter_share", when(r.FlutterShare > 0 || findings.WasSought(result.AtrialFlutter, s), r.FlutterShare))
	h.real("longest_flutter_s", of(r.LongestFlutter, lengthS))
	groups := findings.Groups(s)
	for _, column := range []struct {
		name string
		kind result.EventKind
	}{
		{"pauses", result.Pause}, {"possible_pauses", result.PossiblePause}, {"silences", result.Silence},
		{"af_episodes", result.AtrialFibrillation}, {"flutter_episodes", result.AtrialFlutter},
		{"av_block_episodes", result.AVBlock}, {"no_capture_episodes", result.NoCapture},
		{"bradycardia_episodes", result.Bradycardia}, {"tachycardia_episodes", result.Tachycardia},
		{"st_depression_episodes", result.STDepression}, {"st_elevation_episodes", result.STElevation},
	} {
		g := findings.GroupOf(groups, column.kind)
		h.count(column.name, len(g), g != nil || s.SchemaVersion > 1 && findings.WasSought(column.kind, s))
	}
}

func (h *headlines) addMeasurements(r result.Rhythm) {
	for i, interval := range []*result.Interval{r.Intervals.PR, r.Intervals.QRS, r.Intervals.QT, r.Intervals.QTc} {
		name := [...]string{"pr_ms", "qrs_ms", "qt_ms", "qtc_ms"}[i]
		h.real(name, of(interval, func(i *result.Interval) float64 { return i.Ms }))
	}
	for i, part := range []*result.Variability{r.Variability, r.DayVariability, r.NightVariability} {
		prefix, v := [...]string{"", "day_", "night_"}[i], cmp.Or(part, new(result.Variability))
		h.real(prefix+"sdnn_ms", when(part != nil, v.SDNNMs))
		h.real(prefix+"rmssd_ms", when(part != nil, v.RMSSDMs))
		h.real(prefix+"pnn50", when(part != nil, v.PNN50Percent))
	}
	v := cmp.Or(r.Variability, new(result.Variability))
	h.count("nn_intervals", v.Intervals, r.Variability != nil)
	h.real("sdann_ms", v.SDANNMs)
	h.real("triangular_index", v.TriangularIndex)
	h.real("lf_ms2", v.LFMs2)
	h.real("hf_ms2", v.HFMs2)
}

func (h *headlines) addTest(e *result.Exercise) {
	uv := func(d *result.Depression) float64 { return d.UV }
	h.real("exercise_s", e.ExerciseS)
	h.real("peak_mets", when(e.PeakLoad.METs > 0, e.PeakLoad.METs))
	h.real("peak_watts", when(e.PeakLoad.Watts > 0, e.PeakLoad.Watts))
	h.real("rest_bpm", e.RestBPM)
	h.real("peak_bpm", of(e.Peak, bpm))
	h.real("predicted_share", e.PredictedShare)
	h.real("chronotropic_index", e.ChronotropicIndex)
	h.real("recovery_1min_bpm", e.Recovery1BPM)
	h.real("recovery_2min_bpm", e.Recovery2BPM)
	h.real("largest_st_depression_uv", of(e.LargestDepression, uv))
	h.real("largest_st_elevation_uv", of((*result.Depression)(e.LargestElevation), uv))
	h.real("st_depression_onset_s", of(e.DepressionOnset, func(d *result.Depression) float64 { return d.AtS }))
	h.real("st_hr_index_uv_per_bpm", e.STHRIndex)
	h.real("duke_score", e.DukeScore)
	h.real("systolic_fall_mmhg", e.PressureFallMmHg)
}
