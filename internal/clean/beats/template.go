package beats

import (
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// A shape's wave spans these samples around its anchor: the QRS complex and what its bands reach.
const (
	waveBefore = 40
	waveLength = 96
)

// shape is the mean of some beats that look alike.
type template struct {
	// wave has a row per lead, and weight tells how much evidence, in 1/µV², each row rests on.
	wave   [][]float32
	weight []float32
	// frames has the interleaved channels of the QRS complex, and power the mean square of each.
	frames, power []float32
}

func newTemplate(leads int) template {
	count := channelCount(leads)
	values := make([]float32, leads*(waveLength+1)+count*(qrsLength+1))
	take := func(n int) []float32 {
		taken := values[:n:n]
		values = values[n:]
		return taken
	}
	s := template{wave: make([][]float32, leads), weight: take(leads), frames: take(count * qrsLength), power: take(count)}
	for lead := range s.wave {
		s.wave[lead] = take(waveLength)
	}
	return s
}

func (s template) clone() template {
	c := newTemplate(len(s.wave))
	for lead := range s.wave {
		copy(c.wave[lead], s.wave[lead])
	}
	copy(c.weight, s.weight)
	copy(c.frames, s.frames)
	copy(c.power, s.power)
	return c
}

// absorb averages in one lead of a beat anchored at a position of x. The frames go out of date.
func (s template) absorb(scratch *vec.Arena, lead int, x []float32, anchor float64, weight float32) {
	if weight <= 0 {
		return
	}
	defer scratch.Release(scratch.Mark())
	wave := scratch.Vector(waveLength)
	track.Interpolator.Shift(wave, x, anchor-waveBefore)
	s.weight[lead] += weight
	vec.Sub(wave, wave, s.wave[lead])
	vec.AddScaled(s.wave[lead], weight/s.weight[lead], wave)
}

// refresh brings the frames up to date with the wave.
func (s template) refresh(scratch *vec.Arena) {
	defer scratch.Release(scratch.Mark())
	channels := scratch.Slices(splitBands(scratch, s.wave), waveBefore-qrsBefore, waveBefore-qrsBefore+qrsLength)
	interleave(s.frames, channels, 0)
	for c, x := range channels {
		s.power[c] = vec.Power(x)
	}
}

// fastShare is the share of a complex's power, given by channel, that lies in its first few bands.
func fastShare(power []float32, fastBands int) float32 {
	var fast float32
	for c, p := range power {
		if c%bands < fastBands {
			fast += p
		}
	}
	return fast / (vec.Sum(power) + 1e-9)
}

// isLikeT reports a wave with less above 8 Hz than the widest QRS complex has.
func isLikeT(power []float32) bool { return fastShare(power, 2) < 0.13 }

// isLikeP reports a wave with less above 16 Hz than a narrow QRS complex has, however small.
func isLikeP(power []float32) bool { return fastShare(power, 1) < 0.08 }

// Outline has the landmarks of a QRS complex, in samples from its anchor.
type Outline struct {
	Onset, Peak, End float32
	// AmplitudeUV is the largest peak-to-peak amplitude among the leads.
	AmplitudeUV float32
}

// outline finds the R peak: the largest deflection, of either sign, in the first lead that shows
// the complex well. It bounds the complex where the slope of all leads together dies down.
func (s template) outline(scratch *vec.Arena) Outline { return s.outlineNear(scratch, vec.NaN()) }

// outlineNear keeps the peak where a like shape has it, while the deflection there is nearly the
// largest. A mark that hopped between the R and the S wave would pass for a change of rhythm.
func (s template) outlineNear(scratch *vec.Arena, peak float32) Outline {
	defer scratch.Release(scratch.Mark())
	const reach = 14 // the anchor is the centre of the complex's energy, and the peak is near it
	sizes := scratch.Rows(len(s.wave), 2*reach+1)
	heights := scratch.Vector(len(s.wave))
	slope := scratch.Zeros(waveLength - 2)
	var o Outline
	for lead, wave := range s.wave {
		level := vec.Median(append(scratch.Vector(waveBefore)[:0], wave[waveBefore-26:waveBefore-8]...))
		vec.Affine(sizes[lead], 1, wave[waveBefore-reach:waveBefore+reach+1], -level)
		o.AmplitudeUV = max(o.AmplitudeUV, vec.Max(sizes[lead])-vec.Min(sizes[lead]))
		vec.Abs(sizes[lead], sizes[lead])
		heights[lead] = vec.Max(sizes[lead])
		step := scratch.Vector(len(slope))
		vec.Difference(step, wave, 2)
		vec.MulAdd(slope, step, step)
	}
	const showsWell = 0.5
	size := sizes[max(0, slices.IndexFunc(heights, func(h float32) bool { return h >= showsWell*vec.Max(heights) }))]
	top := max(0, slices.Index(size, vec.Max(size)))
	if !vec.IsNaN(peak) {
		const slack, nearlyLargest = 2, 0.65
		if near := track.Clip(size, int(peak)+reach-slack, int(peak)+reach+slack+1); len(near) > 0 {
			if at := slices.Index(size, vec.Max(near)); at > 0 && at < len(size)-1 && size[at] >= max(size[at-1], size[at+1], nearlyLargest*size[top]) {
				top = at
			}
		}
	}
	o.Peak = float32(top - reach)
	if top > 0 && top < len(size)-1 {
		o.Peak += vertex(size[top-1], size[top], size[top+1])
	}
	vec.Sqrt(slope, slope)
	centre := waveBefore - 1
	threshold := 0.15 * vec.Max(slope[centre-reach:centre+reach])
	o.Onset = -edge(slope, centre, -1, threshold)
	o.End = edge(slope, centre, 1, threshold)
	return o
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
