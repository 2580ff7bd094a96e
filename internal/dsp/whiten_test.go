package dsp

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

// rankThree returns three correlated channels with offsets, the difference of two of them, and a constant.
func rankThree() [][]float32 {
	random := rand.New(rand.NewPCG(1, 2))
	x := vec.ResizeRows(nil, 5, 2000)
	for i := range x[0] {
		common := random.NormFloat64()
		x[0][i] = float32(100*common + 30*random.NormFloat64() + 500)
		x[1][i] = float32(-40*common + 20*random.NormFloat64())
		x[2][i] = float32(0.1*common + 0.1*random.NormFloat64() - 1)
		x[3][i] = x[1][i] - x[0][i]
		x[4][i] = 7
	}
	return x
}

func TestWhiteRowsAreOrthonormalAndAsManyAsTheRank(t *testing.T) {
	w, ok := Whiten(new(vec.Arena), rankThree())
	if !ok || len(w.White) != 3 || len(w.Standardised) != 4 {
		t.Fatalf("ok %v, rank %d, %d varying channels", ok, len(w.White), len(w.Standardised))
	}
	for i, a := range w.White {
		got := make([]float32, 3)
		for j, b := range w.White {
			got[j] = vec.Dot(a, b) / float32(len(a))
		}
		want := make([]float32, 3)
		want[i] = 1
		fixture.Near(t, "covariance", got, want, 1e-3)
	}
}

func TestForwardAndBackwardMapBetweenChannelsAndWhiteRows(t *testing.T) {
	x := rankThree()
	w, _ := Whiten(new(vec.Arena), x)
	got := make([]float32, len(x[0]))
	for k, white := range w.White {
		vec.Fill(got, -vec.Dot(w.Forward[k], w.Mean))
		for i, channel := range x {
			vec.AddScaled(got, w.Forward[k][i], channel)
		}
		fixture.Near(t, "forward", got, white, 1e-3)
	}
	for i, channel := range x {
		vec.Fill(got, w.Mean[i])
		for k, white := range w.White {
			vec.AddScaled(got, w.Backward[k][i], white)
		}
		fixture.Near(t, "backward", got, channel, 0.01)
	}
}

func TestWhitenRefusesWhatHoldsNoSignal(t *testing.T) {
	infinite := float32(math.Inf(1))
	for _, x := range [][][]float32{nil, {{}}, {{1, 1}}, {{1, 2}, {1, vec.NaN()}}, {{1, 2}, {1, infinite}}} {
		_, ok := Whiten(new(vec.Arena), x)
		if ok {
			t.Errorf("%v is whitened", x)
		}
	}
}
