package denoise

import (
	"slices"

	"github.com/holter-ica/holter/ica"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Each electrode that moves reaches the leads in fixed proportions, and jolts at its own times.
// JADE finds those proportions. The noise's covariance at a moment then needs only one power per
// source, and can follow the jolts more closely than a full matrix could.

// firstICABand is the first band below the 15 Hz of the published high-pass.
const firstICABand = 2

const (
	// icaMargin, in cells, lends JADE half a window on each side: five seconds hold few jolts.
	icaMargin = 80
	// icaShare is the sources' part in the noise's covariance. The rest covers what they miss.
	icaShare = 0.9
	// A source's power is measured over icaCells, and for icaLong of it over the whole noise span.
	icaCells = 8
	// A component follows the beats if its noise is below icaHeart of the model's power in it.
	icaHeart = 0.01
	icaLong  = 0.4
)

// sources is the separation of one window.
type sources struct {
	// from and to are its cells.
	from, to int
	ica.Model
	// isNoise tells the components that carry noise from those that follow the beat model.
	isNoise []bool
}

// findSources runs JADE on the residual of each admitted window.
func (c *cleaning) findSources() {
	for _, start := range c.ICAWindows {
		c.sources = vec.Resize(slices.Grow(c.sources, 1), len(c.sources)+1)
		s := &c.sources[len(c.sources)-1]
		s.from = start / track.Cell
		s.to = min(c.cells, (start+track.Window)/track.Cell)
		s.isNoise = s.isNoise[:0]
		mark := c.scratch.Mark()
		residual, model := c.pool(max(0, s.from-icaMargin), min(c.cells, s.to+icaMargin))
		if s.Fit(residual) == nil {
			clear(s.Mean)
			// Components have unit power, so this is the model's power against the residual's.
			for _, beats := range s.Components(c.scratch.Rows(len(model), len(model[0])), model) {
				s.isNoise = append(s.isNoise, icaHeart*vec.Power(beats) < 1)
			}
		} else {
			c.sources = c.sources[:len(c.sources)-1]
		}
		c.scratch.Release(mark)
	}
}

// pool strings together the bands of the residual, each scaled to the same power, and the model's
// with the same scales. Left as they are, the slowest few waves would decide the separation alone.
func (c *cleaning) pool(from, to int) (residual, model [][]float32) {
	parts := [...]struct{ band, phase int }{{1, 0}, {1, 2}, {2, 0}, {3, 0}, {4, 0}}
	n := to - from
	leads := len(c.Residual)
	residual = c.scratch.Rows(leads, n*len(parts))
	model = c.scratch.Rows(leads, n*len(parts))
	for i, part := range parts {
		var power float32
		for lead, x := range c.residual[part.band][part.phase] {
			vec.Mul(residual[lead][i*n:][:n], x[from:to], c.noiseWeight[part.band][from:to])
			power += vec.Power(residual[lead][i*n:][:n])
		}
		scale := 1 / vec.Root(power+1e-6)
		for lead, x := range c.model[part.band][part.phase] {
			vec.Scale(residual[lead][i*n:][:n], scale, residual[lead][i*n:][:n])
			vec.Scale(model[lead][i*n:][:n], scale, x[from:to])
		}
	}
	return residual, model
}

// followSources moves the noise's covariance in a band toward that of the sources, given a first
// estimate of the artifact.
func (c *cleaning) followSources(noise covariance, artifact band, j int) {
	for _, s := range c.sources {
		mark := c.scratch.Mark()
		from := max(0, s.from-noiseSpan(j))
		to := min(c.cells, s.to+noiseSpan(j))
		powers := c.scratch.ZeroRows(len(s.isNoise), to-from)
		components := c.scratch.Rows(len(s.isNoise), to-from)
		for _, leads := range artifact {
			for k, component := range s.Components(components, c.scratch.Slices(leads, from, to)) {
				vec.MulAdd(powers[k], component, component)
			}
		}
		for _, entry := range noise {
			vec.Scale(entry[s.from:s.to], 1-icaShare, entry[s.from:s.to])
		}
		for k, power := range powers {
			if !s.isNoise[k] {
				continue
			}
			long := components[k]
			c.localMean(long, power, c.noiseWeight[j][from:to], c.meanNoiseWeight[j][from:to], j)
			vec.Mul(power, power, c.stationary[j][from:to])
			dsp.Triangle(c.scratch, power, power, max(icaCells, periodCells(j)))
			vec.Scale(power, 1-icaLong, power)
			vec.AddScaled(power, icaLong, long)
			for a := range artifact[0] {
				for b := range a + 1 {
					reach := float32(s.Mixing.At(a, k) * s.Mixing.At(b, k))
					weight := icaShare * noiseBoost * reach / float32(len(artifact))
					vec.AddScaled(noise[at(a, b)][s.from:s.to], weight, power[s.from-from:s.to-from])
				}
			}
		}
		c.scratch.Release(mark)
	}
}
