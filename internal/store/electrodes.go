package store

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store/table"
)

// electrodes is the column of the electrodes found moving. Results of schema 1 lack it.
func electrodes() column[result.Window] {
	c := derived("electrodes", table.NullableText, (*table.Writer).NullableText,
		func(row *result.Window) string { return row.Electrodes.String() })
	c.read = func(cell table.Cell, row *result.Window) error { return row.Electrodes.UnmarshalText(cell.Text()) }
	c.absent = func(row *result.Window) { row.Electrodes = 0 }
	return c
}
