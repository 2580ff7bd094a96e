package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// series is a series of beats as a net sees it, with what it should answer and how much each answer counts.
type series struct {
	// These have a row for each feature or output.
	input, target, weight [][]float32
	// share is how often it is drawn, against other series.
	share float64
}

// setTargets gives the series a row of targets for each function. Those that are NaN get no weight.
func (s *series) setTargets(truths []truth, rows ...func(truth) float32) {
	s.target, s.weight = vec.ResizeRows(nil, len(rows), len(truths)), vec.ResizeRows(nil, len(rows), len(truths))
	for row, targetOf := range rows {
		for i, t := range truths {
			if target := targetOf(t); !vec.IsNaN(target) {
				s.target[row][i], s.weight[row][i] = target, 1
			}
		}
	}
}

// balance keeps one patient's series from dominating a label: beyond plenty, more such beats count
// only by their square root.
func balance(all []*series, row int, plenty float64) {
	var count float64
	for _, s := range all {
		count += float64(vec.Sum(s.target[row]))
	}
	factor := float32(math.Sqrt(plenty / max(count, plenty)))
	for _, s := range all {
		for i, target := range s.target[row] {
			if target == 1 {
				s.weight[row][i] *= factor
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

// drawer fills a series with a random part of what there is to learn.
type drawer func(dst *series, random *rand.Rand)

// excerptBeats is twice what the deepest net sees of a beat's surroundings.
const excerptBeats = 256

// excerpts draws stretches of some series.
func excerpts(all []*series) drawer {
	var shares urn
	for _, s := range all {
		shares.add(s.share)
	}
	return func(dst *series, random *rand.Rand) {
		s := all[shares.draw(random)]
		length := min(excerptBeats, len(s.input[0]))
		from := random.IntN(len(s.input[0]) - length + 1)
		dst.input = copyColumns(dst.input, s.input, from, length)
		dst.target = copyColumns(dst.target, s.target, from, length)
		dst.weight = copyColumns(dst.weight, s.weight, from, length)
	}
}

func copyColumns(dst, rows [][]float32, from, count int) [][]float32 {
	dst = vec.ResizeRows(dst, len(rows), count)
	for i, row := range rows {
		copy(dst[i], row[from:])
	}
	return dst
}

func cloneRows(rows [][]float32) [][]float32 { return copyColumns(nil, rows, 0, len(rows[0])) }

// singleBeats holds beats for a net that sees one at a time.
type singleBeats struct {
	features [][]float32
	// weights make up for shares that were lowered only to save time.
	targets, weights []float32
	shares           urn
}

func (b *singleBeats) add(s *series, column int, drawnShare float32) {
	features := slices.Grow([]float32(nil), len(s.input))
	for _, row := range s.input {
		features = append(features, row[column])
	}
	b.features = append(b.features, features)
	b.targets = append(b.targets, s.target[0][column])
	b.weights = append(b.weights, 1/drawnShare)
	b.shares.add(s.share * float64(drawnShare*s.weight[0][column]))
}

func (b *singleBeats) draw(dst *series, random *rand.Rand) {
	dst.input = vec.ResizeRows(dst.input, len(b.features[0]), excerptBeats)
	dst.target, dst.weight = vec.ResizeRows(dst.target, 1, excerptBeats), vec.ResizeRows(dst.weight, 1, excerptBeats)
	for column := range excerptBeats {
		beat := b.shares.draw(random)
		for row, value := range b.features[beat] {
			dst.input[row][column] = value
		}
		dst.target[0][column], dst.weight[0][column] = b.targets[beat], b.weights[beat]
	}
}
