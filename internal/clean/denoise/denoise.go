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
	// envelope is the model's strength, calm each cell's weight as evidence of noise, and calmShare
	// the local mean of calm.
	envelope, calm, calmShare, lasting [bandCount][]float32
}

const (
	// mismatchTrust is how fast a beat that differs from its prediction stops being evidence of noise.
	mismatchTrust = 5.0
	// burstRatio is the power, against what lasts, above which an event may be the heart's.
	burstRatio = 6.0
	// Noise is measured over spanCells (2 s) to each side, or over spanWaves of a slow band.
	spanCells = 64
	spanWaves = 2
	// A second measure over shortCells follows single jolts, and counts for shortShare.
	shortCells = 8
	shortShare = 0.5
	// noiseBoost makes up for the noise that the first pass leaves in.
	noiseBoost = 2.2
	// ownShare, of the model's power, is the least by which a beat may differ from it.
	ownShare = 0.005
	// errorGain is the share of the model's expected error that is not wander.
	errorGain = 0.5
	// What a lone beat and a gap may hold, in multiples of the model's mean power.
	loneGain = 6.0
	roomGain = 3.0
	// isotropic is the share of that which may point in any direction across the leads.
	isotropic = 0.1
)

// Cleaner holds the storage that cleaning reuses. The zero value is ready. It is not safe for concurrent use.
type Cleaner struct{ state cleaning }

// Artifact estimates the noise in a stretch.
func (cleaner *Cleaner) Artifact(scratch *vec.Arena, in Input) Output {
	leads, n := len(in.Residual), len(in.Residual[0])
	c := &cleaner.state
	*c = cleaning{Input: in, scratch: scratch, cells: n / track.Cell, sources: c.sources[:0]}
	out := Output{scratch.Rows(leads, n), scratch.ZeroRows(leads, c.cells), scratch.ZeroRows(leads, c.cells), scratch.ZeroRows(leads, c.cells)}
	defer scratch.Release(scratch.Mark())
	c.residual, c.model = decompose(scratch, in.Residual), decompose(scratch, in.Model)
	mismatch := c.mismatch()
	trust := in.Guard.NoiseWeight(scratch)
	for _, row := range mismatch {
		for cell, share := range row {
			trust[cell] /= 1 + mismatchTrust*share
		}
	}
	vec.Affine(trust, 1, trust, 1e-3)
	for j := range bandCount {
		c.envelope[j] = envelope(scratch, c.model[j], j)
		c.calm[j] = scratch.Vector(c.cells)
		c.calmShare[j] = scratch.Vector(c.cells)
		c.lasting[j] = scratch.Vector(c.cells)
		awayFromBeats(c.calm[j], c.envelope[j], trust)
		dsp.Triangle(scratch, c.calmShare[j], c.calm[j], noiseSpan(j))

		power := c.residual[j].power(scratch)
		background(scratch, c.lasting[j], power, j)
		dsp.Triangle(scratch, power, power, max(4, periodCells(j)))
		vec.Affine(power, 1/burstRatio, power, 1e-6)
		vec.Div(c.lasting[j], c.lasting[j], power)
		vec.Clamp(c.lasting[j], c.lasting[j], 0, 1)
		vec.Mul(c.calm[j], c.calm[j], c.lasting[j])
		vec.Mul(c.lasting[j], c.lasting[j], trust)
	}
	c.findSources()
	for j := range bandCount {
		c.separate(j, mismatch, out)
	}
	for lead, artifact := range out.Artifact {
		compose(scratch, artifact, c.residual, lead)
	}
	return out
}

func noiseSpan(j int) int { return max(spanCells, spanWaves*periodCells(j)) }

// localMean sets dst to the weighted mean of x around each cell. share is the local mean of the weights.
func (c *cleaning) localMean(dst, x, weight, share []float32, j int) {
	vec.Mul(dst, x, weight)
	dsp.Triangle(c.scratch, dst, dst, noiseSpan(j))
	vec.Div(dst, dst, share)
}

// separate replaces one band of the residual by its artifact, and adds to the output's powers.
func (c *cleaning) separate(j int, mismatch [][]float32, out Output) {
	scratch := c.scratch
	leads := len(c.Residual)
	defer scratch.Release(scratch.Mark())
	noise := field(scratch.Rows(entries(leads), c.cells))
	total := field(scratch.Rows(entries(leads), c.cells))
	artifact := newBand(scratch, j, leads, c.cells)
	work := scratch.Rows(leads, c.cells)

	// The first pass takes all of the residual for noise. The second measures what the first
	// removed, which leaves out the heart's share.
	noise.outer(c.residual[j])
	for _, entry := range noise {
		c.localMean(entry, entry, c.calm[j], c.calmShare[j], j)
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
			vec.Mul(short, entry, c.lasting[j])
			dsp.Triangle(scratch, short, short, max(shortCells, periodCells(j)))
			c.localMean(entry, entry, c.calm[j], c.calmShare[j], j)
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
func (c *cleaning) heart(j int, mismatch [][]float32, noise field) field {
	scratch := c.scratch
	leads := len(c.Residual)
	p := c.Profile
	heart := field(scratch.Rows(entries(leads), c.cells))
	defer scratch.Release(scratch.Mark())

	// The model's own covariance, cell by cell and on average.
	heart.outer(c.model[j])
	usual := scratch.Vector(entries(leads))
	marching := vec.Sum(c.Guard.InRhythm) + 1
	var usualPower float32
	for e, entry := range heart {
		usual[e] = vec.Sum(entry) / marching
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
	vec.Scale(unknown, loneGain, c.Guard.Unmatched)
	vec.AddScaled(unknown, roomGain, c.Guard.LongRR)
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
			vec.Affine(entry, ownShare, entry, floor)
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

// slowKeep is the share of a quiet residual below 4 Hz that is the heart's. The rest is faint motion.
const slowKeep = 0.3

func slowGain(j int) float32 {
	if j >= 4 {
		return slowKeep
	}
	return 1
}

// errorSpectrum is the share of each band in the power of electrode motion.
var errorSpectrum = [bandCount]float32{0.005, 0.01, 0.03, 0.07, 0.15, 0.2, 0.1, 0.02}
