package table

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/holter-ica/holter/internal/testenv"
	"github.com/holter-ica/holter/internal/vec"
)

func TestALongTableHasBoundedRowGroupsAndReadsBackAnywhere(t *testing.T) {
	const rows, piece = 20_000_000, 100_000
	valueAt := func(row int) float32 {
		if row%1000 == 999 {
			return vec.NaN()
		}
		return float32(row%20_011 - 10_000)
	}
	path := filepath.Join(t.TempDir(), "long.parquet")
	file := testenv.Must(os.Create(path))
	w, x := NewWriter(file, []Column{{"x", NullableInt32}}, nil), make([]float32, piece)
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
	r := testenv.Must(OpenSamples(path))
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
