package gate

import (
	"math"
	"sync"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

var arenas = sync.Pool{New: func() any { return new(vec.Arena) }}

// Negentropy approximates how far x is from Gaussian, by equations 6 and 7. It is near 0 for a
// Gaussian, grows as the signal gets more peaked, and does not depend on scale or offset. It is 0
// for an empty or constant signal, and NaN if a sample is not finite.
func Negentropy(x []float32) float64 {
	// The means of the two contrast functions for a standard Gaussian.
	const gaussianLogCosh, gaussianBell = 0.3745672075, 1 / math.Sqrt2
	// Beyond this the exponentials vanish in float32, and would turn denormal.
	const vanishing = 40
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())

	u := scratch.Vector(len(x))
	term := scratch.Vector(len(x))
	_, deviation := vec.Standardise(u, x)
	if deviation == 0 {
		return 0
	}
	vec.Mul(term, u, u)
	vec.Clamp(term, term, 0, vanishing)
	vec.Scale(term, -0.5, term)
	vec.Exp(term, term)
	bell := float64(vec.Mean(term))

	// log cosh u = |u| + log(1 + exp(-2|u|)) - log 2, which cannot overflow.
	vec.Abs(u, u)
	vec.Clamp(term, u, 0, vanishing/2)
	vec.Scale(term, -2, term)
	vec.Exp(term, term)
	vec.Affine(term, 1, term, 1)
	// The log of a product of a few terms, each from 1 to 2, spares the logs of the others.
	for range 4 {
		half := len(term) / 2
		vec.Mul(term[:half], term[:half], term[len(term)-half:])
		term = term[:len(term)-half]
	}
	vec.Log(term, term)
	logCosh := float64(vec.Mean(u)) + float64(vec.Sum(term))/float64(len(x)) - math.Ln2

	return math.Pow(logCosh-gaussianLogCosh, 2) + math.Pow(bell-gaussianBell, 2)
}

// Whitening measures how much whitening changes the distribution of the leads (equation 8): the
// absolute change in the share of samples within half a standard deviation of the mean. The paper
// gives neither that bound nor the scaling.
//
// The result is 0 if no lead varies, or if a sample is not finite. Whitening panics if the leads
// differ in length.
func Whitening(leads [][]float32) float64 {
	if !vec.HaveOneLength(leads) {
		panic("gate: leads differ in length")
	}
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())

	w, ok := dsp.Whiten(scratch, leads)
	if !ok {
		return 0
	}
	return math.Abs(centralShare(w.White) - centralShare(w.Standardised))
}

// centralShare is the share of the samples within half a unit of 0.
func centralShare(rows [][]float32) float64 {
	const bound = 0.5
	share := 0.0
	for _, row := range rows {
		share += float64(vec.CountWithin(row, bound)) / float64(len(row))
	}
	return share / float64(len(rows))
}
