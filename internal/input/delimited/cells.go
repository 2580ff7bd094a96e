package delimited

import (
	"cmp"

	"github.com/holter-ica/holter/internal/input/tabular"
)

// Cells reads a column of texts, for a table that is not text but holds its numbers or its times so.
type Cells struct {
	Kind    tabular.Kind
	IsZoned bool
	reader  Reader
	column  column
}

// NewCells judges a column by its first cells.
func NewCells(first [][]byte) *Cells {
	var votes [3]int
	var rows [][][]byte
	c := &Cells{Kind: tabular.Text}
	for _, cell := range first {
		cell = trimCell(cell)
		if kind, present := kindOf(cell); present {
			votes[kind]++
			rows = append(rows, [][]byte{cell})
		}
	}
	for kind, count := range votes {
		if 2*count > len(rows) {
			c.Kind = tabular.Kind(kind)
		}
	}
	if c.Kind == tabular.Clock {
		stamp, _ := readClock(rows[0][0])
		c.IsZoned = stamp.isZoned
	}
	c.reader.decimal, c.column.kind = cmp.Or(findDecimal(rows), '.'), c.Kind
	return c
}

// Value returns NaN for a cell that has none.
func (c *Cells) Value(cell []byte) float64 {
	value, _ := c.reader.parseCell(&c.column, trimCell(cell))
	return value
}

// TextOf returns the text behind a value of a Text column.
func (c *Cells) TextOf(value float64) string { return c.column.texts.Of(value) }

// Warnings lists what had to be assumed so far.
func (c *Cells) Warnings() []string { return c.column.clock.warnings() }
