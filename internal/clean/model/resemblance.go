package model

import (
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// qrsWaves has one lead's QRS complexes without their slow content, where motion is strongest.
// Within a class, breathing, posture and fusion still change them, and the rest of the beat changes with them.
type qrsWaves struct {
	// byBeat has each beat's samples side by side, and bySample each sample's beats.
	byBeat, bySample []float32
	// power is each beat's mean square, and noise the part of that which is noise.
	power, noise []float32
}

func (o *qrsWaves) wave(beat int) []float32 { return o.byBeat[beat*qrsLength:][:qrsLength] }

const (
	qrsBefore = 12
	qrsLength = 24
)

const (
	// qrsTolerance, of the complex's power, keeps one very clean lead from deciding alone.
	qrsTolerance = 0.03
)

func (b *Builder) filterQRSBand() {
	b.qrsBand = b.scratch.Rows(len(b.Leads), b.Len())
	defer b.scratch.Release(b.scratch.Mark())
	below16, below8 := b.scratch.Vector(b.Len()), b.scratch.Vector(b.Len())
	for lead, x := range b.Leads {
		dsp.Halfband(b.scratch, b.qrsBand[lead], x, 1)
		dsp.Halfband(b.scratch, below16, b.qrsBand[lead], 2)
		dsp.Halfband(b.scratch, below8, below16, 4)
		vec.Sub(b.qrsBand[lead], b.qrsBand[lead], below8)
	}
}

func (b *Builder) cutQRS(i int) {
	at := b.Index(b.Beats[i].Anchor)
	for lead, x := range b.qrsBand {
		o := &b.qrsWaves[lead]
		noise := b.SearchNoise[lead]
		track.Interpolator.Shift(o.wave(i), x, at-qrsBefore)
		for k, value := range o.wave(i) {
			o.bySample[int(b.sampleOffsets[k])+i] = value
		}
		o.power[i] = vec.Power(o.wave(i))
		o.noise[i] = noise[max(0, min(int(at)/beats.Slot, len(noise)-1))]
		if b.UsableShare(lead, int(at)-qrsBefore, int(at)+qrsBefore) < 1 {
			o.noise[i] = 1e12 // takes away the lead's vote
		}
	}
}

// project sets dst to the dot product of each neighbour's QRS complex with a wave.
func (b *Builder) project(dst []float32, lead int, wave []float32) {
	vec.Combine(dst, b.qrsWaves[lead].bySample[b.near.first:], b.sampleOffsets[:], wave)
}

// resemblance returns, in scratch, a value near 1 for the neighbours whose complex differs from the
// predicted beat's by no more than noise explains, and near 0 for others.
func (b *Builder) resemblance() []float32 {
	n := &b.near
	count := len(b.near.apartS)
	excess := b.scratch.Zeros(count)
	defer b.scratch.Release(b.scratch.Mark())
	allowed := b.scratch.Zeros(count)
	work := b.scratch.Rows(5, count)
	cross := work[0]
	both := work[1]
	noise := work[2]
	weight := work[3]
	term := work[4]
	for lead := range b.qrsWaves {
		o := &b.qrsWaves[lead]
		b.project(cross, lead, o.wave(n.own))
		vec.Scale(cross, 1.0/qrsLength, cross)
		vec.Affine(both, 1, n.of(o.power), o.power[n.own])
		vec.Affine(noise, 1, n.of(o.noise), o.noise[n.own])

		// A lead counts by what the two complexes share, over the square of what blurs it.
		const leastShared = 0.1
		vec.Scale(weight, leastShared, both)
		vec.Most(weight, weight, cross)
		vec.Affine(term, qrsTolerance, both, 1)
		vec.Add(term, term, noise)
		vec.Mul(term, term, term)
		vec.Div(weight, weight, term)

		vec.Sub(term, both, noise)
		vec.AddScaled(term, -2, cross)
		vec.MulAdd(excess, weight, term)
		vec.Scale(term, b.Tuning.AlikeWidth/2, both)
		vec.AddScaled(term, b.Tuning.AlikeNoise, noise)
		vec.MulAdd(allowed, weight, term)
	}
	for k := range excess {
		if apart := excess[k] / (allowed[k] + 1e-20); apart > 0 {
			excess[k] = 1 / (1 + apart*apart*(1+apart*apart))
		} else {
			excess[k] = 1
		}
	}
	return excess
}
