package batch

import (
	"cmp"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store/table"
)

// cell is a column of index.parquet, and how to add a row's value to it.
type cell struct {
	table.Column
	write func(w *table.Writer, position int)
}

func cellOf[Value any](name string, kind table.Type, write func(*table.Writer, int, Value), value Value) cell {
	return cell{table.Column{Name: name, Type: kind}, func(w *table.Writer, at int) { write(w, at, value) }}
}

func figure(name string, kind table.Type, value *float64) cell {
	write := (*table.Writer).NullableFloat64
	if kind == table.NullableInt32 {
		write = (*table.Writer).NullableInt32
	}
	return cellOf(name, kind, write, *cmp.Or(value, new(math.NaN())))
}

var headlineColumns = headlinesOf(result.Summary{})

func cellsOf(r Row) []cell {
	const whole, real = table.NullableInt32, table.NullableFloat64
	text := func(name, value string) cell { return cellOf(name, table.Text, (*table.Writer).Text, value) }
	optional := func(name, value string) cell {
		return cellOf(name, table.NullableText, (*table.Writer).NullableText, value)
	}
	start, _ := time.Parse(base.ClockLayout, r.Start) // an unknown one is the zero time
	cells := []cell{
		text("record", r.Record), text("status", string(r.Status)), text("input", r.Input), text("error", r.Error),
		text("attention", r.Attention), text("start", r.Start),
		figure("duration_s", real, r.DurationS), figure("readable_share", real, r.ReadableShare),
		figure("mean_bpm", real, r.MeanBPM), figure("longest_pause_s", real, r.LongestPauseS),
		figure("beats", whole, r.Beats), figure("ventricular_beats", whole, r.Ventricular),
		figure("ventricular_runs", whole, r.VentricularRuns), figure("oscillations", whole, r.Oscillations),
		figure("warnings", whole, r.Warnings), figure("af_share", real, r.AFShare),
		figure("supraventricular_beats", whole, r.Supraventricular), figure("edits", whole, r.Edits),
		cellOf("reviewed", table.Boolean, (*table.Writer).Boolean, r.Reviewed),
		cellOf("start_time", table.NullableTimestamp, (*table.Writer).NullableTimestamp, start),
		figure("paced_share", real, r.PacedShare),
	}
	for i, column := range headlineColumns {
		var value *float64
		if i < len(r.Headlines) {
			value = r.Headlines[i]
		}
		cells = append(cells, figure(column.Name, column.Type, value))
	}
	return append(cells, optional("angina", r.Angina), optional("stop_reason", r.StopReason),
		optional("comments", r.Comments))
}

func writeTable(out io.Writer, rows []Row) error {
	var columns []table.Column
	for _, c := range cellsOf(Row{}) {
		columns = append(columns, c.Column)
	}
	w := table.NewWriter(out, columns,
		map[string]string{schemaKey: strconv.Itoa(base.Schema), "holter.version": base.Release})
	for _, row := range rows {
		for position, c := range cellsOf(row) {
			c.write(w, position)
		}
	}
	return w.Close()
}
