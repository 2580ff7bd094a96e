package delimited

import (
	"io"
	"math"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"
)

func TestNumbersEqualThoseOfStrconv(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		x := rapid.Float64Range(1e-12, 1e20).Draw(c, "x") * rapid.SampledFrom([]float64{1, -1}).Draw(c, "sign")
		cell := strconv.FormatFloat(x, rapid.SampledFrom([]byte("efgE")).Draw(c, "format"),
			rapid.IntRange(-1, 25).Draw(c, "digits"), 64)
		want, _ := strconv.ParseFloat(cell, 64)
		got, length := scanNumber([]byte(cell), '.')
		if length != len(cell) || math.Abs(got-want) > 1e-15*math.Abs(want) {
			c.Fatalf("%s reads as %v", cell, got)
		}
	})
}

func TestNumbersAsPeopleDressThem(t *testing.T) {
	for cell, want := range map[string]float64{
		"−1.5": -1.5, "(1.5)": -1.5, "1.5-": -1.5, "1,234.5": 1234.5, "1\u00A0234": 1234, "1'234": 1234,
		"１２": 12, "4 ms": 4, ".5": 0.5,
	} {
		if got, _, ok := parseNumber([]byte(cell), '.'); !ok || got != want {
			t.Errorf("%q reads as %g, want %g", cell, got, want)
		}
	}
	for _, cell := range []string{"1,5", "1.2.3", "12 apples", "(1", "1e", "-", "0x10", "1-2"} {
		if got, _, ok := parseNumber([]byte(cell), '.'); ok {
			t.Errorf("%q reads as %g", cell, got)
		}
	}
}

func TestAClockRunsOnThroughAChangeOfZone(t *testing.T) {
	parse := NewCells([][]byte{[]byte("2024-10-27T02:59:59.5+02:00")}).Value
	before := parse([]byte("2024-10-27T02:59:59.5+02:00"))
	if step := parse([]byte("2024-10-27T02:00:00.0+01:00")) - before; step != 0.5 {
		t.Errorf("the step is %g s", step)
	}
}

// lastValue reads a file a byte at a time, and returns its last value and its number of rows.
func lastValue(t *testing.T, content string) (last float64, rows int) {
	r, err := NewReader(iotest.OneByteReader(strings.NewReader(content)), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	row := make([]float64, len(r.Header().Columns))
	for ; err == nil; rows++ {
		last = row[len(row)-1]
		err = r.Next(row)
	}
	if err != io.EOF {
		t.Fatal(err)
	}
	return last, rows - 1
}

func TestAMarkAfterTheFirstRowsIsReadByWhatCameBefore(t *testing.T) {
	for _, c := range []struct {
		usual, late string
		want        float64
	}{{"987", "1,234", 1234}, {"987", "1.234", 1234}, {"0", "1,234", 1.234}, {"987", "0,5", 0.5}} {
		content := "a;ECG\r\n" + strings.Repeat("7;"+c.usual+"\r\n", 2*headLines) + "7;" + c.late
		if got, rows := lastValue(t, content); got != c.want || rows != 2*headLines+1 {
			t.Errorf("%s after %s reads as %g, in row %d", c.late, c.usual, got, rows)
		}
	}
}
