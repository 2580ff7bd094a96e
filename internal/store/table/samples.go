package table

import (
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// pageRows lets a reader of a few seconds decode little else.
	pageRows = 1 << 15
	// sampleGroupBytes bounds a row group, which is held in memory, compressed, until it is written.
	sampleGroupBytes = 6 << 20
)

// SampleWriter writes a file with a row per sample. Long runs of values are added to each column in
// turn, and EndRows is called whenever all columns have the same length. The first error sticks,
// and EndRows and Close return it.
type SampleWriter struct {
	file *pageFile
	// constants has the text of each column that has one.
	constants map[int]string

	// The rest is scratch for one page.
	present, values []byte
	numbers         []int64
	rounded         []int32
	valid           []float64
	wide            deltaEncoder[int64]
	narrow          deltaEncoder[int32]
}

// NewSampleWriter starts a file of Int64, Timestamp, NullableInt32, NullableFloat64 and constant Text columns.
func NewSampleWriter(out io.Writer, columns []Column, metadata map[string]string) *SampleWriter {
	return &SampleWriter{file: newPageFile(out, columns, metadata), constants: map[int]string{}}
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
		whole := bounds[int64]{first, first + step*int64(rows-1), true}
		w.values = appendSteady(w.values[:0], first, step, rows)
		w.file.addPage(column, page{rows: rows, encoding: format.DeltaBinaryPacked, values: w.values, whole: whole})
		first += step * pageRows
	}
}

// Constant adds n rows to a Text column that has one value all through the file.
func (w *SampleWriter) Constant(column int, text string, n int) {
	w.constants[column] = text
	// A run of index 0, a bit wide.
	w.values = append(binary.AppendUvarint(append(w.values[:0], 1), uint64(n)<<1), 0)
	w.file.addPage(column, page{rows: n, encoding: format.RLEDictionary, values: w.values})
}

// Rising adds values that never fall to an Int64 or a Timestamp column.
func (w *SampleWriter) Rising(column int, values []int64) {
	for part := range slices.Chunk(values, pageRows) {
		whole := bounds[int64]{part[0], part[len(part)-1], true}
		w.values = w.file.checked(w.wide.encode(w.values, part, parquet.DeltaBinaryPacked.EncodeInt64))
		w.file.addPage(column, page{rows: len(part), encoding: format.DeltaBinaryPacked, values: w.values,
			whole: whole})
	}
}

// Rounded adds values, each rounded to a whole number, to a NullableInt32 column.
func (w *SampleWriter) Rounded(column int, values []float32) {
	for part := range slices.Chunk(values, pageRows) {
		low, high := w.round(part)
		w.values = w.file.checked(w.narrow.encode(w.values, w.rounded, parquet.DeltaBinaryPacked.EncodeInt32))
		w.file.addPage(column, page{
			rows: len(part), present: w.present, encoding: format.DeltaBinaryPacked, values: w.values,
			whole: bounds[int64]{int64(low), int64(high), len(w.rounded) > 0},
		})
	}
}

// round sets rounded to the values that are not NaN, and present to which they are, and returns their range.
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
		for filled := copy(present, []byte{1}); filled < len(present); filled *= 2 {
			copy(present[filled:], present[:filled])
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
		var real bounds[float64]
		if len(w.valid) > 0 {
			real.include(slices.Min(w.valid), slices.Max(w.valid))
		}
		w.values = w.file.checked(parquet.Plain.EncodeDouble(w.values, w.valid))
		w.file.addPage(column, page{rows: len(part), present: w.present, values: w.values, real: real})
	}
}

func (w *SampleWriter) endGroup() {
	for column, text := range w.constants {
		w.file.setDictionary(column, []string{text}, appendByteArray(nil, text))
	}
	w.file.endGroup()
}

// EndRows marks a point where all columns have the same length, at which a row group may end.
func (w *SampleWriter) EndRows() error {
	if w.file.heldBytes() >= sampleGroupBytes {
		w.endGroup()
	}
	return w.file.err
}

// Close writes the rest, and the file's footer. It does not close the underlying writer.
func (w *SampleWriter) Close() error {
	w.endGroup()
	return w.file.close()
}
