package ica

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// maxSweeps ends the search on Gaussian data, where no rotation is better than another.
const maxSweeps = 50

// cumulants holds the n(n+1)/2 symmetric fourth-order cumulant matrices of n white signals. It
// keeps one entry of all the matrices side by side, so that a rotation is a few vector operations.
type cumulants struct {
	n, pairs int
	values   []float64
	spare    []float64
}

// pair numbers the unordered pairs of signals.
func pair(i, j int) int {
	low := min(i, j)
	high := max(i, j)
	return high*(high+1)/2 + low
}

// entry returns element (i, j) of every matrix.
func (c *cumulants) entry(i, j int) []float64 { return c.values[pair(i, j)*c.pairs:][:c.pairs] }

// estimate measures the cumulants of signals that are uncorrelated, with mean 0 and variance 1.
func (c *cumulants) estimate(scratch *vec.Arena, white [][]float32) {
	c.n = len(white)
	c.pairs = c.n * (c.n + 1) / 2
	c.values = vec.Resize(c.values, c.pairs*c.pairs)
	c.spare = vec.Resize(c.spare, c.pairs)
	clear(c.values)

	// Pieces of this length keep all the products in cache, and the float32 sums accurate.
	const piece = 1024
	total := len(white[0])
	products := scratch.Rows(c.pairs, min(piece, total))
	for from := 0; from < total; from += piece {
		size := min(piece, total-from)
		for j := range c.n {
			for i := range j + 1 {
				vec.Mul(products[pair(i, j)][:size], white[i][from:][:size], white[j][from:][:size])
			}
		}
		c.eachQuadruple(func(i, j, k, l int) {
			sum := vec.Dot(products[pair(i, j)][:size], products[pair(k, l)][:size])
			c.entry(i, j)[pair(k, l)] += float64(sum)
		})
	}
	// A cumulant does not depend on the order of its indices, so each moment fills up to six places.
	c.eachQuadruple(func(i, j, k, l int) {
		moment := c.entry(i, j)[pair(k, l)] / float64(total)
		cumulant := moment - delta(i, j)*delta(k, l) - delta(i, k)*delta(j, l) - delta(i, l)*delta(j, k)
		places := [...][4]int{{i, j, k, l}, {k, l, i, j}, {i, k, j, l}, {j, l, i, k}, {i, l, j, k}, {j, k, i, l}}
		for _, p := range places {
			weight := math.Sqrt2 // matrix (k, l) also stands for (l, k)
			if p[2] == p[3] {
				weight = 1
			}
			c.entry(p[0], p[1])[pair(p[2], p[3])] = weight * cumulant
		}
	})
}

// eachQuadruple visits every i ≤ j ≤ k ≤ l.
func (c *cumulants) eachQuadruple(visit func(i, j, k, l int)) {
	for l := range c.n {
		for k := range l + 1 {
			for j := range k + 1 {
				for i := range j + 1 {
					visit(i, j, k, l)
				}
			}
		}
	}
}

// delta is Kronecker's.
func delta(i, j int) float64 {
	if i == j {
		return 1
	}
	return 0
}

// diagonalise makes all the matrices as diagonal as one rotation can, by Givens rotations. The
// rows of rotation, which begins as zeros, become the components' directions.
func (c *cumulants) diagonalise(rotation *mat.Dense, smallestAngle float64) (sweeps int, converged bool) {
	for i := range c.n {
		rotation.Set(i, i, 1)
	}
	for !converged && sweeps < maxSweeps {
		sweeps++
		converged = true
		for q := range c.n {
			for p := range q {
				angle := c.bestAngle(p, q)
				if math.Abs(angle) > smallestAngle {
					sin, cos := math.Sincos(angle)
					c.rotate(p, q, cos, sin)
					givens(rotation.RawRowView(p), rotation.RawRowView(q), cos, sin)
					converged = false
				}
			}
		}
	}
	return sweeps, converged
}

// bestAngle maximises the sum over matrices of the squared difference between the two diagonal entries.
func (c *cumulants) bestAngle(p, q int) float64 {
	difference := floats.SubTo(c.spare, c.entry(p, p), c.entry(q, q))
	off := c.entry(p, q)
	y := 4 * floats.Dot(difference, off)
	x := floats.Dot(difference, difference) - 4*floats.Dot(off, off)
	return math.Atan2(y, x) / 4
}

// rotate applies a Givens rotation in the plane of p and q to both sides of every matrix.
func (c *cumulants) rotate(p, q int, cos, sin float64) {
	for r := range c.n {
		if r != p && r != q {
			givens(c.entry(p, r), c.entry(q, r), cos, sin)
		}
	}
	pp := c.entry(p, p)
	qq := c.entry(q, q)
	pq := c.entry(p, q)
	cos2 := cos*cos - sin*sin
	sin2 := 2 * sin * cos
	for m := range pp {
		middle := (pp[m] + qq[m]) / 2
		half := (pp[m] - qq[m]) / 2
		rotated := cos2*half + sin2*pq[m]
		pp[m] = middle + rotated
		qq[m] = middle - rotated
		pq[m] = cos2*pq[m] - sin2*half
	}
}

// givens rotates each pair (a[i], b[i]).
func givens(a, b []float64, cos, sin float64) {
	b = b[:len(a)]
	for i := range a {
		a[i], b[i] = cos*a[i]+sin*b[i], cos*b[i]-sin*a[i]
	}
}
