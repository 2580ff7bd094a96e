package denoise

import (
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// leastVariation, of the model's power, is the least by which a beat may differ from it.
	leastVariation = 0.005
	// These are what a beat with no template and a long RR interval may hold, in multiples of the model's mean power.
	unmatchedGain = 3.0
	longRRGain    = 3.0
	// isotropic is the share of what the guard allows that may point in any direction across the leads.
	isotropic = 0.1
)

// errorSpectrum is the share of each band in the power of electrode motion.
var errorSpectrum = [bandCount]float32{0.005, 0.01, 0.03, 0.07, 0.15, 0.2, 0.1, 0.02}

// learnHeart sets, in scratch, the covariances of a band that hold for the whole stretch.
func (c *cleaning) learnHeart(j int) {
	leads := len(c.Residual)
	c.usual[j] = newMatrix(c.scratch, leads)
	c.atRest[j] = newMatrix(c.scratch, leads)
	c.inBeats[j] = newMatrix(c.scratch, leads)
	share := 1 / ((vec.Sum(c.Guard.InRhythm) + 1) * float32(len(c.model[j])))
	for _, x := range c.model[j] {
		for a := range leads {
			for b := range a + 1 {
				c.usual[j][at(a, b)] += share * vec.Dot(x[a], x[b])
			}
		}
	}
	p := c.Profile
	if p.ResidualRatio == 0 {
		return
	}
	defer c.scratch.Release(c.scratch.Mark())
	restScale, beatScale := c.scratch.Vector(leads), c.scratch.Vector(leads)
	for a, leadA := range c.Leads {
		d := at(leadA, leadA)
		restScale[a] = vec.Root(p.floorShare(j, leadA))
		beatScale[a] = vec.Root(min(1, c.Tuning.BreathingCap*p.beat[j][d]/(p.during[j][d]+1e-9)))
		for b, leadB := range c.Leads[:a+1] {
			c.atRest[j][at(a, b)] = restScale[a] * restScale[b] * p.between[j][at(leadA, leadB)]
			c.inBeats[j][at(a, b)] = beatScale[a] * beatScale[b] * p.during[j][at(leadA, leadB)]
		}
	}
}

// allowance says how much of each kind of change the heart may make, per cell.
type allowance struct {
	// variation is a share of the model's own covariance, and rest one of the residual's at rest.
	variation, rest []float32
	// guard scales what the guard and the mismatch allow.
	guard []float32
	// unforeseen, in multiples of the model's mean covariance, is change that shows outside the sources.
	unforeseen []float32
	// leftover is noise that is left in, and the same in all directions.
	leftover []float32
}

// newAllowance returns, in scratch, the allowance of a band where nothing is separated.
func (c *cleaning) newAllowance(j int) allowance {
	rows := c.scratch.ZeroRows(5, c.cells)
	a := allowance{variation: rows[0], rest: rows[1], guard: rows[2], unforeseen: rows[3], leftover: rows[4]}
	vec.Fill(a.variation, leastVariation)
	vec.Fill(a.rest, c.Tuning.FastRest)
	if j >= 4 {
		vec.Fill(a.rest, c.Tuning.SlowRest)
	}
	vec.Fill(a.guard, 1)
	return a
}

// heart returns, in scratch, the covariance by which the heart may differ from the model in a band.
func (c *cleaning) heart(j int, allowed allowance) covariance {
	scratch := c.scratch
	leads := len(c.Residual)
	heart := covariance(scratch.Rows(entries(leads), c.cells))
	defer scratch.Release(scratch.Mark())
	heart.outer(c.model[j])
	usualPower := c.usual[j].meanDiagonal(leads)

	unknown, differs := scratch.Vector(c.cells), scratch.Vector(c.cells)
	inBeats, mismatchGain := scratch.Vector(c.cells), scratch.Vector(c.cells)
	vec.Scale(unknown, unmatchedGain, c.Guard.Unmatched)
	vec.AddScaled(unknown, longRRGain, c.Guard.LongRR)
	vec.Mul(unknown, unknown, allowed.guard)
	vec.AddScaled(unknown, unmatchedGain, c.lone)
	vec.Add(unknown, unknown, allowed.unforeseen)
	vec.Mul(inBeats, c.envelope[j], allowed.rest)
	vec.Affine(mismatchGain, 1, c.envelope[j], 1)
	vec.Mul(mismatchGain, mismatchGain, allowed.guard)
	mismatch := scratch.Vector(c.cells)
	for a := range leads {
		vec.Mul(mismatch, c.mismatchRoot[a], mismatchGain)
		for b := range a + 1 {
			e := at(a, b)
			entry := heart[e]
			typical, floor := (1-isotropic)*c.usual[j][e], c.atRest[j][e]
			dsp.Triangle(scratch, entry, entry, waveCells(j))
			vec.Mul(entry, entry, allowed.variation)
			if a == b {
				typical += isotropic * usualPower
				floor = floor*1.02 + 0.05
				// The model's own noise is an average of the motion around it.
				modelError := c.Tuning.ErrorGain * errorSpectrum[j]
				vec.Mix(entry, entry, []float32{1, modelError}, [][]float32{allowed.leftover, c.ModelError[a]})
			}
			vec.SumOfProducts(differs, unknown, 1, [][]float32{mismatch}, c.mismatchRoot[b:])
			weights := []float32{floor, c.inBeats[j][e], typical}
			vec.Mix(entry, entry, weights, [][]float32{allowed.rest, inBeats, differs})
		}
	}
	return heart
}
