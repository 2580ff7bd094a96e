package ica

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// plainJADE follows Cardoso and Souloumiac step by step with whole matrices, and returns the
// unmixing matrix. It is the reference for results and for speed, and needs full rank.
func plainJADE(channels [][]float32) *mat.Dense {
	n, samples := len(channels), len(channels[0])
	x := mat.NewDense(samples, n, nil)
	for i, channel := range channels {
		column := make([]float64, samples)
		for t, value := range channel {
			column[t] = float64(value)
		}
		mean := stat.Mean(column, nil)
		for t := range column {
			x.Set(t, i, column[t]-mean)
		}
	}
	var covariance mat.SymDense
	covariance.SymOuterK(1/float64(samples), x.T())
	var eigen mat.EigenSym
	eigen.Factorize(&covariance, true)
	var whitening, z mat.Dense
	eigen.VectorsTo(&whitening)
	variances := eigen.RawValues()
	whitening.Apply(func(_, k int, value float64) float64 { return value / math.Sqrt(variances[k]) }, &whitening)
	z.Mul(x, &whitening)

	var matrices []*mat.Dense
	for k := range n {
		for l := range k + 1 {
			var weighted, q mat.Dense
			weighted.Apply(func(t, _ int, value float64) float64 {
				return value * z.At(t, k) * z.At(t, l) / float64(samples)
			}, &z)
			q.Mul(weighted.T(), &z)
			q.Apply(func(i, j int, moment float64) float64 {
				gaussian := delta(i, j)*delta(k, l) + delta(i, k)*delta(j, l) + delta(i, l)*delta(j, k)
				return math.Sqrt(2-delta(k, l)) * (moment - gaussian)
			}, &q)
			matrices = append(matrices, &q)
		}
	}
	for turned := true; turned; {
		turned = false
		for q := range n {
			for p := range q {
				turned = plainGivens(matrices, &whitening, p, q, 0.01/math.Sqrt(float64(samples))) || turned
			}
		}
	}
	return mat.DenseCopyOf(whitening.T())
}

func plainGivens(matrices []*mat.Dense, basis *mat.Dense, p, q int, smallest float64) bool {
	var on, off float64
	for _, m := range matrices {
		difference := m.At(p, p) - m.At(q, q)
		sum := m.At(p, q) + m.At(q, p)
		on = on + difference*difference - sum*sum
		off += 2 * difference * sum
	}
	sin, cos := math.Sincos(math.Atan2(off, on) / 4)
	if math.Abs(sin) <= smallest {
		return false
	}
	n, _ := basis.Dims()
	for _, m := range append(matrices, basis) {
		for i := range n {
			a, b := m.At(i, p), m.At(i, q)
			m.Set(i, p, cos*a+sin*b)
			m.Set(i, q, cos*b-sin*a)
		}
		for i := 0; i < n && m != basis; i++ {
			a, b := m.At(p, i), m.At(q, i)
			m.Set(p, i, cos*a+sin*b)
			m.Set(q, i, cos*b-sin*a)
		}
	}
	return true
}
