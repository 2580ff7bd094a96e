package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"pgregory.net/rapid"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func TestALongTableHasBoundedRowGroupsAndReadsBackAnywhere(t *testing.T) {
	const rows, piece = 5_000_000, 100_000
	valueAt := func(row int) float32 {
		if row%1000 == 999 {
			return vec.NaN()
		}
		return float32(rand.NewPCG(uint64(row), 1).Uint64()%20_011) - 10_000
	}
	path := filepath.Join(t.TempDir(), "long.parquet")
	file := fixture.Must(os.Create(path))
	w := NewSampleWriter(file, []Column{{"x", NullableInt32}}, nil)
	x := make([]float32, piece)
	for first := 0; first < rows; first += piece {
		for i := range x {
			x[i] = valueAt(first+i) + 0.25
		}
		w.Rounded(0, x)
		w.EndRows()
	}
	if err := errors.Join(w.Close(), file.Close()); err != nil {
		t.Fatal(err)
	}
	r := fixture.Must(OpenSamples(path))
	defer r.Close()
	if len(r.RowGroups()) < 2 {
		t.Fatal("one row group holds everything")
	}
	for _, first := range []int{0, 12_345, int(r.RowGroups()[0].NumRows()) - 7, rows - piece} {
		if err := r.Read(x, 0, int64(first)); err != nil {
			t.Fatal(err)
		}
		for i, got := range x {
			if want := valueAt(first + i); got != want && !(vec.IsNaN(got) && vec.IsNaN(want)) {
				t.Fatalf("row %d is %g, want %g", first+i, got, want)
			}
		}
	}
}

func TestSamplesEqualWhatTheLibraryWrites(t *testing.T) {
	columns := []Column{{"sample", Int64}, {"time", Timestamp}, {"x", NullableInt32}, {"y", NullableFloat64}}
	values := rapid.OneOf(rapid.Float64Range(-5000, 5000), rapid.Float64Range(-2e9, 2e9),
		rapid.SampledFrom([]float64{math.NaN(), 0, 0.5, -1.5}))
	rapid.Check(t, func(c *rapid.T) {
		var ours, theirs bytes.Buffer
		w := NewSampleWriter(&ours, columns, map[string]string{"a": "b"})
		reference := newReference(&theirs, columns)
		clock := Clock{RateHz: 360}
		var first int64
		for _, y := range rapid.SliceOfN(rapid.SliceOfN(values, 0, 300), 0, 4).Draw(c, "runs") {
			x := make([]float32, len(y))
			for i := range y {
				x[i] = float32(y[i])
				sample := first + int64(i)
				fixture.Must(reference.WriteRows([]parquet.Row{{
					parquet.Int64Value(sample), parquet.Int64Value(clock.At(float64(sample)/clock.RateHz)).Level(0, 0,
						1),
					optional(2, y[i], int32(math.RoundToEven(float64(x[i])))), optional(3, y[i], 2*y[i]),
				}}))
			}
			w.Samples(0, 1, clock, first, len(y))
			w.Rounded(2, x)
			w.Scaled(3, y, 2)
			first += int64(len(y)) + 10
		}
		if err := errors.Join(w.Close(), reference.Close()); err != nil {
			c.Fatal(err)
		}
		checkEqual(c, ours.Bytes(), theirs.Bytes())
	})
}

// newReference returns the library's writer. It sorts the columns by name.
func newReference(out *bytes.Buffer, columns []Column) *parquet.GenericWriter[parquet.Row] {
	root := parquet.Group{}
	for _, c := range columns {
		root[c.Name] = c.Type.node()
	}
	return parquet.NewGenericWriter[parquet.Row](out, parquet.NewSchema("holter", root))
}

// optional is null where x is NaN.
func optional[T any](column int, x float64, value T) parquet.Value {
	if math.IsNaN(x) {
		return parquet.NullValue().Level(0, 0, column)
	}
	return parquet.ValueOf(value).Level(0, 1, column)
}

func checkEqual(c *rapid.T, ours, theirs []byte) {
	got, want := contentsOf(ours), contentsOf(theirs)
	if got.schema != want.schema || got.metadata != "b" || !slices.Equal(got.statistics, want.statistics) ||
		!slices.EqualFunc(got.rows, want.rows, parquet.Row.Equal) {
		c.Fatalf("got %.2000v\nwant %.2000v", fmt.Sprint(got), fmt.Sprint(want))
	}
}

func TestEveryTypeEqualsWhatTheLibraryWrites(t *testing.T) {
	var columns []Column
	for kind := range types {
		columns = append(columns, Column{fmt.Sprintf("c%02d", kind), kind})
	}
	rapid.Check(t, func(c *rapid.T) {
		var ours, theirs bytes.Buffer
		w, reference := NewWriter(&ours, columns, map[string]string{"a": "b"}), newReference(&theirs, columns)
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(c, "seed"), 0))
		nullShare := rapid.SampledFrom([]float64{0, 0.3, 1}).Draw(c, "nulls")
		for range rapid.SampledFrom([]int{0, 1, 2, 7, 8, 9, 30, 100, 300, pageValues + 1}).Draw(c, "rows") {
			n, x := random.IntN(200)-100, math.NaN()
			text, flag, list := fmt.Sprint(n), n > 0, slices.Repeat([]float32{float32(n)}, n&3)
			maybeText, maybeFlag, maybeTime := "", (*bool)(nil), time.Time{}
			if random.Float64() >= nullShare {
				x, maybeText, maybeFlag, maybeTime = float64(n), text, &flag, time.UnixMicro(int64(n))
			}
			w.Text(0, text)
			w.Int32(1, n)
			w.Int64(2, int64(n))
			w.Int64(3, int64(n))
			w.Float64(4, float64(n))
			w.NullableInt32(5, x)
			w.NullableFloat32(6, float32(x))
			w.NullableFloat64(7, x)
			w.Float32List(8, list)
			w.NullableText(9, maybeText)
			w.Boolean(10, flag)
			w.Bytes(11, []byte(text))
			w.NullableBoolean(12, maybeFlag)
			w.NullableTimestamp(13, maybeTime)
			row := parquet.Row{
				parquet.ValueOf(text), parquet.ValueOf(int32(n)).Level(0, 0, 1), parquet.ValueOf(n).Level(0, 0, 2),
				parquet.ValueOf(n).Level(0, 0, 3), parquet.ValueOf(float64(n)).Level(0, 0, 4),
				optional(5, x, int32(n)), optional(6, x, float32(n)), optional(7, x, x),
			}
			for i, value := range list {
				row = append(row, parquet.ValueOf(value).Level(min(i, 1), 1, 8))
			}
			if len(list) == 0 {
				row = append(row, parquet.NullValue().Level(0, 0, 8))
			}
			row = append(row, optional(9, x, text), parquet.ValueOf(flag).Level(0, 0, 10),
				parquet.ValueOf(text).Level(0, 0, 11), optional(12, x, flag), optional(13, x, n))
			fixture.Must(reference.WriteRows([]parquet.Row{row}))
		}
		if err := errors.Join(w.Close(), reference.Close()); err != nil {
			c.Fatal(err)
		}
		checkEqual(c, ours.Bytes(), theirs.Bytes())
	})
}

type contents struct {
	schema, metadata string
	rows             []parquet.Row
	// statistics has each chunk's count of nulls, and its bounds if it has any.
	statistics []string
}

func contentsOf(data []byte) (c contents) {
	file := fixture.Must(parquet.OpenFile(bytes.NewReader(data), int64(len(data))))
	c.schema = file.Schema().String()
	c.rows = make([]parquet.Row, file.NumRows())
	c.metadata, _ = file.Lookup("a")
	for reader, read := parquet.NewReader(file), 0; read < len(c.rows); {
		n, err := reader.ReadRows(c.rows[read:])
		read += n
		if read < len(c.rows) {
			fixture.Must(n, err)
		}
	}
	for _, group := range file.RowGroups() {
		for _, chunk := range group.ColumnChunks() {
			stored := chunk.(*parquet.FileColumnChunk)
			c.statistics = append(c.statistics, fmt.Sprint(stored.NullCount()))
			// Booleans, bytes and lists go without bounds.
			hasBounds := !slices.Contains([]int{8, 10, 11, 12}, chunk.Column())
			if low, high, known := stored.Bounds(); known && hasBounds {
				c.statistics = append(c.statistics, strings.ReplaceAll(fmt.Sprint(low, high), "-0", "0"))
			}
		}
	}
	return c
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestAFailedWriteIsReported(t *testing.T) {
	w := NewSampleWriter(fullDisk{}, []Column{{"x", NullableInt32}}, nil)
	w.Rounded(0, []float32{1})
	if ending, closing := w.EndRows(), w.Close(); !errors.Is(ending, syscall.ENOSPC) ||
		!errors.Is(closing, syscall.ENOSPC) {
		t.Fatal(ending, closing)
	}
}

func TestAStoredFrameIsZstandard(t *testing.T) {
	for _, length := range []int{0, 1, 63, 128 << 10, 128<<10 + 1, 300_000} {
		content := make([]byte, length)
		rand.NewChaCha8([32]byte{}).Read(content)
		if got, err := codec.Decode(nil, appendStored(nil, content)); err != nil || !bytes.Equal(got, content) {
			t.Errorf("%d bytes come back as %d: %v", length, len(got), err)
		}
	}
}
