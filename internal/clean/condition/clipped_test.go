package condition

import (
	"math"
	"testing"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

func TestFindClippedTellsACutPeakFromARoundOne(t *testing.T) {
	const rateHz, beats = 500, 10
	x := make([]float32, beats*rateHz)
	for i := range x {
		// The peaks lie between two samples, and the baseline is the lowest value.
		fromPeak := (float64(i%rateHz) - 250.5) / 6
		x[i] = float32(math.Round(1000 * math.Exp(-fromPeak*fromPeak/2)))
	}
	if runs := FindClipped(new(vec.Arena), nil, x, rateHz); len(runs) > 0 {
		t.Errorf("round peaks give %v", runs)
	}
	vec.Clamp(x, x, -500, 500)
	x[10] = vec.NaN()
	if runs := FindClipped(new(vec.Arena), nil, x, rateHz); len(runs) != beats || runs[0] != base.Between(244, 258) {
		t.Errorf("cut peaks give %v", runs)
	}
}

func TestALongStayOnTheLimitIsClippedHoweverGentlyItBegins(t *testing.T) {
	const rateHz = 250
	x := make([]float32, 10*rateHz)
	for i := range x {
		fromPeak := float64(i-1250) / 100
		x[i] = float32(min(300, 400*math.Exp(-fromPeak*fromPeak/2)))
	}
	if runs := FindClipped(new(vec.Arena), nil, x, rateHz); len(runs) != 1 || runs[0] != base.Between(1175, 1326) {
		t.Errorf("the runs are %v", runs)
	}
}
