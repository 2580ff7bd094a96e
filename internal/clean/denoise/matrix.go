package denoise

import (
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// covariance is a symmetric matrix that changes from cell to cell. It holds each entry of the lower
// triangle as a vector over cells, so that all the matrices are solved at once by vector arithmetic.
type covariance [][]float32

// at is the place of an entry in a packed lower triangle.
func at(i, j int) int {
	low := min(i, j)
	high := max(i, j)
	return high*(high+1)/2 + low
}

func entries(leads int) int { return leads * (leads + 1) / 2 }

// outer sets f to the covariance of a band within each cell.
func (f covariance) outer(b band) {
	for i := range b[0] {
		for j := range i + 1 {
			product(f[at(i, j)], b, i, b, j)
		}
	}
}

// factor replaces f by its LDLᵀ factors: D on the diagonal, and L below it.
func (f covariance) factor(scratch *vec.Arena, leads int) {
	defer scratch.Release(scratch.Mark())
	cells := len(f[0])
	// Loading the diagonal keeps the pivots above the rounding error of float32.
	const loading, smallestPivot = 1 + 3e-5, 1e-6
	unscaled := scratch.Rows(leads, cells)
	for i := range leads {
		pivot := f[at(i, i)]
		vec.Scale(pivot, loading, pivot)
		for j := range i {
			entry := f[at(i, j)]
			if j == 0 {
				copy(unscaled[j], entry)
			} else {
				vec.SumOfProducts(unscaled[j], entry, -1, unscaled[:j], f[at(j, 0):])
			}
			vec.Div(entry, unscaled[j], f[at(j, j)])
		}
		if i > 0 {
			vec.SumOfProducts(pivot, pivot, -1, unscaled[:i], f[at(i, 0):])
		}
		vec.Clamp(pivot, pivot, smallestPivot, 1e30)
	}
}

// row lists the entries of one row in room, from a column on.
func (f covariance) row(room *[base.MaxLeads][]float32, i, from, leads int) [][]float32 {
	for j := from; j < leads; j++ {
		room[j] = f[at(i, j)]
	}
	return room[from:leads]
}

// solve sets dst, which may be x, to f⁻¹x, given the factors of f.
func (f covariance) solve(dst, x [][]float32) {
	var room [base.MaxLeads][]float32
	copy(dst[0], x[0])
	for i := 1; i < len(x); i++ {
		vec.SumOfProducts(dst[i], x[i], -1, dst[:i], f[at(i, 0):])
	}
	for i := len(x) - 1; i >= 0; i-- {
		vec.Div(dst[i], dst[i], f[at(i, i)])
		if i+1 < len(x) {
			vec.SumOfProducts(dst[i], dst[i], -1, dst[i+1:], f.row(&room, i, i+1, len(x)))
		}
	}
}

// multiply sets dst = f·x.
func (f covariance) multiply(dst, x [][]float32) {
	var room [base.MaxLeads][]float32
	for i := range dst {
		vec.SumOfProducts(dst[i], nil, 1, x, f.row(&room, i, 0, len(x)))
	}
}
