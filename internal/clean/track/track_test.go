package track

import (
	"math"
	"slices"
	"testing"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

// sine returns n samples of a 1 mV tone, from sample first on.
func sine(first, n int, hz, rateHz float64) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(1000 * math.Sin(2*math.Pi*hz*float64(first+i)/rateHz))
	}
	return x
}

func TestConverterKeepsTheECGBandInPlace(t *testing.T) {
	for _, rateHz := range []float64{125, 250, 360, 1000} {
		c := NewConverter(rateHz)
		second := int(rateHz)
		for _, hz := range []float64{1, 17, 38} {
			got := make([]float32, 2*Rate)
			c.Down(got, 3*Rate, sine(101, 8*second, hz, rateHz), 101)
			fixture.Near(t, "down", got, sine(3*Rate, len(got), hz, Rate), 15)
			got = make([]float32, 2*second)
			c.Up(got, int64(3*second), sine(44, 8*Rate, hz, Rate), 44)
			fixture.Near(t, "up", got, sine(3*second, len(got), hz, rateHz), 15)
		}
	}
}

func TestConverterLetsNoAliasIn(t *testing.T) {
	got := make([]float32, Rate)
	NewConverter(500).Down(got, Rate, sine(0, 2000, 75, 500), 0)
	fixture.Near(t, "a tone of 75 Hz", got, make([]float32, Rate), 10)
}

func TestCellsAreInterpolatedBetweenTheirCentres(t *testing.T) {
	const rateHz, firstSample = 360, 40
	cells := make([]float32, 5*CellRate)
	for k := range cells {
		cells[k] = firstSample + float32(k*Cell) + (Cell-1)/2.0
	}
	want, got := make([]float32, rateHz), make([]float32, rateHz)
	for i := range want {
		want[i] = float32(rateHz+i) * Rate / rateHz
	}
	NewConverter(rateHz).UpCells(got, rateHz, cells, firstSample)
	fixture.Near(t, "UpCells", got, want, 0.01)
	clear(got)
	NewConverter(rateHz).UpSlow(new(vec.Arena), got, rateHz, cells, firstSample)
	fixture.Near(t, "UpSlow", got, want, 0.01)
}

func TestBasisSetsAsideOnlyLeadsThatAreSumsOfOthers(t *testing.T) {
	const n = 1000
	one, two, own := sine(0, n, 3, Rate), sine(0, n, 7, Rate), sine(0, n, 11, Rate)
	rows := vec.ResizeRows(nil, 3, n)
	derived, nearlyDerived, faint := rows[0], rows[1], rows[2]
	vec.Sub(derived, two, one)
	copy(nearlyDerived, derived)
	vec.AddScaled(nearlyDerived, 0.01, own)
	vec.Scale(faint, 0.002, sine(0, n, 19, Rate))
	scratch := new(vec.Arena)
	leads := [][]float32{one, two, derived, nearlyDerived, faint}
	basis := FindBasis(scratch, leads)
	if !slices.Equal(basis.Leads, []int{0, 1, 3, 4}) {
		t.Fatalf("the independent leads are %v", basis.Leads)
	}
	got := make([]float32, n)
	for lead, want := range leads {
		basis.Derive(got, lead, basis.Pick(scratch, leads))
		fixture.Near(t, "a lead derived again", got, want, 0.1)
	}
}
