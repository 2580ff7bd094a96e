package denoise

import (
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// In a separated window the noise's covariance has only the sources' directions. Every other direction
// stays as it was recorded, and shows what the heart put into those.

const (
	// sourceBoost errs toward removing a source, since the other directions protect the heart.
	sourceBoost = 3
	// A beat may differ from the model by separatedVariation of the model's covariance, and the residual
	// may be separatedRest times that at rest. Both can be generous, as they cost little noise here.
	separatedVariation = 0.05
	separatedRest      = 1.5
	// wholeVariation stands for the whole beat, where sources are taken from the leads themselves.
	wholeVariation = 3
	// With amplyOutside directions beside the sources, a beat is sure to show in them. The guard, which
	// would spare jolts too, then counts for only ampleGuard. Every burst is a jolt in a source of
	// three times sureStrength, and none need be in a weaker one.
	amplyOutside = 4
	ampleGuard   = 0.05
	sureStrength = 3
	// What exceeds the background of the other directions unforeseenOver times is taken for the heart's.
	// With ample directions it counts ampleUnforeseen times.
	unforeseenOver  = 3
	ampleUnforeseen = 3
)

// A model that has less than unlikeHeart of its usual share outside the sources holds jolts, and one with
// twice that does not.
const unlikeHeart = 0.3

// disownJolts moves from the model to the residual what lies almost wholly along the sources. Jolts that
// resemble one another can pass for beats, and their template would be drawn into the output.
func (c *cleaning) disownJolts(s *Separation, j int) {
	scratch := c.scratch
	defer scratch.Release(scratch.Mark())
	n := s.to - s.from
	share, power, moved := scratch.Zeros(n), scratch.Zeros(n), scratch.Vector(n)
	for _, direction := range s.outside {
		c.model[j][:1].addPowerAlong(scratch, share, direction, s.from)
	}
	for _, x := range c.model[j][0] {
		vec.MulAdd(power, x[s.from:s.to], x[s.from:s.to])
	}
	dsp.Triangle(scratch, share, share, 2*waveCells(j))
	dsp.Triangle(scratch, power, power, 2*waveCells(j))
	usual := c.usual[j].meanAlong(s.outside) * float32(len(s.outside))
	usual /= c.usual[j].meanDiagonal(len(c.Model))*float32(len(c.Model)) + 1e-6
	vec.Affine(power, unlikeHeart*usual, power, 1e-6)
	vec.Div(share, share, power)
	vec.Affine(share, -1, share, 2)
	vec.Clamp(share, share, 0, 1)
	for phase, leads := range c.model[j] {
		for lead, x := range leads {
			residual := c.residual[j][phase][lead][s.from:s.to]
			vec.Mul(moved, share, x[s.from:s.to])
			vec.Add(residual, residual, moved)
			vec.Sub(x[s.from:s.to], x[s.from:s.to], moved)
		}
	}
}

// sourcePowers returns, in scratch, the power of each source in a band, over the separation's cells.
func (c *cleaning) sourcePowers(s *Separation, j int) [][]float32 {
	scratch := c.scratch
	powers := scratch.Rows(len(s.removed), s.to-s.from)
	defer scratch.Release(scratch.Mark())
	from, to := max(0, s.from-noiseSpan(j)), min(c.cells, s.to+noiseSpan(j))
	short, long, weight := scratch.Vector(to-from), scratch.Vector(to-from), scratch.Vector(to-from)
	for k, source := range s.removed {
		clear(short)
		c.residual[j].addPowerAlong(scratch, short, source.unmixing, from)
		c.localMean(long, short, c.noiseWeight[j][from:to], c.meanNoiseWeight[j][from:to], j)
		var sure float32
		if len(s.outside) >= amplyOutside {
			sure = vec.Ramp(source.strength, sureStrength, 3*sureStrength)
		}
		vec.Affine(weight, 1-sure, c.stationary[j][from:to], sure)
		vec.Mul(short, short, weight)
		vec.Affine(weight, -loneShare, c.lone[from:to], 1)
		vec.Mul(short, short, weight)
		dsp.Triangle(scratch, short, short, max(shortCells, periodCells(j)))
		vec.Scale(powers[k], sourceBoost/2, short[s.from-from:s.to-from])
		vec.AddScaled(powers[k], sourceBoost/2, long[s.from-from:s.to-from])
	}
	return powers
}

// setNoise sets the noise's covariance in the separation's cells to that of its sources.
func (s *Separation) setNoise(noise covariance, powers [][]float32) {
	for a := range s.outside[0] {
		for b := range a + 1 {
			var sizes [mostRemoved]float32
			for k, source := range s.removed {
				sizes[k] = source.MixingUV[a] * source.MixingUV[b]
			}
			vec.Mix(noise[at(a, b)][s.from:s.to], nil, sizes[:], powers)
		}
	}
}

// allowSeparated sets a band's allowance in the cells of a separation.
func (c *cleaning) allowSeparated(allowed allowance, s *Separation, j int) {
	variation := float32(separatedVariation)
	if c.NoBorrow {
		variation = wholeVariation
	}
	vec.Fill(allowed.variation[s.from:s.to], variation)
	vec.Fill(allowed.rest[s.from:s.to], separatedRest)
	vec.Fill(allowed.leftover[s.from:s.to], s.leftover[j])
	gain := float32(1)
	if len(s.outside) >= amplyOutside {
		gain = ampleUnforeseen
		vec.Fill(allowed.guard[s.from:s.to], ampleGuard)
	}

	// What stands out of the other directions is the heart's, and has a part along the sources too.
	unforeseen := allowed.unforeseen[s.from:s.to]
	for _, direction := range s.outside {
		c.residual[j].addPowerAlong(c.scratch, unforeseen, direction, s.from)
	}
	dsp.Triangle(c.scratch, unforeseen, unforeseen, waveCells(j))
	background := s.leftover[j] + c.atRest[j].meanAlong(s.outside)
	scale := gain / (c.usual[j].meanAlong(s.outside) + 1)
	vec.Affine(unforeseen, scale/float32(len(s.outside)), unforeseen, -scale*unforeseenOver*background)
	vec.Clamp(unforeseen, unforeseen, 0, 1e30)
}

// setError sets each lead's expected error in the separation's cells: the posterior variance of the
// sources, and the noise that is left in. total has the factors of the sum of both covariances.
func (c *cleaning) setError(dst [][]float32, s *Separation, j int, total covariance, powers [][]float32) {
	defer c.scratch.Release(c.scratch.Mark())
	factors := covariance(c.scratch.Slices(total, s.from, s.to))
	work := c.scratch.Rows(len(dst), s.to-s.from)
	variance := c.scratch.Vector(s.to - s.from)
	for _, row := range dst {
		vec.Fill(row[s.from:s.to], s.leftover[j])
	}
	for k, source := range s.removed {
		for lead, size := range source.MixingUV {
			vec.Fill(work[lead], size)
		}
		factors.solve(work, work)
		vec.Mix(variance, nil, source.MixingUV, work)
		vec.Mul(variance, variance, powers[k])
		vec.Affine(variance, -1, variance, 1)
		vec.Clamp(variance, variance, 0, 1)
		vec.Mul(variance, variance, powers[k])
		for lead, size := range source.MixingUV {
			vec.AddScaled(dst[lead][s.from:s.to], size*size, variance)
		}
	}
}
