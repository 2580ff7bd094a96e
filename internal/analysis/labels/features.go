package labels

import (
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/net"
)

// Features makes the nets' inputs for one series of beats after another, with a row for each feature.
// Labelling and fitting share it, so that they cannot drift apart. The rows are valid until the next
// series. The zero value is ready. It is not safe for concurrent use.
type Features struct {
	arena vec.Arena
	series
	beats  []Beat
	timing *timing
	groups groups
	pass   net.Pass
}

// Reset starts on a series of beats, which may not be empty.
func (f *Features) Reset(beats []Beat) {
	f.arena.Release(vec.Mark{})
	f.series, f.beats = series{&f.arena, len(beats)}, beats
	f.timing = newTiming(f.series, f.field(func(b *Beat) float32 { return b.RRMs }))
	f.groups.reset(f.series, beats)
}

func (f *Features) field(of func(*Beat) float32) []float32 {
	x := f.vector()
	for i := range f.beats {
		x[i] = of(&f.beats[i])
	}
	return x
}

// gap is the log of what a likeness falls short of 1, which spreads out the high ones.
func (f *Features) gap(of func(*Beat) float32) []float32 {
	const floor = 0.004 // what two clean beats of one shape differ by
	return f.log(f.affine(-1, f.clamp(f.field(of), -1, 1), 1), floor)
}

// ratio holds the log of a ratio of powers to the range that real beats fill.
func (f *Features) ratio(of func(*Beat) float32) []float32 {
	const least, most = -9, 4
	return f.clamp(f.field(of), least, most)
}

// heard is one of the waveform net's odds.
func (f *Features) heard(of func(*Beat) float32) []float32 { return f.clamp(f.field(of), -sure, sure) }

// against returns x less its lower quartile among the beats nearby, which are mostly normal.
func (f *Features) against(x []float32) []float32 {
	return f.minus(x, f.quantile(x, 15, lowerQuartile))
}

// trust has what tells a real beat from noise.
func (f *Features) trust() (doubt, grade, noise []float32) {
	return f.gap(func(b *Beat) float32 { return b.Confidence }),
		f.field(func(b *Beat) float32 { return b.Grade }),
		f.ratio(func(b *Beat) float32 { return b.Noise })
}

// fullPause is how near, as a share, two intervals must come to twice the sinus one for the sinus node
// not to have been reset, as a ventricular beat leaves it.
const fullPause = 0.15

// againstSinus compares each beat's interval, and the mean of that and the next, with the nearby
// intervals between two beats of normal shape.
func (f *Features) againstSinus() (premature, pause []float32) {
	const reachBeats = 8
	t := f.timing
	isNormal := f.field(func(b *Beat) float32 { return vec.Ramp(b.NearestLikeness, 0.85, 0.95) })
	isOnTime := f.clamp(f.affine(10, f.minus(t.rr, t.next), 2), 0, 1)
	isSinus := f.times(isNormal, isOnTime)
	weights := f.times(f.times(isSinus, f.shift(isSinus, -1)), t.known)
	// Where there is no such interval, this falls back on the usual cycle.
	offset := f.smoothWhere(t.early, weights, reachBeats)
	return f.minus(t.early, offset), f.minus(t.pause, offset)
}

// Ventricular returns the input of the nets that tell ventricular beats from all others.
func (f *Features) Ventricular() [][]float32 {
	t := f.timing
	doubt, grade, noise := f.trust()
	unlike := f.gap(func(b *Beat) float32 { return b.Likeness })
	nearest := f.gap(func(b *Beat) float32 { return b.NearestLikeness })
	previous := f.gap(func(b *Beat) float32 { return b.PreviousLikeness })
	own := f.gap(func(b *Beat) float32 { return b.ClassLikeness })
	tDeparture := f.ratio(func(b *Beat) float32 { return b.TDeparture })
	unrest := f.ratio(func(b *Beat) float32 { return b.Unrest })

	pLikeness := f.field(func(b *Beat) float32 { return b.PLikeness })
	residue := f.ratio(func(b *Beat) float32 { return b.PResidue })
	premature, pause := f.againstSinus()

	waveform := f.heard(func(b *Beat) float32 { return b.Waveform.Ventricular })

	// Each of these is also given as the mean over the beat's class.
	habits := [][]float32{
		t.early, t.late, f.abs(t.early), doubt, noise,
		unlike, f.against(unlike), nearest, previous, own, f.against(tDeparture), f.against(unrest),
		f.gap(func(b *Beat) float32 { return b.BestLikeness }),
		f.gap(func(b *Beat) float32 { return b.WorstLikeness }),
		f.gap(func(b *Beat) float32 { return b.SlopeLikeness }),
		f.field(func(b *Beat) float32 { return b.TLikeness }),
		f.ratio(func(b *Beat) float32 { return b.SizeRatio }),
		f.field(func(b *Beat) float32 { return b.Normality }),
		f.field(func(b *Beat) float32 { return b.Outline.WidthS - b.NormalOutline.WidthS }),
		f.field(func(b *Beat) float32 { return b.Outline.CoreS - b.NormalOutline.CoreS }),
		f.field(func(b *Beat) float32 { return b.Outline.RiseS - b.NormalOutline.RiseS }),
		f.ratio(func(b *Beat) float32 { return b.Outline.Sharpness - b.NormalOutline.Sharpness }),
		f.ratio(func(b *Beat) float32 { return b.Outline.TSize - b.NormalOutline.TSize }),
		pLikeness, f.minus(pLikeness, f.quantile(pLikeness, 15, upperQuartile)), residue,
		f.minus(residue, f.quantile(residue, 15, median)),
		f.gap(func(b *Beat) float32 { return b.OnsetLikeness }),
		premature, pause, f.clamp(f.abs(pause), 0, fullPause),
		f.field(func(b *Beat) float32 { return b.PShiftedLikeness }),
		f.field(func(b *Beat) float32 { return b.PPreviousLikeness }),
		waveform, f.against(waveform),
		f.heard(func(b *Beat) float32 { return b.Waveform.Racing }),
		f.heard(func(b *Beat) float32 { return b.Waveform.PWave }),
	}
	features := slices.Concat(t.features, habits, [][]float32{
		grade, tDeparture, unrest, f.field(func(b *Beat) float32 { return b.Waveform.Known }),
		f.field(func(b *Beat) float32 { return b.ClassPLikeness }),
		f.field(func(b *Beat) float32 { return b.PCoherence }),
		f.field(func(b *Beat) float32 { return b.Outline.WidthS }),
		f.field(func(b *Beat) float32 { return b.Outline.CoreS }),
		f.field(func(b *Beat) float32 { return b.Outline.RiseS }),
		f.ratio(func(b *Beat) float32 { return b.Outline.Sharpness }),
		f.ratio(func(b *Beat) float32 { return b.Outline.TSize }),
		f.ratio(func(b *Beat) float32 { return b.PRatio }),
		f.shift(nearest, -1), f.shift(nearest, 1), f.shift(previous, 1),
		f.shift(doubt, -1), f.shift(doubt, 1), f.shift(t.early, -1), f.quantile(own, 4, median),
	})
	for _, x := range habits {
		features = append(features, f.groups.mean(x))
	}
	// A count beyond manyBeats says no more than that the shape is no accident.
	const manyBeats, rareShare = 30, 0.01
	count := f.groups.spread(f.groups.counts)
	features = append(features, f.log(f.clamp(count, 1, manyBeats), 0))
	return append(features, f.log(f.affine(1/float32(f.n), count, 0), rareShare))
}

// pool draws each beat's log odds toward the mean of its class, since beats of one shape have one origin.
func (f *Features) pool(logOdds []float32) {
	// classShare did best out of fold. Odds beyond the limits are certainty, and would swamp a mean.
	const classShare, lowest, highest = 0.35, -12, 8
	defer f.arena.Release(f.arena.Mark())
	means := f.groups.mean(f.clamp(logOdds, lowest, highest))
	vec.Scale(logOdds, 1-classShare, logOdds)
	vec.AddScaled(logOdds, classShare, means)
}

// Intervals returns the input of the nets that read the rhythm from intervals alone. ventricular has
// each beat's probability of being so.
func (f *Features) Intervals(ventricular []float32) [][]float32 {
	return slices.Concat(f.timing.features, [][]float32{ventricular, f.shift(ventricular, -1)})
}

// sure is the log odds beyond which the other nets are not believed.
const sure = 8

// Fibrillation returns the input of the nets that weigh the intervals' verdict against the P waves. The
// inputs are few, since more would let the nets know the few patients with fibrillation by sight.
func (f *Features) Fibrillation(odds Odds) [][]float32 {
	_, _, noise := f.trust()
	ventricular := f.logistic(odds.Ventricular)
	conducted := f.affine(-1, ventricular, 1)
	// After a short interval the T wave lies where the P wave is sought.
	isClear := f.times(conducted, f.clamp(f.affine(5, f.timing.early, 1), 0.05, 1))
	fibrillation := f.clamp(odds.Irregular, -sure, sure)
	// Steps between intervals count where no ventricular beat made them.
	isConducted := f.times(f.times(conducted, f.shift(conducted, -1)), f.shift(conducted, -2))
	isConducted = f.times(isConducted, f.timing.known)
	stepBack := func(beats int) []float32 {
		step := f.abs(f.minus(f.timing.rr, f.shift(f.timing.rr, -beats)))
		return f.smoothWhere(f.log(step, stepFloor), isConducted, 16)
	}
	return [][]float32{
		fibrillation, f.smooth(fibrillation, 32), f.smooth(ventricular, 32), f.smooth(noise, 16),
		f.smooth(f.timing.rr, 16),
		f.field(func(b *Beat) float32 { return b.PCoherence }),
		f.smoothWhere(f.field(func(b *Beat) float32 { return b.PNearbyLikeness }), isClear, 32),
		f.smoothWhere(f.field(func(b *Beat) float32 { return b.PLikeness }), isClear, 16),
		f.smoothWhere(f.ratio(func(b *Beat) float32 { return b.PSize }), isClear, 16),
		f.smoothWhere(f.field(func(b *Beat) float32 { return b.PPreviousLikeness }), isClear, 16),
		stepBack(1), stepBack(2),
		f.quantile(f.abs(f.minus(f.timing.rr, f.quantile(f.timing.rr, 10, median))), 15, 0.4),
	}
}

// Atrial returns the input of the nets that tell supraventricular beats from sinus ones. odds has the
// log odds of the nets before them.
func (f *Features) Atrial(odds Odds) [][]float32 {
	doubt, grade, noise := f.trust()
	ventricular := f.logistic(odds.Ventricular)
	conducted := f.affine(-1, ventricular, 1)
	usual := f.field(func(b *Beat) float32 { return b.PLikeness })
	nearby := f.field(func(b *Beat) float32 { return b.PNearbyLikeness })
	previous := f.field(func(b *Beat) float32 { return b.PPreviousLikeness })
	size := f.ratio(func(b *Beat) float32 { return b.PSize })
	unlike := f.gap(func(b *Beat) float32 { return b.NearestLikeness })
	residue := f.ratio(func(b *Beat) float32 { return b.PResidue })
	fibrillation := f.clamp(odds.Irregular, -sure, sure)
	premature := f.heard(func(b *Beat) float32 { return b.Waveform.Premature })
	pWave := f.heard(func(b *Beat) float32 { return b.Waveform.PWave })
	return slices.Concat(f.Intervals(ventricular), [][]float32{
		premature, pWave, f.minus(pWave, f.quantile(pWave, 20, upperQuartile)),
		f.field(func(b *Beat) float32 { return b.Waveform.Known }),
		f.clamp(odds.Supraventricular, -sure, sure), fibrillation, f.smooth(fibrillation, 32),
		doubt, grade, noise, unlike, f.against(unlike),
		f.against(f.ratio(func(b *Beat) float32 { return b.Unrest })),
		f.field(func(b *Beat) float32 { return b.Outline.WidthS - b.NormalOutline.WidthS }),
		usual, nearby, previous, size, f.against(size), f.minus(residue, f.quantile(residue, 15, median)),
		f.field(func(b *Beat) float32 { return b.PShiftedLikeness }),
		f.field(func(b *Beat) float32 { return b.PCoherence }),
		f.ratio(func(b *Beat) float32 { return b.PRatio }),
		f.minus(usual, f.quantile(usual, 20, upperQuartile)),
		f.minus(usual, f.farQuantile(usual, 300, upperQuartile)),
		f.smoothWhere(usual, conducted, 16), f.smoothWhere(nearby, conducted, 32),
		f.smoothWhere(previous, conducted, 16), f.smoothWhere(size, conducted, 16), f.smooth(noise, 16),
	})
}
