// Package table writes Parquet files column by column, in bounded memory.
package table

import (
	"io"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/parquet-go/parquet-go"
)

// Type is the type of a column.
type Type int

// The nullable types store NaN as null.
const (
	Text Type = iota
	Int32
	Int64
	// Timestamp holds microseconds, and has no zone.
	Timestamp
	Float64
	NullableInt32
	NullableFloat32
	NullableFloat64
	// Float32List is a list of float32.
	Float32List
	// NullableText stores the empty string as null.
	NullableText
	Boolean
	// Bytes holds what only holter reads.
	Bytes
	NullableBoolean
	NullableTimestamp
)

// Column names a column and its type.
type Column struct {
	Name string
	Type Type
}

// node uses plain encoding and, with NewWriter, pages of version 1, which every reader gets right.
func (t Type) node() parquet.Node {
	switch t {
	case Text:
		return parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
	case NullableText:
		return parquet.Optional(Text.node())
	case NullableBoolean:
		return parquet.Optional(Boolean.node())
	case NullableTimestamp:
		return parquet.Optional(Timestamp.node())
	case Int32:
		return parquet.Int(32)
	case Int64:
		return parquet.Int(64)
	case Timestamp:
		return parquet.TimestampAdjusted(parquet.Microsecond, false)
	case Bytes:
		return parquet.Encoded(parquet.Leaf(parquet.ByteArrayType), &parquet.Plain)
	case Boolean:
		return parquet.Leaf(parquet.BooleanType)
	case Float64:
		return parquet.Leaf(parquet.DoubleType)
	case NullableInt32:
		return parquet.Optional(parquet.Int(32))
	case NullableFloat32:
		return parquet.Optional(parquet.Leaf(parquet.FloatType))
	case NullableFloat64:
		return parquet.Optional(parquet.Leaf(parquet.DoubleType))
	}
	return parquet.List(parquet.Leaf(parquet.FloatType))
}

// ordered is a group that keeps its columns in the given order. parquet.Group sorts them by name.
type ordered struct {
	parquet.Group
	columns []Column
}

func (o ordered) Fields() []parquet.Field {
	fields := o.Group.Fields()
	position := func(f parquet.Field) int {
		return slices.IndexFunc(o.columns, func(c Column) bool { return c.Name == f.Name() })
	}
	slices.SortFunc(fields, func(a, b parquet.Field) int { return position(a) - position(b) })
	return fields
}

const (
	// groupValues bounds a row group, which is held in memory, compressed, until it is written.
	groupValues = 1 << 19
	// pageBytes lets a reader of a few beats or windows decode little else.
	pageBytes = 16 << 10
	// batchValues fit the processor's cache.
	batchValues = 1024
)

// Writer writes a file of beats, windows or the like. Values are added to each column in turn, and
// EndRows is called whenever all columns have the same length. The first error sticks, and EndRows
// and Close return it.
type Writer struct {
	writer  *parquet.GenericWriter[parquet.Row]
	columns []*parquet.ColumnWriter
	pending [][]parquet.Value
	texts   map[string]parquet.Value
	// inGroup counts the values of the open row group.
	inGroup int
	err     error
}

// NewWriter starts a file with the given key-value metadata.
func NewWriter(out io.Writer, columns []Column, metadata map[string]string) *Writer {
	root := ordered{parquet.Group{}, columns}
	for _, c := range columns {
		root.Group[c.Name] = c.Type.node()
	}
	options := []parquet.WriterOption{
		parquet.NewSchema("holter", root), parquet.Compression(codec), parquet.PageBufferSize(pageBytes),
		parquet.DataPageVersion(1),
	}
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		options = append(options, parquet.KeyValueMetadata(key, metadata[key]))
	}
	w := &Writer{
		writer: parquet.NewGenericWriter[parquet.Row](out, options...), pending: make([][]parquet.Value, len(columns)),
		texts: map[string]parquet.Value{},
	}
	w.columns = w.writer.ColumnWriters()
	return w
}

func (w *Writer) add(column int, value parquet.Value) {
	w.pending[column] = append(w.pending[column], value)
	if len(w.pending[column]) >= batchValues {
		w.drain(column)
	}
}

func (w *Writer) drain(column int) {
	if values := w.pending[column]; len(values) > 0 && w.err == nil {
		_, w.err = w.columns[column].WriteRowValues(values)
		w.inGroup += len(values)
	}
	w.pending[column] = w.pending[column][:0]
}

// Text adds to a Text column.
func (w *Writer) Text(column int, s string) { w.add(column, w.textValue(s)) }

// NullableText adds to a column of that type.
func (w *Writer) NullableText(column int, s string) {
	if s == "" {
		w.add(column, parquet.NullValue())
	} else {
		w.add(column, w.textValue(s).Level(0, 1, column))
	}
}

func (w *Writer) textValue(s string) parquet.Value {
	const remembered = 256 // more than the names and verdicts that repeat from row to row
	value, ok := w.texts[s]
	if !ok {
		value = parquet.ByteArrayValue([]byte(s))
		if len(w.texts) < remembered {
			w.texts[s] = value
		}
	}
	return value
}

// Boolean adds to a Boolean column.
func (w *Writer) Boolean(column int, b bool) { w.add(column, parquet.BooleanValue(b)) }

// NullableBoolean adds to a column of that type.
func (w *Writer) NullableBoolean(column int, b *bool) {
	if b == nil {
		w.add(column, parquet.NullValue())
	} else {
		w.add(column, parquet.BooleanValue(*b).Level(0, 1, column))
	}
}

// NullableTimestamp adds to a column of that type, which stores the zero time as null.
func (w *Writer) NullableTimestamp(column int, t time.Time) {
	if t.IsZero() {
		w.add(column, parquet.NullValue())
	} else {
		w.add(column, parquet.Int64Value(t.UnixMicro()).Level(0, 1, column))
	}
}

// Bytes adds to a Bytes column, and keeps the slice.
func (w *Writer) Bytes(column int, b []byte) {
	const valueBytes = 4 // what the bound on a row group takes a value to be
	w.inGroup += len(b) / valueBytes
	w.add(column, parquet.ByteArrayValue(b))
}

// Int32 adds to an Int32 column.
func (w *Writer) Int32(column, n int) { w.add(column, parquet.Int32Value(int32(n))) }

// Int64 adds to an Int64 or a Timestamp column.
func (w *Writer) Int64(column int, n int64) { w.add(column, parquet.Int64Value(n)) }

// Float64 adds to a Float64 column.
func (w *Writer) Float64(column int, x float64) { w.add(column, parquet.DoubleValue(x)) }

// NullableInt32 adds a whole number, or NaN, to a column of that type.
func (w *Writer) NullableInt32(column int, x float64) {
	w.addNullable(column, parquet.Int32Value(int32(x)), x)
}

// NullableFloat32 adds to a column of that type. An infinite value is stored as null too.
func (w *Writer) NullableFloat32(column int, x float32) {
	w.addNullable(column, parquet.FloatValue(x), float64(x))
}

// NullableFloat64 adds to a column of that type.
func (w *Writer) NullableFloat64(column int, x float64) {
	w.addNullable(column, parquet.DoubleValue(x), x)
}

func (w *Writer) addNullable(column int, value parquet.Value, x float64) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		w.add(column, parquet.NullValue())
	} else {
		w.add(column, value.Level(0, 1, column))
	}
}

// Float32List adds one list to a column of that type.
func (w *Writer) Float32List(column int, list []float32) {
	if len(list) == 0 {
		w.pending[column] = append(w.pending[column], parquet.NullValue().Level(0, 0, column))
	}
	for i, x := range list {
		w.pending[column] = append(w.pending[column], parquet.FloatValue(x).Level(min(i, 1), 1, column))
	}
	if len(w.pending[column]) >= batchValues {
		w.drain(column)
	}
}

// EndRows marks a point where all columns have the same length, at which a row group may end.
func (w *Writer) EndRows() error {
	if w.inGroup >= groupValues {
		for column := range w.columns {
			w.drain(column)
		}
		w.inGroup = 0
		if w.err == nil {
			w.err = w.writer.Flush()
		}
	}
	return w.err
}

// Close writes the rest, and the file's footer. It does not close the underlying writer.
func (w *Writer) Close() error {
	for column := range w.columns {
		w.drain(column)
	}
	if w.err != nil {
		return w.err
	}
	return w.writer.Close()
}
