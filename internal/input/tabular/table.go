package tabular

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input/label"
)

// Table is a table as a recording. It is not safe for concurrent use.
type Table struct {
	Signals []Signal
	RateHz  float64
	// Samples includes those of the gaps.
	Samples int64
	Gaps    []base.Span
	// Start has no zone. Without HasDate its date is 1970-01-01.
	Start            time.Time
	HasDate, HasTime bool
	Warnings         []string

	spool *spool
	// stretches has the runs of rows between the gaps.
	stretches []stretch
}

// Signal is a column of samples.
type Signal struct {
	Column
	// Step is the spacing of its values.
	Step float64
	// Sparse is set if most rows have no value, and Flag if the values are only 0 and 1, or never change.
	Sparse, Flag bool
	stored       int
}

type stretch struct {
	base.Span
	row int64
}

// Load reads the rest of the table. statedHz is the rate that the user gave, or 0, and fileBytes is the
// size of the table's file. The caller must close the Table.
func (l *Layout) Load(statedHz float64, fileBytes int64) (*Table, error) {
	if len(l.Signals) == 0 || l.Rows == 0 {
		return nil, errors.New("it is a table with no column of samples; name a file that holds the ECG itself")
	}
	if statedHz == 0 && l.RateHz == 0 && len(l.times) == 0 {
		return nil, l.noRate("it has no column of time")
	}
	spool, err := newSpool(len(l.Signals), MostBytes(fileBytes))
	if err != nil {
		return nil, err
	}
	t := &Table{spool: spool}
	stamps, rows, err := l.copyRows(spool)
	if err == nil {
		t.Warnings = l.source.Warnings()
		err = t.describeSignals(l, rows)
	}
	if err == nil {
		err = t.settleTime(l, stamps, rows, statedHz)
	}
	if err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

// timeColumn returns the column whose values place the rows, or -1.
func (l *Layout) timeColumn() int {
	if len(l.times) > 0 {
		return l.times[0]
	}
	return l.counter
}

// copyRows returns the number of rows up to the last that has a value or a stamp.
func (l *Layout) copyRows(s *spool) (stamps *timeline, rows int64, err error) {
	timeColumn := l.timeColumn()
	for column := range l.Columns {
		if column != timeColumn && !slices.Contains(l.Signals, column) {
			l.source.Ignore(column)
		}
	}
	stamps = new(timeline)
	var counter unwrapper
	row := make([]float64, len(l.Columns))
	for read := 0; ; read++ {
		if read < l.Rows {
			for column, values := range l.head {
				row[column] = values[read]
			}
		} else if err := l.source.Next(row); err == io.EOF {
			return stamps, rows, s.flush()
		} else if err != nil {
			return nil, 0, err
		}
		isEmpty := (timeColumn < 0 || math.IsNaN(row[timeColumn])) && !l.hasValue(row)
		switch {
		case timeColumn >= 0 && isEmpty:
			continue // where rows have stamps, one with nothing in it is no sample
		case len(l.times) > 0:
			stamps.add(s.rows, row[timeColumn])
		case timeColumn >= 0:
			stamps.add(s.rows, counter.next(row[timeColumn]))
		}
		if err := s.add(row, l.Signals); err != nil {
			return nil, 0, err
		}
		if !isEmpty {
			rows = s.rows
		}
	}
}

func (l *Layout) hasValue(row []float64) bool {
	for _, column := range l.Signals {
		if !math.IsNaN(row[column]) {
			return true
		}
	}
	return false
}

func (t *Table) describeSignals(l *Layout, rows int64) error {
	for k, column := range l.Signals {
		c, e := l.Columns[column], t.spool.columns[k]
		if e.valid == 0 {
			if _, isStandard := label.Standard(c.Name); isStandard || label.IsECG(c.Name) {
				t.warn("column %q has no values and is left out", c.Name)
			}
			continue
		}
		step, _ := e.step()
		t.Signals = append(t.Signals, Signal{
			Column: c, Step: step, stored: k,
			Sparse: 2*e.valid < rows, Flag: e.low == e.high || e.scale == 1 && e.low == 0 && e.high == 1,
		})
	}
	if len(t.Signals) == 0 {
		return errors.New("its columns of samples are empty; export it again")
	}
	return nil
}

func (t *Table) warn(format string, values ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, values...))
}

// ReadSignal fills dst with a signal's values from sample start on, NaN where there is none. It returns
// how many there were, and io.EOF if the table ends before dst is full.
func (t *Table) ReadSignal(dst []float64, signal int, start int64) (int, error) {
	wanted := base.Between(start, start+int64(len(dst))).Within(base.Between(0, t.Samples))
	for i := range wanted.Len() {
		dst[i] = math.NaN()
	}
	first := sort.Search(len(t.stretches), func(i int) bool { return t.stretches[i].End > start })
	for _, s := range t.stretches[first:] {
		part := s.Within(wanted)
		if part.Len() == 0 {
			break
		}
		err := t.spool.read(dst[part.Start-start:part.End-start], t.Signals[signal].stored, s.row+part.Start-s.Start)
		if err != nil {
			return 0, err
		}
	}
	if wanted.Len() < len(dst) {
		return wanted.Len(), io.EOF
	}
	return len(dst), nil
}

// Close removes the temporary file.
func (t *Table) Close() error { return t.spool.close() }
