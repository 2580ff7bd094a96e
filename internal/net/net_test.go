package net

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

func randomValues(random *rand.Rand, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = random.Float32()
	}
	return x
}

func filled(p *Pass, values []float32, width int) Series {
	s := p.Input(len(values)/width, width)
	copy(s.Values(), values)
	return s
}

// pooledShapes and runPooled make a net that uses every operation.
var pooledShapes = []Shape{
	{3, 16, 5, 1}, Dense(32, 16), Dilated(16, 2), Dense(16, 16), Dense(16, 16), Dilated(16, 1), Dense(16, 16),
}

func runPooled(p *Pass, members [][]float32) Series {
	highest, mean := p.Pool(len(members), len(members[0])/6, 16, func(member int) Series {
		h := p.Apply(p.Read(filled(p, members[member], 3)).Regrouped(32))
		p.Add(h, h)
		return h
	})
	h := p.Apply(highest)
	p.Add(h, mean)
	p.Add(h, h)
	return p.Apply(h)
}

// plainLayer follows the definition, one value at a time.
func plainLayer(l Layer, x []float64, floor float64) (y []float64) {
	steps := len(x) / l.In
	for step := range steps {
		for out := range l.Out {
			sum := float64(l.biases()[out])
			for row := range l.fanIn() {
				if at := step + (row/l.In-l.Taps/2)*l.Dilation; at >= 0 && at < steps {
					sum += float64(l.Weights[row*l.Out+out]) * max(floor, x[at*l.In+row%l.In])
				}
			}
			y = append(y, sum)
		}
	}
	return y
}

func plainPooled(n *Net, members [][]float32) []float64 {
	plus := func(a, b []float64) []float64 {
		for i := range a {
			a[i] += b[i]
		}
		return a
	}
	l := n.Layers
	highest := make([]float64, len(members[0])/6*16)
	mean := slices.Clone(highest)
	for _, member := range members {
		var x []float64
		for _, value := range member {
			x = append(x, float64(value))
		}
		h := plainLayer(l[1], plainLayer(l[0], x, math.Inf(-1)), 0)
		for i, value := range plus(plainLayer(l[2], h, 0), h) {
			highest[i] = max(highest[i], value)
			mean[i] += max(0, value) / float64(len(members))
		}
	}
	h := plus(plainLayer(l[3], highest, 0), plainLayer(l[4], mean, 0))
	return plainLayer(l[6], plus(plainLayer(l[5], h, 0), h), 0)
}

func TestAPassFollowsTheDefinitionAtEveryLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	n := New(pooledShapes, random)
	var p Pass
	var scratch vec.Arena
	tolerance := 1e-5
	for round, steps := range slices.Repeat([]int{100, 1, 7, 16, 37}, 2) {
		if round == 5 {
			n.Freeze()
			tolerance = fixedUnit
		}
		members := [][]float32{randomValues(random, 6*steps), randomValues(random, 6*steps)}
		scratch.Release(vec.Mark{})
		p.Begin(&n, &scratch)
		got := runPooled(&p, members).Values()
		for i, want := range plainPooled(&n, members) {
			if math.Abs(float64(got[i])-want) > tolerance {
				t.Fatalf("%d steps: output %d is %g, want %g", steps, i, got[i], want)
			}
		}
	}
}

func TestTheGradientIsTheSlopeOfTheLoss(t *testing.T) {
	const steps = 5
	random := rand.New(rand.NewPCG(2, 2))
	n := New(pooledShapes, random)
	members := [][]float32{randomValues(random, 6*steps), randomValues(random, 6*steps)}
	target, weight := randomValues(random, steps), randomValues(random, steps)
	loss := func() (sum float64) {
		output := plainPooled(&n, members)
		for i, w := range weight {
			z, excess := output[i*Lanes], output[i*Lanes+1]-float64(target[i])
			sum += float64(w) * (math.Log1p(math.Exp(z)) - float64(target[i])*z + excess*excess/2)
		}
		return sum
	}
	g := NewTrainer(&n).NewGradient()
	p, _ := g.Begin()
	output := runPooled(p, members)
	got := AddLogisticLoss(output, 0, target, weight) + AddSquareLoss(output, 1, target, weight)
	if math.Abs(float64(got)-loss()) > 0.01 {
		t.Errorf("the loss is %g, want %g", got, loss())
	}
	g.Finish()
	for depth, l := range n.Layers {
		for i, w := range l.Weights {
			l.Weights[i] = w + 1e-6
			above, high := loss(), l.Weights[i]
			l.Weights[i] = w - 1e-6
			want := (above - loss()) / float64(high-l.Weights[i])
			l.Weights[i] = w
			if got := float64(g.sums[depth][i]); math.Abs(got-want) > 1e-4 {
				t.Fatalf("layer %d, weight %d: %g, want %g", depth, i, got, want)
			}
		}
	}
}

func TestTrainingLearnsToCompareNeighbours(t *testing.T) {
	const steps, mean, deviation = 64, 0.5, 0.3
	for _, isOrthogonal := range []bool{false, true} {
		random := rand.New(rand.NewPCG(3, 3))
		n := New(StackShapes(1, 16, []int{1}), random)
		trainer := NewTrainer(&n)
		trainer.Orthogonal = isOrthogonal
		g := trainer.NewGradient()
		for range 500 {
			x, target := randomValues(random, steps), make([]float32, steps)
			for i := 1; i < steps; i++ {
				target[i] = vec.Ramp(x[i-1]-x[i], 0, 1e-9)
			}
			vec.Affine(x, 1/deviation, x, -mean/deviation)
			p, _ := g.Begin()
			AddLogisticLoss(p.Stack(filled(p, x, 1)), 0, target, randomValues(random, steps))
			g.Finish()
			trainer.Step(0.02, 0.01)
		}
		n.Unstandardise([]float32{mean}, []float32{deviation})
		var p Pass
		p.Begin(&n, new(vec.Arena))
		x, logOdds, wrong := randomValues(random, 1000), make([]float32, 1000), 0
		p.Stack(filled(&p, x, 1)).Channel(logOdds, 0)
		for i := 1; i < len(x); i++ {
			if (logOdds[i] > 0) != (x[i] < x[i-1]) {
				wrong++
			}
		}
		if wrong > 30 {
			t.Errorf("orthogonal %v: %d of 1000 are wrong", isOrthogonal, wrong)
		}
	}
}

func TestOrthogonalisingEvensOutTheSingularValues(t *testing.T) {
	const width = 16
	x := make([]float32, 2*width*width)
	for i := range width {
		x[i*width+i] = float32(i + 1)
	}
	x = new(Trainer).orthogonalise(x, width)
	for i := range width {
		if ratio := x[i*width+i] / x[0]; ratio < 0.5 || ratio > 2 {
			t.Errorf("singular value %d is %g times the first", i, ratio)
		}
	}
}
