// Package net is a small temporal convolutional network (Bai, Kolter and Koltun, 2018) over a
// series of beats, and its training by backpropagation.
//
// A series is a matrix with a row per feature and a column per beat, so every layer is a weighted
// sum of shifted rows.
package net

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// MaxDilation is the farthest that one layer looks to each side.
const MaxDilation = 32

// Matrix has rows of equal length. Beyond both ends of a row lie zeros. The zero value is ready for Reset.
type Matrix struct {
	rows, columns, stride int
	// values has one more row, of ones, by which a layer multiplies its biases.
	values []float32
}

// Reset gives the matrix a size, and reuses its storage. The rows' contents are arbitrary.
func (m *Matrix) Reset(rows, columns int) {
	if m.rows == rows && m.columns == columns {
		return
	}
	const lineValues = 16 // an odd number of cache lines a row keeps the rows out of each other's cache sets
	m.rows, m.columns = rows, columns
	m.stride = ((columns+MaxDilation+lineValues-1)/lineValues | 1) * lineValues
	m.values = vec.Resize(m.values, MaxDilation+(rows+1)*m.stride)
	clear(m.values)
	vec.Fill(m.Row(rows), 1)
}

// Rows is the number of rows.
func (m *Matrix) Rows() int { return m.rows }

// Columns is the length of a row.
func (m *Matrix) Columns() int { return m.columns }

// Row returns a row, which the caller may change.
func (m *Matrix) Row(row int) []float32 { return m.shifted(row, 0) }

func (m *Matrix) shifted(row, by int) []float32 {
	return m.values[m.offset(row, by):][:m.columns:m.columns]
}

func (m *Matrix) offset(row, by int) int { return MaxDilation + row*m.stride + by }

// Layer is a convolution. With a Dilation of 0 it sees one column, and else also those that far to each side.
type Layer struct {
	In, Out, Dilation int
	// Weights has for each output the weights by input and then by tap, and last the bias.
	Weights []float32
}

func (l *Layer) shifts() []int {
	if l.Dilation == 0 {
		return []int{0}
	}
	return []int{-l.Dilation, 0, l.Dilation}
}

func (l *Layer) weightsOf(out int) []float32 {
	count := len(l.Weights) / l.Out
	return l.Weights[out*count:][:count]
}

// Net is a rectified input layer, rectified hidden layers that each add to their own input, and a
// linear output layer.
type Net struct{ Layers []Layer }

// Inputs is the number of features that the net reads.
func (n *Net) Inputs() int { return n.Layers[0].In }

// Outputs is the number of log odds that it gives for each column.
func (n *Net) Outputs() int { return n.Layers[len(n.Layers)-1].Out }

// Runner holds the storage that running a net reuses. The zero value is ready. It is not safe for concurrent use.
type Runner struct {
	hidden, spare, output Matrix
	offsets               []int32
}

// Run returns the net's outputs, which are valid until the next call. It panics unless the input has
// a row for each of the net's inputs.
func (r *Runner) Run(n *Net, input *Matrix) *Matrix {
	last := len(n.Layers) - 1
	r.convolve(&r.hidden, &n.Layers[0], input)
	rectify(&r.hidden)
	for i := 1; i < last; i++ {
		r.convolve(&r.spare, &n.Layers[i], &r.hidden)
		rectify(&r.spare)
		addRows(&r.hidden, &r.hidden, &r.spare)
	}
	r.convolve(&r.output, &n.Layers[last], &r.hidden)
	return &r.output
}

// Average sets each row of dst to the mean of that output over several nets.
func (r *Runner) Average(dst [][]float32, nets []Net, input *Matrix) {
	for _, row := range dst {
		clear(row)
	}
	for i := range nets {
		output := r.Run(&nets[i], input)
		for k, row := range dst {
			vec.AddScaled(row, 1/float32(len(nets)), output.Row(k))
		}
	}
}

// tileColumns keeps the part of the input that every output reads in the first-level cache.
const tileColumns = 96

func (r *Runner) convolve(dst *Matrix, l *Layer, input *Matrix) {
	if input.rows != l.In {
		panic("net: the input has other rows than the layer")
	}
	r.offsets = r.offsets[:0]
	for row := range l.In {
		for _, by := range l.shifts() {
			r.offsets = append(r.offsets, int32(input.offset(row, by)))
		}
	}
	r.offsets = append(r.offsets, int32(input.offset(l.In, 0)))
	dst.Reset(l.Out, input.columns)
	for from := 0; from < input.columns; from += tileColumns {
		to := min(from+tileColumns, input.columns)
		x := input.values[from:]
		for out := 1; out < l.Out; out += 2 {
			first, second := dst.Row(out - 1)[from:to], dst.Row(out)[from:to]
			vec.CombineTwo(first, second, x, r.offsets, l.weightsOf(out-1), l.weightsOf(out))
		}
		if last := l.Out - 1; last%2 == 0 {
			vec.Combine(dst.Row(last)[from:to], x, r.offsets, l.weightsOf(last))
		}
	}
}

// body is all rows with the zeros between them, which rectifying and adding leave as they are.
func (m *Matrix) body() []float32 { return m.values[:m.offset(m.rows, 0)] }

func rectify(m *Matrix) { vec.Clamp(m.body(), m.body(), 0, math.MaxFloat32) }

func addRows(dst, a, b *Matrix) {
	dst.Reset(a.rows, a.columns)
	vec.Add(dst.body(), a.body(), b.body())
}

// Logistic turns log odds into a probability.
func Logistic(logOdds float32) float32 { return float32(1 / (1 + math.Exp(-float64(logOdds)))) }
