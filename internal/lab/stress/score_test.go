package stress

import (
	"math"
	"slices"
	"testing"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

func sine(hz, amplitude float64) []float32 {
	x := make([]float32, 5000)
	for i := range x {
		x[i] = float32(amplitude * math.Sin(2*math.Pi*hz*float64(i)/250))
	}
	return x
}

func TestNoiseIsMixedAtItsRatioAndScoredInBand(t *testing.T) {
	truth := Record{RateHz: 250, Leads: [][]float32{sine(7, 1000)}}
	mask := truth.Mask(func(atS float64) bool { return atS >= 5 && atS < 15 })
	given := truth.Mix([][]float32{sine(11, 3)}, mask, 6, false)
	signal := ErrorPower(make([]float32, truth.Len()), truth.Leads[0], mask, truth.RateHz)
	noise := ErrorPower(truth.Leads[0], given.Leads[0], mask, truth.RateHz)
	if snrDB := 10 * math.Log10(signal/noise); math.Abs(snrDB-6) > 0.1 {
		t.Errorf("the ratio is %.2f dB, want 6", snrDB)
	}
	// Half of the error remains, beside an offset that lies outside the band.
	cleaned := make([]float32, truth.Len())
	vec.Add(cleaned, truth.Leads[0], given.Leads[0])
	vec.Affine(cleaned, 0.5, cleaned, 300)
	if gainDB := GainDB(truth, given, [][]float32{cleaned}, mask, false); math.Abs(gainDB-6.02) > 0.1 {
		t.Errorf("the gain is %.2f dB, want 6.02", gainDB)
	}
}

func TestShareKeptIsTheSizeOfTheTruthInTheOutput(t *testing.T) {
	if got := ShareKept([][]float32{sine(5, 1000)}, [][]float32{sine(5, 400)}, -10, 9000); math.Abs(got-0.4) > 1e-3 {
		t.Error(got)
	}
}

func TestBeatsArePairedOneToOneWithin150ms(t *testing.T) {
	reference := []Mark{{Sample: 1000}, {Sample: 1100}, {Sample: 2000}, {Sample: 3000}}
	if got := Match(reference, []int{500, 1050, 2151, 2850}, 1000); !slices.Equal(got, []int{1, -1, -1, 3}) {
		t.Error(got)
	}
}
