// Package net has small convolutional networks over series, and their training by backpropagation.
// One kind reads the samples of an ECG, and another a series of beats.
//
// A net is a list of layers. How they are wired is a function of a Pass, which serves both to run
// the net and to train it.
package net

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Lanes is the number of channels that a layer makes at once. Its outputs are a multiple of that.
const Lanes = vec.ProductColumns

// Shape describes a convolution.
type Shape struct {
	In, Out int
	// It reads an odd number of Taps, which lie Dilation steps apart.
	Taps, Dilation int
}

// Dense is the shape of a layer that sees one step.
func Dense(in, out int) Shape { return Shape{in, out, 1, 1} }

// Dilated is the shape of a layer that also sees the steps so far to each side, and keeps the width.
func Dilated(width, dilation int) Shape { return Shape{width, width, 3, dilation} }

func (s Shape) fanIn() int { return s.Taps * s.In }

// shift is how many steps after the output a tap lies.
func (s Shape) shift(tap int) int { return (tap - s.Taps/2) * s.Dilation }

// Layer is a convolution.
type Layer struct {
	Shape
	// Weights has a row of Out values for each tap and input, and then one of biases.
	Weights []float32
	// fixed has the same matrix, once the net is frozen.
	fixed *vec.Fixed
}

func (l *Layer) matrix() []float32 { return l.Weights[:l.fanIn()*l.Out] }
func (l *Layer) biases() []float32 { return l.Weights[l.fanIn()*l.Out:] }

// Net is a list of layers. The first reads the input, and the last gives the output.
type Net struct{ Layers []Layer }

// New returns an untrained net. It panics if a shape is not one that a Pass can run.
func New(shapes []Shape, random *rand.Rand) Net {
	// Layers that add to their own input start small, so that a deep net starts out near a shallow one.
	const residualGain = 0.3
	var n Net
	for i, s := range shapes {
		if s.Out%Lanes != 0 || s.Taps%2 == 0 || -s.shift(0)*max(s.In, s.Out) > padding {
			panic("net: a layer has an impossible shape")
		}
		gain := 1.0
		if i > 0 && s.In == s.Out || i == len(shapes)-1 {
			gain = residualGain
		}
		l := Layer{Shape: s, Weights: make([]float32, (s.fanIn()+1)*s.Out)}
		for k := range l.matrix() {
			l.Weights[k] = float32(gain * random.NormFloat64() / math.Sqrt(float64(s.fanIn())))
		}
		n.Layers = append(n.Layers, l)
	}
	return n
}

// StackShapes are those of a temporal convolutional network (Bai, Kolter and Koltun, 2018), for Pass.Stack.
// A dilation of 0 gives a hidden layer that sees one step.
func StackShapes(inputs, width int, dilations []int) []Shape {
	shapes := []Shape{Dense(inputs, width)}
	for _, dilation := range dilations {
		shape := Dilated(width, dilation)
		if dilation == 0 {
			shape = Dense(width, width)
		}
		shapes = append(shapes, shape)
	}
	return append(shapes, Dense(width, Lanes))
}

// Unstandardise makes a net that was trained on (x - mean) / deviation read x itself. Its first layer must be dense.
func (n *Net) Unstandardise(mean, deviation []float32) {
	first := &n.Layers[0]
	for in := range first.In {
		row := first.Weights[in*first.Out:][:first.Out]
		vec.Scale(row, 1/deviation[in], row)
		vec.AddScaled(first.biases(), -mean[in], row)
	}
}

// Freeze makes a net about twice as fast, by running all layers but the first in fixed point. Its weights may not
// change after that.
func (n *Net) Freeze() {
	for i := 1; i < len(n.Layers); i++ {
		l := &n.Layers[i]
		l.fixed = new(vec.NewFixed(l.matrix(), l.Out))
	}
}

// Embedded returns a function that gives the model which some built-in weights hold in gob's encoding.
func Embedded[Model any](weights []byte, freeze func(*Model)) func() *Model {
	return sync.OnceValue(func() *Model {
		var m Model
		if err := gob.NewDecoder(bytes.NewReader(weights)).Decode(&m); err != nil {
			panic(fmt.Errorf("net: the embedded weights of %T are damaged: %w", m, err))
		}
		freeze(&m)
		return &m
	})
}

// Logistic turns log odds into a probability.
func Logistic(logOdds float32) float32 { return float32(1 / (1 + math.Exp(-float64(logOdds)))) }
