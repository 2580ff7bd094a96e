package export

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"math"
	"strings"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/input/label"
	"github.com/holter-ica/holter/internal/store/table"
)

// tableGrid is grid for a format with one row per sample.
func (j Job) tableGrid() (grid, error) {
	var rates []string
	differ := false
	for k := range j.Signals {
		s := j.signal(k)
		rates = append(rates, fmt.Sprintf("%q %.10g Hz", s.Label, s.RateHz))
		differ = differ || s.RateHz != j.signal(0).RateHz
	}
	if differ {
		return grid{}, fmt.Errorf("%s: a table cannot hold signals of different rates (%s); "+
			"pick some of one rate with Options.Leads, or write .edf or .hea",
			j.Recording.Path, strings.Join(rates, ", "))
	}
	return j.grid()
}

// rows calls visit with each piece of the recorded samples. A gap has no rows.
func (j Job) rows(ctx context.Context, g grid, visit func(first int64, signals [][]float64) error) error {
	for from, to := range base.Recorded(j.Recording.Gaps, g.rateHz, base.Between(g.first, g.end)) {
		if err := j.pieces(ctx, g, from, to, visit); err != nil {
			return err
		}
	}
	return nil
}

// event is a row of the file that goes with a table. Its time counts from the recording's start.
type event struct {
	kind string
	input.Annotation
}

// events yields what a table of samples has no place for.
func (j Job) events(g grid) iter.Seq2[event, error] {
	return func(yield func(event, error) bool) {
		for _, gap := range j.Recording.Gaps {
			inside := gap.StartS > g.seconds(g.first) && gap.StartS < g.seconds(g.end)
			mark := input.Annotation{OnsetS: gap.StartS, DurationS: gap.EndS - gap.StartS}
			if inside && !yield(event{"gap", mark}, nil) {
				return
			}
		}
		for a, err := range j.annotations(g) {
			a.OnsetS += g.seconds(g.first)
			if !yield(event{"annotation", a}, err) {
				return
			}
		}
	}
}

func (j Job) clock(g grid) table.Clock {
	return table.Clock{Clock: j.Recording.Clock(), RateHz: g.rateHz}
}

// Parquet writes a row per sample, with voltages in microvolts, and a second file if there are gaps or annotations.
func (j Job) Parquet(ctx context.Context) error {
	g, err := j.tableGrid()
	if err != nil {
		return err
	}
	columns, scales, metadata := j.parquetColumns(g)
	if err := j.parquetEvents(g, metadata); err != nil {
		return err
	}
	out, err := j.Create(".parquet")
	if err != nil {
		return err
	}
	w := table.NewSampleWriter(out, columns, metadata)
	const sampleColumn, timeColumn, firstSignalColumn = 0, 1, 2
	err = j.rows(ctx, g, func(first int64, signals [][]float64) error {
		w.Samples(sampleColumn, timeColumn, j.clock(g), first, len(signals[0]))
		for k, values := range signals {
			w.Scaled(firstSignalColumn+k, values, scales[k])
		}
		return w.EndRows()
	})
	if err != nil {
		return err
	}
	return w.Close()
}

// parquetColumns also returns the factor that takes each signal to the unit of its column.
func (j Job) parquetColumns(g grid) (columns []table.Column, scales []float64, metadata map[string]string) {
	names := []string{"sample", "time"}
	units := []string{"", ""}
	leadNames := j.Recording.LeadNames()
	for k, position := range j.Signals {
		name := leadNames[position]
		unit := j.signal(k).Unit
		scale, isVoltage := label.MicrovoltsPer(unit)
		if isVoltage {
			name += "_uv"
			unit = "uV"
		} else {
			scale = 1
		}
		names = append(names, name)
		units = append(units, unit)
		scales = append(scales, scale)
	}
	input.MakeUnique(names)
	columns = []table.Column{{Name: names[0], Type: table.Int64}, {Name: names[1], Type: table.Timestamp}}
	unitOf := map[string]string{}
	for i := len(columns); i < len(names); i++ {
		columns = append(columns, table.Column{Name: names[i], Type: table.NullableFloat64})
		unitOf[names[i]] = units[i]
	}
	encoded, _ := json.Marshal(unitOf) // a map of strings always encodes
	metadata = j.clock(g).Metadata(j.Recording.Name, string(encoded))
	if j.KeepPatient {
		metadata["holter.patient"] = j.Recording.Identity()
	}
	return columns, scales, metadata
}

func (j Job) parquetEvents(g grid, metadata map[string]string) error {
	var w *table.Writer
	for e, err := range j.events(g) {
		if err == nil && w == nil {
			var out io.Writer
			out, err = j.Create(input.EventsInfix + ".parquet")
			if err == nil {
				w = table.NewWriter(out, []table.Column{
					{Name: "kind", Type: table.Text}, {Name: "start_s", Type: table.Float64},
					{Name: "duration_s", Type: table.Float64},
					{Name: "time", Type: table.Timestamp}, {Name: "text", Type: table.Text},
				}, metadata)
			}
		}
		if err != nil {
			return err
		}
		w.Text(0, e.kind)
		w.Float64(1, math.Round(e.OnsetS*1e7)/1e7)
		w.Float64(2, e.DurationS)
		w.Int64(3, j.clock(g).At(e.OnsetS))
		w.Text(4, e.Text)
		if err := w.EndRows(); err != nil {
			return err
		}
	}
	if w == nil {
		return nil
	}
	return w.Close()
}
