package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Resampled returns a view of the recording in which some signals have another rate, and the same times. It needs no
// closing.
func (r *Recording) Resampled(signals []int, rateHz float64) *Recording {
	view := *r
	view.Signals = slices.Clone(r.Signals)
	converters := make([]*dsp.Converter, len(r.Signals))
	for i := range view.Signals {
		s := &view.Signals[i]
		s.factor, s.difference = 0, nil // the recording itself applies them
		if slices.Contains(signals, i) && s.RateHz != rateHz {
			converters[i] = dsp.NewConverter(s.RateHz, rateHz)
			s.RateHz, s.Samples = rateHz, base.Samples(float64(s.Samples)/s.RateHz, rateHz)
		}
	}
	var stored []float64
	var x, y []float32
	read := func(dst []float64, signal int, start int64) error {
		c := converters[signal]
		if c == nil {
			return r.Read(dst, signal, start)
		}
		needed := base.Between(c.Needs(start, len(dst))).Within(base.Between(0, r.Signals[signal].Samples))
		stored, x, y = vec.Resize(stored, needed.Len()), vec.Resize(x, needed.Len()), vec.Resize(y, len(dst))
		if err := r.Read(stored, signal, needed.Start); err != nil {
			return err
		}
		for i, value := range stored {
			x[i] = float32(value)
		}
		c.Convert(y, start, x, needed.Start)
		// Values stay on the signal's own steps, so that every format holds the same ones.
		step := r.Signals[signal].Step
		for i, value := range y {
			dst[i] = step * math.Round(float64(value)/step)
		}
		return nil
	}
	view.Backend, view.stretch = Generated{Read: read, Annotations: r.Annotations()}, 0
	return &view
}

// CheckResample refuses a rate that no lead may have. 0 stands for the recording's own.
func CheckResample(rateHz float64) error {
	if rateHz != 0 && !(rateHz >= base.MinLeadRateHz && rateHz <= base.MaxLeadRateHz) {
		return fmt.Errorf("Options.ResampleHz is %g and must be %d to %d Hz", rateHz, base.MinLeadRateHz,
			base.MaxLeadRateHz)
	}
	return nil
}
