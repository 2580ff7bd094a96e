package stress

import (
	"math"

	"github.com/holter-ica/holter/internal/vec"
)

// ErrorPower returns the in-band power of a lead's departure from the truth, summed where the mask is 1.
func ErrorPower(truth, x, mask []float32, rateHz float64) float64 {
	difference := make([]float32, len(x))
	vec.Sub(difference, x, truth)
	return maskedPower(InBand(difference, rateHz), mask)
}

// GainDB is how much nearer to the truth the cleaned leads are than the given ones: as a mean over
// leads, or with together set over their summed errors.
func GainDB(truth, given Record, cleaned [][]float32, mask []float32, together bool) float64 {
	var mean, before, after float64
	for k, x := range truth.Leads {
		b, a := ErrorPower(x, given.Leads[k], mask, truth.RateHz), ErrorPower(x, cleaned[k], mask, truth.RateHz)
		mean, before, after = mean+10*math.Log10(b/a)/float64(len(cleaned)), before+b, after+a
	}
	if together {
		return 10 * math.Log10(before/after)
	}
	return mean
}

// ShareKept projects the output on the truth between two samples, each lead less its mean: 1 is whole, 0 is gone.
func ShareKept(truth, output [][]float32, from, to int) float64 {
	from, to = max(0, from), min(to, len(truth[0]))
	var cross, own float64
	centred := make([]float32, to-from)
	for k, x := range truth {
		vec.Affine(centred, 1, x[from:to], -vec.Mean(x[from:to]))
		cross, own = cross+float64(vec.Dot(centred, output[k][from:to])), own+float64(vec.Dot(centred, centred))
	}
	return cross / own
}

// MatchS is the window within which ANSI/AAMI EC57 pairs a detection with a reference beat.
const MatchS = 0.15

// Match pairs beats one to one. It returns for each reference beat the index of its detection, or -1.
func Match(reference []Mark, found []int, rateHz float64) []int {
	pairs, window, next := make([]int, len(reference)), int(MatchS*rateHz), 0
	for i, m := range reference {
		for next < len(found) && found[next] < m.Sample-window {
			next++
		}
		if pairs[i] = -1; next < len(found) && found[next] <= m.Sample+window {
			pairs[i], next = next, next+1
		}
	}
	return pairs
}
