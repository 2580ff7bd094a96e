package net

import (
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Gradient adds up the slopes of a loss against a net's weights. It is not safe for concurrent use.
type Gradient struct {
	trainer *Trainer
	pass    Pass
	scratch vec.Arena
	// sums is shaped like the layers' weights.
	sums [][]float32
}

// Begin starts a pass that Finish can take back.
func (g *Gradient) Begin() (*Pass, *vec.Arena) {
	g.scratch.Release(vec.Mark{})
	g.pass.Begin(g.trainer.net, &g.scratch)
	g.pass.gradient = g
	return &g.pass, &g.scratch
}

// Finish adds the gradient of the pass, once the caller has set the slopes of its output.
func (g *Gradient) Finish() {
	for _, step := range slices.Backward(g.pass.tape) {
		mark := g.scratch.Mark()
		step()
		g.scratch.Release(mark)
	}
}

// addGradient adds that of a layer which made dst of x.
func (p *Pass) addGradient(layer int, dst, x Series) {
	l, sums := &p.net.Layers[layer], p.gradient.sums[layer]
	p.offsets = p.offsets[:0]
	for step := range x.Len() {
		p.offsets = append(p.offsets, int32(step*l.In))
	}
	// Taps that lie side by side are one long tap.
	taps, size := l.Taps, l.In*l.Out
	if l.Dilation == 1 {
		taps, size = 1, l.fanIn()*l.Out
	}
	noBias := p.scratch.Zeros(l.Out)
	for tap := range taps {
		channels := vec.Gathered{Values: x.values[padding+l.shift(tap)*l.In:], RowStride: 1, Offsets: p.offsets}
		vec.AddProduct(sums[tap*size:][:size], channels, dst.Slopes(), noBias)
	}
	vec.Add(sums[taps*size:], sums[taps*size:], sumSteps(p.scratch, dst.Slopes(), l.Out))
}

// sumSteps returns, in scratch, the sum of each channel.
func sumSteps(scratch *vec.Arena, values []float32, width int) []float32 {
	sums := append(scratch.Vector(len(values))[:0], values...)
	for len(sums) > width {
		half := len(sums) / width / 2 * width
		vec.Add(sums[:half], sums[:half], sums[len(sums)-half:])
		sums = sums[:len(sums)-half]
	}
	return sums
}

// passBack adds to the slopes of x what reaches them through a layer and its rectifier.
func (p *Pass) passBack(layer int, dst, x, rectified Series) {
	l := &p.net.Layers[layer]
	slopes := p.scratch.Zeros(len(x.Values()))
	mirrored := p.windows(dst.slopes, l.Shape, l.Out, -1)
	vec.AddProduct(slopes, mirrored, p.gradient.trainer.transposed[layer], p.scratch.Zeros(l.In))
	vec.MulAdd(x.Slopes(), slopes, markPositive(rectified.Values()))
}

// markPositive turns each value into 1 if it is positive, and else 0.
func markPositive(x []float32) []float32 {
	const steep = 1e20
	vec.Scale(x, steep, x)
	vec.Clamp(x, x, 0, 1)
	return x
}

// unpool gives a member its part of the slopes of what Pool returned.
func (p *Pass) unpool(member, highest, mean Series, share float32) {
	slopes := p.scratch.Vector(len(member.Values()))
	vec.Sub(slopes, highest.Values(), member.Values())
	vec.Affine(slopes, -1, markPositive(slopes), 1)
	vec.Mul(slopes, slopes, highest.Slopes())
	vec.AddScaled(slopes, share, mean.Slopes())
	vec.MulAdd(member.Slopes(), slopes, markPositive(member.Values()))
}

// AddLogisticLoss sets the slopes of one channel of log odds, and returns its loss. target has the true
// probability at each step, and weight how much that counts.
func AddLogisticLoss(output Series, channel int, target, weight []float32) (loss float32) {
	const floor = 1e-7 // keeps the logarithm finite
	values, slopes := output.Values()[channel:], output.Slopes()[channel:]
	for step, w := range weight {
		if w == 0 {
			continue
		}
		p, truth := Logistic(values[step*output.Width]), target[step]
		loss -= w * (truth*vec.Ln(p+floor) + (1-truth)*vec.Ln(1-p+floor))
		slopes[step*output.Width] += w * (p - truth)
	}
	return loss
}

// AddSquareLoss is AddLogisticLoss for a channel that is a plain number.
func AddSquareLoss(output Series, channel int, target, weight []float32) (loss float32) {
	values, slopes := output.Values()[channel:], output.Slopes()[channel:]
	for step, w := range weight {
		excess := values[step*output.Width] - target[step]
		loss += w * excess * excess / 2
		slopes[step*output.Width] += w * excess
	}
	return loss
}
