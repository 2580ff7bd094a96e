package detect

import (
	"math"
	"testing"

	"github.com/holter-ica/holter/internal/store"
)

func TestBeatsThatMoveToASilentLeadAreFound(t *testing.T) {
	r := baseline(2, 300)
	addBeats(&r, 0.5, 170, 1, wave{0, 0.012, []float64{1000, 0}})
	addBeats(&r, 170.5, 299.9, 1, wave{0, 0.012, []float64{0, 1000}})
	wantSpans(t, wantEveryBeat(t, r), store.Quiet)
}

func TestAShakenElectrodeDuringAPauseMakesNoRun(t *testing.T) {
	r := baseline(2, 60)
	addBeats(&r, 0.5, 30, 1, sinus...)
	addBeats(&r, 32.5, 59.9, 1, sinus...)
	for i := r.At(30); i < r.At(32); i++ {
		r.Leads[0][i] += float32(400 * math.Sin(2*math.Pi*4.5*float64(i)/rateHz))
	}
	wantSpans(t, wantEveryBeat(t, r), store.Oscillating)
}

func TestTwoClearBeatsEndAnOscillation(t *testing.T) {
	r := baseline(2, 80)
	addBeats(&r, 0.5, 30, 0.7, sinus...)
	addBeats(&r, 36.4, 38.6, 0.7, sinus...)
	addBeats(&r, 45.5, 79.9, 0.7, sinus...)
	for _, startS := range []float64{30.2, 39} {
		for _, x := range r.Leads {
			for i := range r.At(6) {
				x[r.At(startS)+i] += float32(500 * math.Sin(2*math.Pi*6*float64(i)/rateHz))
			}
		}
	}
	d, _ := find(t, r)
	wantSpans(t, d.Beatless(), store.Oscillating, 30.2, 36.2, 39, 45)
}
