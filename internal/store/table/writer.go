package table

import (
	"encoding/binary"
	"io"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

const (
	// A page ends after so many values or bytes, which lets a reader of a few beats or windows decode little else.
	pageValues, pageBytes = 4096, 32 << 10
	// A row group is held in memory, compressed, until it has so many bytes.
	rowGroupBytes = 1 << 20
)

// Writer writes a file of beats, windows or the like. Values are added to each column in turn, and
// EndRows is called whenever all columns have the same length. The first error sticks, and EndRows
// and Close return it.
type Writer struct {
	file *pageFile
	open []openColumn
	// encoded is scratch for a page of texts.
	encoded []byte
}

// openColumn has a column's open page, and what the open row group knows of it.
type openColumn struct {
	Type
	rows int
	// present has a 1 or a 0 for each value of a column that may be null, and continues a 1 for all but
	// the first of each list.
	present, continues []byte
	// plain has the values that are present, and indices those of a text.
	plain   []byte
	indices []int32

	// dictionary has the row group's texts, and words the same in order and plainly encoded.
	dictionary map[string]int32
	words      []byte
	last       string
	lastIndex  int32

	whole bounds[int64]
	real  bounds[float64]
}

// NewWriter starts a file with the given key-value metadata.
func NewWriter(out io.Writer, columns []Column, metadata map[string]string) *Writer {
	w := &Writer{file: newPageFile(out, columns, metadata), open: make([]openColumn, len(columns))}
	for i, c := range columns {
		w.open[i].Type = c.Type
	}
	return w
}

// next returns a column with room for another row.
func (w *Writer) next(column int) *openColumn {
	c := &w.open[column]
	if c.rows == pageValues || len(c.plain) >= pageBytes {
		w.endPage(column)
	}
	c.rows++
	return c
}

// nextIf is next for a column that may be null. It returns nil where it is.
func (w *Writer) nextIf(isPresent bool, column int) *openColumn {
	c := w.next(column)
	if !isPresent {
		c.present = append(c.present, 0)
		return nil
	}
	c.present = append(c.present, 1)
	return c
}

// Text adds to a Text column.
func (w *Writer) Text(column int, s string) { w.next(column).addText(s) }

// NullableText adds to a column of that type.
func (w *Writer) NullableText(column int, s string) {
	if c := w.nextIf(s != "", column); c != nil {
		c.addText(s)
	}
}

func (c *openColumn) addText(s string) {
	if s != c.last || len(c.words) == 0 {
		index, isKnown := c.dictionary[s]
		if !isKnown {
			if c.dictionary == nil {
				c.dictionary = map[string]int32{}
			}
			index = int32(len(c.dictionary))
			c.dictionary[s], c.words = index, appendByteArray(c.words, s)
		}
		c.last, c.lastIndex = s, index
	}
	c.indices = append(c.indices, c.lastIndex)
}

func appendByteArray[Bytes string | []byte](dst []byte, value Bytes) []byte {
	return append(binary.LittleEndian.AppendUint32(dst, uint32(len(value))), value...)
}

// Boolean adds to a Boolean column.
func (w *Writer) Boolean(column int, b bool) { w.next(column).addBoolean(b) }

// NullableBoolean adds to a column of that type.
func (w *Writer) NullableBoolean(column int, b *bool) {
	if c := w.nextIf(b != nil, column); c != nil {
		c.addBoolean(*b)
	}
}

// addBoolean takes a byte, which endPage packs.
func (c *openColumn) addBoolean(b bool) {
	if c.plain = append(c.plain, 0); b {
		c.plain[len(c.plain)-1] = 1
	}
}

// NullableTimestamp adds to a column of that type, which stores the zero time as null.
func (w *Writer) NullableTimestamp(column int, t time.Time) {
	if c := w.nextIf(!t.IsZero(), column); c != nil {
		c.addInt64(t.UnixMicro())
	}
}

// Bytes adds to a Bytes column.
func (w *Writer) Bytes(column int, b []byte) {
	c := w.next(column)
	c.plain = appendByteArray(c.plain, b)
}

// Int32 adds to an Int32 column.
func (w *Writer) Int32(column, n int) { w.next(column).addInt32(int32(n)) }

func (c *openColumn) addInt32(n int32) {
	c.whole.include(int64(n), int64(n))
	c.plain = binary.LittleEndian.AppendUint32(c.plain, uint32(n))
}

// Int64 adds to an Int64 or a Timestamp column.
func (w *Writer) Int64(column int, n int64) { w.next(column).addInt64(n) }

func (c *openColumn) addInt64(n int64) {
	c.whole.include(n, n)
	c.plain = binary.LittleEndian.AppendUint64(c.plain, uint64(n))
}

// Float64 adds to a Float64 column.
func (w *Writer) Float64(column int, x float64) { w.next(column).addFloat64(x) }

func (c *openColumn) addFloat64(x float64) {
	c.real.include(x, x)
	c.plain = binary.LittleEndian.AppendUint64(c.plain, math.Float64bits(x))
}

func isFinite(x float64) bool { return x-x == 0 }

// NullableInt32 adds a whole number, or NaN, to a column of that type.
func (w *Writer) NullableInt32(column int, x float64) {
	if c := w.nextIf(isFinite(x), column); c != nil {
		c.addInt32(int32(x))
	}
}

// NullableFloat32 adds to a column of that type. An infinite value is stored as null too.
func (w *Writer) NullableFloat32(column int, x float32) {
	if c := w.nextIf(isFinite(float64(x)), column); c != nil {
		c.real.include(float64(x), float64(x))
		c.plain = binary.LittleEndian.AppendUint32(c.plain, math.Float32bits(x))
	}
}

// NullableFloat64 adds to a column of that type.
func (w *Writer) NullableFloat64(column int, x float64) {
	if c := w.nextIf(isFinite(x), column); c != nil {
		c.addFloat64(x)
	}
}

// Float32List adds one list to a column of that type.
func (w *Writer) Float32List(column int, list []float32) {
	c := &w.open[column]
	w.nextIf(len(list) > 0, column)
	c.continues = append(c.continues, 0)
	for i, x := range list {
		if i > 0 {
			c.present, c.continues = append(c.present, 1), append(c.continues, 1)
		}
		c.plain = binary.LittleEndian.AppendUint32(c.plain, math.Float32bits(x))
	}
}

func (w *Writer) endPage(column int) {
	c := &w.open[column]
	if c.rows == 0 {
		return
	}
	p := page{rows: c.rows, continues: c.continues, present: c.present, values: c.plain, whole: c.whole, real: c.real}
	switch c.Type {
	case Text, NullableText:
		w.encoded = w.file.checked(parquet.RLEDictionary.EncodeInt32(w.encoded, c.indices))
		p.encoding, p.values = format.RLEDictionary, w.encoded
	case Boolean, NullableBoolean:
		w.encoded = append(w.encoded[:0], make([]byte, (len(c.plain)+7)/8)...)
		for i, bit := range c.plain {
			w.encoded[i/8] |= bit << (i % 8)
		}
		p.values = w.encoded
	}
	w.file.addPage(column, p)
	c.rows, c.whole.known, c.real.known = 0, false, false
	c.present, c.continues, c.plain, c.indices = c.present[:0], c.continues[:0], c.plain[:0], c.indices[:0]
}

func (w *Writer) endGroup() {
	for column := range w.open {
		w.endPage(column)
		if c := &w.open[column]; c.Type == Text || c.Type == NullableText {
			w.file.setDictionary(column, slices.Sorted(maps.Keys(c.dictionary)), c.words)
			c.words = c.words[:0]
			clear(c.dictionary)
		}
	}
	w.file.endGroup()
}

// EndRows marks a point where all columns have the same length, at which a row group may end.
func (w *Writer) EndRows() error {
	held := w.file.heldBytes()
	for i := range w.open {
		held += len(w.open[i].words)
	}
	if held >= rowGroupBytes {
		w.endGroup()
	}
	return w.file.err
}

// Close writes the rest, and the file's footer. It does not close the underlying writer.
func (w *Writer) Close() error {
	w.endGroup()
	return w.file.close()
}
