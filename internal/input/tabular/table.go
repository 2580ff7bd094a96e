package tabular

import (
	"cmp"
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
	// FirstS is the first row's stamp in seconds, or 0.
	FirstS float64

	// keys has a table for each signal of one in long form, and offset is where such a one begins.
	keys   []*Table
	offset int64
	spool  *spool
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
	// IsKeyed is set if its name is a value of the table, which is in long form.
	IsKeyed bool
	// stored is its place in the spool, or among the signals of key.
	stored int
	key    *Table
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
	if l.key >= 0 {
		return l.loadLong(statedHz, fileBytes)
	}
	spool, err := newSpool(len(l.Signals), MostBytes(fileBytes))
	if err != nil {
		return nil, err
	}
	t := &Table{spool: spool}
	stamps, rows, err := t.copyRows(l)
	if err == nil {
		t.Warnings = slices.Concat(l.source.Warnings(), t.Warnings)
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
func (t *Table) copyRows(l *Layout) (stamps *timeline, rows int64, err error) {
	timeColumn, blocks := l.timeColumn(), l.watchBlocks()
	for column := range l.Columns {
		if column != timeColumn && !slices.Contains(l.Signals, column) && !slices.Contains(blocks.candidates, column) {
			l.source.Ignore(column)
		}
	}
	stamps = new(timeline)
	var counter unwrapper
	order := l.newOrderer(func(row []float64) error {
		isEmpty := (timeColumn < 0 || math.IsNaN(row[timeColumn])) && !l.hasValue(row)
		switch {
		case timeColumn >= 0 && isEmpty:
			return nil // where rows have stamps, one with nothing in it is no sample
		case len(l.times) > 0:
			stamps.add(t.spool.rows, row[timeColumn])
		case timeColumn >= 0:
			stamps.add(t.spool.rows, counter.next(row[timeColumn]))
		}
		if !isEmpty {
			rows = t.spool.rows + 1
		}
		return t.spool.add(row, l.Signals)
	})
	var wall wallClock
	isWallClock := timeColumn >= 0 && l.Columns[timeColumn].Kind == Clock && !l.Columns[timeColumn].IsZoned
	err = l.visitRows(func(row []float64) error {
		if isWallClock {
			row[timeColumn] = wall.steady(row[timeColumn])
		}
		if err := blocks.check(row); err != nil {
			return err
		}
		return order.add(row)
	})
	if err != nil {
		return nil, 0, err
	}
	if err := cmp.Or(order.flush(), t.spool.flush()); err != nil {
		return nil, 0, err
	}
	if order.moved+order.dropped > 0 {
		t.warn("its rows are not in order: %d that came late are put back at their times, and %d that came twice are "+
			"taken once", order.moved, order.dropped)
	}
	for _, at := range wall.changes {
		t.warn("its stamps jump by an hour to %s, which is taken for a change of the clock to or from summer time, "+
			"with no sample lost; times after it are given by the clock from before", at.Format("15:04 on 2006-01-02"))
	}
	return stamps, rows, nil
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
	if s := t.Signals[signal]; s.key != nil {
		own := wanted.Within(base.Between(s.key.offset, s.key.offset+s.key.Samples))
		if own.Len() > 0 {
			if _, err := s.key.ReadSignal(dst[own.Start-start:own.End-start], s.stored,
				own.Start-s.key.offset); err != nil {
				return 0, err
			}
		}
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

// Close removes the temporary files.
func (t *Table) Close() (err error) {
	for _, own := range t.keys {
		err = errors.Join(err, own.Close())
	}
	if t.spool != nil {
		err = errors.Join(err, t.spool.file.Close())
	}
	return err
}
