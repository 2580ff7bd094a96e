package denoise

import (
	"cmp"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Profile is what the residual looks like when the recording is at its quietest. Each band has
// covariances between the leads, as packed lower triangles.
type Profile struct {
	// between is the residual's covariance away from the beats, and during its covariance weighted
	// by the beats' power. beat is the model's.
	between, during, beat [bandCount][]float32
	// ResidualRatio is the power of the residual against that of the model. It is 0 for an empty profile.
	ResidualRatio float32
}

// Level has the power of one lead in one window, by band.
type Level struct {
	residual, beat [bandCount]float32
}

// inBand weighs the bands by their share of the 0.67-40 Hz in which an ECG is read.
var inBand = [bandCount]float32{0.6, 1, 1, 1, 1, 1, 0.6, 0.1}

// overlap makes up for the power that neighbouring bands share.
const overlap = 1.35

func inBandSum(powers [bandCount]float32) (sum float32) {
	for j, power := range powers {
		sum += overlap * inBand[j] * power
	}
	return sum
}

// ResidualPower is the power of what the model does not explain, in µV².
func (l Level) ResidualPower() float32 { return inBandSum(l.residual) }

// BeatPower is the power of the model, in µV².
func (l Level) BeatPower() float32 { return inBandSum(l.beat) }

// WithoutAtrialWaves returns the level less what looks like flutter or fibrillation: power that peaks at
// 4 to 8 Hz. Motion has more below that, and muscle noise more above.
func (l Level) WithoutAtrialWaves() Level {
	const (
		// The peak band is atrial from twice leastPeak times the power of the bands outside 2 to 16 Hz, to which
		// stepWeight of 2 to 4 Hz is added for the steps of a runner.
		leastPeak  = 0.7
		stepWeight = 0.6
		// largestUV is the RMS that the coarsest waves reach in that band.
		largestUV = 250
		// Templates hold some of the waves, and spread leakShare of their power to 1 to 2 Hz.
		leakShare = 0.04
	)
	r := &l.residual
	others := r[0] + r[1] + stepWeight*r[4] + r[5] + r[6]
	share := vec.Ramp(r[3]/(others+1e-6), leastPeak, 2*leastPeak) * min(1, largestUV*largestUV/(r[3]+1e-6))
	r[5] = max(0, r[5]-leakShare*share*r[3])
	vec.Scale(r[2:5], 1-share, r[2:5])
	return l
}

// MeasureLevels measures the windows that begin at sample from of the residual and the model. It fills
// levels, by window and then by lead, and p from the quietest windows. evidence is 0 in the cells
// where the residual may be the heart's. It panics unless the residual and the model have one shape.
func MeasureLevels(
	scratch *vec.Arena, levels []Level, p *Profile, residual, model, usable [][]float32, evidence []float32, from int,
) {
	checkShape(residual, model)
	defer scratch.Release(scratch.Mark())
	leads, cells := len(residual), len(evidence)
	r, m := decompose(scratch, residual), decompose(scratch, model)
	windows := len(levels) / leads
	window := func(x []float32, w int) []float32 {
		return track.Cells(x, from+w*track.Window, from+(w+1)*track.Window)
	}
	var envelopes [bandCount][]float32
	stationary := scratch.Vector(cells)
	power := scratch.Vector(cells)
	weight := scratch.Vector(cells)
	noiseWeight := scratch.Vector(cells)
	for j := range bandCount {
		envelopes[j] = scratch.Zeros(cells)
		for lead := range leads {
			product(power, m[j], lead, m[j], lead)
			vec.Add(envelopes[j], envelopes[j], power)
			for w := range windows {
				levels[w*leads+lead].beat[j] = vec.Mean(window(power, w))
			}
		}
		toEnvelope(scratch, envelopes[j], j)
		awayFromBeats(noiseWeight, envelopes[j], evidence)
		for lead := range leads {
			vec.Mul(weight, noiseWeight, usable[lead])
			product(power, r[j], lead, r[j], lead)
			background(scratch, stationary, power, j)
			vec.Scale(stationary, outlierRatio, stationary)
			dsp.Triangle(scratch, power, power, max(4, periodCells(j)))
			vec.Least(power, power, stationary)
			for w := range windows {
				weights := window(weight, w)
				levels[w*leads+lead].residual[j] = vec.Dot(window(power, w), weights) / (vec.Sum(weights) + 1)
			}
		}
	}

	p.ResidualRatio = 0
	chosen := quietestWindows(levels, leads, func(w int) bool { return vec.Mean(window(evidence, w)) > 0.5 })
	starts := make([]int, len(chosen))
	for k, w := range chosen {
		starts[k] = from/track.Cell + w*track.WindowCells
		p.ResidualRatio += ResidualRatio(levels[w*leads:][:leads]) / float32(len(chosen))
	}
	if len(chosen) == 0 {
		return
	}
	quiet := joinWindows(scratch, evidence, starts)
	for j := range bandCount {
		mark := scratch.Mark()
		residual, model := r[j].joinWindows(scratch, starts), m[j].joinWindows(scratch, starts)
		p.measure(scratch, j, residual, model, joinWindows(scratch, envelopes[j], starts), quiet)
		scratch.Release(mark)
	}
}

// ResidualRatio is the mean over a window's leads of the residual's power against the model's.
func ResidualRatio(leads []Level) float32 {
	var total, ratio float32
	for _, l := range leads {
		total += l.BeatPower()
	}
	for _, l := range leads {
		// A lead with hardly any ECG must not decide alone.
		ratio += l.ResidualPower() / (l.BeatPower() + 0.1*total/float32(len(leads)) + 1e-6)
	}
	return ratio/float32(len(leads)) + 1e-6
}

func quietestWindows(levels []Level, leads int, eligible func(w int) bool) []int {
	const most, withinFactor = 4, 2.5
	chosen := make([]int, 0, len(levels)/leads)
	for w := range len(levels) / leads {
		if eligible(w) {
			chosen = append(chosen, w)
		}
	}
	ratio := func(w int) float32 { return ResidualRatio(levels[w*leads:][:leads]) }
	slices.SortStableFunc(chosen, func(a, b int) int { return cmp.Compare(ratio(a), ratio(b)) })
	for k, w := range chosen {
		if k == most || ratio(w) > withinFactor*ratio(chosen[0]) {
			return chosen[:k]
		}
	}
	return chosen
}

// toEnvelope smooths the power of the model in a band over about a wave, and scales it to a mean of 1.
func toEnvelope(scratch *vec.Arena, power []float32, j int) {
	dsp.Triangle(scratch, power, power, waveCells(j))
	defer scratch.Release(scratch.Mark())
	const steep = 1e30 // a step at 0, once clamped
	isActive := scratch.Vector(len(power))
	vec.Clamp(isActive, power, 0, 1/steep)
	active := steep * vec.Sum(isActive)
	vec.Scale(power, active/(vec.Sum(power)+1e-9), power)
}

// awayFromBeats sets dst to evidence, lowered where the beats are strong: there the residual is mostly
// their own variation.
func awayFromBeats(dst, envelope, evidence []float32) {
	vec.Mul(dst, envelope, envelope)
	vec.Affine(dst, 1, dst, 1)
	vec.Div(dst, evidence, dst)
}

// measure sets the covariances of one band. quiet has each cell's weight.
func (p *Profile) measure(scratch *vec.Arena, j int, residual, model band, envelope, quiet []float32) {
	leads := len(residual[0])
	between, during, power := scratch.Vector(len(quiet)), scratch.Vector(len(quiet)), scratch.Vector(len(quiet))
	awayFromBeats(between, envelope, quiet)
	vec.Mul(during, envelope, quiet)
	// Dividing by the envelope's square gives the covariance per unit of envelope.
	betweenSum := vec.Sum(between) + 1e-9
	duringSquares := vec.Dot(during, envelope) + 1e-9
	quietSum := vec.Sum(quiet)
	p.between[j] = vec.Resize(p.between[j], entries(leads))
	p.during[j] = vec.Resize(p.during[j], entries(leads))
	p.beat[j] = vec.Resize(p.beat[j], entries(leads))
	for a := range leads {
		for b := range a + 1 {
			product(power, residual, a, residual, b)
			p.between[j][at(a, b)] = vec.Dot(power, between) / betweenSum
			p.during[j][at(a, b)] = vec.Dot(power, during) / duringSquares
			product(power, model, a, model, b)
			p.beat[j][at(a, b)] = vec.Dot(power, quiet) / quietSum
		}
	}
}

// Blend sets p to the weighted mean of itself and another profile. share is the other's weight.
func (p *Profile) Blend(other *Profile, share float32) {
	if p.ResidualRatio == 0 {
		share = 1
	}
	p.ResidualRatio += share * (other.ResidualRatio - p.ResidualRatio)
	for j := range bandCount {
		p.between[j] = blend(p.between[j], other.between[j], share)
		p.during[j] = blend(p.during[j], other.during[j], share)
		p.beat[j] = blend(p.beat[j], other.beat[j], share)
	}
}

// blend moves own toward other by a share. With a share of 1, own may have any length.
func blend(own, other []float32, share float32) []float32 {
	if share == 1 {
		return append(own[:0], other...)
	}
	for i, value := range other {
		own[i] += share * (value - own[i])
	}
	return own
}

const (
	// At rest a band's residual is the heart's up to floorCap of the beats' power in that band, plus
	// floorCapWide of their whole power, plus floorUV squared.
	floorCap     = 0.01
	floorCapWide = 0.0015
	floorUV      = 6.0
	// atrialUV is the RMS of coarse flutter waves.
	atrialUV = 100.0
	// These give the power of motion and of muscle noise in the atria's bands, from that in their own.
	motionSlope = 0.5
	muscleSlope = 2.0
	// outlierRatio caps single events, so that one odd beat does not make a window noisy.
	outlierRatio = 2.0
)

// floorShare is the share of a lead's quiet residual in a band that may be the heart's. A recording
// that is never quiet would otherwise have its noise taken for granted.
func (p *Profile) floorShare(j, lead int) float32 {
	return min(1, p.mostAtRest(j, lead)/(p.between[j][at(lead, lead)]+1e-9))
}

// mostAtRest is the most power that the heart could leave in a lead's quiet residual in a band.
func (p *Profile) mostAtRest(j, lead int) float32 {
	d := at(lead, lead)
	var beat [bandCount]float32
	for k := range beat {
		beat[k] = p.beat[k][d]
	}
	allowed := floorCap*beat[j] + floorCapWide*inBandSum(beat) + floorUV*floorUV
	// Flutter, fibrillation and dissociated P waves fill 2-16 Hz and little else. Motion shows in
	// slower bands too, and muscle noise in faster ones.
	if j >= 2 && j <= 4 {
		atrial := p.between[j][d] - motionSlope*(p.between[5][d]+p.between[6][d]) - muscleSlope*p.between[0][d]
		allowed += max(0, min(atrial, atrialUV*atrialUV))
	}
	return allowed
}

// Gate says which noise is worth removing.
type Gate struct {
	// overRest is how far a clean window may exceed the quietest ones, and overHeart what the heart could leave.
	overRest, overHeart float32
	// weights says how much the noise of each band counts.
	weights [bandCount]float32
	// Share, of the beats' power, is the excess that makes a lead noisy.
	Share float32
}

// GateFor returns the gate for a number of leads. With three or more, the filter tells the heart from noise
// by direction too, and faint noise is worth removing. With fewer, every cleaned window borrows from other
// beats, so the gate waits for noise that rises well above the recording's own and hides the slow waves.
// Once the windows around have such noise, it stays open through the lulls.
func GateFor(leads int, isAmidNoise bool) Gate {
	slowWaves := [bandCount]float32{0.05, 0.05, 0.2, 0.5, 1, 1, 1, 1}
	switch {
	case leads >= fewestLeads:
		return Gate{1, 1, [bandCount]float32{0.3, 0.3, 1, 1, 1, 1, 1, 1}, 0.008}
	case isAmidNoise:
		return Gate{1.5, 1.5, slowWaves, 0.003}
	}
	return Gate{7, 7, slowWaves, 0.012}
}

// Excess is the power of a lead's residual beyond what the heart is known to leave, in µV².
func (p *Profile) Excess(g Gate, l Level, lead int) float32 {
	if p.ResidualRatio == 0 {
		return l.ResidualPower()
	}
	var excess [bandCount]float32
	for j, power := range l.WithoutAtrialWaves().residual {
		floor := min(g.overRest*p.between[j][at(lead, lead)], g.overHeart*p.mostAtRest(j, lead))
		excess[j] = g.weights[j] * max(0, power-floor)
	}
	return inBandSum(excess)
}

const (
	// A lead exceeds its rest at overRestRatio times its residual at rest.
	overRestRatio = 2.0
	// leastStepShare, of the beats' power, is less than the most even steps leave.
	leastStepShare = 0.002
	// shiftShare, of the beats' power, is more than exercise adds to their slow waves. It narrows the
	// T wave, so a loss counts for only lossWeight.
	shiftShare = 0.15
	lossWeight = 0.5
	// irregularRatio is the residual, against that shift, of motion too irregular to have caused it.
	irregularRatio = 3.0
)

// HasShifted reports whether the beats of a window have slow waves far from those at rest, for the
// size of their QRS complexes. Steps that keep time with the heart do that: averaging cannot remove
// them, and leaves little residual to show for it.
func (p *Profile) HasShifted(leads []Level) bool {
	if p.ResidualRatio == 0 {
		return false
	}
	const firstSlow = fastBands
	var atRest, residual, shift float32
	for lead, l := range leads {
		atRest += p.restLevel(lead).BeatPower() / overlap
		residual += l.ResidualPower() / overlap
	}
	scale := p.qrsScale(leads)
	for lead, l := range leads {
		var growth float32
		for j := firstSlow; j < bandCount; j++ {
			growth += l.beat[j] - scale*p.beat[j][at(lead, lead)]
		}
		shift += max(growth, -lossWeight*growth)
	}
	return shift > shiftShare*scale*atRest && residual < irregularRatio*shift
}

// qrsScale is the power of a window's QRS complexes against that at rest.
func (p *Profile) qrsScale(leads []Level) float32 {
	var now, atRest float32
	for lead, l := range leads {
		rest := p.restLevel(lead)
		now += l.beat[0] + l.beat[1]
		atRest += rest.beat[0] + rest.beat[1]
	}
	return now / (atRest + 1e-9)
}

// CrediblePower is the power of a lead's model, as far as its beats at rest bear it out. Jolts near the
// heart rate get into the model, and would pass for strong beats.
func (p *Profile) CrediblePower(leads []Level, lead int) float32 {
	const mostGrowth = 2 // leaves room for ectopic beats
	power := leads[lead].BeatPower()
	if p.ResidualRatio == 0 {
		return power
	}
	return min(power, mostGrowth*p.qrsScale(leads)*p.restLevel(lead).BeatPower())
}

// ExceedsRest reports whether a lead's residual is well above that at rest.
func (p *Profile) ExceedsRest(l Level, lead int) bool {
	if p.ResidualRatio == 0 {
		return false
	}
	return l.ResidualPower() > overRestRatio*p.restLevel(lead).ResidualPower()+leastStepShare*l.BeatPower()
}

func (p *Profile) restLevel(lead int) (rest Level) {
	for j := range bandCount {
		rest.residual[j] = p.between[j][at(lead, lead)]
		rest.beat[j] = p.beat[j][at(lead, lead)]
	}
	return rest
}
