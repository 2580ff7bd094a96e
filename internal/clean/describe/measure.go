// Package describe measures what analysis needs to know of each beat. It works from the cleaned
// leads, the windows and the beats alone, so it serves stored results as well as a run.
package describe

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// MarginS is how far beyond a chunk the leads must reach, where the recording does, to hold its first and last beat.
const MarginS = waves.CycleAfterS

// Signal is a stretch of the cleaned leads, NaN where invalid.
type Signal struct {
	LeadsUV [][]float32
	Samples base.Span
	RateHz  float64
}

// Measurer holds the storage that measuring reuses. The zero value is ready. It is not safe for concurrent use.
type Measurer struct {
	Signal
	scratch       vec.Arena
	beats, steady []gradedBeat
	// hasInvalid tells the leads that have an invalid sample.
	hasInvalid []bool
	// lowpass makes the band from a signal at lowpassRateHz.
	lowpass       *dsp.Resampler
	lowpassRateHz float64
}

// gradedBeat is a beat with the rows of its window.
type gradedBeat struct {
	*store.Detection
	leads []result.Window
	// nextRRMs is NaN for the chunk's last beat.
	nextRRMs float32
}

// Measure sets a chunk's band, and its beats' wave limits and ST levels. The limits are those of the
// class's average beat in the chunk, which has far less noise than a single beat.
func (m *Measurer) Measure(chunk *store.Chunk, signal Signal) {
	m.Signal, m.beats = signal, m.beats[:0]
	m.takeBand(&chunk.Band)
	for window := range chunk.ByWindow(signal.RateHz) {
		for i := range window.Beats {
			m.beats = append(m.beats, gradedBeat{&window.Beats[i], window.Leads, vec.NaN()})
		}
	}
	for i := 1; i < len(m.beats); i++ {
		m.beats[i-1].nextRRMs = m.beats[i].RRMs
	}
	m.measurePeriodicity(&chunk.Band)
	m.hasInvalid = m.hasInvalid[:0]
	for _, x := range m.LeadsUV {
		m.hasInvalid = append(m.hasInvalid, vec.IsNaN(vec.Sum(x)))
	}
	slices.SortStableFunc(m.beats, func(a, b gradedBeat) int { return a.Class - b.Class })
	for rest := m.beats; len(rest) > 0; {
		count := 1
		for count < len(rest) && rest[count].Class == rest[0].Class && rest[0].Class != 0 {
			count++
		}
		m.measureClass(rest[:count])
		rest = rest[count:]
	}
}

func (m *Measurer) measureClass(members []gradedBeat) {
	marks := m.delineate(members)
	for _, beat := range members {
		beat.Shape.Spike = marks.spike
		beat.QRSOnsetMs = float32(1000 * marks.OnsetS)
		beat.QRSEndMs = float32(1000 * marks.JS)
		beat.POnsetMs = float32(1000 * marks.pOnsetS)
		beat.TEndMs = float32(1000 * marks.tEndS)
		beat.STUV = vec.Resize(beat.STUV, len(m.LeadsUV))
		vec.Fill(beat.STUV, vec.NaN())
		for lead, window := range beat.leads {
			if window.Quality.Trusted() {
				beat.STUV[lead] = float32(marks.ST60(m.LeadsUV[lead], int(beat.Sample-m.Samples.Start), m.RateHz))
			}
		}
	}
}
