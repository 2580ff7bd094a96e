package fit

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/net"
)

// schedule says what kind of nets to train, and how.
type schedule struct {
	name        string
	nets, width int
	dilations   []int
	// Each step learns from so many draws.
	steps, draws int
	// decay is AdamW's. blur is the noise added to each input, in its own deviations, and keeps a net
	// from knowing a patient by the exact values of a few.
	decay, blur float32
}

// scaling makes each input's mean 0 and its deviation 1.
type scaling struct{ mean, deviation []float32 }

func scalingOf(draw drawer, random *rand.Rand) scaling {
	const draws, leastDeviation = 400, 0.01
	var s series
	var sums, squares []float32
	for range draws {
		draw(&s, random)
		if sums == nil {
			sums, squares = make([]float32, len(s.input)), make([]float32, len(s.input))
		}
		for row := range sums {
			sums[row] += vec.Mean(s.input[row]) / draws
			squares[row] += vec.Power(s.input[row]) / draws
		}
	}
	for row, mean := range sums {
		squares[row] = max(leastDeviation, vec.Root(max(0, squares[row]-mean*mean)))
	}
	return scaling{sums, squares}
}

// rateAt rises over the first steps, and then falls to 0 along a cosine.
func (c schedule) rateAt(step int) float32 {
	const highestRate, risingShare = 4e-3, 0.03
	done := float64(step+1) / float64(c.steps)
	return float32(highestRate * min(done/risingShare, (1+math.Cos(math.Pi*done))/2))
}

func (s *series) addGradient(gradient *net.Gradient) {
	pass, _ := gradient.Begin()
	input := pass.Input(len(s.input[0]), len(s.input))
	vec.Interleave(input.Values(), s.input)
	output := pass.Stack(input)
	for channel, target := range s.target {
		net.AddLogisticLoss(output, channel, target, s.weight[channel])
	}
	gradient.Finish()
}

// train returns the schedule's nets, which differ by their seeds.
func (c schedule) train(ctx context.Context, draw drawer) ([]net.Net, error) {
	return inParallel(ctx, c.nets, func(ctx context.Context, number int) ([]net.Net, error) {
		n, err := c.trainOne(ctx, draw, randomFor(fmt.Sprint(c.name, number)))
		return []net.Net{n}, err
	})
}

func (c schedule) trainOne(ctx context.Context, draw drawer, random *rand.Rand) (net.Net, error) {
	var s series
	draw(&s, random)
	scale := scalingOf(draw, random)
	n := net.New(net.StackShapes(len(s.input), c.width, c.dilations), random)
	trainer := net.NewTrainer(&n)
	gradient := trainer.NewGradient()
	// Drawing fresh normal deviates would take longer than the training.
	deviates := make([]float32, 1<<16)
	for i := range deviates {
		deviates[i] = float32(random.NormFloat64())
	}
	for step := range c.steps {
		for range c.draws {
			draw(&s, random)
			for row, deviation := range scale.deviation {
				x := s.input[row]
				vec.Affine(x, 1/deviation, x, -scale.mean[row]/deviation)
				vec.AddScaled(x, c.blur, deviates[random.IntN(len(deviates)-len(x)):][:len(x)])
			}
			s.addGradient(gradient)
		}
		trainer.Step(c.rateAt(step), c.decay)
		if err := ctx.Err(); err != nil {
			return n, err
		}
	}
	n.Unstandardise(scale.mean, scale.deviation)
	return n, nil
}
