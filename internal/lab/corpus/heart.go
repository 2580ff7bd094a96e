package corpus

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// peakToSize is about the height of a QRS complex against the RMS of its lead.
const peakToSize = 6

// changeHeart lets the heart or a pacemaker do something that it did not do in the recording.
func (e *excerpt) changeHeart() {
	changes := []func(){
		func() {}, e.arrest, e.splice, e.interpolate, e.paceAtria, e.paceBlindly, e.loseHeart, e.shakeInPause,
		e.dropSome,
	}
	changes[e.weighted(50, 13, 9, 7, 3, 2, 5, 4, 7)]()
	if e.races() && e.chance(0.3) {
		e.paceThroughRacing()
	}
}

// betweenBeats moves a span's ends to where no wave is cut, and reports whether the truth there is known.
func (e *excerpt) betweenBeats(from, to float64) (start, end float64, isKnown bool) {
	const tWave, pWave = 0.48 * track.Rate, 0.26 * track.Rate
	first, next := e.beatFrom(from), e.beatFrom(to)
	if first == 0 && from > 0 || next == len(e.Beats) && to < float64(e.Len()) || first == next {
		return 0, 0, false
	}
	start, end = math.Inf(-1), math.Inf(1)
	if first > 0 {
		before, at := e.Beats[first-1].At, e.Beats[first].At
		start = min(before+tWave, before+0.75*(at-before))
	}
	if next < len(e.Beats) {
		before, at := e.Beats[next-1].At, e.Beats[next].At
		end = max(at-pWave, at-0.35*(at-before))
	}
	start, end = max(start, -3*track.Rate), min(end, float64(e.Len())+3*track.Rate)
	isMarked := func(at float64) bool {
		near := e.During(at-track.Rate/2, at+track.Rate/2)
		return !slices.ContainsFunc(near, func(m Moment) bool { return !m.HasBeats })
	}
	return start, end, isMarked(start) && isMarked(end)
}

// level draws a straight line across a span, and drops its beats and P waves.
func (e *excerpt) level(from, to float64) {
	for _, lead := range e.Leads {
		x := samplesOf(lead, from, to)
		if len(x) == 0 {
			continue
		}
		first, last := x[0], x[len(x)-1]
		if from <= 0 {
			first = last
		}
		if to >= float64(len(lead)) {
			last = first
		}
		for i := range x {
			x[i] = first + (last-first)*float32(i)/float32(len(x))
		}
	}
	e.dropBeats(from, to)
	e.PWaves = slices.Delete(e.PWaves, e.pWaveFrom(from), e.pWaveFrom(max(from, to)))
}

// erase levels a span, and lets nothing happen there.
func (e *excerpt) erase(from, to float64) {
	e.level(from, to)
	e.Spikes = slices.DeleteFunc(e.Spikes, func(at float64) bool { return at >= from && at < to })
	during := e.During(from, to)
	for i := range during {
		during[i] = plain
		during[i].Conduction, during[i].HasPWaves = ListedBlocks, true
	}
}

// dropSome takes beats out of a sinus rhythm. A block leaves their P waves, and the sinus node's pause does not.
func (e *excerpt) dropSome() {
	const qrsOnset, pWave, tWave = 0.075 * track.Rate, 0.13 * track.Rate, 0.5 * track.Rate
	from, to := e.someSpan(4, 80)
	isBlock, period, inRow := e.chance(0.65), oneOf(e.dice, []int{2, 2, 2, 3, 3, 4, 6}), 1
	if period > 2 && e.chance(0.35) {
		inRow = period - 1
	}
	beats := slices.Clone(e.Beats)
	for i := max(1, e.beatFrom(from)); i < min(e.beatFrom(to), len(beats)-1); i++ {
		own, next := e.pWavesIn(beats[i-1].At, beats[i].At), e.pWavesIn(beats[i].At, beats[i+1].At)
		if i%period >= inRow || len(own) == 0 || len(next) != 1 || beats[i].Trigger != OnTime ||
			beats[i+1].Trigger != OnTime || next[0].At-pWave-beats[i].At < 0.36*track.Rate {
			continue
		}
		p := &own[len(own)-1]
		start, end := p.At-pWave, min(beats[i].At+tWave, next[0].At-pWave)
		if isBlock {
			start, p.IsBlocked = max(beats[i].At-qrsOnset, p.At+1), true
		}
		e.level(start, end)
	}
}

// arrest stops the ventricles. The atria or a pacemaker may go on, and the last beat may fade into a slow wave.
func (e *excerpt) arrest() {
	from, to, isKnown := e.betweenBeats(e.someSpan(0.8, 40))
	if !isKnown {
		return
	}
	e.erase(from, to)
	switch e.weighted(45, 28, 8, 15, 4) {
	case 1:
		e.addPWaves(from, to)
	case 2:
		fWaves := e.corpus.noise.take(e.scratch, e.dice, tremor, e.Len())
		for lead, x := range e.Leads {
			sizeUV := min(45, e.sizesUV[lead]*e.between(0.03, 0.25))
			vec.AddScaled(x, float32(sizeUV), fWaves)
		}
	case 3:
		e.fireBlindly(e.scale(0.3, 4), 0.06, from, to)
		if e.chance(0.5) {
			e.addPWaves(from, to)
		}
	case 4:
		slow := shape(vec.ResizeRows(nil, len(e.Leads), shapeLength))
		slow.addBell(0.1, e.between(0.08, 0.11), e.between(1, 4), e.near(e.sizesUV, e.sizesUV[0]))
		for lead, x := range e.Leads {
			slow.place(e.scratch, x, lead, from+track.Rate, 1, 1)
		}
	}
}

// shakeInPause shakes one electrode while the heart rests. Fibrillation would show in every lead that shows the beats.
func (e *excerpt) shakeInPause() {
	from, to, isKnown := e.betweenBeats(e.someSpan(1, 5))
	if !isKnown || len(e.Leads) == 1 {
		return
	}
	e.erase(from, to)
	shaking := samplesOf(e.corpus.noise.take(e.scratch, e.dice, tremor, e.Len()), from, to)
	vec.AddScaled(samplesOf(e.Leads[0], from, to), float32(e.sizesUV[0]*e.scale(0.5, 3)), shaking)
}

// loseHeart lets the electrodes come off, and go on picking up noise.
func (e *excerpt) loseHeart() {
	from, to, isKnown := e.betweenBeats(e.someSpan(4, 200))
	if !isKnown {
		return
	}
	e.erase(from, to)
	kind := oneOf(e.dice, []noiseKind{motion, motion, motion, muscle, jolts, jolts, steps, hiss})
	size := e.scale(0.7, 8)
	for lead, x := range e.Leads {
		noise := samplesOf(e.corpus.noise.take(e.scratch, e.dice, kind, e.Len()), from, to)
		vec.AddScaled(samplesOf(x, from, to), float32(size*e.sizesUV[lead]), noise)
		vec.Fill(track.Clip(e.noiseUV[lead], frameOf(from), frameOf(to)), float32(2*size*e.sizesUV[lead]))
	}
}

// fireBlindly adds spikes of so many times the beats' height, which keep their own time.
func (e *excerpt) fireBlindly(heights, broadChance, from, to float64) {
	device := newPacemaker(e.dice, e.sizesTimes(peakToSize*heights), broadChance)
	device.fireBlindly(e.scratch, &e.Recording, e.dice, from, to)
}

func (e *excerpt) addPWaves(from, to float64) {
	p := shape(vec.ResizeRows(nil, len(e.Leads), shapeLength))
	sizesUV, widthS := e.direction(len(e.Leads)), e.between(0.017, 0.032)
	for lead := range sizesUV {
		sizesUV[lead] *= min(260, peakToSize*e.sizesUV[lead]*e.between(0.05, 0.25))
	}
	p.addBell(0, widthS, 1, sizesUV)
	if e.chance(0.3) {
		p.addBell(2*widthS, widthS, e.between(-0.8, 0.8), e.near(sizesUV, 20))
	}
	cycle := rrOf(e.between(45, 125))
	for at := from + cycle*e.Float64(); at < to; at += cycle * e.factor(0.02) {
		for lead, x := range e.Leads {
			p.place(e.scratch, x, lead, at, 1, 1)
		}
		e.addPWave(PWave{at, true})
	}
	// They are not this patient's, and keep a time of their own.
	e.SetAtria(from, to, AnyAtria, AnyConduction)
}

// splice puts a stretch of another patient in place of some beats. So racing begins and ends in many
// more ways than the databases have, and a mere change of shape, as when cables are swapped, is no racing.
func (e *excerpt) splice() {
	const tries, fade = 6, 6
	from, to, isKnown := e.betweenBeats(e.someSpan(1.2, 25))
	if !isKnown {
		return
	}
	wantsRacing := e.chance(0.6)
	var other Recording
	for try := 0; try < tries && (try == 0 || wantsRacing && !allRace(other.During(from, to))); try++ {
		if source := e.corpus.pick(e.dice); source.Len() >= e.Len() && len(source.eventful) > 0 || !wantsRacing {
			other = e.cut(source, len(e.Leads), e.Len(), min(1, float64(source.Len())/float64(e.Len())))
		}
	}
	if other.Leads == nil {
		return
	}
	e.erase(from, to)
	gain := e.factor(0.4)
	for lead, x := range e.Leads {
		theirs := samplesOf(other.Leads[lead], from, to)
		size := float32(gain * e.sizesUV[lead] / max(10, float64(sizeOf(e.scratch, other.Leads[lead]))))
		ours := samplesOf(x, from, to)
		for i := range ours {
			ours[i] += size * theirs[i] * vec.Ramp(float32(min(i, len(ours)-1-i)), 0, fade)
		}
		vec.Mul(e.Usable[lead], e.Usable[lead], other.Usable[lead])
	}
	copy(e.During(from, to), other.During(from, to))
	for _, b := range other.Beats[other.beatFrom(from):other.beatFrom(to)] {
		e.addBeat(b)
	}
	for _, p := range other.pWavesIn(from, to) {
		e.addPWave(p)
	}
	for _, at := range other.Spikes {
		if at >= from && at < to {
			e.Spikes = append(e.Spikes, at)
		}
	}
	for _, seam := range [...]float64{from, to} {
		e.dropBeats(seam-fade, seam+fade)
		e.Doubt(seam-2*fade, seam+2*fade)
	}
}

func allRace(moments []Moment) bool {
	return len(moments) > 0 && !slices.ContainsFunc(moments, func(m Moment) bool { return !m.races() })
}

// interpolate puts another patient's ventricular beat between two beats, which keep their time.
func (e *excerpt) interpolate() {
	const earliest, clearance = 0.33 * track.Rate, 0.26 * track.Rate
	focus, size := oneOf(e.dice, e.corpus.ectopy), e.scale(0.35, 1.3)
	for range 1 + e.IntN(2) {
		next := e.beatFrom(float64(e.Len()) * e.Float64())
		if next == 0 || next == len(e.Beats) {
			continue
		}
		from, to := e.Beats[next-1].At+earliest, e.Beats[next].At-clearance
		if from >= to || to-from > track.Rate || e.races() {
			continue
		}
		at := e.between(from, min(to, from+0.4*track.Rate))
		for lead, x := range e.Leads {
			focus.place(e.scratch, x, lead, at, size*e.sign(), 1)
		}
		e.addBeat(Beat{At: at, Origin: Ventricular})
	}
}

func (e *excerpt) paceAtria() {
	device := newPacemaker(e.dice, e.sizesTimes(peakToSize*e.scale(0.2, 3)), 0)
	delay := e.between(0.18, 0.42) * track.Rate
	for i, b := range e.Beats {
		if b.Origin == Conducted && b.Trigger != Premature {
			device.fire(e.scratch, &e.Recording, e.dice, b.At-delay)
			e.Beats[i].Trigger = PacedAtria
		}
	}
}

// paceBlindly adds a pacemaker that neither senses nor captures, or static.
func (e *excerpt) paceBlindly() {
	from, to := e.someSpan(0.7, 20)
	e.fireBlindly(e.scale(0.3, 3), 0, from, to)
}

// paceThroughRacing adds a pacemaker that no longer senses the heart, whose spikes may dwarf the waves.
func (e *excerpt) paceThroughRacing() {
	device := newPacemaker(e.dice, e.sizesTimes(e.scale(2, 16)), 0.65)
	for frame := 0; frame < len(e.Moments); frame++ {
		first := frame
		for frame < len(e.Moments) && e.Moments[frame].races() {
			frame++
		}
		if frame > first {
			device.fireBlindly(e.scratch, &e.Recording, e.dice, frameStart(first), frameStart(frame))
		}
	}
}
