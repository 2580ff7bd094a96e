// Package columnar reads tables of samples from Parquet files.
package columnar

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/holter-ica/holter/internal/input/delimited"
	"github.com/holter-ica/holter/internal/input/tabular"
)

// Magic begins every Parquet file.
const Magic = "PAR1"

// Reader is a tabular.Source of a file's flat columns. It is not safe for concurrent use.
type Reader struct {
	file    *parquet.File
	header  tabular.Header
	columns []*column
	// group is the next row group, and left counts the rows of the open one that are not yet in the batch.
	group int
	left  int64
	// at is the next row of the batch, which has filled rows.
	at, filled int
	values     []parquet.Value
	warnings   []string
}

const batchRows = 1024

type column struct {
	leaf    int
	convert func(parquet.Value) float64
	// cells reads a column of texts, and is nil for any other.
	cells   *delimited.Cells
	ignored bool
	batch   [batchRows]float64
	pages   parquet.Pages
	page    parquet.Page
	values  parquet.ValueReader
}

func damaged(cause error) error {
	return fmt.Errorf("the Parquet file is damaged or cut short (%.200v); copy or write it again", cause)
}

// guard turns a panic of the library, which trusts some of a file's sizes, into an error.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

// NewReader reads a file's description. The caller must close the Reader.
func NewReader(file io.ReaderAt, size int64) (_ *Reader, err error) {
	defer guard(&err)
	r := &Reader{values: make([]parquet.Value, batchRows)}
	r.file, err = parquet.OpenFile(file, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(err)
	}
	// Our own tables keep the rate exactly, and the units of signals that are no voltage.
	stated, _ := r.file.Lookup("holter.rate_hz")
	if rateHz, err := strconv.ParseFloat(stated, 64); err == nil && rateHz > 0 {
		r.header.RateHz = rateHz
	}
	r.header.Patient, _ = r.file.Lookup("holter.patient")
	units, _ := r.file.Lookup("holter.units")
	var unitOf map[string]string
	if json.Unmarshal([]byte(units), &unitOf) == nil {
		units = ""
	}
	for _, leaf := range r.file.Root().Columns() {
		if !leaf.Leaf() || leaf.MaxRepetitionLevel() > 0 {
			continue
		}
		described, c := tabular.Named(leaf.Name()), &column{leaf: leaf.Index()}
		if described.Unit == "uv" {
			described.Unit = cmp.Or(units, "uV")
		}
		described.Unit = cmp.Or(unitOf[leaf.Name()], described.Unit)
		described.Kind, c.convert = converter(leaf.Type())
		switch logical := leaf.Type().LogicalType(); {
		case leaf.Type().Kind() == parquet.ByteArray && described.Kind == tabular.Text:
			c.cells = delimited.NewCells(r.firstTexts(c.leaf))
			described.Kind, described.IsZoned = c.cells.Kind, c.cells.IsZoned
			c.convert = func(v parquet.Value) float64 { return c.cells.Value(v.ByteArray()) }
		case r.isInterval(leaf.Name()):
			described.Kind, described.Unit, c.convert = tabular.Number, "s", intervalSeconds
		case isInstant(logical):
			described.IsZoned, c.convert = true, r.inZone(c.convert)
		default:
			described.Unit = cmp.Or(r.durationUnit(leaf.Name()), described.Unit)
		}
		r.header.Columns = append(r.header.Columns, described)
		r.columns = append(r.columns, c)
	}
	return r, nil
}

// IsOurs reports whether holter wrote the file.
func (r *Reader) IsOurs() bool {
	_, ours := r.file.Lookup("holter.version")
	return ours
}

// converter returns what a column of some type holds, and how to read its values.
func converter(t parquet.Type) (tabular.Kind, func(parquet.Value) float64) {
	var logical format.LogicalTypeValue
	if t.LogicalType() != nil {
		logical = t.LogicalType().Value
	}
	inSeconds := func(unit format.TimeUnit) func(parquet.Value) float64 {
		perSecond := int64(math.Round(1 / unit.Value.Duration().Seconds()))
		return func(v parquet.Value) float64 {
			ticks := whole(v)
			return float64(ticks/perSecond) + float64(ticks%perSecond)/float64(perSecond)
		}
	}
	switch logical := logical.(type) {
	case *format.TimestampType:
		return tabular.Clock, inSeconds(logical.Unit)
	case *format.TimeType:
		return tabular.Clock, pastMidnight(inSeconds(logical.Unit))
	case *format.DecimalType:
		scale := math.Pow10(int(logical.Scale))
		return tabular.Number, func(v parquet.Value) float64 { return unscaled(v) / scale }
	case *format.DateType:
		return tabular.Text, func(v parquet.Value) float64 { return float64(v.Int32()) }
	case *format.Float16Type:
		return tabular.Number, halfFloat
	case *format.IntType:
		if !logical.IsSigned && t.Kind() == parquet.Int32 {
			return tabular.Number, func(v parquet.Value) float64 { return float64(v.Uint32()) }
		}
	}
	switch t.Kind() {
	case parquet.Int32, parquet.Int64:
		return tabular.Number, func(v parquet.Value) float64 { return float64(whole(v)) }
	case parquet.Float:
		return tabular.Number, func(v parquet.Value) float64 { return float64(v.Float()) }
	case parquet.Double:
		return tabular.Number, parquet.Value.Double
	case parquet.Int96:
		return tabular.Clock, julianSeconds
	}
	var texts tabular.Texts
	return tabular.Text, func(v parquet.Value) float64 { return texts.Value(v.Bytes()) }
}

// firstTexts returns some of the first values of a column. If they cannot be read, reading the rows says so.
func (r *Reader) firstTexts(leaf int) (texts [][]byte) {
	const judgedRows = 200
	if len(r.file.RowGroups()) == 0 {
		return nil
	}
	group := r.file.RowGroups()[0]
	c := column{pages: group.ColumnChunks()[leaf].Pages(), convert: func(v parquet.Value) float64 {
		texts = append(texts, bytes.Clone(v.ByteArray()))
		return 0
	}}
	c.read(r.values[:max(0, min(group.NumRows(), judgedRows))])
	c.releasePage()
	c.pages.Close()
	return texts
}

func whole(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

// unscaled reads the digits of a decimal, which a wide one has in big-endian two's complement.
func unscaled(v parquet.Value) float64 {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return float64(whole(v))
	}
	raw := v.ByteArray()
	digits := new(big.Int).SetBytes(raw)
	if len(raw) > 0 && raw[0] >= 0x80 {
		digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	value, _ := digits.Float64()
	return value
}

func halfFloat(v parquet.Value) float64 {
	raw := v.ByteArray()
	exponent, fraction := int(raw[1]>>2&31), float64(int(raw[1]&3)<<8|int(raw[0]))
	value := math.Ldexp(1024+fraction, exponent-25)
	switch exponent {
	case 0:
		value = math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	if raw[1] >= 0x80 {
		return -value
	}
	return value
}

// julianSeconds reads the timestamps of Spark and Impala: nanoseconds of the day, and a Julian day.
func julianSeconds(v parquet.Value) float64 {
	const unixEpochDay = 2440588
	parts := v.Int96()
	return (float64(parts[2])-unixEpochDay)*86400 + float64(uint64(parts[1])<<32|uint64(parts[0]))/1e9
}

// Header describes the table.
func (r *Reader) Header() tabular.Header { return r.header }

// Ignore spares the reading of a column's pages.
func (r *Reader) Ignore(column int) { r.columns[column].ignored = true }

// TextOf returns the text behind a value of a column.
func (r *Reader) TextOf(column int, value float64) string {
	if cells := r.columns[column].cells; cells != nil {
		return cells.TextOf(value)
	}
	return ""
}

// Warnings lists what was assumed so far.
func (r *Reader) Warnings() []string {
	warnings := slices.Clone(r.warnings)
	for _, c := range r.columns {
		if c.cells != nil {
			warnings = append(warnings, c.cells.Warnings()...)
		}
	}
	return slices.Compact(warnings)
}

// Next fills a value per column, NaN where there is none. It returns io.EOF after the last row.
func (r *Reader) Next(row []float64) error {
	if r.at == r.filled {
		if err := r.fill(); err != nil {
			return err
		}
	}
	for i, c := range r.columns {
		row[i] = c.batch[r.at]
	}
	r.at++
	return nil
}

func (r *Reader) fill() (err error) {
	defer guard(&err)
	for ; r.left <= 0; r.group++ {
		r.Close()
		if r.group == len(r.file.RowGroups()) {
			return io.EOF
		}
		group := r.file.RowGroups()[r.group]
		r.left = group.NumRows()
		for _, c := range r.columns {
			c.pages = group.ColumnChunks()[c.leaf].Pages()
		}
	}
	rows := int(min(r.left, batchRows))
	for _, c := range r.columns {
		if c.ignored {
			continue
		}
		if err := c.read(r.values[:rows]); err != nil {
			return damaged(err)
		}
	}
	r.at, r.filled, r.left = 0, rows, r.left-int64(rows)
	return nil
}

// read fills the batch with as many values as there is scratch for.
func (c *column) read(scratch []parquet.Value) (err error) {
	for filled := 0; filled < len(scratch); {
		if c.page == nil {
			c.page, err = c.pages.ReadPage()
			if err != nil {
				return err
			}
			c.values = c.page.Values()
		}
		n, err := c.values.ReadValues(scratch[filled:])
		for _, v := range scratch[filled : filled+n] {
			c.batch[filled] = math.NaN()
			if !v.IsNull() {
				c.batch[filled] = c.convert(v)
			}
			filled++
		}
		if errors.Is(err, io.EOF) || err == nil && n == 0 {
			c.releasePage()
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (c *column) releasePage() {
	if c.page != nil {
		parquet.Release(c.page)
		c.page = nil
	}
}

// Close releases the pages, and not the file.
func (r *Reader) Close() {
	for _, c := range r.columns {
		c.releasePage()
		if c.pages != nil {
			c.pages.Close() // it only returns buffers
			c.pages = nil
		}
	}
}
