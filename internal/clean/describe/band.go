package describe

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// Shapes are compared in one band at one rate, so that they read alike from every recorder.
const (
	bandRateHz = 128
	// bandEdgeHz leaves out hum and most muscle noise.
	bandEdgeHz = 35
	bandReachS = 0.03
)

// takeBand sets a chunk's band from the signal, which reaches beyond it. Invalid samples become 0.
func (m *Measurer) takeBand(band *store.Band) {
	if m.lowpass == nil || m.lowpassRateHz != m.RateHz {
		m.lowpass = dsp.NewResampler(min(bandEdgeHz/m.RateHz, 0.5), int(math.Ceil(bandReachS*m.RateHz)))
		m.lowpassRateHz = m.RateHz
	}
	step := m.RateHz / bandRateHz
	band.First = int64(math.Ceil(float64(m.Samples.Start) / step))
	length := max(1, int(float64(m.Samples.End)/step)-int(band.First))
	band.LeadsUV = vec.ResizeRows(band.LeadsUV, len(m.LeadsUV), length)
	for lead, x := range band.LeadsUV {
		m.lowpass.Resample(x, m.LeadsUV[lead], float64(band.First)*step-float64(m.Samples.Start), step)
		if !vec.IsNaN(vec.Sum(x)) {
			continue
		}
		for i := range x {
			if vec.IsNaN(x[i]) {
				x[i] = 0
			}
		}
	}
}
