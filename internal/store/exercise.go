package store

import (
	"errors"
	"io"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/store/table"
)

// partRow is one lead of a stage or of a bin.
type partRow struct {
	index, lead int
	part        *exercise.Part
	*exercise.LeadPart
}

// WriteExercise writes the two tables of an exercise test.
func (w *Writer) WriteExercise(test *exercise.Test) error {
	figure := func(name string, get func(*partRow) float64) field[partRow] {
		return measurement(name, func(r *partRow) float32 { return float32(get(r)) })
	}
	common := []field[partRow]{
		text("record", func(*partRow) string { return w.Name }),
		text("stage", func(r *partRow) string { return r.part.Name }),
		text("phase", func(r *partRow) string { return string(r.part.Phase) }),
		seconds("start_s", func(r *partRow) float64 { return r.part.StartS }),
		seconds("end_s", func(r *partRow) float64 { return r.part.EndS }),
		position("time", table.Timestamp, func(r *partRow) int64 { return w.clock().At(r.part.StartS) }),
		text("lead", func(r *partRow) string { return w.Leads[r.lead] }),
		figure("heart_rate_bpm", func(r *partRow) float64 { return r.part.BPM }),
		count("beats", func(r *partRow) int { return r.part.Beats }),
		count("ventricular_beats", func(r *partRow) int { return r.part.Ventricular }),
		count("supraventricular_beats", func(r *partRow) int { return r.part.Supraventricular }),
		figure("readable_share", func(r *partRow) float64 { return r.ReadableShare }),
		count("st_beats", func(r *partRow) int { return r.Beats }),
		figure("st_j60_uv", func(r *partRow) float64 { return r.J60 }),
		figure("st_j80_uv", func(r *partRow) float64 { return r.J80 }),
		figure("st_uncertainty_uv", func(r *partRow) float64 { return r.UncertaintyUV }),
		figure("st_change_uv", func(r *partRow) float64 { return r.J60 - test.RestLevel(r.lead) }),
		figure("st_slope_uv_per_s", func(r *partRow) float64 { return r.SlopeUVPerS() }),
		figure("qrs_onset_ms", func(r *partRow) float64 { return 1000 * r.Marks.OnsetS }),
		figure("j_point_ms", func(r *partRow) float64 { return 1000 * r.Marks.JS }),
	}
	ofStage := append(slices.Clone(common),
		count("stage_index", func(r *partRow) int { return r.index }),
		count("r_index", func(*partRow) int { return waves.RIndex(w.RateHz) }),
		field[partRow]{table.Column{Name: "uv", Type: table.Float32List}, func(w *table.Writer, c int, r *partRow) { w.Float32List(c, test.MeanBeat(*r.LeadPart)) }},
	)
	if err := w.writeParts("st.parquet", test.Bins, common); err != nil {
		return err
	}
	return w.writeParts("stages.parquet", test.Stages, ofStage)
}

func (w *Writer) writeParts(name string, parts []exercise.Part, fields []field[partRow]) error {
	var rows []partRow
	for i := range parts {
		for lead := range parts[i].Leads {
			rows = append(rows, partRow{i, lead, &parts[i], &parts[i].Leads[lead]})
		}
	}
	return w.WriteFile(name, func(out io.Writer) error {
		t := newRowTable(out, w.Target, func(result.Chunk) []partRow { return rows }, fields...)
		return errors.Join(t.Write(result.Chunk{}), t.Close())
	})
}
