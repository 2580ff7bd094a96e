package labels

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// Beat is what labelling knows of a beat.
type Beat struct {
	store.Shape
	AtS float64
	// RRMs, Class and Confidence are those of result.Beat.
	RRMs, Confidence float32
	Class            int
	// Grade is that of the window's best lead: 1 for good, down in equal steps to 0 for unreadable.
	Grade float32
}

const restoredGrade = 2.0 / 3

var grades = map[result.Quality]float32{result.Good: 1, result.Restored: restoredGrade, result.Poor: restoredGrade / 2}

func (b *Beat) isTrusted() bool { return b.Grade >= restoredGrade }

// AppendBeats appends the beats of a chunk to dst.
func AppendBeats(dst []Beat, chunk *store.Chunk, rateHz float64) []Beat {
	for window := range chunk.ByWindow(rateHz) {
		var grade float32
		for _, lead := range window.Leads {
			grade = max(grade, grades[lead.Quality])
		}
		for i := range window.Beats {
			b := &window.Beats[i]
			dst = append(dst, Beat{b.Shape, float64(b.Sample) / rateHz, b.RRMs, b.Confidence, b.Class, grade})
		}
	}
	return dst
}

// series works on columns that have a value per beat. Its results lie in scratch.
type series struct {
	scratch *vec.Arena
	n       int
}

func (s series) vector() []float32 { return s.scratch.Vector(s.n) }

// shift returns for each beat the value of one that many later. Beyond the ends, that is the first or the last.
func (s series) shift(x []float32, by int) []float32 {
	y := s.vector()
	if by >= 0 {
		vec.Fill(y[copy(y, x[min(by, s.n):]):], x[s.n-1])
	} else {
		head := min(-by, s.n)
		vec.Fill(y[:head], x[0])
		copy(y[head:], x)
	}
	return y
}

func (s series) minus(a, b []float32) []float32 {
	y := s.vector()
	vec.Sub(y, a, b)
	return y
}

func (s series) times(a, b []float32) []float32 {
	y := s.vector()
	vec.Mul(y, a, b)
	return y
}

func (s series) abs(x []float32) []float32 {
	y := s.vector()
	vec.Abs(y, x)
	return y
}

func (s series) affine(k float32, x []float32, offset float32) []float32 {
	y := s.vector()
	vec.Affine(y, k, x, offset)
	return y
}

func (s series) clamp(x []float32, low, high float32) []float32 {
	y := s.vector()
	vec.Clamp(y, x, low, high)
	return y
}

// log returns the logarithm of x + floor.
func (s series) log(x []float32, floor float32) []float32 {
	y := s.affine(1, x, floor)
	vec.Log(y, y)
	return y
}

// logistic turns log odds into probabilities.
func (s series) logistic(logOdds []float32) []float32 {
	const certain = 30 // keeps the exponential finite
	y := s.affine(-1, s.clamp(logOdds, -certain, certain), 0)
	vec.Exp(y, y)
	vec.Affine(y, 1, y, 1)
	vec.Div(y, s.constant(1), y)
	return y
}

func (s series) constant(value float32) []float32 {
	y := s.vector()
	vec.Fill(y, value)
	return y
}

const lowerQuartile, median, upperQuartile = 0.25, 0.5, 0.75

// quantile returns a quantile of the values within reach beats.
func (s series) quantile(x []float32, reach int, share float64) []float32 {
	y := s.vector()
	dsp.RunningQuantile(s.scratch, y, x, reach, share)
	return y
}

// farQuantile is quantile for a long reach, of which it samples one beat in five. That step meets both
// beats of a bigeminy, and all three of a trigeminy.
func (s series) farQuantile(x []float32, reach int, share float64) []float32 {
	const step = 5
	few := s.scratch.Vector((s.n + step - 1) / step)
	for i := range few {
		few[i] = x[min(i*step+step/2, s.n-1)]
	}
	dsp.RunningQuantile(s.scratch, few, few, reach/step, share)
	y := s.vector()
	dsp.Spread(y, few, step)
	return y
}

// smooth returns the mean under a triangle that reaches a power of two beats to each side.
func (s series) smooth(x []float32, reach int) []float32 {
	y := s.vector()
	dsp.Triangle(s.scratch, y, x, reach)
	return y
}

// smoothWhere is smooth with a weight for each beat. It tends to 0 where no beat nearby has any.
func (s series) smoothWhere(x, weights []float32, reach int) []float32 {
	const leastWeight = 0.01
	y := s.smooth(s.times(x, weights), reach)
	vec.Div(y, y, s.affine(1, s.smooth(weights, reach), leastWeight))
	return y
}

// groups sorts beats by class. A beat of no class is a group of its own.
type groups struct {
	series
	of     []int32
	counts []float32
}

func (g *groups) reset(s series, beats []Beat) {
	g.series, g.of, g.counts = s, g.of[:0], g.counts[:0]
	numbers := map[int]int32{}
	for i := range beats {
		class := beats[i].Class
		number, isKnown := numbers[class]
		if !isKnown {
			number = int32(len(g.counts))
			g.counts = append(g.counts, 0)
			if class != 0 {
				numbers[class] = number
			}
		}
		g.of = append(g.of, number)
		g.counts[number]++
	}
}

// spread returns for each beat the value of its group.
func (g *groups) spread(byGroup []float32) []float32 {
	y := g.vector()
	for i, group := range g.of {
		y[i] = byGroup[group]
	}
	return y
}

// mean returns for each beat the mean over its group.
func (g *groups) mean(x []float32) []float32 {
	sums := g.scratch.Zeros(len(g.counts))
	for i, group := range g.of {
		sums[group] += x[i]
	}
	vec.Div(sums, sums, g.counts)
	return g.spread(sums)
}
