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

// workspace is the storage that fitting reuses.
type workspace struct {
	arena     vec.Arena
	cumulants cumulants
	rotation  mat.Dense
	// weights is the storage of components.
	weights    mat.Dense
	components []component
}

// component has a row of the unmixing matrix, and the matching column of the mixing matrix.
type component struct{ unmixing, mixing []float64 }

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// JADE fits a model to channels. Constant and linearly dependent channels are allowed, and give
// fewer components. Equal input gives an equal model. JADE is safe for concurrent use.
//
// It returns [ErrNoSignal] if no channel varies or a sample is not finite, and panics if the
// channels differ in length.
func JADE(channels [][]float32) (*Model, error) {
	m := new(Model)
	err := m.Fit(channels)
	if err != nil {
		return nil, err
	}
	return m, nil
}

// Fit is JADE into the storage of a model, which may be the zero value. It allocates nothing once
// the model has had that size. After an error the model is as it was.
func (m *Model) Fit(channels [][]float32) error {
	checkLengths(channels)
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
	rank := len(white.White)
	rotation := zeros(&w.rotation, rank, rank)
	m.Sweeps, m.Converged = w.cumulants.diagonalise(rotation, smallestAngle)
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
	rank := len(white.White)
	channels := len(m.Mean)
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
