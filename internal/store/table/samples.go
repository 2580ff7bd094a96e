package table

import (
	"cmp"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// pageRows lets a reader of a few seconds decode little else.
const pageRows = 1 << 15

// SampleWriter writes a file with a row per sample. Long runs of values are added to each column in
// turn, and EndRows is called whenever all columns have the same length. The first error sticks,
// and EndRows and Close return it.
type SampleWriter struct {
	file    *pageFile
	columns []Column
	// whole has the range of each integer column in the open row group, and real that of the others.
	whole []bounds[int64]
	real  []bounds[float64]

	// The rest is scratch for one page.
	present, levels, values []byte
	numbers                 []int64
	rounded                 []int32
	valid                   []float64
	wide                    deltaEncoder[int64]
	narrow                  deltaEncoder[int32]
}

type bounds[T int64 | float64] struct {
	low, high T
	known     bool
}

func (b *bounds[T]) include(low, high T) {
	if b.known {
		low = min(low, b.low)
		high = max(high, b.high)
	}
	*b = bounds[T]{low, high, true}
}

// NewSampleWriter starts a file of Int64, Timestamp, NullableInt32, NullableFloat64 and constant Text columns.
func NewSampleWriter(out io.Writer, columns []Column, metadata map[string]string) *SampleWriter {
	return &SampleWriter{
		file: newPageFile(out, columns, metadata), columns: columns,
		whole: make([]bounds[int64], len(columns)), real: make([]bounds[float64], len(columns)),
	}
}

// Samples adds the sample and time columns of n rows, from a first sample on.
func (w *SampleWriter) Samples(sampleColumn, timeColumn int, c Clock, first int64, n int) {
	w.steady(sampleColumn, first, 1, n)
	start := c.Start.UnixMicro()
	periodUS := 1e6 / c.RateHz
	if whole := int64(periodUS); float64(whole) == periodUS {
		w.steady(timeColumn, start+first*whole, whole, n)
		return
	}
	w.numbers = vec.Resize(w.numbers, n)
	for i := range w.numbers {
		w.numbers[i] = start + int64(float64(first+int64(i))*periodUS+0.5)
	}
	w.Rising(timeColumn, w.numbers)
}

// steady is Rising for n values with equal steps.
func (w *SampleWriter) steady(column int, first, step int64, n int) {
	for ; n > 0; n -= pageRows {
		rows := min(n, pageRows)
		w.whole[column].include(first, first+step*int64(rows-1))
		w.values = appendSteady(w.values[:0], first, step, rows)
		w.file.addPage(column, format.DeltaBinaryPacked, page{rows: rows, values: w.values})
		first += step * pageRows
	}
}

// Constant adds n rows to a Text column that has one value all through the file.
func (w *SampleWriter) Constant(column int, text string, n int) {
	if c := &w.file.chunks[column]; c.pages.Len() == 0 {
		c.constant = []byte(text)
		w.values = append(binary.LittleEndian.AppendUint32(w.values[:0], uint32(len(text))), text...)
		w.file.addDictionary(column, w.values)
	}
	// A run of index 0, a bit wide.
	w.values = append(binary.AppendUvarint(append(w.values[:0], 1), uint64(n)<<1), 0)
	w.file.addPage(column, format.RLEDictionary, page{rows: n, values: w.values})
}

// Rising adds values that never fall to an Int64 or a Timestamp column.
func (w *SampleWriter) Rising(column int, values []int64) {
	for part := range slices.Chunk(values, pageRows) {
		w.whole[column].include(part[0], part[len(part)-1])
		w.values = w.checked(w.wide.encode(w.values, part, parquet.DeltaBinaryPacked.EncodeInt64))
		w.file.addPage(column, format.DeltaBinaryPacked, page{rows: len(part), values: w.values})
	}
}

// Rounded adds values, each rounded to a whole number, to a NullableInt32 column.
func (w *SampleWriter) Rounded(column int, values []float32) {
	for part := range slices.Chunk(values, pageRows) {
		if low, high := w.round(part); len(w.rounded) > 0 {
			w.whole[column].include(int64(low), int64(high))
		}
		w.values = w.checked(w.narrow.encode(w.values, w.rounded, parquet.DeltaBinaryPacked.EncodeInt32))
		w.addNullable(column, format.DeltaBinaryPacked, len(w.rounded))
	}
}

// round sets rounded to the values that are not NaN, and returns their range. If there are others, it
// sets present to which they are.
func (w *SampleWriter) round(values []float32) (low, high int32) {
	// Added to a float32 below small, shift leaves the nearest whole number in the low bits.
	const shift, small = 3 << 22, 1 << 21
	nearest := func(x float32) int32 { return int32(math.Float32bits(x+shift) - math.Float32bits(shift)) }
	w.present = vec.Resize(w.present, len(values))
	w.rounded = vec.Resize(w.rounded, len(values))
	present, rounded := w.present[:len(values)], w.rounded[:len(values)]
	if vec.Dot(values, values) < small*small {
		for i, x := range values {
			rounded[i] = nearest(x)
		}
		return nearest(vec.Min(values)), nearest(vec.Max(values))
	}
	clear(present)
	w.rounded = rounded[:0]
	for i, x := range values {
		if !vec.IsNaN(x) {
			present[i] = 1
			w.rounded = append(w.rounded, int32(math.RoundToEven(max(-math.MaxInt32, min(float64(x), math.MaxInt32)))))
		}
	}
	if len(w.rounded) == 0 {
		return 0, 0
	}
	return slices.Min(w.rounded), slices.Max(w.rounded)
}

// Scaled adds values, each times a factor, to a NullableFloat64 column. An infinite one is stored as null too.
func (w *SampleWriter) Scaled(column int, values []float64, factor float64) {
	for part := range slices.Chunk(values, pageRows) {
		w.present = vec.Resize(w.present, len(part))
		w.valid = w.valid[:0]
		clear(w.present)
		for i, x := range part {
			x *= factor
			if math.Abs(x) <= math.MaxFloat64 {
				w.present[i] = 1
				w.valid = append(w.valid, x)
			}
		}
		if len(w.valid) > 0 {
			w.real[column].include(slices.Min(w.valid), slices.Max(w.valid))
		}
		w.values = w.checked(parquet.Plain.EncodeDouble(w.values, w.valid))
		w.addNullable(column, format.Plain, len(w.valid))
	}
}

var presenceEncoding = rle.Encoding{BitWidth: 1}

// addNullable makes a page of present, and of the values that are encoded.
func (w *SampleWriter) addNullable(column int, encoding format.Encoding, valid int) {
	if valid == len(w.present) {
		w.levels = append(binary.AppendUvarint(w.levels[:0], uint64(valid)<<1), 1) // one run of ones
	} else {
		w.levels = w.checked(presenceEncoding.EncodeLevels(w.levels, w.present))
	}
	w.file.addPage(column, encoding,
		page{rows: len(w.present), nulls: len(w.present) - valid, levels: w.levels, values: w.values})
}

func (w *SampleWriter) checked(encoded []byte, err error) []byte {
	w.file.err = cmp.Or(w.file.err, err)
	return encoded
}

// describe returns a column's encodings and its bounds in the open row group, and forgets those.
func (w *SampleWriter) describe(column int) (encodings []format.Encoding, statistics format.Statistics) {
	whole, real := w.whole[column], w.real[column]
	w.whole[column].known, w.real[column].known = false, false
	low := uint64(whole.low)
	high := uint64(whole.high)
	length := 8
	switch w.columns[column].Type {
	case Text:
		text := w.file.chunks[column].constant
		return []format.Encoding{format.Plain, format.RLEDictionary}, format.Statistics{MinValue: text, MaxValue: text}
	case NullableInt32:
		encodings = []format.Encoding{format.RLE, format.DeltaBinaryPacked}
		length = 4
	case NullableFloat64:
		// The format wants a bound of zero to cover both of its signs.
		low = math.Float64bits(cmp.Or(real.low, 0))
		high = math.Float64bits(cmp.Or(real.high, 0))
		encodings = []format.Encoding{format.Plain, format.RLE}
		low = cmp.Or(low, 1<<63)
	default:
		encodings = []format.Encoding{format.DeltaBinaryPacked}
	}
	if whole.known || real.known {
		statistics.MinValue = binary.LittleEndian.AppendUint64(nil, low)[:length]
		statistics.MaxValue = binary.LittleEndian.AppendUint64(nil, high)[:length]
	}
	return encodings, statistics
}

// EndRows marks a point where all columns have the same length, at which a row group may end.
func (w *SampleWriter) EndRows() error {
	if w.file.groupIsFull() {
		w.file.endGroup(w.describe)
	}
	return w.file.err
}

// Close writes the rest, and the file's footer. It does not close the underlying writer.
func (w *SampleWriter) Close() error {
	w.file.endGroup(w.describe)
	return w.file.close()
}
