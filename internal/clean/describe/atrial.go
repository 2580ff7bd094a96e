package describe

import (
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// pLength, 250 ms up to the complex, holds the P wave for PR intervals up to about 0.28 s.
	pLength = 32
	// pGap keeps a small Q wave out of it, which in fibrillation would pass for a steady P wave.
	pGap = 6
	// nearbyBeats, to each side, make the local P wave. They take its noise to a fifth.
	nearbyBeats = 12
)

// pShifts, in samples, let a P wave come from 45 ms earlier to 60 ms later.
var pShifts = [...]int{-6, -4, -2, 2, 4, 6, 8}

// atrial describes P waves. It works on their slopes, in which the T wave before them counts for little.
type atrial struct {
	// normalFrom is where the P wave lies in the normal wave, and weights has the last beat's factor for each lead.
	normalFrom int
	weights    []float32
	// nearby is the sum of the P waves of the sinus beats around one beat.
	nearby  []float32
	residue [pLength]float32
}

// locateP returns where the P wave is sought in a template: so that it ends just before the complex begins.
func (c *template) locateP() int {
	return max(0, int(c.onset+0.5)-pGap-pLength)
}

// cut takes a beat's P wave, which lies shift samples later than the normal one, and compares the two.
func (a *atrial) cut(b *beat, normal *template, shift int) {
	a.normalFrom = normal.locateP()
	b.pFrom = max(0, a.normalFrom+shift)
	b.p = vec.Resize(b.p, len(b.noiseUV2)*pLength)
	a.weigh(b)
	var usual products
	for lead, weight := range a.weights {
		own := b.slopeOf(lead)[b.pFrom:][:pLength]
		usual.add(weight, own, a.normalOf(normal, lead))
		vec.Scale(b.p[lead*pLength:][:pLength], vec.Root(weight), own)
	}
	vec.Scale(b.p, 1/vec.Root(usual.own+tinyUV2), b.p)
	s := &b.Shape
	s.PLikeness, s.PShiftedLikeness = usual.likeness(), usual.likeness()
	s.PRatio = logRatio(usual.own, usual.other)
	s.PSize = logRatio(usual.own, vec.Dot(a.weights, normal.qrsPower))

	const plainlyUsual = 0.9 // spares the search for most beats
	if s.PLikeness >= plainlyUsual {
		return
	}
	for _, by := range pShifts {
		// A later P wave is compared only as far as the complex allows.
		length := pLength - max(0, by)
		var shifted products
		for lead, weight := range a.weights {
			shifted.add(weight, b.slopeOf(lead)[max(0, b.pFrom+by):][:length], a.normalOf(normal, lead)[:length])
		}
		s.PShiftedLikeness = max(s.PShiftedLikeness, correlation(shifted.cross, shifted.own, usual.other))
	}
}

// measureResidue follows cut. sinceBefore is the number of samples since a normal beat, whose T wave
// may hide a P wave.
func (a *atrial) measureResidue(b *beat, normal *template, sinceBefore int) {
	residue := a.residue[:]
	var power, normalPower float32
	for lead, weight := range a.weights {
		copy(residue, b.slopeOf(lead)[b.pFrom:])
		if tail := normal.slopeOf(lead)[:waveLength-slopeLag]; b.pFrom+sinceBefore < len(tail) {
			tail = tail[b.pFrom+sinceBefore:]
			shared := min(len(tail), pLength)
			vec.Sub(residue[:shared], residue[:shared], tail[:shared])
		}
		// The first third lies beyond the usual PR interval, and has the steepest part of a T wave.
		late, usual := residue[pLength/3:], a.normalOf(normal, lead)[pLength/3:]
		power += weight * vec.Dot(late, late)
		normalPower += weight * vec.Dot(usual, usual)
	}
	b.Shape.PResidue = logRatio(power, normalPower)
}

// likenessOfP compares the P waves of two templates. It is 1 only for the same shape and size.
func likenessOfP(c, normal *template) (best float32) {
	const farthest = 3 // samples by which the onsets of two shapes may be misjudged
	for by := -farthest; by <= farthest; by++ {
		var p products
		for lead := range c.qrsPower {
			own := c.slopeOf(lead)[max(0, c.locateP()+by):][:pLength-farthest]
			p.add(1, own, normal.slopeOf(lead)[normal.locateP():][:pLength-farthest])
		}
		best = max(best, 2*p.cross/(p.own+p.other+tinyUV2))
	}
	return best
}

func (a *atrial) normalOf(normal *template, lead int) []float32 {
	return normal.slopeOf(lead)[a.normalFrom:][:pLength]
}

// weigh gives the leads factors by their noise alone, since a large complex says nothing of the P wave.
func (a *atrial) weigh(b *beat) {
	a.weights = vec.Resize(a.weights, len(b.noiseUV2))
	least := vec.Min(b.noiseUV2)
	for lead, noiseUV2 := range b.noiseUV2 {
		a.weights[lead] = (quietUV2 + least) / (quietUV2 + noiseUV2)
	}
}

// describe compares the P waves of beats[from:to] with those around them. All must have been cut.
func (a *atrial) describe(beats []*beat, from, to int) {
	a.nearby = vec.Resize(a.nearby, len(beats[from].p))
	clear(a.nearby)
	var count float32
	include := func(i int, sign float32) {
		if i >= 0 && i < len(beats) && beats[i].isSinus {
			vec.AddScaled(a.nearby, sign, beats[i].p)
			count += sign
		}
	}
	for i := from - nearbyBeats - 1; i < from+nearbyBeats; i++ {
		include(i, 1)
	}
	for i := from; i < to; i++ {
		include(i-nearbyBeats-1, -1)
		include(i+nearbyBeats, 1)
		include(i, -1)
		b, power := beats[i], vec.Dot(a.nearby, a.nearby)
		s := &b.Shape
		s.PNearbyLikeness, s.PCoherence, s.PPreviousLikeness = 0, 0, 0
		if count >= 2 {
			s.PNearbyLikeness = correlation(vec.Dot(b.p, a.nearby), 1, power)
			// The mean correlation of two different beats, which unlike the sum's size does not depend
			// on their number.
			s.PCoherence = max(0, min(1, (power-count)/(count*(count-1))))
		}
		if i > 0 {
			s.PPreviousLikeness = vec.Dot(b.p, beats[i-1].p)
		}
		include(i, 1)
	}
}

// seekBlockedP looks between two beats for a P wave that no complex follows.
func (c *Comparer) seekBlockedP(before, b *beat) {
	const (
		// The search begins after the T wave, and ends where the beat's own P wave could be met.
		afterR, beforeOwn = 0.36 * bandRateHz, 0.3 * bandRateHz
		// shortestRRMs is 2:1 block at 120 bpm. The longest keeps the search within the chunk before.
		shortestRRMs, longestRRMs = 1000, 6000
		// The normal P waves must agree this well for one to be known alone.
		leastCoherence = 0.35
	)
	s, normal := &b.Shape, c.templates.normal[0]
	s.BlockedP, s.BlockedPS = 0, 0
	if !(b.RRMs >= shortestRRMs && b.RRMs <= longestRRMs) || s.PCoherence < leastCoherence {
		return
	}
	a := &c.atrial
	own := int64(c.placeOf(b.Detection)+0.5) - waveR + int64(a.normalFrom)
	starts := base.Between(int64(c.placeOf(before.Detection)+afterR), own-int64(beforeOwn+0.6))
	if starts.Len() < lags {
		starts.Start = starts.End - lags
	}
	defer c.scratch.Release(c.scratch.Mark())
	n := starts.Len()
	cross, power, part := c.scratch.Zeros(n), c.scratch.Zeros(n), c.scratch.Vector(n)
	level, slope := c.scratch.Vector(n+pLength-1+slopeLag), c.scratch.Vector(n+pLength-1)
	var normalPower float32
	a.weigh(b)
	for lead, weight := range a.weights {
		c.gather(level, lead, starts.Start)
		vec.Difference(slope, level, slopeLag)
		usual := a.normalOf(normal, lead)
		normalPower += weight * vec.Dot(usual, usual)
		vec.Correlate(part, slope, usual)
		vec.AddScaled(cross, weight, part)
		vec.Mul(slope, slope, slope)
		vec.Correlate(part, slope, pOnes)
		vec.AddScaled(power, weight, part)
	}
	for i := range cross {
		// This is 1 only for a wave of the same shape and size, so a faint U wave scores low.
		if likeness := 2 * cross[i] / (power[i] + normalPower + tinyUV2); likeness > s.BlockedP {
			s.BlockedP = likeness
			s.BlockedPS = float32(own-starts.Start-int64(i)) / bandRateHz
		}
	}
}

var pOnes = func() []float32 {
	ones := make([]float32, pLength)
	vec.Fill(ones, 1)
	return ones
}()

// gather fills dst with a lead's band from a place on, out of the chunk being described and the one before.
func (c *Comparer) gather(dst []float32, lead int, first int64) {
	clear(dst)
	wanted := base.Between(first, first+int64(len(dst)))
	for _, chunk := range c.queue.Chunks[:c.done+1] {
		x := chunk.Band.LeadsUV[lead]
		held := base.Between(chunk.Band.First, chunk.Band.First+int64(len(x)))
		part := wanted.Within(held)
		copy(part.Of(dst, wanted), part.Of(x, held))
	}
}
