package stress

import (
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/internal/dsp/vec"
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
		b := ErrorPower(x, given.Leads[k], mask, truth.RateHz)
		a := ErrorPower(x, cleaned[k], mask, truth.RateHz)
		mean += 10 * math.Log10(b/a) / float64(len(cleaned))
		before += b
		after += a
	}
	if together {
		return 10 * math.Log10(before/after)
	}
	return mean
}

// ShareKept projects the output on the truth between two samples, each lead less its mean: 1 is whole, 0 is gone.
func ShareKept(truth, output [][]float32, from, to int) float64 {
	from = max(0, from)
	to = min(to, len(truth[0]))
	var cross, own float64
	centred := make([]float32, to-from)
	for k, x := range truth {
		vec.Affine(centred, 1, x[from:to], -vec.Mean(x[from:to]))
		cross += float64(vec.Dot(centred, output[k][from:to]))
		own += float64(vec.Dot(centred, centred))
	}
	return cross / own
}

// MatchS is the window within which ANSI/AAMI EC57 pairs a detection with a reference beat.
const MatchS = 0.15

// Match pairs beats one to one. It returns for each reference beat the index of its detection, or -1.
func Match(reference []Mark, found []int, rateHz float64) []int {
	pairs := make([]int, len(reference))
	window := int(MatchS * rateHz)
	next := 0
	for i, m := range reference {
		for next < len(found) && found[next] < m.Sample-window {
			next++
		}
		pairs[i] = -1
		if next < len(found) && found[next] <= m.Sample+window {
			pairs[i] = next
			next++
		}
	}
	return pairs
}

// Fibrillation returns the spans that a record's annotators marked as flutter or fibrillation.
func (r Record) Fibrillation() (spans [][2]int) {
	for _, m := range r.Marks {
		if m.Symbol == "[" {
			spans = append(spans, [2]int{m.Sample, r.Len()})
		} else if m.Symbol == "]" && len(spans) > 0 {
			spans[len(spans)-1][1] = m.Sample
		}
	}
	return spans
}

// ScoredByEC57 leaves out the first five minutes, and fibrillation.
func (r Record) ScoredByEC57() func(sample int) bool {
	spans := r.Fibrillation()
	return func(sample int) bool {
		return sample >= r.At(300) &&
			!slices.ContainsFunc(spans, func(s [2]int) bool { return sample >= s[0] && sample < s[1] })
	}
}

// VentricularLost counts the ventricular beats in the mask, and those of them that are under half
// their size, or now more like a normal beat than like themselves.
func VentricularLost(truth Record, cleaned [][]float32, mask []float32) (lost, all float64) {
	want := InBandAll(truth.Leads, truth.RateHz)
	got := InBandAll(cleaned, truth.RateHz)
	half := truth.At(0.1)
	piece := func(leads [][]float32, at int) (joined []float32) {
		for _, x := range leads {
			joined = append(joined, x[at-half:at+half]...)
			last := joined[len(joined)-2*half:]
			vec.Affine(last, 1, last, -vec.Mean(last))
		}
		return joined
	}
	marks := slices.DeleteFunc(truth.Beats(),
		func(m Mark) bool { return m.Sample < half || m.Sample+half > truth.Len() })
	usual := make([]float32, 2*half*len(want))
	normals := float32(0)
	for _, m := range marks {
		if strings.Contains("NLR/", m.Symbol) {
			vec.Add(usual, usual, piece(want, m.Sample))
			normals++
		}
	}
	vec.Scale(usual, 1/max(1, normals), usual)
	distance := func(a, b []float32) float32 { return vec.Dot(a, a) - 2*vec.Dot(a, b) + vec.Dot(b, b) }
	for _, m := range marks {
		if m.Symbol != "V" || mask[m.Sample] != 1 {
			continue
		}
		// A beat can be mistaken for a normal one only if it differs from that by this share of its power.
		const distinctShare = 0.3
		own, now := piece(want, m.Sample), piece(got, m.Sample)
		distinct := distance(own, usual) > distinctShare*vec.Dot(own, own)
		all++
		if vec.Dot(own, now) < vec.Dot(own, own)/2 || distinct && distance(now, usual) < distance(now, own) {
			lost++
		}
	}
	return lost, all
}

// STErrorUV is the mean error of the normal beats' ST level in the mask: 120 ms after the mark, against 80 ms before.
func STErrorUV(truth Record, cleaned [][]float32, mask []float32) float64 {
	var sum, levels float64
	for _, m := range truth.Marks {
		isNormal := m.IsBeat && strings.Contains("NLR", m.Symbol)
		isInside := m.Sample >= truth.At(1) && m.Sample <= truth.Len()-truth.At(1)
		if !isNormal || !isInside || mask[m.Sample] != 1 {
			continue
		}
		level := func(x []float32) float64 {
			st := vec.Mean(x[m.Sample+truth.At(0.11):][:truth.At(0.02)])
			pq := vec.Mean(x[m.Sample-truth.At(0.09):][:truth.At(0.02)])
			return float64(st - pq)
		}
		for k, x := range truth.Leads {
			sum += math.Abs(level(cleaned[k]) - level(x))
			levels++
		}
	}
	return sum / levels
}
