// Package ica separates channels into independent components with JADE: Cardoso and Souloumiac,
// "Blind beamforming for non-Gaussian signals", IEE Proceedings F 140(6), 1993.
//
// Remove slow drift first, since it would take up components of its own. ICA can tell apart at
// most as many sources as there are independent channels, and at most one may be Gaussian.
package ica

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/holter-ica/holter/internal/vec"
	"github.com/holter-ica/holter/internal/whiten"
)

// ErrNoSignal is returned for channels that hold nothing to separate.
var ErrNoSignal = errors.New("ica: the channels are empty, constant or not finite")

// Model is a fitted separation. Components have variance 1, are ordered by the power that they
// put into the channels, and have a positive weight in the channel that they reach most.
type Model struct {
	// Mean has the mean of each channel.
	Mean []float64
	// Unmixing, components by channels, maps centred channels to components. There are as many
	// components as the channels' rank.
	Unmixing *mat.Dense
	// Mixing, channels by components, maps them back.
	Mixing *mat.Dense
	// Sweeps counts the passes of rotations, and Converged tells whether the last found nothing to turn.
	Sweeps    int
	Converged bool
}

type workspace struct {
	arena     vec.Arena
	cumulants cumulants
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// JADE fits a model to channels of equal length. Constant and linearly dependent channels are
// allowed, and give fewer components. Equal input gives an equal model. JADE is safe for
// concurrent use.
func JADE(channels [][]float32) (*Model, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	defer w.arena.Release(w.arena.Mark())

	white, ok := whiten.Fit(&w.arena, channels)
	if !ok {
		return nil, ErrNoSignal
	}
	w.cumulants.estimate(&w.arena, white.White)
	m := &Model{Mean: make([]float64, len(channels))}
	for i, mean := range white.Mean {
		m.Mean[i] = float64(mean)
	}
	// An angle well below the sampling error of the cumulants is not worth turning.
	smallestAngle := 0.01 / math.Sqrt(float64(len(channels[0])))
	var rotation *mat.Dense
	rotation, m.Sweeps, m.Converged = w.cumulants.diagonalise(smallestAngle)
	m.compose(rotation, white)
	return m, nil
}

// compose joins the whitening with the rotation, and fixes the components' order and signs.
func (m *Model) compose(rotation *mat.Dense, white whiten.Result) {
	rank, channels := len(white.White), len(m.Mean)
	type component struct{ unmixing, mixing []float64 }
	components, values := make([]component, rank), make([]float64, 2*rank*channels)
	for k := range components {
		c := component{values[2*k*channels:][:channels], values[(2*k+1)*channels:][:channels]}
		for j, weight := range rotation.RawRowView(k) {
			for i := range channels {
				c.unmixing[i] += weight * float64(white.Forward[j][i])
				c.mixing[i] += weight * float64(white.Backward[j][i])
			}
		}
		if -floats.Min(c.mixing) > floats.Max(c.mixing) {
			floats.Scale(-1, c.unmixing)
			floats.Scale(-1, c.mixing)
		}
		components[k] = c
	}
	slices.SortStableFunc(components, func(a, b component) int {
		return cmp.Compare(floats.Dot(b.mixing, b.mixing), floats.Dot(a.mixing, a.mixing))
	})
	m.Unmixing, m.Mixing = mat.NewDense(rank, channels, nil), mat.NewDense(channels, rank, nil)
	for k, c := range components {
		m.Unmixing.SetRow(k, c.unmixing)
		m.Mixing.SetCol(k, c.mixing)
	}
}

// Components separates channels, which need not be the samples that the model was fitted to. It
// reuses the storage of dst, which may be nil and may not overlap channels, and returns it.
func (m *Model) Components(dst, channels [][]float32) [][]float32 {
	rank, count := m.Unmixing.Dims()
	if len(channels) != count {
		panic("ica: wrong number of channels")
	}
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
func (m *Model) AddComponent(dst [][]float32, k int, waveform []float32, gain float64) {
	for i, channel := range dst {
		vec.AddScaled(channel, float32(gain*m.Mixing.At(i, k)), waveform)
	}
}
