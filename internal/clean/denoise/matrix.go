package denoise

import "github.com/holter-ica/holter/internal/dsp/vec"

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

// factor replaces f by its LDLᵀ factors: D on the diagonal, and -L below it.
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
			for k := range j {
				vec.MulAdd(entry, unscaled[k], f[at(j, k)])
			}
			copy(unscaled[j], entry)
			vec.Div(entry, entry, f[at(j, j)])
			vec.Scale(entry, -1, entry)
			vec.MulAdd(pivot, unscaled[j], entry)
		}
		vec.Clamp(pivot, pivot, smallestPivot, 1e30)
	}
}

// solve replaces x by f⁻¹x, given the factors of f.
func (f covariance) solve(x [][]float32) {
	for i := range x {
		for j := range i {
			vec.MulAdd(x[i], f[at(i, j)], x[j])
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		vec.Div(x[i], x[i], f[at(i, i)])
		for j := i + 1; j < len(x); j++ {
			vec.MulAdd(x[i], f[at(j, i)], x[j])
		}
	}
}

// multiply sets dst = f·x.
func (f covariance) multiply(dst, x [][]float32) {
	for i := range dst {
		vec.Mul(dst[i], f[at(i, 0)], x[0])
		for j := 1; j < len(x); j++ {
			vec.MulAdd(dst[i], f[at(i, j)], x[j])
		}
	}
}
