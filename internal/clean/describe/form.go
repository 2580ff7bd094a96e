package describe

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// The parts of a beat, in samples of the band. A wave is 875 ms long, with its R peak in the middle.
const (
	waveLength = 112
	waveR      = 56
	// The complex reaches from 110 ms before the R peak to 140 ms after it.
	qrsFrom, qrsLength = waveR - 14, 32
	// The T wave reaches from 125 to 310 ms, which at 150 bpm still ends before the next complex.
	tFrom, tLength = waveR + 16, 24
	// The width is sought in a longer part, which holds the widest ventricular complexes.
	outlineFrom, outlineLength = waveR - 18, 40
	// slopeLag, 16 ms, favours P waves over both hiss and the tail of a T wave.
	slopeLag = 2
)

// tinyUV2 keeps ratios of powers finite for a flat lead.
const tinyUV2 = 1e-3

// form is a beat or a template, prepared for comparing. Each slice has one part per lead.
type form struct {
	wave, slope []float32
	// qrs and t have lost their trend, and qrsPower is the sum of squares of each lead's complex.
	qrs, t, qrsPower []float32
}

func (f *form) resize(leads int) {
	f.wave = vec.Resize(f.wave, leads*waveLength)
	f.slope = vec.Resize(f.slope, leads*waveLength)
	f.qrs = vec.Resize(f.qrs, leads*qrsLength)
	f.t = vec.Resize(f.t, leads*tLength)
	f.qrsPower = vec.Resize(f.qrsPower, leads)
}

func (f *form) waveOf(lead int) []float32  { return f.wave[lead*waveLength:][:waveLength] }
func (f *form) slopeOf(lead int) []float32 { return f.slope[lead*waveLength:][:waveLength] }
func (f *form) qrsOf(lead int) []float32   { return f.qrs[lead*qrsLength:][:qrsLength] }
func (f *form) tOf(lead int) []float32     { return f.t[lead*tLength:][:tLength] }

// prepare derives the other parts from the wave.
func (f *form) prepare() {
	// The last slopes of a lead reach into the next one, and are never read.
	vec.Difference(f.slope[:len(f.slope)-slopeLag], f.wave, slopeLag)
	for lead := range f.qrsPower {
		qrs := f.qrsOf(lead)
		x := f.waveOf(lead)[qrsFrom:][:qrsLength]
		vec.Affine(qrs, 1, x, -vec.Mean(x))
		vec.AddScaled(qrs, -vec.Dot(qrs, qrsRamp), qrsRamp)
		f.qrsPower[lead] = vec.Dot(qrs, qrs)
		wave := f.waveOf(lead)
		vec.Affine(f.tOf(lead), 1, wave[tFrom:][:tLength], -levelBefore(wave))
	}
}

// levelBefore is the level from 140 to 110 ms before the R peak, which lies outside nearly every complex.
func levelBefore(wave []float32) float32 {
	x := wave[outlineFrom:][:4]
	return (x[0] + x[1] + x[2] + x[3]) / 4
}

// qrsRamp is a straight line with a mean of 0 and a sum of squares of 1.
var qrsRamp = func() []float32 {
	ramp := make([]float32, qrsLength)
	for i := range ramp {
		ramp[i] = float32(i) - (qrsLength-1)/2.0
	}
	vec.Scale(ramp, 1/vec.Root(vec.Dot(ramp, ramp)), ramp)
	return ramp
}()

// powerAt is the sum of squares of a lead's complex, less its trend, taken some samples later.
func (f *form) powerAt(lead, lag int) float32 {
	if lag == 0 {
		return f.qrsPower[lead]
	}
	x := f.waveOf(lead)[qrsFrom+lag:][:qrsLength]
	sum, trend := vec.Sum(x), vec.Dot(x, qrsRamp)
	return max(0, vec.Dot(x, x)-sum*sum/qrsLength-trend*trend)
}

func correlation(cross, power, otherPower float32) float32 {
	return max(-1, min(1, cross/(vec.Root(power)*vec.Root(otherPower)+tinyUV2)))
}

func logRatio(power, otherPower float32) float32 {
	return vec.Ln((power + tinyUV2) / (otherPower + tinyUV2))
}

// match is the best fit of a complex to another.
type match struct {
	// lag is how much later the complex lies, in samples.
	lag                   int
	likeness, best, worst float32
}

const (
	// farthestLag, 55 ms, lets a complex marked at its R peak meet one marked at its S wave.
	farthestLag = 7
	// lags fills the narrowest vector kernel.
	lags = 24
)

// matcher holds the storage that matching reuses.
type matcher struct {
	cross []float32 // by lead, then by lag
	total [lags]float32
}

// match slides a complex along another. weights has a factor for each lead's power.
func (m *matcher) match(f, other *form, weights []float32) match {
	m.cross = vec.Resize(m.cross, len(weights)*lags)
	clear(m.total[:])
	for lead, weight := range weights {
		cross := m.cross[lead*lags:][:lags]
		vec.Correlate(cross, f.waveOf(lead)[qrsFrom-lags/2:], other.qrsOf(lead))
		vec.AddScaled(m.total[:], weight, cross)
	}
	peak := lags / 2
	for i := lags/2 - farthestLag; i <= lags/2+farthestLag; i++ {
		if m.total[i] > m.total[peak] {
			peak = i
		}
	}
	// At 128 Hz half a sample costs as much likeness as a real change, so a parabola finds the true peak.
	var between float32
	if bend := 2*m.total[peak] - m.total[peak-1] - m.total[peak+1]; bend > 0 {
		between = max(-0.5, min(0.5, (m.total[peak+1]-m.total[peak-1])/(2*bend)))
	}
	found := match{lag: peak - lags/2}
	var cross, power, otherPower, bestGap, worstGap float32
	bestGap = 2
	leading := m.leadingPower(other, weights)
	for lead, weight := range weights {
		around := m.cross[lead*lags+peak-1:][:3]
		own := around[1] + between*((around[2]-around[0])/2+between*(around[0]+around[2]-2*around[1])/2)
		ownPower := f.powerAt(lead, found.lag)
		cross += weight * own
		power += weight * ownPower
		otherPower += weight * other.qrsPower[lead]
		// A lead that counts for little can be neither the best nor the worst.
		share := weight * other.qrsPower[lead] / leading
		gap := 1 - correlation(own, ownPower, other.qrsPower[lead])
		worstGap = max(worstGap, gap*share)
		bestGap = min(bestGap, gap+2*vec.Ramp(share, countingShare, 0))
	}
	found.likeness = correlation(cross, power, otherPower)
	found.best, found.worst = 1-bestGap, 1-worstGap
	return found
}

// countingShare is the weighted power, against that of the leading lead, from which a lead counts in full.
const countingShare = 0.15

func (*matcher) leadingPower(f *form, weights []float32) float32 {
	var most float32 = math.SmallestNonzeroFloat32
	for lead, weight := range weights {
		most = max(most, weight*f.qrsPower[lead])
	}
	return most
}

// outline measures a form, and returns where its complex begins, in samples of the wave.
func (f *form) outline(scratch *vec.Arena, weights []float32) (o store.Outline, onset float32) {
	defer scratch.Release(scratch.Mark())
	squares, sums := scratch.Vector(outlineLength), scratch.Zeros(outlineLength)
	var tPower float32
	for lead, weight := range weights {
		slope := f.slopeOf(lead)[outlineFrom-slopeLag/2:][:outlineLength]
		vec.Mul(squares, slope, slope)
		vec.AddScaled(sums, weight, squares)
		tPower += weight * vec.Dot(f.tOf(lead), f.tOf(lead))
	}
	total := vec.Sum(sums)
	shares := [...]float32{0.03, 0.05, 0.2, 0.3, 0.8, 0.95}
	var reached [len(shares)]float32
	var sum float32
	next := 0
	for i, square := range sums {
		for next < len(shares) && sum+square > shares[next]*total {
			reached[next] = float32(i) + (shares[next]*total-sum)/square
			next++
		}
		sum += square
	}
	qrsPower := vec.Dot(weights, f.qrsPower)
	return store.Outline{
		WidthS:    (reached[5] - reached[1]) / bandRateHz,
		CoreS:     (reached[4] - reached[2]) / bandRateHz,
		RiseS:     (reached[3] - reached[0]) / bandRateHz,
		Sharpness: logRatio(total, qrsPower),
		TSize:     logRatio(tPower, qrsPower),
	}, outlineFrom + reached[0]
}
