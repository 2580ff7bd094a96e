package input

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input/label"
)

const (
	// excerptS holds a beat at any rate above 30 a minute.
	excerptS     = 2
	mostExcerpts = 24
	// upstrokeS is about the time in which a QRS complex rises, and wander does not.
	upstrokeS = 0.04
)

// excerpt has, for each of some signals, its change over upstrokeS at each sample of a short stretch.
// A signal that is invalid there has none.
type excerpt [][]float64

// excerpts are spread evenly over what was recorded. They tell the size and kind of a signal before it is cleaned.
type excerpts []excerpt

func (r *Recording) excerpts(signals []int) (all excerpts, err error) {
	recordedS := r.DurationS
	for _, gap := range r.Gaps {
		recordedS -= gap.EndS - gap.StartS
	}
	count := max(1, min(mostExcerpts, int(recordedS/excerptS)))
	gaps, skippedS := r.Gaps, 0.0
	for k := range count {
		atS := recordedS * float64(k) / float64(count)
		for ; len(gaps) > 0 && gaps[0].StartS <= atS+skippedS; gaps = gaps[1:] {
			skippedS += gaps[0].EndS - gaps[0].StartS
		}
		e := make(excerpt, len(signals))
		for row, signal := range signals {
			e[row], err = r.changes(signal, atS+skippedS)
			if err != nil {
				return nil, err
			}
		}
		all = append(all, e)
	}
	return all, nil
}

func (r *Recording) changes(signal int, atS float64) ([]float64, error) {
	s := r.Signals[signal]
	rateHz := min(s.RateHz, base.MaxLeadRateHz)
	start := min(base.Samples(atS, s.RateHz), s.Samples)
	x := make([]float64, min(base.Samples(excerptS, rateHz), s.Samples-start))
	lag := max(1, int(base.Samples(upstrokeS, rateHz)))
	if len(x) <= lag {
		return nil, nil
	}
	if err := r.Read(x, signal, start); err != nil {
		return nil, err
	}
	for i := range x[lag:] {
		x[i] = x[i+lag] - x[i]
		if math.IsNaN(x[i]) {
			x[i] = 0
		}
	}
	return x[:len(x)-lag], nil
}

// size is a quantile, over the excerpts that are not flat, of the steepest rise in any signal: in
// an ECG, about the size of the QRS complex. It is 0 if all are flat.
func (all excerpts) size(quantile float64) float64 {
	var sizes []float64
	for _, e := range all {
		size := 0.0
		for _, changes := range e {
			if len(changes) > 0 {
				size = max(size, floats.Max(changes), -floats.Min(changes))
			}
		}
		if size > 0 {
			sizes = append(sizes, size)
		}
	}
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	return stat.Quantile(quantile, stat.Empirical, sizes, nil)
}

// Doubts returns warnings about leads that do not look as their file describes them.
func (r *Recording) Doubts(leads []Lead) ([]string, error) {
	signals := make([]int, len(leads))
	for k, lead := range leads {
		signals[k] = lead.Signal
	}
	all, err := r.excerpts(signals)
	for _, e := range all {
		for k, lead := range leads {
			floats.Scale(lead.MicrovoltsPerUnit, e[k])
		}
	}
	if err != nil || len(all) == 0 {
		return nil, err
	}
	return slices.Concat(r.doubtUnit(all, leads[0]), doubtReference(all, leads)), nil
}

// doubtUnit goes by most of the recording, since an artifact may be huge and a lead may be off for long.
func (r *Recording) doubtUnit(all excerpts, first Lead) []string {
	// Nothing on the skin stays above the first, and the second is below the noise of an amplifier.
	const tooLargeUV, tooSmallUV = 50_000, 10
	advise := func(problem string, sizeUV, factor float64) []string {
		remedy := "give --gain"
		for _, unit := range []string{"nV", "uV", "mV", "V"} {
			if scale, _ := label.MicrovoltsPer(unit); math.Abs(scale/(first.MicrovoltsPerUnit*factor)-1) < 0.5 {
				remedy = "give --unit " + unit
			}
		}
		return []string{fmt.Sprintf("read in the unit %q, the signal is implausibly %s for an ECG (%.3g mV); "+
			"if the unit is off by 1000, %s", r.Signals[first.Signal].Unit, problem, sizeUV/1000, remedy)}
	}
	if sizeUV := all.size(0.25); sizeUV > tooLargeUV {
		return advise("large", sizeUV, 1e-3)
	}
	if sizeUV := all.size(0.75); sizeUV > 0 && sizeUV < tooSmallUV {
		return advise("small", sizeUV, 1e3)
	}
	return nil
}

// doubtReference looks for electrodes that were each recorded against a common reference, whose noise
// then hides the heart in both and cancels in their difference.
func doubtReference(all excerpts, leads []Lead) []string {
	for a, first := range leads {
		for b, second := range leads[:a] {
			_, firstIsStandard := label.Standard(first.Name)
			_, secondIsStandard := label.Standard(second.Name)
			shared := 0
			for _, e := range all {
				if !firstIsStandard && !secondIsStandard && sharesNoise(e[a], e[b]) {
					shared++
				}
			}
			if 2*shared > len(all) {
				return []string{fmt.Sprintf("%[1]s and %[2]s share most of their noise, as electrodes do that were "+
					"recorded against a reference; try their difference, with --leads %[1]s-%[2]s",
					second.Name, first.Name)}
			}
		}
	}
	return nil
}

func sharesNoise(x, y []float64) bool {
	// Noise has an excess kurtosis near 0, and the spikes of an ECG have 5 and more.
	const spiky, cancelled = 2.5, 0.6
	if len(x) != len(y) || len(x) < base.MinLeadRateHz {
		return false
	}
	difference := floats.SubTo(make([]float64, len(x)), x, y)
	return floats.Norm(difference, 2) < cancelled*min(floats.Norm(x, 2), floats.Norm(y, 2)) &&
		stat.ExKurtosis(difference, nil) > spiky && max(stat.ExKurtosis(x, nil), stat.ExKurtosis(y, nil)) < spiky/2
}
