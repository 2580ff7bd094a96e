package net

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomMatrix(random *rand.Rand, rows, columns int) *Matrix {
	m := new(Matrix)
	m.Reset(rows, columns)
	for row := range rows {
		for i := range columns {
			m.Row(row)[i] = random.Float32()
		}
	}
	return m
}

// plainRun follows the definition, one value at a time.
func plainRun(n *Net, input *Matrix) (x [][]float64) {
	for row := range input.rows {
		x = append(x, make([]float64, input.columns))
		for i, value := range input.Row(row) {
			x[row][i] = float64(value)
		}
	}
	for depth, l := range n.Layers {
		y := make([][]float64, l.Out)
		for out := range y {
			for i := range input.columns {
				weights, sum := l.weightsOf(out), 0.0
				for in := range l.In {
					for _, by := range l.shifts() {
						if at := i + by; at >= 0 && at < input.columns {
							sum += float64(weights[0]) * x[in][at]
						}
						weights = weights[1:]
					}
				}
				sum += float64(weights[0])
				if depth < len(n.Layers)-1 {
					sum = max(0, sum)
				}
				if depth > 0 && depth < len(n.Layers)-1 {
					sum += x[out][i]
				}
				y[out] = append(y[out], sum)
			}
		}
		x = y
	}
	return x
}

func TestRunFollowsTheDefinitionAtEveryLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	n := New(5, 6, []int{1, 0, MaxDilation}, 2, random)
	var runner Runner
	for _, columns := range []int{300, 1, 7, 33, tileColumns, tileColumns + 1} {
		input := randomMatrix(random, 5, columns)
		got := runner.Run(&n, input)
		for row, want := range plainRun(&n, input) {
			for i := range want {
				if math.Abs(float64(got.Row(row)[i])-want[i]) > 1e-5 {
					t.Fatalf("%d columns: output %d at %d is %g, want %g", columns, row, i, got.Row(row)[i], want[i])
				}
			}
		}
	}
}

func TestTheGradientIsTheSlopeOfTheLoss(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	n := New(3, 4, []int{1, 2}, 2, random)
	input, target, weight := randomMatrix(random, 3, 20), randomMatrix(random, 2, 20), randomMatrix(random, 2, 20)
	loss := func() (sum float64) {
		for row, logOdds := range plainRun(&n, input) {
			for i, z := range logOdds {
				sum += float64(weight.Row(row)[i]) * (math.Log1p(math.Exp(z)) - float64(target.Row(row)[i])*z)
			}
		}
		return sum
	}
	trainer := NewTrainer(&n)
	if got := trainer.Add(input, target, weight); math.Abs(got-loss()) > 0.01 {
		t.Errorf("the loss is %g, want %g", got, loss())
	}
	for depth, l := range n.Layers {
		for i, w := range l.Weights {
			l.Weights[i] = w + 1e-5
			above, high := loss(), l.Weights[i]
			l.Weights[i] = w - 1e-5
			want := (above - loss()) / float64(high-l.Weights[i])
			l.Weights[i] = w
			// A bias of 0 under inputs of 0 sits on the rectifier's corner, where the slope has two values.
			isBias := (i+1)%len(l.weightsOf(0)) == 0
			if got := float64(trainer.gradient[depth][i]); math.Abs(got-want) > 1e-3 && !(isBias && depth == 1) {
				t.Errorf("layer %d, weight %d: %g, want %g", depth, i, got, want)
			}
		}
	}
}

func TestTrainingLearnsToCompareNeighbours(t *testing.T) {
	const columns, mean, deviation = 64, 0.5, 0.3
	random := rand.New(rand.NewPCG(3, 3))
	n := New(1, 8, []int{1}, 1, random)
	trainer := NewTrainer(&n)
	target, weight := randomMatrix(random, 1, columns), randomMatrix(random, 1, columns)
	for range 500 {
		input := randomMatrix(random, 1, columns)
		x := slices.Clone(input.Row(0))
		for i := range x {
			input.Row(0)[i] = (x[i] - mean) / deviation
			target.Row(0)[i] = 0
			if i > 0 && x[i] < x[i-1] {
				target.Row(0)[i] = 1
			}
		}
		trainer.Add(input, target, weight)
		trainer.Step(0.02, 0.01)
	}
	n.Unstandardise([]float32{mean}, []float32{deviation})
	input, wrong := randomMatrix(random, 1, 1000), 0
	x, logOdds := input.Row(0), new(Runner).Run(&n, input).Row(0)
	for i := 1; i < len(x); i++ {
		if (logOdds[i] > 0) != (x[i] < x[i-1]) {
			wrong++
		}
	}
	if wrong > 30 {
		t.Errorf("%d of 1000 are wrong", wrong)
	}
}
