package denoise

import (
	"gonum.org/v1/gonum/mat"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// matrix is one covariance between the leads, as a packed lower triangle.
type matrix []float32

func newMatrix(scratch *vec.Arena, leads int) matrix { return scratch.Zeros(entries(leads)) }

// along is the power in the weighted sum of the leads.
func (m matrix) along(weights []float32) float32 {
	var power float64
	for a, x := range weights {
		for b, y := range weights {
			power += float64(x) * float64(y) * float64(m[at(a, b)])
		}
	}
	return max(0, float32(power))
}

// meanAlong is the mean power in some directions.
func (m matrix) meanAlong(directions [][]float32) (power float32) {
	for _, weights := range directions {
		power += m.along(weights) / float32(len(directions))
	}
	return power
}

func (m matrix) meanDiagonal(leads int) (power float32) {
	for lead := range leads {
		power += m[at(lead, lead)] / float32(leads)
	}
	return power
}

func (m matrix) dense(leads int) *mat.SymDense {
	dense := mat.NewSymDense(leads, nil)
	for a := range leads {
		for b := range a + 1 {
			dense.SetSym(a, b, float64(m[at(a, b)]))
		}
	}
	return dense
}

// generalisedEigen finds components that are uncorrelated under both covariances, and returns their
// powers under the first against the second, in rising order. It returns none if a matrix is not finite.
func generalisedEigen(first, second matrix, leads int) (ratios []float64, mixing, unmixing *mat.Dense) {
	// Loading keeps a direction in which the second has no power from deciding alone.
	const loading = 1e-3
	reference := second.dense(leads)
	load := loading*float64(second.meanDiagonal(leads)) + 1e-9
	for lead := range leads {
		reference.SetSym(lead, lead, reference.At(lead, lead)+load)
	}
	var cholesky mat.Cholesky
	if vec.IsNaN(0*(vec.Sum(first)+vec.Sum(second))) || !cholesky.Factorize(reference) {
		return nil, nil, nil
	}
	var root, whitener mat.TriDense
	cholesky.LTo(&root)
	if whitener.InverseTri(&root) != nil {
		return nil, nil, nil
	}
	var half, white, vectors mat.Dense
	half.Mul(&whitener, first.dense(leads))
	white.Mul(&half, whitener.T())
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(leads, white.RawMatrix().Data), true) {
		return nil, nil, nil
	}
	eigen.VectorsTo(&vectors)
	mixing, unmixing = new(mat.Dense), new(mat.Dense)
	mixing.Mul(&root, &vectors)
	unmixing.Mul(vectors.T(), &whitener)
	return eigen.Values(nil), mixing, unmixing
}

// complement returns, in scratch, orthonormal rows that span the directions which no source reaches.
func complement(scratch *vec.Arena, sources []Source) [][]float32 {
	leads, count := len(sources[0].MixingUV), len(sources)
	columns := mat.NewDense(leads, count, nil)
	for k, source := range sources {
		for lead, uv := range source.MixingUV {
			columns.Set(lead, k, float64(uv))
		}
	}
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(columns)
	qr.QTo(&q)
	rows := scratch.List(leads - count)
	for k := range rows {
		rows[k] = single(scratch, q.ColView(count+k))
	}
	return rows
}

// single returns, in scratch, a vector in single precision.
func single(scratch *vec.Arena, v mat.Vector) []float32 {
	x := scratch.Vector(v.Len())
	for i := range x {
		x[i] = float32(v.AtVec(i))
	}
	return x
}

// addPowerAlong adds to dst each cell's mean square of a weighted sum of the leads, from a cell on.
func (b band) addPowerAlong(scratch *vec.Arena, dst, weights []float32, from int) {
	defer scratch.Release(scratch.Mark())
	sums := scratch.Rows(len(b), len(dst))
	for phase, leads := range b {
		vec.Mix(sums[phase], nil, weights, scratch.Slices(leads, from, from+len(dst)))
	}
	vec.SumOfProducts(dst, dst, 1/float32(len(b)), sums, sums)
}
