// Package electrode tells which of the standard electrodes a source of noise is, from the proportions
// in which it reaches the leads.
package electrode

import (
	"math"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input/label"
)

// Count is the number of standard electrodes. They are in the order of the bits of result.Electrodes.
const Count = 9

// weights has the share of each electrode's potential that reaches a lead.
type weights [Count]float64

const third = 1.0 / 3

// standard has Einthoven's and Goldberger's leads, and the chest leads against Wilson's central terminal.
var standard = map[string]weights{
	"I": {-1, 1, 0}, "II": {-1, 0, 1}, "III": {0, -1, 1},
	"aVR": {1, -0.5, -0.5}, "aVL": {-0.5, 1, -0.5}, "aVF": {-0.5, -0.5, 1},
	"V1": {-third, -third, -third, 3: 1}, "V2": {-third, -third, -third, 4: 1}, "V3": {-third, -third, -third, 5: 1},
	"V4": {-third, -third, -third, 6: 1}, "V5": {-third, -third, -third, 7: 1}, "V6": {-third, -third, -third, 8: 1},
}

// Montage has the wiring of a recording's leads. The zero value identifies nothing.
type Montage struct{ leads map[int]weights }

// NewMontage returns the montage of some leads. Those without a standard name take no part in it.
func NewMontage(names []string) Montage {
	m := Montage{map[int]weights{}}
	for lead, name := range names {
		name, isInverted := strings.CutPrefix(name, label.Minus)
		w, ok := standard[name]
		if !ok {
			continue
		}
		if isInverted {
			for e := range w {
				w[e] = -w[e]
			}
		}
		m.leads[lead] = w
	}
	return m
}

// leastCosine has, by the number of standard leads, how near a source must lie to an electrode's direction.
// With few leads, any direction is near that of some electrode.
var leastCosine = [...]float64{2: 0.995, 3: 0.97, 4: 0.95, 5: 0.92}

const (
	// leastStandardShare, of a source's power, must lie in the standard leads.
	leastStandardShare = 0.25
	// leastLead is by how much the nearest electrode's cosine must exceed the next one's.
	leastLead = 0.02
)

// Identify returns the electrode whose motion would reach some leads in the given proportions. It returns
// none if no electrode would, or if these leads cannot tell two apart.
func (m Montage) Identify(leads []int, mixing []float32) result.Electrodes {
	var products, squares weights
	var standardPower, power float64
	known := 0
	for k, lead := range leads {
		size := float64(mixing[k])
		power += size * size
		if w, ok := m.leads[lead]; ok {
			known++
			standardPower += size * size
			for e, weight := range w {
				products[e] += weight * size
				squares[e] += weight * weight
			}
		}
	}
	if known < 2 || standardPower <= leastStandardShare*power {
		return 0
	}
	var nearest result.Electrodes
	var best, next float64
	for e := range Count {
		cosine := math.Abs(products[e]) / math.Sqrt(squares[e]*standardPower+1e-30)
		next = max(next, min(best, cosine))
		if cosine > best {
			nearest, best = 1<<e, cosine
		}
	}
	if best < leastCosine[min(known, len(leastCosine)-1)] || best-next < leastLead {
		return 0
	}
	return nearest
}
