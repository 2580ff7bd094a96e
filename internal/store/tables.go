package store

import (
	"io"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store/table"
)

// field is a column together with the way to fill it from a row.
type field[Row any] struct {
	table.Column
	put func(w *table.Writer, column int, row *Row)
}

func text[Row any](name string, get func(*Row) string) field[Row] {
	return field[Row]{table.Column{Name: name, Type: table.Text}, func(w *table.Writer, c int, r *Row) { w.Text(c, get(r)) }}
}

func count[Row any](name string, get func(*Row) int) field[Row] {
	return field[Row]{table.Column{Name: name, Type: table.Int32}, func(w *table.Writer, c int, r *Row) { w.Int32(c, get(r)) }}
}

func position[Row any](name string, kind table.Type, get func(*Row) int64) field[Row] {
	return field[Row]{table.Column{Name: name, Type: kind}, func(w *table.Writer, c int, r *Row) { w.Int64(c, get(r)) }}
}

func seconds[Row any](name string, get func(*Row) float64) field[Row] {
	return field[Row]{table.Column{Name: name, Type: table.Float64}, func(w *table.Writer, c int, r *Row) { w.Float64(c, get(r)) }}
}

func measurement[Row any](name string, get func(*Row) float32) field[Row] {
	return field[Row]{table.Column{Name: name, Type: table.NullableFloat32}, func(w *table.Writer, c int, r *Row) { w.NullableFloat32(c, get(r)) }}
}

// rowTable writes one kind of row of the chunks.
type rowTable[Row any] struct {
	*table.Writer
	fields []field[Row]
	rowsOf func(result.Chunk) []Row
}

func newRowTable[Row any](out io.Writer, t Target, rowsOf func(result.Chunk) []Row, fields ...field[Row]) sink {
	columns := make([]table.Column, len(fields))
	for i, f := range fields {
		columns[i] = f.Column
	}
	return rowTable[Row]{table.NewWriter(out, columns, t.metadata()), fields, rowsOf}
}

func (t rowTable[Row]) Write(chunk result.Chunk) error {
	rows := t.rowsOf(chunk)
	for column, f := range t.fields {
		for i := range rows {
			f.put(t.Writer, column, &rows[i])
		}
	}
	return t.EndRows()
}

func newWindowTable(out io.Writer, t Target) sink {
	type row = result.Window
	startS := func(r *row) float64 { return float64(r.Index * result.WindowS) }
	return newRowTable(out, t, func(c result.Chunk) []row { return c.Windows },
		text("record", func(*row) string { return t.Name }),
		position("window_index", table.Int64, func(r *row) int64 { return r.Index }),
		seconds("start_s", startS),
		position("time", table.Timestamp, func(r *row) int64 { return t.clock().At(startS(r)) }),
		text("lead", func(r *row) string { return t.Leads[r.Lead] }),
		text("route", func(r *row) string { return string(r.Route) }),
		text("reason", func(r *row) string { return string(r.Reason) }),
		measurement("negentropy", func(r *row) float32 { return r.Negentropy }),
		measurement("negentropy_rest", func(r *row) float32 { return r.NegentropyRest }),
		measurement("whitening", func(r *row) float32 { return r.Whitening }),
		measurement("residual_rms_uv", func(r *row) float32 { return r.ResidualRMSUV }),
		count("beats", func(r *row) int { return r.Beats }),
		measurement("corr_before", func(r *row) float32 { return r.CorrBefore }),
		measurement("corr_after", func(r *row) float32 { return r.CorrAfter }),
		measurement("removed_rms_uv", func(r *row) float32 { return r.RemovedRMSUV }),
		measurement("qrs_ratio", func(r *row) float32 { return r.QRSRatio }),
		measurement("st_shift_uv", func(r *row) float32 { return r.STShiftUV }),
		measurement("model_share", func(r *row) float32 { return r.ModelShare }),
		text("quality", func(r *row) string { return string(r.Quality) }),
	)
}

func newBeatTable(out io.Writer, t Target) sink {
	type row = result.Beat
	return newRowTable(out, t, func(c result.Chunk) []row { return c.Beats },
		text("record", func(*row) string { return t.Name }),
		position("sample", table.Int64, func(r *row) int64 { return r.Sample }),
		position("time", table.Timestamp, func(r *row) int64 { return t.clock().At(float64(r.Sample) / t.RateHz) }),
		measurement("rr_ms", func(r *row) float32 { return r.RRMs }),
		count("class", func(r *row) int { return r.Class }),
		text("label", func(r *row) string { return string(r.Label) }),
		measurement("confidence", func(r *row) float32 { return r.Confidence }),
		measurement("corr_before", func(r *row) float32 { return r.CorrBefore }),
		measurement("corr_after", func(r *row) float32 { return r.CorrAfter }),
	)
}

func newEnsembleTable(out io.Writer, t Target) sink {
	type row = result.Ensemble
	return newRowTable(out, t, func(c result.Chunk) []row { return c.Ensembles },
		text("record", func(*row) string { return t.Name }),
		seconds("start_s", func(r *row) float64 { return r.StartS }),
		seconds("end_s", func(r *row) float64 { return r.EndS }),
		count("class", func(r *row) int { return r.Class }),
		text("lead", func(r *row) string { return t.Leads[r.Lead] }),
		count("beats", func(r *row) int { return r.Beats }),
		count("r_index", func(r *row) int { return r.RIndex }),
		field[row]{table.Column{Name: "uv", Type: table.Float32List}, func(w *table.Writer, c int, r *row) { w.Float32List(c, r.UV) }},
	)
}

// leadTable writes the cleaned samples. A gap has no rows.
type leadTable struct {
	*table.SampleWriter
	Target
	windows []int64
}

const (
	sampleColumn = iota
	timeColumn
	windowColumn
	firstLeadColumn
)

func newLeadTable(out io.Writer, t Target) sink {
	columns := []table.Column{{Name: "sample", Type: table.Int64}, {Name: "time", Type: table.Timestamp}, {Name: "window_index", Type: table.Int64}}
	for _, lead := range t.Leads {
		columns = append(columns, table.Column{Name: lead + "_uv", Type: table.NullableInt32})
	}
	return &leadTable{SampleWriter: table.NewSampleWriter(out, columns, t.metadata()), Target: t}
}

func (t *leadTable) Write(chunk result.Chunk) error {
	first := chunk.FirstSample
	for from, to := range base.Recorded(t.Input.Gaps, t.RateHz, base.Between(first, first+int64(len(chunk.LeadsUV[0])))) {
		t.Samples(sampleColumn, timeColumn, t.clock(), from, int(to-from))
		t.windows = vec.Resize(t.windows, int(to-from))
		for window, sample := chunk.Windows[0].Index, from; sample < to; window++ {
			for end := min(to, base.Samples(float64((window+1)*result.WindowS), t.RateHz)); sample < end; sample++ {
				t.windows[sample-from] = window
			}
		}
		t.Rising(windowColumn, t.windows)
		for lead, x := range chunk.LeadsUV {
			t.Rounded(firstLeadColumn+lead, x[from-first:to-first])
		}
	}
	return t.EndRows()
}
