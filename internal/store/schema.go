package store

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input/label"
	"github.com/holter-ica/holter/internal/store/table"
)

// The files of a folder of results that have a fixed name and are no table of rows.
const (
	SummaryFile   = "summary.json"
	ReportFile    = "report.html"
	ReportPDF     = "report.pdf"
	DisclosurePDF = "disclosure.pdf"
	leadsFile     = "leads.parquet"
)

// The formats of the cleaned leads.
const (
	Parquet = "parquet"
	EDF     = "edf"
	WFDB    = "wfdb"
)

// schema lays out the tables of one recording. docs/outputs.md describes every column.
type schema struct {
	name  string
	leads []string
	clock table.Clock
	// unit is that of the cleaned leads.
	unit string
	rates
	// shown is the clock that tells the night.
	shown base.Clock
}

func schemaOf(summary result.Summary) schema {
	input, rates := summary.Input, ratesOf(summary)
	clock := table.Clock{Clock: base.ClockOf(input), RateHz: rates.writtenHz}
	s := schema{input.Name, input.Leads, clock, "uV", rates, base.ShownClock(summary)}
	if input.Uncalibrated {
		s.unit = label.Counts
	}
	return s
}

func (s schema) metadata() map[string]string { return s.clock.Metadata(s.name, s.unit) }

func recordName[Row any](s schema) column[Row] {
	return text("record", func(*Row) string { return s.name })
}

func clockTime[Row any](s schema, atS func(*Row) float64) column[Row] {
	return derived("time", table.Timestamp, (*table.Writer).Int64, func(row *Row) int64 {
		return s.clock.At(atS(row))
	})
}

func (s schema) windows() layout[result.Window] {
	type row = result.Window
	startS := func(r *row) float64 { return float64(r.Index * result.WindowS) }
	return layout[row]{"windows.parquet", []column[row]{
		recordName[row](s),
		position("window_index", func(r *row) *int64 { return &r.Index }),
		derived("start_s", table.Float64, (*table.Writer).Float64, startS),
		clockTime(s, startS),
		leadName(s.leads, func(r *row) *int { return &r.Lead }),
		enumeration("route", Routes, func(r *row) *result.Route { return &r.Route }),
		enumeration("reason", reasons, func(r *row) *result.Reason { return &r.Reason }),
		measurement("negentropy", func(r *row) *float32 { return &r.Negentropy }),
		measurement("negentropy_rest", func(r *row) *float32 { return &r.NegentropyRest }),
		measurement("whitening", func(r *row) *float32 { return &r.Whitening }),
		measurement("residual_rms_uv", func(r *row) *float32 { return &r.ResidualRMSUV }),
		count("beats", func(r *row) *int { return &r.Beats }),
		measurement("corr_before", func(r *row) *float32 { return &r.CorrBefore }),
		measurement("corr_after", func(r *row) *float32 { return &r.CorrAfter }),
		measurement("removed_rms_uv", func(r *row) *float32 { return &r.RemovedRMSUV }),
		measurement("qrs_ratio", func(r *row) *float32 { return &r.QRSRatio }),
		measurement("st_shift_uv", func(r *row) *float32 { return &r.STShiftUV }),
		measurement("model_share", func(r *row) *float32 { return &r.ModelShare }),
		enumeration("quality", Qualities, func(r *row) *result.Quality { return &r.Quality }),
		electrodes(),
	}}
}

// beats has the beats as analysis labels them.
func (s schema) beats() layout[Detection] {
	type row = Detection
	rhythm := enumeration("rhythm", Rhythms, func(r *row) *result.BeatRhythm { return &r.Rhythm })
	rhythm.absent = func(r *row) { r.Rhythm = "" }
	return layout[row]{"beats.parquet", append(s.beatColumns(),
		laterFlag("paced", func(r *row) *bool { return &r.Paced }),
		rhythm,
		laterFlag("edited", func(r *row) *bool { return &r.Edited }),
	)}
}

func (s schema) beatColumns() []column[Detection] {
	type row = Detection
	columns := []column[row]{
		recordName[row](s),
		position("sample", func(r *row) *int64 { return &r.Sample }),
		clockTime(s, func(r *row) float64 { return float64(s.sampleOf(r.Sample)) / s.clock.RateHz }),
		measurement("rr_ms", func(r *row) *float32 { return &r.RRMs }),
		count("class", func(r *row) *int { return &r.Class }),
		enumeration("label", Labels, func(r *row) *result.Label { return &r.Label }),
		measurement("confidence", func(r *row) *float32 { return &r.Confidence }),
		measurement("corr_before", func(r *row) *float32 { return &r.CorrBefore }),
		measurement("corr_after", func(r *row) *float32 { return &r.CorrAfter }),
		laterMeasurement("qrs_onset_ms", func(r *row) *float32 { return &r.QRSOnsetMs }),
		laterMeasurement("qrs_end_ms", func(r *row) *float32 { return &r.QRSEndMs }),
		laterMeasurement("p_onset_ms", func(r *row) *float32 { return &r.POnsetMs }),
		laterMeasurement("t_end_ms", func(r *row) *float32 { return &r.TEndMs }),
	}
	if s.differ() {
		// Analysis needs the beat where it was found.
		columns[1] = derived("sample", table.Int64, (*table.Writer).Int64, func(r *row) int64 {
			return s.sampleOf(r.Sample)
		})
		columns = append(columns, position(recordedSample, func(r *row) *int64 { return &r.Sample }))
	}
	return columns
}

const recordedSample = "recorded_sample"

// detections has the beats as cleaning left them, with all that analysis needs to know of each.
func (s schema) detections() layout[Detection] {
	type row = Detection
	levels := list("st_j60_uv", func(r *row) *[]float32 { return &r.STUV })
	return layout[row]{"detections.parquet", append(s.beatColumns(), levels, shapeColumn())}
}

func (s schema) ensembles() layout[result.Ensemble] {
	type row = result.Ensemble
	return layout[row]{"ensembles.parquet", []column[row]{
		recordName[row](s),
		seconds("start_s", func(r *row) *float64 { return &r.StartS }),
		seconds("end_s", func(r *row) *float64 { return &r.EndS }),
		count("class", func(r *row) *int { return &r.Class }),
		leadName(s.leads, func(r *row) *int { return &r.Lead }),
		count("beats", func(r *row) *int { return &r.Beats }),
		count("r_index", func(r *row) *int { return &r.RIndex }),
		list("uv", func(r *row) *[]float32 { return &r.UV }),
	}}
}

func (s schema) beatless() layout[Beatless] {
	type row = Beatless
	return layout[row]{"beatless.parquet", []column[row]{
		recordName[row](s),
		enumeration("kind", beatlessKinds, func(r *row) *BeatlessKind { return &r.Kind }),
		seconds("start_s", func(r *row) *float64 { return &r.StartS }),
		seconds("end_s", func(r *row) *float64 { return &r.EndS }),
	}}
}

// events has those of the summary. A figure that an event lacks is null, and a text empty.
func (s schema) events() layout[result.Event] {
	type row = result.Event
	return layout[row]{"events.parquet", []column[row]{
		recordName[row](s),
		text("kind", func(r *row) string { return string(r.Kind) }),
		seconds("start_s", func(r *row) *float64 { return &r.StartS }),
		seconds("end_s", func(r *row) *float64 { return &r.EndS }),
		clockTime(s, func(r *row) float64 { return r.StartS }),
		count("beats", func(r *row) *int { return &r.Beats }),
		figure("bpm", func(r *row) *float64 { return &r.BPM }),
		text("lead", func(r *row) string { return r.Lead }),
		figure("uv", func(r *row) *float64 { return &r.UV }),
		text("text", func(r *row) string { return r.Text }),
		figure("lowest_bpm", func(r *row) *float64 { return &r.LowestBPM }),
		figure("highest_bpm", func(r *row) *float64 { return &r.HighestBPM }),
		figure("slow_s", func(r *row) *float64 { return &r.SlowS }),
		figure("fast_s", func(r *row) *float64 { return &r.FastS }),
	}}
}

func (s schema) timeline() layout[result.Episode] {
	type row = result.Episode
	return layout[row]{"rhythms.parquet", []column[row]{
		recordName[row](s),
		seconds("start_s", func(r *row) *float64 { return &r.StartS }),
		seconds("end_s", func(r *row) *float64 { return &r.EndS }),
		clockTime(s, func(r *row) float64 { return r.StartS }),
		enumeration("rhythm", Rhythms, func(r *row) *result.BeatRhythm { return &r.Rhythm }),
		count("beats", func(r *row) *int { return &r.Beats }),
		figure("bpm", func(r *row) *float64 { return &r.BPM }),
		laterFlag("edited", func(r *row) *bool { return &r.Edited }),
	}}
}

// The columns of leads.parquet.
const (
	sampleColumn = iota
	timeColumn
	windowColumn
	firstLeadColumn
)

func (s schema) leadColumns() []table.Column {
	columns := []table.Column{
		sampleColumn: {Name: "sample", Type: table.Int64},
		timeColumn:   {Name: "time", Type: table.Timestamp},
		windowColumn: {Name: "window_index", Type: table.Int64},
	}
	for _, lead := range s.leads {
		columns = append(columns, table.Column{Name: lead + "_uv", Type: table.NullableInt32})
	}
	return append(columns, table.Column{Name: "record", Type: table.Text})
}

// ExerciseRow is one lead in a stage or in a 10 s bin of an exercise test. Its figures are NaN where
// the lead is too poor for them.
type ExerciseRow struct {
	result.Stage
	StageIndex, Lead                              int
	Beats, Ventricular, Supraventricular, STBeats int
	BPM, ReadableShare                            float32
	J60UV, J80UV, UncertaintyUV, ChangeUV         float32
	SlopeUVPerS, OnsetMs, JPointMs                float32
	// These are the reading at a stage's end.
	EndBPM, EndJ60UV, EndUncertaintyUV float32
	// UV is a stage's average beat, with its R peak at RIndex.
	RIndex int
	UV     []float32
}

func (s schema) exerciseBins() layout[ExerciseRow] {
	type row = ExerciseRow
	return layout[row]{"st.parquet", []column[row]{
		recordName[row](s),
		text("stage", func(r *row) string { return r.Name }),
		text("phase", func(r *row) string { return string(r.Phase) }),
		seconds("start_s", func(r *row) *float64 { return &r.StartS }),
		seconds("end_s", func(r *row) *float64 { return &r.EndS }),
		clockTime(s, func(r *row) float64 { return r.StartS }),
		leadName(s.leads, func(r *row) *int { return &r.Lead }),
		measurement("heart_rate_bpm", func(r *row) *float32 { return &r.BPM }),
		count("beats", func(r *row) *int { return &r.Beats }),
		count("ventricular_beats", func(r *row) *int { return &r.Ventricular }),
		count("supraventricular_beats", func(r *row) *int { return &r.Supraventricular }),
		measurement("readable_share", func(r *row) *float32 { return &r.ReadableShare }),
		count("st_beats", func(r *row) *int { return &r.STBeats }),
		measurement("st_j60_uv", func(r *row) *float32 { return &r.J60UV }),
		measurement("st_j80_uv", func(r *row) *float32 { return &r.J80UV }),
		measurement("st_uncertainty_uv", func(r *row) *float32 { return &r.UncertaintyUV }),
		measurement("st_change_uv", func(r *row) *float32 { return &r.ChangeUV }),
		measurement("st_slope_uv_per_s", func(r *row) *float32 { return &r.SlopeUVPerS }),
		measurement("qrs_onset_ms", func(r *row) *float32 { return &r.OnsetMs }),
		measurement("j_point_ms", func(r *row) *float32 { return &r.JPointMs }),
	}}
}

func (s schema) exerciseStages() layout[ExerciseRow] {
	type row = ExerciseRow
	return layout[row]{"stages.parquet", append(s.exerciseBins().columns,
		measurement("end_heart_rate_bpm", func(r *row) *float32 { return &r.EndBPM }),
		measurement("end_st_j60_uv", func(r *row) *float32 { return &r.EndJ60UV }),
		measurement("end_st_uncertainty_uv", func(r *row) *float32 { return &r.EndUncertaintyUV }),
		count("stage_index", func(r *row) *int { return &r.StageIndex }),
		count("r_index", func(r *row) *int { return &r.RIndex }),
		list("uv", func(r *row) *[]float32 { return &r.UV }),
		figure("speed_kmh", func(r *row) *float64 { return &r.Load.SpeedKmh }),
		measurement("grade_percent", func(r *row) *float32 {
			if r.Load.SpeedKmh == 0 && r.Load.GradePercent == 0 {
				return new(vec.NaN())
			}
			return new(float32(r.Load.GradePercent))
		}),
		figure("watts", func(r *row) *float64 { return &r.Load.Watts }),
		figure("mets", func(r *row) *float64 { return &r.Load.METs }),
		figure("systolic_mmhg", func(r *row) *float64 { return &r.SystolicMmHg }),
		figure("diastolic_mmhg", func(r *row) *float64 { return &r.DiastolicMmHg }),
		text("remark", func(r *row) string { return r.Remark }),
	)}
}
