package table

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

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
		reference := NewWriter(&theirs, columns, map[string]string{"a": "b"})
		clock := Clock{RateHz: 360}
		var first int64
		for _, y := range rapid.SliceOfN(rapid.SliceOfN(values, 0, 300), 0, 4).Draw(c, "runs") {
			x := make([]float32, len(y))
			for i := range y {
				x[i] = float32(y[i])
				reference.Int64(0, first+int64(i))
				reference.Int64(1, clock.At(float64(first+int64(i))/clock.RateHz))
				reference.NullableInt32(2, math.RoundToEven(float64(x[i])))
				reference.NullableFloat64(3, 2*y[i])
			}
			w.Samples(0, 1, clock, first, len(y))
			w.Rounded(2, x)
			w.Scaled(3, y, 2)
			first += int64(len(y)) + 10
		}
		if err := errors.Join(w.Close(), reference.Close()); err != nil {
			c.Fatal(err)
		}
		got, want := contentsOf(ours.Bytes()), contentsOf(theirs.Bytes())
		if got.schema != want.schema || got.metadata != "b" ||
			!slices.EqualFunc(got.rows, want.rows, parquet.Row.Equal) ||
			!slices.Equal(got.statistics, want.statistics) {
			c.Fatalf("got %v\nwant %v", got, want)
		}
	})
}

type contents struct {
	schema, metadata string
	rows             []parquet.Row
	// statistics has each chunk's count of nulls, and its bounds if it has any.
	statistics []float64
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
			c.statistics = append(c.statistics, float64(stored.NullCount()))
			if low, high, known := stored.Bounds(); known && low.Kind() == parquet.Double {
				c.statistics = append(c.statistics, low.Double(), high.Double())
			} else if known {
				c.statistics = append(c.statistics, float64(low.Int64()), float64(high.Int64()))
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
