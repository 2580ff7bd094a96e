package columnar

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

type row struct {
	Time   time.Time `parquet:"time,timestamp(millisecond)"`
	II     *int32    `parquet:"II_uv,optional"`
	Beats  []float32 `parquet:"beats,list"`
	Digits int64     `parquet:"V5 [mV],decimal(3:12)"`
}

func tableOf(rows int) []byte {
	var file bytes.Buffer
	w := parquet.NewGenericWriter[row](&file, parquet.MaxRowsPerRowGroup(1500), parquet.PageBufferSize(512))
	for i := range rows {
		r := row{Time: time.UnixMilli(1e12 + 4*int64(i)), Beats: []float32{1, 2}, Digits: int64(-i)}
		if i%7 != 0 {
			r.II = new(int32(i))
		}
		fixture.Must(w.Write([]row{r}))
	}
	if err := w.Close(); err != nil {
		panic(err)
	}
	return file.Bytes()
}

// readRows calls visit with at most a limit of rows.
func readRows(file []byte, limit int, visit func(i int, values []float64)) (rows int, err error) {
	r, err := NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return 0, err
	}
	defer r.Close()
	values := make([]float64, len(r.Header().Columns))
	for ; rows < limit; rows++ {
		if err := r.Next(values); err != nil {
			return rows, err
		}
		visit(rows, values)
	}
	return rows, nil
}

func TestFlatColumnsAreReadAcrossPagesAndGroups(t *testing.T) {
	rows, err := readRows(tableOf(4000), 5000, func(i int, values []float64) {
		lead := fmt.Sprintf("%d.000", i)
		if i%7 == 0 {
			lead = "NaN"
		}
		want := fmt.Sprintf("[%.3f %s %.3f]", 1e9+0.004*float64(i), lead, float64(-i)/1000)
		if got := fmt.Sprintf("%.3f", values); got != want {
			t.Fatalf("row %d is %s, want %s", i, got, want)
		}
	})
	if rows != 4000 || err != io.EOF {
		t.Errorf("%d rows, then %v", rows, err)
	}
}

func TestADamagedFileIsAnError(t *testing.T) {
	whole := tableOf(100)
	spoilt := bytes.Clone(whole)
	copy(spoilt[40:], bytes.Repeat([]byte{0xFF}, 50))
	for _, file := range [][]byte{whole[:len(whole)/2], spoilt} {
		if _, err := readRows(file, 200, func(int, []float64) {}); !strings.Contains(fmt.Sprint(err), "damaged") {
			t.Error(err)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add(tableOf(20))
	f.Fuzz(func(t *testing.T, file []byte) {
		_, err := readRows(file, 5000, func(int, []float64) {})
		if err != nil && err != io.EOF && !strings.Contains(err.Error(), "; ") {
			t.Errorf("the error has no remedy: %v", err)
		}
	})
}
