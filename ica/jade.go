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

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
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
	// weights holds the rows of the components.
	rotation, weights mat.Dense
	components        []component
}

type component struct{ unmixing, mixing []float64 }

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// JADE fits a model to channels of equal length. Constant and linearly dependent channels are
// allowed, and give fewer components. Equal input gives an equal model. JADE is safe for
// concurrent use.
func JADE(channels [][]float32) (*Model, error) {
	m := new(Model)
	if err := m.Fit(channels); err != nil {
		return nil, err
	}
	return m, nil
}

// Fit is JADE into the storage of a model, which may be the zero value. It allocates nothing once
// the model has had that size. After an error the model is as it was.
func (m *Model) Fit(channels [][]float32) error {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	defer w.arena.Release(w.arena.Mark())

	white, ok := dsp.Whiten(&w.arena, channels)
	if !ok {
		return ErrNoSignal
	}
	w.cumulants.estimate(&w.arena, white.White)
	m.Mean = m.Mean[:0]
	for _, mean := range white.Mean {
		m.Mean = append(m.Mean, float64(mean))
	}
	// An angle well below the sampling error of the cumulants is not worth turning.
	smallestAngle := 0.01 / math.Sqrt(float64(len(channels[0])))
	m.Sweeps, m.Converged = w.cumulants.diagonalise(zeros(&w.rotation, len(white.White), len(white.White)), smallestAngle)
	w.compose(m, white)
	return nil
}

// zeros returns a matrix of zeros in the storage of another, which may be nil.
func zeros(m *mat.Dense, rows, columns int) *mat.Dense {
	if m == nil {
		m = new(mat.Dense)
	}
	m.Reset()
	m.ReuseAs(rows, columns)
	return m
}

// compose joins the whitening with the rotation, and fixes the components' order and signs.
func (w *workspace) compose(m *Model, white dsp.Whitening) {
	rank, channels := len(white.White), len(m.Mean)
	zeros(&w.weights, 2*rank, channels)
	w.components = vec.Resize(w.components, rank)
	for k := range w.components {
		c := component{w.weights.RawRowView(2 * k), w.weights.RawRowView(2*k + 1)}
		for j, weight := range w.rotation.RawRowView(k) {
			for i := range channels {
				c.unmixing[i] += weight * float64(white.Forward[j][i])
				c.mixing[i] += weight * float64(white.Backward[j][i])
			}
		}
		if -floats.Min(c.mixing) > floats.Max(c.mixing) {
			floats.Scale(-1, c.unmixing)
			floats.Scale(-1, c.mixing)
		}
		w.components[k] = c
	}
	slices.SortStableFunc(w.components, func(a, b component) int {
		return cmp.Compare(floats.Dot(b.mixing, b.mixing), floats.Dot(a.mixing, a.mixing))
	})
	m.Unmixing = zeros(m.Unmixing, rank, channels)
	m.Mixing = zeros(m.Mixing, channels, rank)
	for k, c := range w.components {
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
