package net

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Trainer lowers a net's loss by AdamW (Loshchilov and Hutter, 2019).
type Trainer struct {
	// Orthogonal moves the hidden layers by Muon (Jordan and others, 2024) instead, with which a deep
	// net learns as much from far fewer examples.
	Orthogonal bool

	net       *Net
	gradients []*Gradient
	// Adam's two moments are shaped like the layers' weights.
	mean, square [][]float32
	// transposed has each layer's weights by tap, output and input.
	transposed [][]float32
	steps      int
	scratch    vec.Arena
}

// NewTrainer returns a trainer that changes the net.
func NewTrainer(n *Net) *Trainer {
	t := &Trainer{net: n, mean: n.zeros(), square: n.zeros(), transposed: n.zeros()}
	t.transpose()
	return t
}

func (n *Net) zeros() (rows [][]float32) {
	for _, l := range n.Layers {
		rows = append(rows, make([]float32, len(l.Weights)))
	}
	return rows
}

// NewGradient returns a gradient that every step takes in and clears. Each may be added to by another goroutine.
func (t *Trainer) NewGradient() *Gradient {
	g := &Gradient{trainer: t, sums: t.net.zeros()}
	t.gradients = append(t.gradients, g)
	return g
}

func (t *Trainer) transpose() {
	for i, l := range t.net.Layers {
		for row := range l.fanIn() {
			column := t.transposed[i][row/l.In*l.In*l.Out+row%l.In:]
			for out, weight := range l.Weights[row*l.Out:][:l.Out] {
				column[out*l.In] = weight
			}
		}
	}
}

const (
	meanMemory, squareMemory = 0.9, 0.99
	// leastSquare keeps the moments of a unit that never fires from becoming subnormal, which is slow.
	leastSquare = 1e-12
)

// Step moves the weights by the gradients since the last step. decay is the share that a weight loses
// for each unit of rate.
func (t *Trainer) Step(rate, decay float32) {
	t.steps++
	for i := range t.net.Layers {
		mark := t.scratch.Mark()
		l := &t.net.Layers[i]
		gradient := t.scratch.Zeros(len(l.Weights))
		for _, g := range t.gradients {
			vec.Add(gradient, gradient, g.sums[i])
			clear(g.sums[i])
		}
		move := t.adam(i, gradient)
		if t.Orthogonal && i > 0 && i < len(t.net.Layers)-1 {
			// Nesterov's momentum looks one step ahead.
			vec.Scale(gradient, 1-meanMemory, gradient)
			vec.AddScaled(gradient, meanMemory, t.mean[i])
			copy(move, t.orthogonalise(gradient[:len(l.matrix())], l.Out))
		}
		vec.Scale(l.Weights, 1-rate*decay, l.Weights)
		vec.AddScaled(l.Weights, -rate, move)
		t.scratch.Release(mark)
	}
	t.transpose()
}

// adam updates a layer's moments, and returns its move in scratch.
func (t *Trainer) adam(layer int, gradient []float32) []float32 {
	warmed := func(memory float64) float32 { return float32(1 - math.Pow(memory, float64(t.steps))) }
	mean, square, move := t.mean[layer], t.square[layer], t.scratch.Vector(len(gradient))
	vec.Affine(mean, meanMemory, mean, leastSquare*leastSquare)
	vec.AddScaled(mean, 1-meanMemory, gradient)
	vec.Mul(move, gradient, gradient)
	vec.Affine(square, squareMemory, square, leastSquare*leastSquare)
	vec.AddScaled(square, 1-squareMemory, move)
	vec.Affine(move, 1/warmed(squareMemory), square, leastSquare)
	vec.Sqrt(move, move)
	vec.Div(move, mean, move)
	vec.Scale(move, 1/warmed(meanMemory), move)
	return move
}

// orthogonalise brings the singular values of a matrix near one another, by the Newton-Schulz iteration,
// and scales it to the size of a usual move of Adam's.
func (t *Trainer) orthogonalise(x []float32, width int) []float32 {
	const (
		rounds                 = 5
		linear, cubic, quintic = 3.4445, -4.775, 2.0315
		adamRMS                = 0.2
	)
	rows, noBias := len(x)/width, t.scratch.Zeros(width)
	down, across := make([]int32, rows), make([]int32, width)
	for i := range down {
		down[i] = int32(i * width)
	}
	for i := range across {
		across[i] = int32(i)
	}
	vec.Scale(x, 1/vec.Root(vec.Dot(x, x)+leastSquare), x)
	for range rounds {
		gram, polynomial := t.scratch.Zeros(width*width), t.scratch.Vector(width*width)
		vec.AddProduct(gram, vec.Gathered{Values: x, RowStride: 1, Offsets: down}, x, noBias)
		vec.Scale(polynomial, cubic/quintic, gram)
		vec.AddProduct(polynomial, vec.Gathered{Values: gram, RowStride: width, Offsets: across}, gram, noBias)
		vec.Scale(polynomial, quintic, polynomial)
		next := t.scratch.Vector(len(x))
		vec.Scale(next, linear, x)
		vec.AddProduct(next, vec.Gathered{Values: x, RowStride: width, Offsets: across}, polynomial, noBias)
		x = next
	}
	vec.Scale(x, adamRMS*vec.Root(float32(max(rows, width))), x)
	return x
}
