package track

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Basis tells which leads carry their own information, and how the others follow from them. Of the
// twelve standard leads, four are sums of I and II.
type Basis struct {
	// Leads lists the independent leads, in order.
	Leads []int
	// Weights has, for every lead, its weight on each of the independent ones.
	Weights [][]float32
}

// A lead is derived if a fit leaves less than the rounding of a coarse recorder, and also less than
// a small share of the lead's own power.
const (
	derivedPowerUV2 = 3 * 3
	derivedShare    = 1e-3
)

// FindBasis fits each lead to those before it, the preferred ones coming first. Names play no part, since recorders
// that scale or filter each lead by itself break the usual identities. It panics unless there are leads, of one
// length.
func FindBasis(scratch *vec.Arena, leads [][]float32, preferred ...int) Basis {
	if len(leads) == 0 || !vec.HaveOneLength(leads) {
		panic("track: there are no leads, or they differ in length")
	}
	basis := Basis{Weights: scratch.ZeroRows(len(leads), len(leads))}
	defer scratch.Release(scratch.Mark())
	left := scratch.Vector(len(leads[0]))
	gram := mat.NewSymDense(len(leads), nil)
	order := slices.Clone(preferred)
	for lead := range leads {
		if !slices.Contains(preferred, lead) {
			order = append(order, lead)
		}
	}
	for _, lead := range order {
		x, known := leads[lead], len(basis.Leads)
		products := mat.NewVecDense(known+1, nil)
		for k, other := range basis.Leads {
			products.SetVec(k, dot64(x, leads[other]))
		}
		copy(left, x)
		var cholesky mat.Cholesky
		var weights mat.VecDense
		isFactored := known > 0 && cholesky.Factorize(gram.SliceSym(0, known))
		if isFactored && cholesky.SolveVecTo(&weights, products.SliceVec(0, known)) == nil {
			for k, other := range basis.Leads {
				basis.Weights[lead][k] = float32(weights.AtVec(k))
				vec.AddScaled(left, -basis.Weights[lead][k], leads[other])
			}
		}
		if vec.Power(left) <= min(derivedPowerUV2, derivedShare*vec.Power(x)) {
			continue
		}
		clear(basis.Weights[lead])
		basis.Weights[lead][known] = 1
		basis.Leads = append(basis.Leads, lead)
		products.SetVec(known, dot64(x, x))
		for k := range known + 1 {
			gram.SetSym(k, known, products.AtVec(k))
		}
	}
	basis.sort()
	return basis
}

func (b *Basis) sort() {
	found := slices.Clone(b.Leads)
	slices.Sort(b.Leads)
	for _, weights := range b.Weights {
		before := slices.Clone(weights)
		for k, lead := range b.Leads {
			weights[k] = before[slices.Index(found, lead)]
		}
	}
}

// dot64 sums in pieces, since a fit to a few microvolts needs more digits than a long float32 sum keeps.
func dot64(a, b []float32) (sum float64) {
	const piece = 256
	for from := 0; from < len(a); from += piece {
		sum += float64(vec.Dot(Clip(a, from, from+piece), Clip(b, from, from+piece)))
	}
	return sum
}

// Pick returns the rows of the independent leads, in scratch.
func (b Basis) Pick(scratch *vec.Arena, rows [][]float32) [][]float32 {
	picked := scratch.List(len(b.Leads))
	for k, lead := range b.Leads {
		picked[k] = rows[lead]
	}
	return picked
}

// Derive sets dst to a lead's combination of rows of the independent leads.
func (b Basis) Derive(dst []float32, lead int, rows [][]float32) {
	if k := slices.Index(b.Leads, lead); k >= 0 {
		copy(dst, rows[k])
	} else {
		vec.Mix(dst, nil, b.Weights[lead], rows)
	}
}
