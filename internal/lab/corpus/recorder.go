package corpus

import (
	"math"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// changeLeads gives the leads other sizes, and lets some lose the heart for a while.
func (e *excerpt) changeLeads() {
	gain := e.factor(0.3)
	if e.chance(0.06) {
		gain = e.scale(0.15, 7)
	}
	// The recording's own noise is gone from an arrest, and this hides that.
	quietUV := gain * e.scale(1, 15)
	spared := e.IntN(len(e.Leads))
	for lead, x := range e.Leads {
		own := gain * e.factor(0.35)
		vec.Scale(x, float32(own), x)
		vec.Scale(e.noiseUV[lead], float32(own), e.noiseUV[lead])
		e.sizesUV[lead] *= own
		if e.chance(0.07) {
			// A lead that is off may just fall silent, and a blocked amplifier still shows a little.
			left := e.between(0.1, 0.4)
			if lead != spared && e.chance(0.7) {
				left = 0
			}
			from, to := e.someSpan(2, 60)
			faded := samplesOf(x, from, to)
			vec.Scale(faded, float32(left), faded)
		}
		kinds := [...]noiseKind{hiss, muscle, motion}
		if e.chance(0.85) {
			vec.AddScaled(x, float32(quietUV), e.corpus.noise.take(e.scratch, e.dice, oneOf(e.dice, kinds[:]), len(x)))
		}
		if e.chance(0.3) {
			vec.AddScaled(x, float32(gain*e.scale(30, 600)), e.corpus.noise.take(e.scratch, e.dice, wander, len(x)))
		}
	}
}

// addNoise moves all electrodes, or one of them violently, or both.
func (e *excerpt) addNoise() {
	if e.chance(0.55) {
		snrDB := e.between(-7, 18)
		if e.races() {
			snrDB = e.between(-1, 16)
		}
		e.addBurst(e.someKind(), e.Perm(len(e.Leads)), snrDB)
		if e.chance(0.2) {
			e.addBurst(e.someKind(), e.Perm(len(e.Leads)), snrDB+e.between(0, 12))
		}
	}
	if len(e.Leads) > 1 && e.chance(0.2) {
		e.addBurst(e.someKind(), e.Perm(len(e.Leads))[:1+e.IntN(len(e.Leads)-1)], e.between(-24, 0))
	}
	if e.chance(0.06) {
		e.addPop()
	}
	if !e.races() && e.chance(0.07) {
		kinds := [...]noiseKind{motion, steps, steps, jolts, hiss}
		e.addBurst(oneOf(e.dice, kinds[:]), e.Perm(len(e.Leads)), e.between(-28, -8))
		if e.chance(0.75) {
			e.clip(e.scale(1, 3))
		}
	}
}

// addPop throws the baseline to another level, from which it returns slowly.
func (e *excerpt) addPop() {
	at, decay := float64(e.Len())*e.Float64(), e.scale(0.25, 4)*track.Rate
	wave, size := e.scratch.Zeros(spikeBefore+e.Len()), peakToSize*e.scale(0.3, 4)
	kept := float32(math.Exp(-1 / decay))
	for i, level := spikeBefore, float32(1); i < len(wave) && level > 1e-3; i, level = i+1, level*kept {
		wave[i] = level
	}
	for lead, share := range e.direction(len(e.Leads)) {
		addAt(e.scratch, e.Leads[lead], wave, at, size*share*e.sizesUV[lead])
	}
}

func (e *excerpt) someKind() noiseKind {
	return noiseKind(e.weighted([]float64{motion: 42, muscle: 14, jolts: 15, steps: 13, tremor: 10, hiss: 6}...))
}

// addBurst adds noise to some leads, for all or part of the time. They may share an electrode, and so the noise.
func (e *excerpt) addBurst(kind noiseKind, leads []int, snrDB float64) {
	defer e.scratch.Release(e.scratch.Mark())
	envelope := e.scratch.Vector(len(e.Moments))
	vec.Fill(envelope, 1)
	if e.chance(0.55) {
		clear(envelope)
		for range 1 + e.IntN(2) {
			from, to := e.someSpan(1, 30)
			vec.Fill(track.Clip(envelope, frameOf(from), frameOf(to)), 1)
		}
		dsp.Triangle(e.scratch, envelope, envelope, 1<<e.IntN(4))
	}
	spread, shared := e.scratch.Vector(e.Len()), e.corpus.noise.take(e.scratch, e.dice, kind, e.Len())
	dsp.Spread(spread, envelope, waveform.Frame)
	sharing := max(0, min(e.between(-0.6, 1.4), 1))
	for _, lead := range leads {
		noise := e.corpus.noise.take(e.scratch, e.dice, kind, e.Len())
		vec.Scale(noise, float32(math.Sqrt(1-sharing)), noise)
		vec.AddScaled(noise, float32(e.sign()*math.Sqrt(sharing)), shared)
		sizeUV := float32(e.sizesUV[lead] / gainOf(snrDB+2.5*e.NormFloat64()))
		vec.Scale(noise, sizeUV, noise)
		vec.MulAdd(e.Leads[lead], noise, spread)
		for frame, share := range envelope {
			e.noiseUV[lead][frame] = max(e.noiseUV[lead][frame], sizeUV*share)
		}
	}
}

// clip holds the leads to so many times the height of their beats, and marks a long stay on a rail as
// conditioning does.
func (e *excerpt) clip(heights float64) {
	const longestCells = 7
	for lead, x := range e.Leads {
		limitUV := float32(heights * peakToSize * e.sizesUV[lead])
		centreUV := limitUV * float32(e.between(-0.4, 0.4))
		vec.Clamp(x, x, centreUV-limitUV, centreUV+limitUV)
		run := 0
		for cell := range e.Usable[lead] {
			if samples := x[cell*track.Cell:]; samples[0] != samples[track.Cell-1] {
				run = 0
			} else if run++; run >= longestCells {
				clear(track.Clip(e.Usable[lead], cell-run, cell+2))
			}
		}
	}
}

// changeRecorder gives the leads a recorder's range, filters and lost samples.
func (e *excerpt) changeRecorder() {
	if e.chance(0.08) {
		e.clip(e.scale(0.35, 1.5))
	}
	if e.chance(0.12) {
		smooth := e.scratch.Vector(e.Len())
		for _, x := range e.Leads {
			dsp.Halfband(e.scratch, smooth, x, 1)
			copy(x, smooth)
		}
	}
	if e.chance(0.15) {
		// A monitor's or a wearable's high-pass runs forward only, and so bends the waves.
		share := float32(2 * math.Pi * e.scale(0.3, 2) / track.Rate)
		for _, x := range e.Leads {
			level := x[0]
			for i := range x {
				level += share * (x[i] - level)
				x[i] -= level
			}
		}
	}
	if e.chance(0.1) {
		isInAll := e.chance(0.5)
		from, to := e.someSpan(0.1, 30)
		for lead, usable := range e.Usable {
			if isInAll || lead%2 == 0 {
				clear(track.Cells(usable, int(from), int(to)))
			}
		}
	}
}
