package wavelet

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func sine(n int, cyclesPerSample float64) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(math.Sin(2*math.Pi*cyclesPerSample*float64(i) + 1))
	}
	return x
}

func TestATrousPutsASineInItsOctave(t *testing.T) {
	const levels = 7
	for want := range levels + 1 {
		var powers []float32
		for _, row := range ATrous(nil, sine(8192, 0.35/float64(int(1)<<want)), levels) {
			powers = append(powers, vec.Power(row))
		}
		if powers[want] < 0.25 || powers[want] != slices.Max(powers) {
			t.Errorf("a sine of power 0.5 in row %d gives the powers %v", want, powers)
		}
	}
}

func TestATrousRowsHaveNoDelay(t *testing.T) {
	const at = 502
	x := make([]float32, 1000)
	x[at] = 1
	for j, row := range ATrous(nil, x, 6) {
		peak := slices.Index(row, slices.Max(row))
		if vec.Magnitude(row[peak-1]-row[peak+1]) > 1e-6 {
			t.Errorf("row %d is not symmetric about its peak", j)
		}
		if j >= 3 {
			peak = 4*peak + 2
		}
		if peak != at {
			t.Errorf("row %d peaks at sample %d, want %d", j, peak, at)
		}
	}
}

func TestInverseATrousIsWithinItsStatedError(t *testing.T) {
	const edge = 32
	for cycles := 0.001; cycles < 0.5; cycles *= 1.05 {
		x := sine(1001, cycles)
		y := InverseATrous(nil, ATrous(nil, x, 7))
		tolerance := float32(0.06)
		if cycles < 1.0/16 {
			tolerance = 0.002
		}
		fixture.Near(t, "round trip", y[edge:len(y)-edge], x[edge:len(x)-edge], tolerance)
	}
}

func TestATrousKeepsAConstantAtAnyLength(t *testing.T) {
	var rows [][]float32
	var y []float32
	rapid.Check(t, func(c *rapid.T) {
		x := slices.Repeat([]float32{7}, rapid.IntRange(0, 200).Draw(c, "n"))
		rows = ATrous(rows, x, rapid.IntRange(3, 10).Draw(c, "levels"))
		y = InverseATrous(y, rows)
		if !slices.EqualFunc(x, y, func(a, b float32) bool { return vec.Magnitude(a-b) < 1e-4 }) {
			c.Fatal(y)
		}
	})
}

func TestATrousReusesItsDestination(t *testing.T) {
	x := sine(1000, 0.1)
	rows := ATrous(nil, x, 7)
	y := InverseATrous(nil, rows)
	first, last := &rows[0][0], &rows[7][0]
	rows = ATrous(rows, x, 7)
	if &rows[0][0] != first || &rows[7][0] != last || &InverseATrous(y, rows)[0] != &y[0] {
		t.Error("the result is not in the storage of dst")
	}
}

func BenchmarkATrous(b *testing.B) {
	x := sine(8960, 0.1)
	var rows [][]float32
	var y []float32
	b.ReportAllocs()
	for b.Loop() {
		rows = ATrous(rows, x, 7)
		y = InverseATrous(y, rows)
	}
}
