package beats

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// A template's wave spans these samples around its anchor: the QRS complex and what its bands reach.
const (
	waveBefore = 40
	waveLength = 96
)

// template is the mean of some beats that look alike.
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
	s := template{weight: take(leads), frames: take(count * qrsLength), power: take(count)}
	s.wave = make([][]float32, leads)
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
