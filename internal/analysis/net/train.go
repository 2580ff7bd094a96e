package net

import (
	"math"
	"math/rand/v2"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// New returns an untrained net with a hidden layer for each dilation. It panics if one exceeds MaxDilation.
func New(inputs, width int, dilations []int, outputs int, random *rand.Rand) Net {
	// The hidden and the last layer start small, so that a deep net starts out near a shallow one.
	const laterGain = 0.3
	layers := []Layer{newLayer(inputs, width, 0, 1, random)}
	for _, dilation := range dilations {
		layers = append(layers, newLayer(width, width, dilation, laterGain, random))
	}
	return Net{append(layers, newLayer(width, outputs, 0, laterGain, random))}
}

func newLayer(in, out, dilation int, gain float64, random *rand.Rand) Layer {
	if dilation < 0 || dilation > MaxDilation {
		panic("net: dilation out of range")
	}
	l := Layer{In: in, Out: out, Dilation: dilation}
	fanIn := in * len(l.shifts())
	l.Weights = make([]float32, out*(fanIn+1))
	for k := range out {
		for i := range fanIn {
			l.weightsOf(k)[i] = float32(gain * random.NormFloat64() / math.Sqrt(float64(fanIn)))
		}
	}
	return l
}

// Unstandardise makes a net that was trained on (x - mean) / deviation read x itself.
func (n *Net) Unstandardise(mean, deviation []float32) {
	first := &n.Layers[0]
	for out := range first.Out {
		weights := first.weightsOf(out)
		vec.Div(weights[:first.In], weights[:first.In], deviation)
		weights[first.In] -= vec.Dot(weights[:first.In], mean)
	}
}

// Trainer lowers a net's weighted logistic loss by AdamW (Loshchilov and Hutter, 2019).
type Trainer struct {
	net    *Net
	runner Runner
	// For each layer but the last: its rectified output, and that added to its input.
	rectified, sums []Matrix
	// slope is that of the loss against the hidden values, and inner against one layer's convolution.
	slope, inner Matrix
	weights, row []float32
	// gradient and Adam's two moments are shaped like the layers' weights.
	gradient, mean, square [][]float32
	steps                  int
}

// NewTrainer returns a trainer that changes the net.
func NewTrainer(n *Net) *Trainer {
	t := &Trainer{net: n, rectified: make([]Matrix, len(n.Layers)-1), sums: make([]Matrix, len(n.Layers)-1)}
	for _, l := range n.Layers {
		t.gradient = append(t.gradient, make([]float32, len(l.Weights)))
		t.mean = append(t.mean, make([]float32, len(l.Weights)))
		t.square = append(t.square, make([]float32, len(l.Weights)))
	}
	return t
}

// Add adds the gradient of one series to the next step, and returns its loss. target has for each
// output and column the true probability, and weight how much that counts.
func (t *Trainer) Add(input, target, weight *Matrix) (loss float64) {
	layers, last := t.net.Layers, len(t.net.Layers)-1
	below := input
	for i := range last {
		t.runner.convolve(&t.rectified[i], &layers[i], below)
		rectify(&t.rectified[i])
		if i > 0 {
			addRows(&t.sums[i], below, &t.rectified[i])
		}
		below = t.outputOf(i)
	}
	output := &t.runner.output
	t.runner.convolve(output, &layers[last], below)
	loss = toSlope(output, target, weight)

	t.slope.Reset(below.rows, below.columns)
	clear(t.slope.body())
	t.addGradient(last, output, below)
	t.passDown(last, output)
	for i := last - 1; i > 0; i-- {
		t.throughRectifier(i)
		t.addGradient(i, &t.inner, t.outputOf(i-1))
		t.passDown(i, &t.inner)
	}
	t.throughRectifier(0)
	t.addGradient(0, &t.inner, input)
	return loss
}

func (t *Trainer) outputOf(layer int) *Matrix {
	if layer == 0 {
		return &t.rectified[0]
	}
	return &t.sums[layer]
}

// toSlope replaces log odds by the slope of the loss against them.
func toSlope(output, target, weight *Matrix) (loss float64) {
	const floor = 1e-7 // keeps the logarithm finite
	for k := range output.rows {
		row, targets := output.Row(k), target.Row(k)
		for i, w := range weight.Row(k) {
			if w == 0 {
				row[i] = 0
				continue
			}
			p := Logistic(row[i])
			loss -= float64(w * (targets[i]*vec.Ln(p+floor) + (1-targets[i])*vec.Ln(1-p+floor)))
			row[i] = w * (p - targets[i])
		}
	}
	return loss
}

func (t *Trainer) throughRectifier(layer int) {
	const steep = 1e20 // turns every positive value into 1
	t.inner.Reset(t.slope.rows, t.slope.columns)
	mask := t.inner.body()
	vec.Scale(mask, steep, t.rectified[layer].body())
	vec.Clamp(mask, mask, 0, 1)
	vec.Mul(mask, mask, t.slope.body())
}

func (t *Trainer) addGradient(layer int, slope, input *Matrix) {
	l := &t.net.Layers[layer]
	gradient, shifts := t.gradient[layer], l.shifts()
	for out := range l.Out {
		row := slope.Row(out)
		for in := range l.In {
			for tap, by := range shifts {
				gradient[tap] += vec.Dot(row, input.shifted(in, by))
			}
			gradient = gradient[len(shifts):]
		}
		gradient[0] += vec.Sum(row)
		gradient = gradient[1:]
	}
}

// passDown adds to t.slope what reaches a layer's input from the slope at its output.
func (t *Trainer) passDown(layer int, slope *Matrix) {
	l := &t.net.Layers[layer]
	shifts, offsets := l.shifts(), t.runner.offsets[:0]
	for out := range l.Out {
		for _, by := range shifts {
			offsets = append(offsets, int32(slope.offset(out, -by)))
		}
	}
	t.row = vec.Resize(t.row, slope.columns)
	for in := range l.In {
		t.weights = t.weights[:0]
		for out := range l.Out {
			t.weights = append(t.weights, l.weightsOf(out)[in*len(shifts):][:len(shifts)]...)
		}
		vec.Combine(t.row, slope.values, offsets, t.weights)
		vec.Add(t.slope.Row(in), t.slope.Row(in), t.row)
	}
}

// Step moves the weights by the gradient added since the last step. decay is the share that a
// weight loses for each unit of rate.
func (t *Trainer) Step(rate, decay float32) {
	const meanMemory, squareMemory, floor = 0.9, 0.99, 1e-12
	t.steps++
	meanScale := float32(1 / (1 - math.Pow(meanMemory, float64(t.steps))))
	squareScale := float32(1 / (1 - math.Pow(squareMemory, float64(t.steps))))
	for i, l := range t.net.Layers {
		gradient, mean, square := t.gradient[i], t.mean[i], t.square[i]
		vec.Scale(mean, meanMemory, mean)
		vec.AddScaled(mean, 1-meanMemory, gradient)
		vec.Mul(gradient, gradient, gradient)
		// The floor also keeps the moments of a unit that never fires from becoming subnormal, which is slow.
		vec.Affine(square, squareMemory, square, floor*floor)
		vec.Affine(mean, 1, mean, floor*floor)
		vec.AddScaled(square, 1-squareMemory, gradient)
		vec.Affine(gradient, squareScale, square, floor)
		vec.Sqrt(gradient, gradient)
		vec.Div(gradient, mean, gradient)
		vec.Scale(l.Weights, 1-rate*decay, l.Weights)
		vec.AddScaled(l.Weights, -rate*meanScale, gradient)
		clear(gradient)
	}
}
