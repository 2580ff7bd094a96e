package store

import (
	"errors"
	"io"
	"path/filepath"
	"slices"

	"github.com/holter-ica/holter/internal/store/table"
)

// layout describes a table: its file in a folder of results, and its columns.
type layout[Row any] struct {
	file    string
	columns []column[Row]
}

// rowWriter writes rows by a layout.
type rowWriter[Row any] struct {
	*table.Writer
	columns []column[Row]
}

func (l layout[Row]) newWriter(out io.Writer, s schema) rowWriter[Row] {
	columns := make([]table.Column, len(l.columns))
	for i, c := range l.columns {
		columns[i] = c.Column
	}
	return rowWriter[Row]{table.NewWriter(out, columns, s.metadata()), l.columns}
}

func (w rowWriter[Row]) write(rows []Row) error {
	for position, c := range w.columns {
		for i := range rows {
			c.write(w.Writer, position, &rows[i])
		}
	}
	return w.EndRows()
}

// rowReader reads rows by a layout, in order from any row on.
type rowReader[Row any] struct {
	*table.Reader
	columns []column[Row]
	// cursors has one for each column that is read, and nil for the others.
	cursors []*table.Cursor
	// next is the row that the cursors are at. If hasAhead, the row before it is held in ahead.
	next     int64
	ahead    Row
	hasAhead bool
}

func (l layout[Row]) open(dir string) (*rowReader[Row], error) {
	file, err := table.OpenReader(filepath.Join(dir, l.file))
	if err != nil {
		return nil, err
	}
	r := &rowReader[Row]{Reader: file, columns: l.columns, cursors: make([]*table.Cursor, len(l.columns))}
	for i, c := range l.columns {
		if c.read == nil {
			continue
		}
		r.cursors[i], err = file.Cursor(c.Column)
		if err != nil && (c.absent == nil || !errors.Is(err, table.ErrNoColumn)) {
			return nil, errors.Join(err, file.Close())
		}
	}
	return r, nil
}

func (r *rowReader[Row]) moveTo(row int64) {
	r.next, r.hasAhead = row, false
	for _, cursor := range r.cursors {
		if cursor != nil {
			cursor.MoveTo(row)
		}
	}
}

// appendWhile appends the next rows to dst, up to the first that is not wanted or the table's end.
// It reuses the lists of any rows that lie in dst's spare capacity.
func (r *rowReader[Row]) appendWhile(dst []Row, wanted func(*Row) bool) ([]Row, error) {
	for r.hasAhead || r.next < r.NumRows() {
		if !r.hasAhead {
			if err := r.readAhead(); err != nil {
				return dst, err
			}
		}
		if !wanted(&r.ahead) {
			break
		}
		dst = slices.Grow(dst, 1)[:len(dst)+1]
		dst[len(dst)-1], r.ahead = r.ahead, dst[len(dst)-1]
		r.hasAhead = false
	}
	return dst, nil
}

func (r *rowReader[Row]) readAhead() error {
	for i, c := range r.columns {
		if r.cursors[i] == nil {
			if c.absent != nil {
				c.absent(&r.ahead)
			}
			continue
		}
		cell, err := r.cursors[i].Next()
		if err != nil {
			return err
		}
		if err := c.read(cell, &r.ahead); err != nil {
			return r.Damaged(err)
		}
	}
	r.next++
	r.hasAhead = true
	return nil
}

// close may be called on nil.
func (r *rowReader[Row]) close() error {
	if r == nil {
		return nil
	}
	return r.Close()
}
