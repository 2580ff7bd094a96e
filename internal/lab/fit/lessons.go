package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/holter-ica/holter/internal/analysis/net"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// lesson is a series of beats as a net sees it, with what it should answer and how much each answer counts.
type lesson struct {
	input, target, weight net.Matrix
	// share is how often it is drawn, against other lessons.
	share float64
}

// setTargets gives the lesson a row of targets for each function. Those that are NaN get no weight.
func (l *lesson) setTargets(truths []truth, rows ...func(truth) float32) {
	l.target.Reset(len(rows), len(truths))
	l.weight.Reset(len(rows), len(truths))
	for row, targetOf := range rows {
		for i, t := range truths {
			if target := targetOf(t); !vec.IsNaN(target) {
				l.target.Row(row)[i], l.weight.Row(row)[i] = target, 1
			}
		}
	}
}

// balance keeps one patient's lessons from dominating a label: beyond plenty, more such beats count
// only by their square root.
func balance(lessons []*lesson, row int, plenty float64) {
	var count float64
	for _, l := range lessons {
		count += float64(vec.Sum(l.target.Row(row)))
	}
	factor := float32(math.Sqrt(plenty / max(count, plenty)))
	for _, l := range lessons {
		for i, target := range l.target.Row(row) {
			if target == 1 {
				l.weight.Row(row)[i] *= factor
			}
		}
	}
}

// urn draws numbers from 0, each by its share.
type urn struct{ sums []float64 }

func (u *urn) add(share float64) {
	if len(u.sums) > 0 {
		share += u.sums[len(u.sums)-1]
	}
	u.sums = append(u.sums, share)
}

func (u *urn) draw(random *rand.Rand) int {
	return sort.SearchFloat64s(u.sums, random.Float64()*u.sums[len(u.sums)-1])
}

// drawer fills a lesson with a random part of what there is to learn.
type drawer func(dst *lesson, random *rand.Rand)

// excerptBeats is twice what the deepest net sees of a beat's surroundings.
const excerptBeats = 256

// excerpts draws stretches of the lessons.
func excerpts(lessons []*lesson) drawer {
	var shares urn
	for _, l := range lessons {
		shares.add(l.share)
	}
	return func(dst *lesson, random *rand.Rand) {
		l := lessons[shares.draw(random)]
		length := min(excerptBeats, l.input.Columns())
		from := random.IntN(l.input.Columns() - length + 1)
		copyColumns(&dst.input, &l.input, from, length)
		copyColumns(&dst.target, &l.target, from, length)
		copyColumns(&dst.weight, &l.weight, from, length)
	}
}

func copyColumns(dst, m *net.Matrix, from, count int) {
	dst.Reset(m.Rows(), count)
	for row := range m.Rows() {
		copy(dst.Row(row), m.Row(row)[from:])
	}
}

// singleBeats holds beats for a net that sees one at a time.
type singleBeats struct {
	features [][]float32
	// weights make up for shares that were lowered only to save time.
	targets, weights []float32
	shares           urn
}

func (s *singleBeats) add(l *lesson, column int, drawnShare float32) {
	features := slices.Grow([]float32(nil), l.input.Rows())
	for row := range l.input.Rows() {
		features = append(features, l.input.Row(row)[column])
	}
	s.features = append(s.features, features)
	s.targets = append(s.targets, l.target.Row(0)[column])
	s.weights = append(s.weights, 1/drawnShare)
	s.shares.add(l.share * float64(drawnShare*l.weight.Row(0)[column]))
}

func (s *singleBeats) draw(dst *lesson, random *rand.Rand) {
	dst.input.Reset(len(s.features[0]), excerptBeats)
	dst.target.Reset(1, excerptBeats)
	dst.weight.Reset(1, excerptBeats)
	for column := range excerptBeats {
		beat := s.shares.draw(random)
		for row, value := range s.features[beat] {
			dst.input.Row(row)[column] = value
		}
		dst.target.Row(0)[column], dst.weight.Row(0)[column] = s.targets[beat], s.weights[beat]
	}
}
