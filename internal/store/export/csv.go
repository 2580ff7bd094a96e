package export

import (
	"bufio"
	"context"
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/input/label"
)

// csvDigits keeps every step of a 32-bit signal, and drops the noise of floating point.
const csvDigits = 12

// CSV writes a row per sample, with voltages in millivolts, and a second file if there is a start
// time, a gap or an annotation.
func (j Job) CSV(ctx context.Context) error {
	g, err := j.tableGrid()
	if err != nil {
		return err
	}
	if err := j.csvEvents(g); err != nil {
		return err
	}
	file, err := j.Create(".csv")
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	names := []string{input.CSVTimeColumn}
	scales := make([]float64, len(j.Signals))
	for k, position := range j.Signals {
		s := j.signal(k)
		scales[k] = 1
		if strings.TrimSpace(s.Label) == "" {
			s.Label = input.ColumnName("", position)
		}
		if microvolts, ok := label.MicrovoltsPer(s.Unit); ok {
			scales[k] = microvolts / 1000
		}
		names = append(names, text.Cell(s.Label))
	}
	input.MakeUnique(names)
	if err := csv.NewWriter(out).WriteAll([][]string{names}); err != nil {
		return err
	}
	err = j.rows(ctx, g, func(first int64, signals [][]float64) (err error) {
		for i := 0; i < len(signals[0]) && err == nil; i++ {
			line := strconv.AppendFloat(out.AvailableBuffer(), g.seconds(first+int64(i)), 'g', csvDigits+1, 64)
			for k, values := range signals {
				line = append(line, ',')
				if !math.IsNaN(values[i]) {
					value := withoutNoise(values[i], j.signal(k).Step) * scales[k]
					line = strconv.AppendFloat(line, value, 'g', csvDigits, 64)
				}
			}
			_, err = out.Write(append(line, '\n'))
		}
		return err
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// withoutNoise returns 0 for what is left of it by an offset and a gain that do not cancel exactly.
func withoutNoise(value, step float64) float64 {
	if math.Abs(value) < 1e-6*step {
		return 0
	}
	return value
}

func (j Job) csvEvents(g grid) error {
	var w *csv.Writer
	write := func(e event) error {
		if w == nil {
			out, err := j.Create(input.EventsInfix + ".csv")
			if err != nil {
				return err
			}
			w = csv.NewWriter(out)
			if w.Write([]string{"kind", "start_s", "duration_s", "time", "text"}) != nil {
				return w.Error()
			}
		}
		seconds := func(s float64) string { return strconv.FormatFloat(math.Round(s*1e7)/1e7, 'f', -1, 64) }
		at := time.UnixMicro(j.clock(g).At(e.OnsetS)).UTC().Format(base.ClockLayout)
		return w.Write([]string{e.kind, seconds(e.OnsetS), seconds(e.DurationS), at, text.Cell(e.Text)})
	}
	var heading []event
	if j.Recording.HasDate || j.Recording.HasTime {
		heading = append(heading, event{kind: "start"})
	}
	if identity := j.Recording.Identity(); j.KeepPatient && identity != "" {
		heading = append(heading, event{"patient", input.Annotation{Text: identity}})
	}
	for _, e := range heading {
		if err := write(e); err != nil {
			return err
		}
	}
	for e, err := range j.events(g) {
		if err == nil {
			err = write(e)
		}
		if err != nil {
			return err
		}
	}
	if w == nil {
		return nil
	}
	w.Flush()
	return w.Error()
}
