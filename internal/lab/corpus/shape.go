package corpus

import (
	"math"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// shape is one beat in each lead. It begins and ends at 0, and its centre lies at shapeBefore.
type shape [][]float32

const (
	shapeBefore = 40
	shapeLength = 112
	// qrsReach is how far to each side of the centre a shape is left as it is when the rate changes.
	qrsReach = 9
)

// cutShape takes a beat out of a recording, from so many samples before its centre to so many after.
func cutShape(r *Recording, at float64, before, after int) shape {
	const taper = 5
	s := shape(vec.ResizeRows(nil, len(r.Leads), shapeLength))
	for lead, x := range r.Leads {
		part := s[lead][shapeBefore-before : shapeBefore+after]
		track.Interpolator.Shift(part, x, at-float64(before))
		first, last := vec.Mean(part[:taper]), vec.Mean(part[len(part)-taper:])
		for i := range part {
			part[i] -= first + (last-first)*float32(i)/float32(len(part)-1)
			part[i] *= vec.Ramp(float32(min(i, len(part)-1-i)), 0, taper)
		}
	}
	return s
}

// shapesOf cuts out a few beats of one origin that their neighbours leave alone.
func shapesOf(r *Recording, origin Origin, d dice) (shapes []shape) {
	const most, after = 12, 62
	tries := min(3000, 3*len(r.Beats))
	before, earliest := 32, 0.68*track.Rate
	if origin != Conducted {
		before, earliest = 17, 0.44*track.Rate
	}
	for try := 0; try < tries && len(shapes) < most && len(r.Beats) > 2; try++ {
		i := 1 + d.IntN(len(r.Beats)-2)
		at := r.Beats[i].At
		if r.Beats[i].Origin == origin && at-r.Beats[i-1].At > earliest && r.Beats[i+1].At-at > 0.66*track.Rate {
			shapes = append(shapes, cutShape(r, at, before, after))
		}
	}
	return shapes
}

// addBell adds a Gaussian, with a height in each lead. Its times are in seconds from the centre.
func (s shape) addBell(atS, widthS, peakUV float64, direction []float64) {
	for i := range shapeLength {
		z := (float64(i-shapeBefore)/track.Rate - atS) / widthS
		if bell := peakUV * math.Exp(-z*z/2); math.Abs(z) < 5 {
			for lead, x := range s {
				x[i] += float32(bell * direction[lead])
			}
		}
	}
}

// widened returns the shape as slower conduction would draw it. What then lies beyond its ends fades out.
func (s shape) widened(factor float64) shape {
	const taper = 16
	wide := shape(vec.ResizeRows(nil, len(s), shapeLength))
	for lead, x := range wide {
		track.Interpolator.Resample(x, s[lead], shapeBefore*(1-1/factor), 1/factor)
		for i := range x {
			x[i] *= vec.Ramp(float32(min(i, len(x)-1-i)), 0, taper)
		}
	}
	return wide
}

// near returns a direction that is more or less like another.
func (d dice) near(direction []float64, spread float64) []float64 {
	other := make([]float64, len(direction))
	for lead := range other {
		other[lead] = direction[lead] + spread*d.NormFloat64()
	}
	return other
}

// drawnConducted is a narrow beat made of bells. Real hearts seldom reach the ends of these ranges, and
// the net should not fail on the one that does.
func drawnConducted(leads int, d dice) shape {
	s := shape(vec.ResizeRows(nil, leads, shapeLength))
	axis, widthS, peakUV := d.direction(leads), d.scale(0.0048, 0.016), d.scale(500, 2000)
	s.addBell(0, widthS, peakUV, axis)
	for _, side := range [...]float64{-1, 1} {
		if d.chance(0.55) {
			s.addBell(side*widthS*d.between(1.8, 3), widthS, -peakUV*d.between(0, 0.65+0.25*side), d.near(axis, 0.5))
		}
	}
	if d.chance(0.15) {
		// Each deflection goes its own way, as in a notched or a fragmented complex.
		for _, side := range [...]float64{-1, 1} {
			s.addBell(side*widthS*d.between(2, 3), widthS, peakUV*d.Float64(), d.direction(leads))
		}
	}
	if d.chance(0.7) {
		s.addBell(-d.between(0.12, 0.22), d.between(0.016, 0.028), peakUV*d.between(0.03, 0.2), d.near(axis, 0.3))
	}
	if d.chance(0.75) {
		tUV := peakUV * d.scale(0.08, 1.4) * math.Copysign(1, d.between(-0.3, 1))
		s.addBell(d.between(0.2, 0.33), d.between(0.033, 0.065), tUV, d.near(axis, 0.3*d.Float64()))
	}
	return s
}

// drawnVentricular is a wide beat made of bells, whose T wave points the other way.
func drawnVentricular(leads int, d dice) shape {
	s := shape(vec.ResizeRows(nil, leads, shapeLength))
	axis, widthS, peakUV := d.direction(leads), d.between(0.02, 0.05), 1200*d.factor(0.6)
	s.addBell(0, widthS, peakUV, axis)
	if d.chance(0.5) {
		s.addBell(d.sign()*widthS*d.between(1, 2), 0.6*widthS, peakUV*d.between(-0.5, 0.5), d.near(axis, 0.5))
	}
	tUV := -peakUV * d.scale(0.2, 0.8)
	// Some have little of a complex, beside their T wave.
	if widthS < 0.025 && d.chance(0.3) {
		for _, x := range s {
			vec.Scale(x, 0.25, x)
		}
	}
	s.addBell(d.between(0.14, 0.3), d.between(0.045, 0.075), tUV, d.near(axis, 0.2))
	return s
}

// place adds one lead of a shape to x. Its P and T waves lie closer to the complex by a factor of squeeze.
func (s shape) place(scratch *vec.Arena, x []float32, lead int, at, gain, squeeze float64) {
	defer scratch.Release(scratch.Mark())
	squeezed, source := scratch.Zeros(shapeLength), s[lead%len(s)]
	for i := range squeezed {
		offset := float64(i - shapeBefore)
		inner := max(-qrsReach*squeeze, min(offset, qrsReach*squeeze))
		position := shapeBefore + inner + (offset-inner)/squeeze
		if left := int(position); position >= 0 && left+1 < shapeLength {
			squeezed[i] = source[left] + float32(position-float64(left))*(source[left+1]-source[left])
		}
	}
	addAt(scratch, x, squeezed, at-shapeBefore, gain)
}

// bandLimit leaves of a wave what the track's low-pass would.
var bandLimit = dsp.NewResampler(track.CutoffHz/float64(track.Rate), 10)

// addAt adds a wave that begins and ends at 0 to x, from a position between samples on.
func addAt(scratch *vec.Arena, x, wave []float32, start, gain float64) {
	defer scratch.Release(scratch.Mark())
	first := int(math.Ceil(start))
	dst := track.Clip(x, first, first+len(wave))
	shifted := scratch.Vector(len(dst))
	if len(dst) > 0 {
		bandLimit.Shift(shifted, wave, float64(max(0, first))-start)
		vec.AddScaled(dst, float32(gain), shifted)
	}
}
