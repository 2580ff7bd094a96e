package beats

import "github.com/holter-ica/holter/internal/dsp/vec"

// The weights of the log odds that a beat is ventricular, from logistic regressions on MIT-BIH
// records with and without added noise, rounded.
const (
	ventricularBase = -6.1
	// dissimilarityWeight is on the root of 1 less the correlation with the nearest normal class.
	dissimilarityWeight = 9.0
	// These are on the logs of the QRS complex's width and power against those of the main normal class.
	widthWeight = 2.5
	sizeWeight  = 0.5
	// fadedWeight counts where a lead has lost the complex. A blocked amplifier changes the shape too.
	fadedWeight = -1.5
	// classEarlyWeight is on how early the beat's class usually comes.
	classEarlyWeight = 4.0
	// intervalWeight is on the logs by which the interval before the beat is shorter than the sinus
	// interval, and the one after it longer.
	intervalWeight = 3.0
)

// ventricularShape returns the log odds that a shape is ventricular, whenever it comes.
func ventricularShape(scratch *vec.Arena, c Class, normal []Class) float32 {
	// A lead fades between these logs of its power against the normal one.
	const fadingLog, goneLog = -2, -4
	const smallestLog, largestLog = -3, 2
	var faded float32
	for first := 0; first < len(c.power); first += bands {
		share := vec.Sum(c.power[first:][:bands]) / (vec.Sum(normal[0].power[first:][:bands]) + 1)
		faded = max(faded, vec.Ramp(vec.Ln(share+1e-6), fadingLog, goneLog))
	}
	wider := vec.Ln((c.width() + 1) / (normal[0].width() + 1))
	larger := max(smallestLog, min(vec.Ln((vec.Sum(c.power)+1)/(vec.Sum(normal[0].power)+1)), largestLog))
	return ventricularBase + dissimilarityWeight*dissimilarity(scratch, c.template, normal) +
		widthWeight*wider + sizeWeight*larger + fadedWeight*faded
}

// ventricularTiming returns what a beat's intervals add to those odds.
func (l *Labeller) ventricularTiming(b Beat) float32 {
	// Coming early means less as the spread of the intervals goes from regular to irregular.
	const largestLog, regular, irregular = 0.3, 0.05, 0.15
	usual, spread := l.sinusInterval()
	if usual == 0 || b.RR == 0 {
		return 0
	}
	change := max(0, min(vec.Ln(usual/b.RR), largestLog)) * vec.Ramp(spread/usual, irregular, regular)
	if b.NextRR > 0 {
		change += max(0, min(vec.Ln(b.NextRR/usual), largestLog))
	}
	return intervalWeight * change
}

// dissimilarity is the root of 1 less the shape's best correlation with a normal class.
func dissimilarity(scratch *vec.Arena, s template, normal []Class) float32 {
	var correlation float32
	for _, c := range normal {
		correlation = max(correlation, correlateWaves(scratch, s, c.template))
	}
	return vec.Root(max(0, 1-correlation))
}

// correlateWaves correlates two shapes from before the QRS complex into the ST segment, at their best lag.
func correlateWaves(scratch *vec.Arena, a, b template) float32 {
	defer scratch.Release(scratch.Mark())
	const before, length, reach = 14, 40, 6
	best := float32(-1)
	x, y := scratch.Vector(length), scratch.Vector(length)
	for lag := -reach; lag <= reach; lag++ {
		var cross, own, other float32
		for lead := range a.wave {
			if a.weight[lead] > 0 && b.weight[lead] > 0 {
				first := a.wave[lead][waveBefore-before+lag:][:length]
				second := b.wave[lead][waveBefore-before:][:length]
				vec.Affine(x, 1, first, -vec.Mean(first))
				vec.Affine(y, 1, second, -vec.Mean(second))
				cross += vec.Dot(x, y)
				own += vec.Dot(x, x)
				other += vec.Dot(y, y)
			}
		}
		best = max(best, cross/(vec.Root(own)*vec.Root(other)+1e-9))
	}
	return best
}
