package model

import (
	"github.com/holter-ica/holter/internal/beats"
	"github.com/holter-ica/holter/internal/filter"
	"github.com/holter-ica/holter/internal/track"
	"github.com/holter-ica/holter/internal/vec"
)

// outline is a QRS complex without its slow content, where motion is strongest. Within a class,
// breathing, posture and fusion still change it, and the rest of the beat changes with it.
type outline struct {
	// wave has a row per lead. power is each row's mean square, and noise the part of that which is noise.
	wave                [][]float32
	power, noiseOfPower []float32
}

const (
	outlineBefore = 12
	outlineLength = 24
)

const (
	// outlineSpacing cuts the outline off below 8 Hz.
	outlineSpacing = 4
	// outlineTolerance, of the outline's power, keeps one very clean lead from deciding alone.
	outlineTolerance = 0.03
	// Two outlines are unlike when they differ by alikeWidth of their power plus alikeNoise of their noise.
	alikeWidth = 0.05
	alikeNoise = 0.7
)

func (b *Builder) sharpen() {
	b.sharp = b.scratch.Rows(len(b.Leads), b.Len())
	defer b.scratch.Release(b.scratch.Mark())
	slow := b.scratch.Vector(b.Len())
	for lead, x := range b.Leads {
		filter.Halfband(b.scratch, b.sharp[lead], x, 1)
		copy(slow, b.sharp[lead])
		for spacing := 2; spacing <= outlineSpacing; spacing *= 2 {
			filter.Halfband(b.scratch, slow, slow, spacing)
		}
		vec.Sub(b.sharp[lead], b.sharp[lead], slow)
	}
}

func (b *Builder) outlineOf(beat beats.Beat) outline {
	leads := len(b.Leads)
	o := outline{b.scratch.Rows(leads, outlineLength), b.scratch.Vector(leads), b.scratch.Vector(leads)}
	at := b.Index(beat.Anchor)
	for lead, x := range b.sharp {
		track.Interpolator.Shift(o.wave[lead], x, at-outlineBefore)
		o.power[lead] = vec.Power(o.wave[lead])
		noise := b.SearchNoise[lead]
		o.noiseOfPower[lead] = noise[max(0, min(int(at)/beats.Slot, len(noise)-1))]
		if b.UsableShare(lead, int(at)-outlineBefore, int(at)+outlineBefore) < 1 {
			o.noiseOfPower[lead] = 1e12
		}
	}
	return o
}

// resemblance is near 1 for complexes that differ by no more than noise explains, and near 0 for others.
func (o *outline) resemblance(other *outline) float32 {
	var difference, noise, size float32
	for lead, wave := range o.wave {
		cross := vec.Dot(wave, other.wave[lead]) / outlineLength
		both, expected := o.power[lead]+other.power[lead], o.noiseOfPower[lead]+other.noiseOfPower[lead]
		if expected > 1e11 {
			continue
		}
		weight := 1 / (expected + outlineTolerance*both + 1)
		weight *= weight * max(cross, 0.1*both)
		difference, noise, size = difference+weight*(both-2*cross), noise+weight*expected, size+weight*both/2
	}
	apart := max(0, difference-noise) / (alikeWidth*size + alikeNoise*noise + 1e-20)
	return 1 / (1 + apart*apart*(1+apart*apart))
}
