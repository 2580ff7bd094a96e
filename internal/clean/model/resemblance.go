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
	// Two complexes are unlike when they differ by alikeWidth of their power plus alikeNoise of their noise.
	// More would lend pre-excited beats the T waves of the others.
	alikeWidth = 0.06
	alikeNoise = 0.35
	// qrsTolerance, of the complex's power, keeps one very clean lead from deciding alone.
	qrsTolerance = 0.1
)

// qrsBand passes 8 to 32 Hz.
var qrsBand = dsp.NewBandResampler(8.0/track.Rate, 32.0/track.Rate, 12)

func (b *Builder) cutQRS(i int) {
	b.hasQRS[i] = true
	at := b.Index(b.Beats[i].Anchor)
	for lead, x := range b.Leads {
		o := &b.qrsWaves[lead]
		noise := b.SearchNoise[lead]
		wave := o.wave(i)
		qrsBand.Shift(wave, x, at-qrsBefore)
		for k, value := range wave {
			o.bySample[k*len(b.Beats)+i] = value
		}
		o.power[i] = vec.Power(wave)
		o.noise[i] = noise[max(0, min(int(at)/beats.Slot, len(noise)-1))]
		if b.UsableShare(lead, int(at)-qrsBefore, int(at)+qrsBefore) < 1 {
			o.noise[i] = 1e12 // takes away the lead's vote
		}
	}
}

// project sets dst to the dot product of each neighbour's QRS complex with a wave.
func (b *Builder) project(dst []float32, lead int, wave []float32) {
	var room [vec.ShortestFastCombine]float32
	padded := dst
	if len(dst) < len(room) {
		padded = room[:]
	}
	vec.Combine(padded, b.qrsWaves[lead].bySample[b.near.first:], b.sampleOffsets[:], wave)
	copy(dst, padded)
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
		vec.Scale(term, alikeWidth/2, both)
		vec.AddScaled(term, alikeNoise, noise)
		vec.MulAdd(allowed, weight, term)
	}
	// 1 / (1 + d² + d⁴), where d is the excess against what is allowed.
	const mostApart = 1e3
	vec.Affine(allowed, 1, allowed, 1e-20)
	vec.Div(excess, excess, allowed)
	vec.Clamp(excess, excess, 0, mostApart)
	vec.Mul(excess, excess, excess)
	vec.Affine(term, 1, excess, 1)
	vec.MulAdd(term, excess, excess)
	vec.Fill(excess, 1)
	vec.Div(excess, excess, term)
	return excess
}
