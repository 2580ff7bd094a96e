package denoise

import (
	"slices"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// wiener is the filter of one band.
type wiener struct {
	scratch *vec.Arena
	// total has the factors of the sum of the others, once they are prepared.
	heart, noise, total covariance
	work                [][]float32
}

func (w wiener) prepare() {
	for e := range w.total {
		vec.Add(w.total[e], w.heart[e], w.noise[e])
	}
	w.total.factor(w.scratch, len(w.work))
}

// noiseOf sets dst, which may be x, to the part of x that the filter takes for noise.
func (w wiener) noiseOf(dst, x band) {
	for phase, leads := range x {
		w.total.solve(w.work, leads)
		w.noise.multiply(dst[phase], w.work)
	}
}

// filterBand replaces one band of the residual by its artifact, and adds to the output's powers.
func (c *cleaning) filterBand(j int, out Output) {
	scratch := c.scratch
	leads := len(c.Residual)
	defer scratch.Release(scratch.Mark())
	for i := range out.Separations {
		if s := &out.Separations[i]; s.Suffices && len(s.outside) >= amplyOutside {
			c.disownJolts(s, j)
		}
	}
	allowed := c.newAllowance(j)
	powers := scratch.Lists(len(out.Separations))
	for i := range out.Separations {
		if s := &out.Separations[i]; s.Suffices {
			powers[i] = c.sourcePowers(s, j)
			c.allowSeparated(allowed, s, j)
		}
	}
	w := wiener{scratch: scratch, heart: c.heart(j, allowed), work: scratch.Rows(leads, c.cells)}
	w.noise, w.total = scratch.Rows(entries(leads), c.cells), scratch.Rows(entries(leads), c.cells)
	spare := newBand(scratch, j, leads, c.cells)
	remains := func(s Separation) bool { return !s.Suffices }
	if !c.WithoutSWT && !c.NoBorrow && slices.ContainsFunc(out.Separations, remains) {
		c.measureNoise(w, spare, j)
	} else {
		for _, entry := range w.noise {
			clear(entry)
		}
	}
	for i := range out.Separations {
		if s := &out.Separations[i]; s.Suffices {
			s.setNoise(w.noise, powers[i])
		}
	}
	w.prepare()
	w.noiseOf(c.residual[j], c.residual[j])
	// What the filter would take from the model is what it borrows, since the model was set aside.
	// For its mean over a window, one sample in each cell is enough.
	model := c.model[j]
	if !c.NoBorrow {
		model, spare = model[:1], spare[:1]
	}
	w.noiseOf(spare, model)

	errors, power := w.work, scratch.Vector(c.cells)
	for lead, row := range errors {
		heart, noise := w.heart[at(lead, lead)], w.noise[at(lead, lead)]
		vec.Add(power, heart, noise)
		vec.Mul(row, heart, noise)
		vec.Div(row, row, power)
	}
	for i := range out.Separations {
		if s := &out.Separations[i]; s.Suffices {
			c.setError(errors, s, j, w.total, powers[i])
		}
	}
	for lead := range leads {
		vec.AddScaled(out.ErrorPower[lead], overlap*inBand[j], errors[lead])
		product(power, model, lead, model, lead)
		vec.AddScaled(out.ModelPower[lead], overlap*inBand[j], power)
		if c.NoBorrow {
			for phase, x := range c.residual[j] {
				vec.Add(x[lead], x[lead], spare[phase][lead])
			}
		} else {
			product(power, spare, lead, model, lead)
			vec.AddScaled(out.BorrowedPower[lead], overlap*inBand[j], power)
		}
	}
}

// measureNoise sets the filter's noise to a covariance that may have any direction. The first pass takes
// all of the residual for noise. The second measures what the first removed, which leaves out the heart's share.
func (c *cleaning) measureNoise(w wiener, artifact band, j int) {
	defer c.scratch.Release(c.scratch.Mark())
	w.noise.outer(c.residual[j])
	for _, entry := range w.noise {
		c.localMean(entry, entry, c.noiseWeight[j], c.meanNoiseWeight[j], j)
	}
	w.prepare()
	w.noiseOf(artifact, c.residual[j])

	w.noise.outer(artifact)
	short := c.scratch.Vector(c.cells)
	for _, entry := range w.noise {
		vec.Mul(short, entry, c.stationary[j])
		dsp.Triangle(c.scratch, short, short, max(shortCells, periodCells(j)))
		c.localMean(entry, entry, c.noiseWeight[j], c.meanNoiseWeight[j], j)
		vec.Mix(entry, nil, []float32{c.Tuning.LongBoost, c.Tuning.ShortBoost}, [][]float32{entry, short})
	}
}
