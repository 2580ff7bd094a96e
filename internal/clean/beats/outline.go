package beats

import (
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Outline has the landmarks of a QRS complex, in samples from its anchor.
type Outline struct {
	Onset, Peak, End float32
}

// outline finds the R peak: the largest deflection, of either sign, in the first lead that shows
// the complex well. It bounds the complex where the slope of all leads together dies down.
func (s template) outline(scratch *vec.Arena) Outline { return s.outlineNear(scratch, vec.NaN()) }

// outlineNear keeps the peak where a similar template has it, while the deflection there is nearly the
// largest. A mark that hopped between the R and the S wave would pass for a change of rhythm.
func (s template) outlineNear(scratch *vec.Arena, peak float32) Outline {
	defer scratch.Release(scratch.Mark())
	// The anchor is the centre of the complex's energy, and the peak is near it.
	const reach = 14
	const baselineFrom, baselineTo = waveBefore - 26, waveBefore - 8 // 200 to 60 ms before the anchor
	sizes := scratch.Rows(len(s.wave), 2*reach+1)
	heights := scratch.Vector(len(s.wave))
	slope := scratch.Zeros(waveLength - 2)
	var o Outline
	for lead, wave := range s.wave {
		level := vec.Median(append(scratch.Vector(waveBefore)[:0], wave[baselineFrom:baselineTo]...))
		vec.Affine(sizes[lead], 1, wave[waveBefore-reach:waveBefore+reach+1], -level)
		vec.Abs(sizes[lead], sizes[lead])
		heights[lead] = vec.Max(sizes[lead])
		step := scratch.Vector(len(slope))
		vec.Difference(step, wave, 2)
		vec.MulAdd(slope, step, step)
	}
	const showsWell = 0.5
	firstGood := slices.IndexFunc(heights, func(h float32) bool { return h >= showsWell*vec.Max(heights) })
	size := sizes[max(0, firstGood)]
	top := max(0, slices.Index(size, vec.Max(size)))
	if !vec.IsNaN(peak) {
		top = peakNear(size, int(peak)+reach, top)
	}
	o.Peak = float32(top - reach)
	if top > 0 && top < len(size)-1 {
		o.Peak += vertex(size[top-1], size[top], size[top+1])
	}
	vec.Sqrt(slope, slope)
	centre := waveBefore - 1
	const edgeShare = 0.15 // of the steepest slope, which P and T waves stay below
	threshold := edgeShare * vec.Max(slope[centre-reach:centre+reach])
	o.Onset = -edge(slope, centre, -1, threshold)
	o.End = edge(slope, centre, 1, threshold)
	return o
}

// peakNear returns a peak near a place if it is nearly as high as the one at top, and else top.
func peakNear(size []float32, place, top int) int {
	const slack, nearlyLargest = 2, 0.65
	near := track.Clip(size, place-slack, place+slack+1)
	if len(near) == 0 {
		return top
	}
	at := slices.Index(size, vec.Max(near))
	if at > 0 && at < len(size)-1 && size[at] >= max(size[at-1], size[at+1], nearlyLargest*size[top]) {
		return at
	}
	return top
}

// edge walks from the centre until the slope stays below the threshold, and returns the distance.
func edge(slope []float32, centre, direction int, threshold float32) float32 {
	const farthest, lull = 20, 3 // a notch or the top of a wide wave is flat for less than a lull
	last := 0
	for distance := 1; distance <= farthest && (distance-last <= lull || last == 0); distance++ {
		if slope[centre+direction*distance] > threshold {
			last = distance
		}
	}
	inner, outer := slope[centre+direction*last], slope[centre+direction*(last+1)]
	if inner <= threshold || outer >= threshold {
		return float32(last)
	}
	return float32(last) + (inner-threshold)/(inner-outer)
}

// vertex is the offset of the top of the parabola through three values, the middle one the highest.
func vertex(left, middle, right float32) float32 {
	if curve := left - 2*middle + right; curve < 0 {
		return (left - right) / (2 * curve)
	}
	return 0
}
