package store

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store/table"
)

// column ties a column of a table to a field of a row, for writing and for reading.
type column[Row any] struct {
	table.Column
	write func(w *table.Writer, position int, row *Row)
	// read is nil for a column that is never read back.
	read func(cell table.Cell, row *Row) error
	// absent, if not nil, fills the field for a table that was written before the column existed.
	absent func(row *Row)
}

// scalar is the column of a field, given how its type is written and read.
func scalar[Row, Value any](name string, kind table.Type, field func(*Row) *Value,
	write func(*table.Writer, int, Value), read func(table.Cell) Value,
) column[Row] {
	return column[Row]{
		Column: table.Column{Name: name, Type: kind},
		write:  func(w *table.Writer, position int, row *Row) { write(w, position, *field(row)) },
		read: func(cell table.Cell, row *Row) error {
			*field(row) = read(cell)
			return nil
		},
	}
}

func count[Row any](name string, field func(*Row) *int) column[Row] {
	return scalar(name, table.Int32, field, (*table.Writer).Int32, table.Cell.Int32)
}

func position[Row any](name string, field func(*Row) *int64) column[Row] {
	return scalar(name, table.Int64, field, (*table.Writer).Int64, table.Cell.Int64)
}

func seconds[Row any](name string, field func(*Row) *float64) column[Row] {
	return scalar(name, table.Float64, field, (*table.Writer).Float64, table.Cell.Float64)
}

// measurement stores NaN as null.
func measurement[Row any](name string, field func(*Row) *float32) column[Row] {
	return scalar(name, table.NullableFloat32, field, (*table.Writer).NullableFloat32, table.Cell.Float32)
}

// figure stores as null the 0 that stands for one that is not known.
func figure[Row any](name string, field func(*Row) *float64) column[Row] {
	return scalar(name, table.NullableFloat32, field,
		func(w *table.Writer, position int, x float64) {
			w.NullableFloat32(position, cmp.Or(float32(x), vec.NaN()))
		},
		func(cell table.Cell) float64 {
			if vec.IsNaN(cell.Float32()) {
				return 0
			}
			return base.Milliseconds(float64(cell.Float32())) // it was rounded before it lost precision
		})
}

// laterMeasurement is a measurement that results of schema 1 lack.
func laterMeasurement[Row any](name string, field func(*Row) *float32) column[Row] {
	c := measurement(name, field)
	c.absent = func(row *Row) { *field(row) = vec.NaN() }
	return c
}

// laterFlag is a flag that results of schema 1 lack.
func laterFlag[Row any](name string, field func(*Row) *bool) column[Row] {
	c := scalar(name, table.Boolean, field, (*table.Writer).Boolean, table.Cell.Boolean)
	c.absent = func(row *Row) { *field(row) = false }
	return c
}

func list[Row any](name string, field func(*Row) *[]float32) column[Row] {
	return column[Row]{
		Column: table.Column{Name: name, Type: table.Float32List},
		write:  func(w *table.Writer, position int, row *Row) { w.Float32List(position, *field(row)) },
		read: func(cell table.Cell, row *Row) error {
			*field(row) = cell.AppendList((*field(row))[:0])
			return nil
		},
	}
}

// derived is a column that follows from the others or from the summary, and is only written.
func derived[Row, Value any](name string, kind table.Type, write func(*table.Writer, int, Value),
	value func(*Row) Value,
) column[Row] {
	return column[Row]{
		Column: table.Column{Name: name, Type: kind},
		write:  func(w *table.Writer, position int, row *Row) { write(w, position, value(row)) },
	}
}

func text[Row any](name string, value func(*Row) string) column[Row] {
	return derived(name, table.Text, (*table.Writer).Text, value)
}

// choice is a text column with a fixed set of values. index and set map a row to and from a place among them.
func choice[Row any, Name ~string](name string, values []Name, value func(*Row) Name, set func(*Row, int),
) column[Row] {
	c := text(name, func(row *Row) string { return string(value(row)) })
	c.read = func(cell table.Cell, row *Row) error {
		i := slices.IndexFunc(values, func(known Name) bool { return string(known) == string(cell.Text()) })
		if i < 0 {
			return fmt.Errorf("its column %s holds %q", name, cell.Text())
		}
		set(row, i)
		return nil
	}
	return c
}

func enumeration[Row any, Name ~string](name string, values []Name, field func(*Row) *Name) column[Row] {
	return choice(name, values, func(row *Row) Name { return *field(row) },
		func(row *Row, i int) { *field(row) = values[i] })
}

// leadName stores a lead's position as its name.
func leadName[Row any](leads []string, field func(*Row) *int) column[Row] {
	return choice("lead", leads, func(row *Row) string { return leads[*field(row)] },
		func(row *Row, i int) { *field(row) = i })
}
