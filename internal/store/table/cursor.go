package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Reader reads a table of beats, windows or the like, column by column. It is not safe for concurrent use.
type Reader struct {
	openFile
	cursors []*Cursor
}

// OpenReader opens a table.
func OpenReader(path string) (*Reader, error) {
	f, err := open(path)
	if err != nil {
		return nil, err
	}
	return &Reader{openFile: f}, nil
}

// Damaged returns an error that names the file, for content that makes no sense.
func (r *Reader) Damaged(cause error) error { return r.explain(cause) }

// ErrNoColumn is wrapped by the error for a column that the table lacks.
var ErrNoColumn = errors.New("it has no column")

// leafOf returns the position of a column among the file's leaves.
func (r *Reader) leafOf(c Column) (int, error) {
	paths := r.Schema().Columns()
	leaf := slices.IndexFunc(paths, func(path []string) bool { return path[0] == c.Name })
	if leaf < 0 {
		return 0, r.explain(fmt.Errorf("%w %s", ErrNoColumn, c.Name))
	}
	wanted := parquet.FloatType
	if c.Type != Float32List {
		wanted = c.Type.node().Type()
	}
	if found, _ := r.Schema().Lookup(paths[leaf]...); found.Node.Type().Kind() != wanted.Kind() {
		return 0, r.explain(fmt.Errorf("its column %s has another type", c.Name))
	}
	return leaf, nil
}

// Cursor returns a cursor at the first row of a column.
func (r *Reader) Cursor(c Column) (*Cursor, error) {
	leaf, err := r.leafOf(c)
	if err != nil {
		return nil, err
	}
	cursor := &Cursor{file: r.openFile, leaf: leaf}
	r.cursors = append(r.cursors, cursor)
	return cursor, nil
}

// FirstRowNear returns a row at or before the first in which a rising Int64 column reaches a value.
// It is the start of the page that holds that row.
func (r *Reader) FirstRowNear(name string, value int64) (int64, error) {
	leaf, err := r.leafOf(Column{name, Int64})
	if err != nil {
		return 0, err
	}
	var groupStart int64
	for _, group := range r.RowGroups() {
		chunk := group.ColumnChunks()[leaf]
		bounds, boundsErr := chunk.ColumnIndex()
		places, err := chunk.OffsetIndex()
		err = cmp.Or(boundsErr, err)
		if err != nil {
			return 0, r.explain(err)
		}
		for page := range min(bounds.NumPages(), places.NumPages()) {
			if bounds.MaxValue(page).Int64() >= value {
				return groupStart + places.FirstRowIndex(page), nil
			}
		}
		groupStart += group.NumRows()
	}
	return groupStart, nil
}

// Close releases the file. It may be called on nil.
func (r *Reader) Close() error {
	if r == nil {
		return nil
	}
	for _, c := range r.cursors {
		c.restartAt(0)
	}
	return r.file.Close()
}

// Cursor walks down one column, and holds one page of it.
type Cursor struct {
	file openFile
	leaf int
	// row is the next row to return. pages is nil until that row's group is open.
	row   int64
	pages parquet.Pages
	page  parquet.Page
	// unread is the part of values, which are the page's, from that row on.
	values, unread []parquet.Value
}

// MoveTo makes a row the next one.
func (c *Cursor) MoveTo(row int64) {
	// A page of booleans can hold a day of beats, so one that has a value a row is not decoded again.
	if c.page != nil && c.page.NumRows() == int64(len(c.values)) {
		if i := int64(len(c.values)-len(c.unread)) + row - c.row; 0 <= i && i < int64(len(c.values)) {
			c.row, c.unread = row, c.values[i:]
			return
		}
	}
	c.restartAt(row)
}

func (c *Cursor) restartAt(row int64) {
	c.releasePage()
	if c.pages != nil {
		c.pages.Close() // it only frees buffers
	}
	c.row, c.pages = row, nil
}

func (c *Cursor) releasePage() {
	if c.page != nil {
		parquet.Release(c.page)
	}
	c.page, c.unread = nil, nil
}

// Next returns the column's cell in the next row, which must exist. It is valid until the next call.
func (c *Cursor) Next() (Cell, error) {
	for len(c.unread) == 0 {
		if err := c.readPage(); err != nil {
			return nil, c.file.explain(err)
		}
	}
	n := 1
	for n < len(c.unread) && c.unread[n].RepetitionLevel() > 0 {
		n++
	}
	cell := c.unread[:n]
	c.unread = c.unread[n:]
	c.row++
	return cell, nil
}

func (c *Cursor) readPage() (err error) {
	c.releasePage()
	isFresh := c.pages == nil
	if isFresh {
		if err := c.openGroup(); err != nil {
			return err
		}
	}
	c.page, err = c.pages.ReadPage()
	if err == io.EOF && !isFresh {
		c.restartAt(c.row)
		return nil
	}
	if err != nil {
		return err
	}
	c.values = vec.Resize(c.values, int(c.page.NumValues()))
	n, err := c.page.Values().ReadValues(c.values)
	if n < len(c.values) {
		c.releasePage()
		return cmp.Or(err, io.ErrUnexpectedEOF)
	}
	c.unread = c.values
	return nil
}

func (c *Cursor) openGroup() error {
	row := c.row
	for _, group := range c.file.RowGroups() {
		if row < group.NumRows() {
			c.pages = group.ColumnChunks()[c.leaf].Pages()
			return c.pages.SeekToRow(row)
		}
		row -= group.NumRows()
	}
	return io.ErrUnexpectedEOF
}

// Cell is what a column holds in one row. Only the method that suits the column's type means anything.
type Cell []parquet.Value

// Text returns the bytes of a Text cell.
func (c Cell) Text() []byte { return c[0].ByteArray() }

// Boolean returns the value of a Boolean column.
func (c Cell) Boolean() bool { return c[0].Boolean() }

// Int32 returns an Int32 cell.
func (c Cell) Int32() int { return int(c[0].Int32()) }

// Int64 returns an Int64 or a Timestamp cell.
func (c Cell) Int64() int64 { return c[0].Int64() }

// Float64 returns a Float64 cell.
func (c Cell) Float64() float64 { return c[0].Double() }

// Float32 returns a NullableFloat32 cell, or NaN for null.
func (c Cell) Float32() float32 {
	if c[0].IsNull() {
		return float32(math.NaN())
	}
	return c[0].Float()
}

// AppendList appends the values of a Float32List cell to dst.
func (c Cell) AppendList(dst []float32) []float32 {
	for _, value := range c {
		if !value.IsNull() {
			dst = append(dst, value.Float())
		}
	}
	return dst
}
