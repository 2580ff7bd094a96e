package corpus

import (
	"math"
	"math/rand/v2"
)

// dice draws the traits of an example.
type dice struct{ *rand.Rand }

func (d dice) chance(p float64) bool { return d.Float64() < p }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// scale draws evenly on a logarithmic scale.
func (d dice) scale(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

// factor is near 1, with some deviation of its logarithm.
func (d dice) factor(deviation float64) float64 { return math.Exp(deviation * d.NormFloat64()) }

func (d dice) sign() float64 { return float64(2*d.IntN(2) - 1) }

// weighted returns an index, each by its share.
func (d dice) weighted(shares ...float64) int {
	var total float64
	for _, share := range shares {
		total += share
	}
	left := total * d.Float64()
	for i, share := range shares {
		if left -= share; left < 0 {
			return i
		}
	}
	return len(shares) - 1
}

// direction returns a size for each lead, the largest being near 1.
func (d dice) direction(leads int) []float64 {
	sizes := make([]float64, leads)
	for lead := range sizes {
		sizes[lead] = d.sign() * d.between(0.2, 1)
	}
	sizes[d.IntN(leads)] = d.sign()
	return sizes
}

func oneOf[T any](d dice, options []T) T { return options[d.IntN(len(options))] }

// gainOf converts decibels to a ratio of amplitudes.
func gainOf(db float64) float64 { return math.Pow(10, db/20) }
