package activity

import (
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// oscillationReach, in samples to each side, holds enough waves of the slowest flutter to tell.
const oscillationReach = 3 * track.Rate / 2

// order describes the beats of a few seconds.
type order struct {
	count int
	// unexplained is their median Unexplained, and rr their mean interval in samples.
	unexplained, rr float32
	// inSalvo counts those that are cycles of a salvo.
	inSalvo int
}

func orderOf(found []beats.Beat, from, to float64) order {
	found = found[beats.FirstFrom(found, from):]
	var room [32]float32
	values := room[:0]
	inSalvo := 0
	for _, b := range found {
		if b.Anchor >= to {
			break
		}
		values = append(values, b.Unexplained())
		if b.InSalvo {
			inSalvo++
		}
	}
	o := order{count: len(values), unexplained: vec.Median(values), inSalvo: inSalvo}
	if o.count > 1 {
		o.rr = float32(found[o.count-1].Anchor-found[0].Anchor) / float32(o.count-1)
	}
	return o
}

const (
	// Beats account for the signal if they leave less than plainUnexplained of it, or slowUnexplained
	// at intervals above slowRR, which no fibrillation has.
	plainUnexplained = 0.35
	slowUnexplained  = 0.8
	slowRR           = 0.5 * track.Rate
	// flutterRR, in samples, is 220 bpm.
	flutterRR = 0.27 * track.Rate
)

// isPlain reports whether known beats account for the signal, at a rate below that of flutter.
func (o order) isPlain() bool {
	return o.count > 1 && o.rr > flutterRR && o.unexplained < plainUnexplained ||
		o.count > 2 && o.rr > slowRR && o.unexplained < slowUnexplained
}

// isTachycardia reports whether most of the beats are those of a salvo, at a rate below that of flutter.
func (o order) isTachycardia() bool { return o.count > 2 && 2*o.inSalvo >= o.count && o.rr > flutterRR }

// wave describes a few seconds of one lead.
type wave struct {
	// sizeUV is the RMS of its 2.5-10 Hz, and share the part of the power that lies there.
	sizeUV, share float32
	// kurtosis is 1.5 for a sine, 3 for Gaussian noise, and far more for beats on a baseline.
	kurtosis float32
	// trough is the lowest autocorrelation at half the period of 2.5 to 12 Hz, and slowTrough that
	// of 1.5 to 2.5 Hz. A wave is then the opposite of itself.
	trough, slowTrough float32
	// sharpness is the power of the steps between samples, against the power.
	sharpness float32
}

const (
	// These bounds hold for the fibrillation of the Creighton University database, and for little motion noise.
	oscShare    = 0.6
	oscKurt     = 3.5
	oscUV       = 30.0
	oscPeriodic = 0.35
	// Looser ones keep the cleaning off what may be fibrillation.
	wavyShare    = 0.55
	wavyKurt     = 4.0
	wavyPeriodic = 0.32
)

func measureWave(scratch *vec.Arena, wide, middle []float32) wave {
	defer scratch.Release(scratch.Mark())
	power := vec.Power(wide) + 1e-9
	inner := vec.Power(middle)
	squares := scratch.Vector(len(wide))
	vec.Mul(squares, wide, wide)
	vec.Scale(squares, 1/power, squares)
	w := wave{sizeUV: vec.Root(inner), share: inner / power, kurtosis: vec.Power(squares)}
	correlation := func(lag int) float32 { return vec.LaggedDot(wide, wide, lag) / float32(len(wide)-lag) / power }
	const shortestLag, longestLag, longestSlowLag = 5, 26, 43
	for lag := shortestLag; lag <= min(longestSlowLag, len(wide)/2); lag++ {
		if lag <= longestLag {
			w.trough = min(w.trough, correlation(lag))
		} else {
			w.slowTrough = min(w.slowTrough, correlation(lag))
		}
	}
	steps := squares[:max(0, len(wide)-1)]
	vec.Difference(steps, wide, min(1, len(wide)))
	w.sharpness = vec.Power(steps) / power
	return w
}

func (w wave) isOscillation() bool {
	return w.isSlowWave() || w.sizeUV > oscUV && w.share > oscShare && w.kurtosis < oscKurt && w.trough < -oscPeriodic
}

func (w wave) isWavy() bool {
	return w.isSlowWave() ||
		w.sizeUV > oscUV && w.share > wavyShare && w.kurtosis < wavyKurt && w.trough < -wavyPeriodic
}

// isSlowWave reports the coarse fibrillation of a failing heart. It is as slow as motion, but has none of its jolts.
func (w wave) isSlowWave() bool {
	const leastUV, periodic, smooth = 100, 0.35, 0.025
	return w.sizeUV > leastUV && w.slowTrough < -periodic && w.kurtosis < oscKurt && w.sharpness < smooth
}

// sineKurtosis lies between the 1.5 of a sine and that of the widest tachycardia with a baseline.
const sineKurtosis = 2.1

// isSine reports a wave that no series of beats looks like, however well its cycles match.
func (w wave) isSine() bool {
	const periodic = 0.8
	return w.sizeUV > oscUV && w.kurtosis < sineKurtosis && w.trough < -periodic
}

// stepMoments sets the mean second and fourth power of x in each step.
func stepMoments(scratch *vec.Arena, seconds, fourths, x []float32) {
	defer scratch.Release(scratch.Mark())
	powers := scratch.Vector(len(x))
	vec.Mul(powers, x, x)
	dsp.Means(seconds, powers, Step)
	vec.Mul(powers, powers, powers)
	dsp.Means(fourths, powers, Step)
}

// mayBeSine is a quick test of a step's kurtosis, which spares most steps the full one.
func mayBeSine(seconds, fourths []float32, step int) bool {
	const reach = oscillationReach/Step - 1
	var second, fourth, count float32
	for i := max(0, step-reach); i < min(len(seconds), step+reach+1); i++ {
		second += seconds[i]
		fourth += fourths[i]
		count++
	}
	return fourth*count < sineKurtosis*second*second
}
