package ica

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Model is a fitted separation. Components have variance 1, are ordered by the power that they
// put into the channels, and have a positive weight in the channel that they reach most.
//
// Goroutines may share a model as long as none fits it again.
type Model struct {
	// Mean has the mean of each channel.
	Mean []float64
	// Unmixing, components by channels, maps centred channels to components. There are as many
	// components as the channels' rank.
	Unmixing *mat.Dense
	// Mixing, channels by components, maps them back.
	Mixing *mat.Dense
	// Sweeps counts the passes of Givens rotations over all pairs of components. It is at most 50.
	Sweeps int
	// Converged tells whether the last sweep found nothing to rotate. If not, the components are
	// still uncorrelated and add up to the channels, but may not be independent.
	Converged bool
}

// Components separates channels, which need not be the samples that the model was fitted to. It
// reuses the storage of dst, which may be nil and may not overlap channels, and returns it.
//
// It panics if the model is not fitted, or the channels differ in length or from the model in number.
func (m *Model) Components(dst, channels [][]float32) [][]float32 {
	if m.Unmixing == nil {
		panic("ica: the model has not been fitted")
	}
	rank, count := m.Unmixing.Dims()
	if len(channels) != count {
		panic("ica: wrong number of channels")
	}
	checkLengths(channels)
	dst = vec.ResizeRows(dst, rank, len(channels[0]))
	for k, component := range dst {
		weights := m.Unmixing.RawRowView(k)
		vec.Fill(component, float32(-floats.Dot(weights, m.Mean)))
		for i, weight := range weights {
			vec.AddScaled(component, float32(weight), channels[i])
		}
	}
	return dst
}

// AddComponent adds to each channel of dst its share of a waveform of component k, times gain.
// With a gain of -1 it removes the component, or a filtered part of it, from the channels.
//
// It panics unless k is one of the model's components, and dst has a row as long as waveform for
// each of the model's channels.
func (m *Model) AddComponent(dst [][]float32, k int, waveform []float32, gain float64) {
	if m.Mixing == nil {
		panic("ica: the model has not been fitted")
	}
	count, rank := m.Mixing.Dims()
	if k < 0 || k >= rank {
		panic("ica: no such component")
	}
	if len(dst) != count {
		panic("ica: wrong number of channels")
	}
	checkLengths(dst)
	if len(waveform) != len(dst[0]) {
		panic("ica: the waveform and the channels differ in length")
	}
	for i, channel := range dst {
		vec.AddScaled(channel, float32(gain*m.Mixing.At(i, k)), waveform)
	}
}

func checkLengths(channels [][]float32) {
	if !vec.HaveOneLength(channels) {
		panic("ica: channels differ in length")
	}
}
