package denoise

import (
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Input is a stretch to clean. Its leads must be linearly independent.
type Input struct {
	// First is the number of the first sample in the recording's track.
	First int64
	// Residual and Model add up to the leads, less their wander.
	Residual, Model [][]float32
	// Usable and ModelError have a value per lead and cell.
	Usable, ModelError [][]float32
	// Leads has the position of each lead in the profile.
	Leads   []int
	Profile *Profile
	Beats   []beats.Beat
	Guard   Guard
	// ICAWindows has the first sample of each window that the gates admit to ICA.
	ICAWindows []int
	// These switch parts off, to measure what they earn. Without the SWT, only JADE's sources are removed.
	WithoutSWT, WithoutGuard bool
}

// Output lives in the arena that Artifact was given.
type Output struct {
	// Artifact has the samples to subtract from each lead.
	Artifact [][]float32
	// The others are powers per lead and cell: of the model, of the part of it that reaches the
	// output in place of the recorded signal, and of the error to expect in the output.
	ModelPower, BorrowedPower, ErrorPower [][]float32
}

// cleaning is the state of one call of Artifact.
type cleaning struct {
	Input
	scratch         *vec.Arena
	cells           int
	sources         []sources
	residual, model [bandCount]band
	// envelope is the model's power, scaled to a mean of 1.
	envelope [bandCount][]float32
	// noiseWeight is each cell's weight in the long estimate of the noise, and meanNoiseWeight its local mean.
	noiseWeight, meanNoiseWeight [bandCount][]float32
	// stationary is each cell's weight in the short estimate: below 1 where a burst stands out of the background.
	stationary [bandCount][]float32
}

const (
	// mismatchPenalty is how fast a beat that differs from its prediction stops being evidence of noise.
	mismatchPenalty = 5.0
	// burstRatio is the power, against the background, above which an event may be the heart's.
	burstRatio = 6.0
	// Noise is measured over spanCells (2 s) to each side, or over spanWaves of a slow band.
	spanCells = 64
	spanWaves = 2
	// A second measure over shortCells follows single jolts, and counts for shortShare.
	shortCells = 8
	shortShare = 0.5
	// noiseBoost makes up for the noise that the first pass leaves in.
	noiseBoost = 2.2
	// leastVariation, of the model's power, is the least by which a beat may differ from it.
	leastVariation = 0.005
	// errorGain is the share of the model's expected error that is not wander.
	errorGain = 0.5
	// What a beat with no template and a long RR interval may hold, in multiples of the model's mean power.
	unmatchedGain = 6.0
	longRRGain    = 3.0
	// isotropic is the share of that which may point in any direction across the leads.
	isotropic = 0.1
)

// Cleaner holds the storage that cleaning reuses. The zero value is ready. It is not safe for concurrent use.
type Cleaner struct{ state cleaning }

// Artifact estimates the noise in a stretch. It panics unless the residual and the model have the same
// leads, at least one, of whole cells.
func (cleaner *Cleaner) Artifact(scratch *vec.Arena, in Input) Output {
	checkShape(in.Residual, in.Model)
	leads, n := len(in.Residual), len(in.Residual[0])
	c := &cleaner.state
	*c = cleaning{Input: in, scratch: scratch, cells: n / track.Cell, sources: c.sources[:0]}
	out := Output{
		Artifact:      scratch.Rows(leads, n),
		ModelPower:    scratch.ZeroRows(leads, c.cells),
		BorrowedPower: scratch.ZeroRows(leads, c.cells),
		ErrorPower:    scratch.ZeroRows(leads, c.cells),
	}
	defer scratch.Release(scratch.Mark())
	c.residual, c.model = decompose(scratch, in.Residual), decompose(scratch, in.Model)
	mismatch := c.mismatch()
	evidence := in.Guard.NoiseWeight(scratch)
	for _, row := range mismatch {
		for cell, share := range row {
			evidence[cell] /= 1 + mismatchPenalty*share
		}
	}
	vec.Affine(evidence, 1, evidence, 1e-3)
	for j := range bandCount {
		c.envelope[j] = envelope(scratch, c.model[j], j)
		c.noiseWeight[j] = scratch.Vector(c.cells)
		c.meanNoiseWeight[j] = scratch.Vector(c.cells)
		c.stationary[j] = scratch.Vector(c.cells)
		awayFromBeats(c.noiseWeight[j], c.envelope[j], evidence)
		dsp.Triangle(scratch, c.meanNoiseWeight[j], c.noiseWeight[j], noiseSpan(j))

		power := c.residual[j].power(scratch)
		background(scratch, c.stationary[j], power, j)
		dsp.Triangle(scratch, power, power, max(4, periodCells(j)))
		vec.Affine(power, 1/burstRatio, power, 1e-6)
		vec.Div(c.stationary[j], c.stationary[j], power)
		vec.Clamp(c.stationary[j], c.stationary[j], 0, 1)
		vec.Mul(c.noiseWeight[j], c.noiseWeight[j], c.stationary[j])
		vec.Mul(c.stationary[j], c.stationary[j], evidence)
	}
	c.findSources()
	for j := range bandCount {
		c.filterBand(j, mismatch, out)
	}
	for lead, artifact := range out.Artifact {
		compose(scratch, artifact, c.residual, lead)
	}
	return out
}

func checkShape(residual, model [][]float32) {
	if len(residual) == 0 || len(residual) != len(model) || len(residual[0]) != len(model[0]) {
		panic("denoise: the residual and the model are empty, or differ in shape")
	}
	if len(residual[0])%track.Cell != 0 {
		panic("denoise: the leads do not hold whole cells")
	}
}

func noiseSpan(j int) int { return max(spanCells, spanWaves*periodCells(j)) }

// localMean sets dst to the weighted mean of x around each cell. share is the local mean of the weights.
func (c *cleaning) localMean(dst, x, weight, share []float32, j int) {
	vec.Mul(dst, x, weight)
	dsp.Triangle(c.scratch, dst, dst, noiseSpan(j))
	vec.Div(dst, dst, share)
}

// filterBand replaces one band of the residual by its artifact, and adds to the output's powers.
func (c *cleaning) filterBand(j int, mismatch [][]float32, out Output) {
	scratch := c.scratch
	leads := len(c.Residual)
	defer scratch.Release(scratch.Mark())
	noise := covariance(scratch.Rows(entries(leads), c.cells))
	total := covariance(scratch.Rows(entries(leads), c.cells))
	artifact := newBand(scratch, j, leads, c.cells)
	work := scratch.Rows(leads, c.cells)

	// The first pass takes all of the residual for noise. The second measures what the first
	// removed, which leaves out the heart's share.
	noise.outer(c.residual[j])
	for _, entry := range noise {
		c.localMean(entry, entry, c.noiseWeight[j], c.meanNoiseWeight[j], j)
	}
	heart := c.heart(j, mismatch, noise)
	remove := func(dst, src band) {
		for phase, x := range src {
			for lead := range work {
				copy(work[lead], x[lead])
			}
			total.solve(work)
			noise.multiply(dst[phase], work)
		}
	}
	prepare := func() {
		for e := range total {
			vec.Add(total[e], heart[e], noise[e])
		}
		total.factor(scratch, leads)
	}
	prepare()
	remove(artifact, c.residual[j])

	noise.outer(artifact)
	short := scratch.Vector(c.cells)
	for a := range leads {
		for b := range a + 1 {
			entry := noise[at(a, b)]
			vec.Mul(short, entry, c.stationary[j])
			dsp.Triangle(scratch, short, short, max(shortCells, periodCells(j)))
			c.localMean(entry, entry, c.noiseWeight[j], c.meanNoiseWeight[j], j)
			gain := float32(noiseBoost)
			if c.WithoutSWT {
				gain = 0
			}
			vec.Scale(entry, gain*(1-shortShare), entry)
			vec.AddScaled(entry, gain*shortShare, short)
		}
	}
	if j >= firstICABand {
		c.followSources(noise, artifact, j)
	}
	prepare()
	remove(c.residual[j], c.residual[j])
	remove(artifact, c.model[j])

	for lead := range leads {
		product(short, c.model[j], lead, c.model[j], lead)
		vec.AddScaled(out.ModelPower[lead], overlap*inBand[j], short)
		product(short, artifact, lead, c.model[j], lead)
		vec.AddScaled(out.BorrowedPower[lead], overlap*inBand[j], short)
		h, n := heart[at(lead, lead)], noise[at(lead, lead)]
		vec.Add(work[0], h, n)
		vec.Mul(short, h, n)
		vec.Div(short, short, work[0])
		vec.AddScaled(out.ErrorPower[lead], overlap*inBand[j], short)
	}
}

// heart returns, in scratch, the covariance by which the heart may differ from the model in a band.
func (c *cleaning) heart(j int, mismatch [][]float32, noise covariance) covariance {
	scratch := c.scratch
	leads := len(c.Residual)
	p := c.Profile
	heart := covariance(scratch.Rows(entries(leads), c.cells))
	defer scratch.Release(scratch.Mark())

	// The model's own covariance, cell by cell and on average.
	heart.outer(c.model[j])
	usual := scratch.Vector(entries(leads))
	cellsInRhythm := vec.Sum(c.Guard.InRhythm) + 1
	var usualPower float32
	for e, entry := range heart {
		usual[e] = vec.Sum(entry) / cellsInRhythm
		dsp.Triangle(scratch, entry, entry, max(2, min(periodCells(j), 8)))
	}
	for lead := range leads {
		usualPower += usual[at(lead, lead)] / float32(leads)
	}

	floorScale, duringScale := scratch.Zeros(leads), scratch.Zeros(leads)
	if p.ResidualRatio > 0 {
		for k, lead := range c.Leads {
			d := at(lead, lead)
			floorScale[k] = vec.Root(slowGain(j) * p.floorShare(j, lead))
			duringScale[k] = vec.Root(slowGain(j) * min(1, duringCap*p.beat[j][d]/(p.during[j][d]+1e-9)))
		}
	}
	unknown, differs := scratch.Vector(c.cells), scratch.Vector(c.cells)
	vec.Scale(unknown, unmatchedGain, c.Guard.Unmatched)
	vec.AddScaled(unknown, longRRGain, c.Guard.LongRR)
	for a, leadA := range c.Leads {
		for b, leadB := range c.Leads[:a+1] {
			entry := heart[at(a, b)]
			var floor, during float32
			if p.ResidualRatio > 0 {
				floor = floorScale[a] * floorScale[b] * p.between[j][at(leadA, leadB)]
				during = duringScale[a] * duringScale[b] * p.during[j][at(leadA, leadB)]
			}
			typical := usual[at(a, b)]
			vec.Mul(differs, mismatch[a], mismatch[b])
			vec.Sqrt(differs, differs)
			if a == b {
				typical = (1-isotropic)*typical + isotropic*usualPower
				floor = floor*1.02 + 0.05
			} else {
				typical *= 1 - isotropic
			}
			vec.Affine(entry, leastVariation, entry, floor)
			vec.AddScaled(entry, during, c.envelope[j])
			vec.AddScaled(entry, typical, unknown)
			vec.AddScaled(entry, typical, differs)
			vec.Mul(differs, differs, c.envelope[j])
			vec.AddScaled(entry, typical, differs)
		}
	}
	// The model's own noise is an average of the motion around it.
	for lead := range leads {
		vec.AddScaled(heart[at(lead, lead)], errorGain*errorSpectrum[j], c.ModelError[lead])
	}
	return heart
}

// slowHeartShare is the share of a quiet residual below 4 Hz that is the heart's. The rest is faint motion.
const slowHeartShare = 0.3

func slowGain(j int) float32 {
	if j >= 4 {
		return slowHeartShare
	}
	return 1
}

// errorSpectrum is the share of each band in the power of electrode motion.
var errorSpectrum = [bandCount]float32{0.005, 0.01, 0.03, 0.07, 0.15, 0.2, 0.1, 0.02}
