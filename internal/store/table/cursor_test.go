package table

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestACursorMovesWithinAndAcrossPages(t *testing.T) {
	const rows = 200_000
	columns := []Column{{"n", Int64}, {"list", Float32List}}
	path := filepath.Join(t.TempDir(), "t.parquet")
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	w := NewWriter(file, columns, nil)
	listOf := func(row int64) []float32 { return []float32{float32(row), 1}[:row%3] }
	for row := range int64(rows) {
		w.Int64(0, row)
		w.Float32List(1, listOf(row))
	}
	err = errors.Join(w.EndRows(), w.Close(), file.Close())
	r, openErr := OpenReader(path)
	if err != nil || openErr != nil {
		t.Fatal(err, openErr)
	}
	defer r.Close()
	numbers, _ := r.Cursor(columns[0])
	lists, _ := r.Cursor(columns[1])
	for _, row := range []int64{10, 11, 50, 20, 20, 9, rows - 1, rows - 1, 150_000, 150_004, 0} {
		numbers.MoveTo(row)
		lists.MoveTo(row)
		number, err := numbers.Next()
		list, listErr := lists.Next()
		if err != nil || listErr != nil || number.Int64() != row || !slices.Equal(list.AppendList(nil), listOf(row)) {
			t.Errorf("row %d has %v and %v (%v, %v)", row, number, list, err, listErr)
		}
	}
}
