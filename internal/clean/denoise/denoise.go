package denoise

import (
	"github.com/holter-ica/holter/ica"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/tuning"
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
	Tuning  tuning.Values
	// Windows lists the noisy windows, in order.
	Windows []Window
	// NoBorrow removes only JADE's sources, and takes them from the leads themselves and not from the
	// residual. The model then weighs the leads, and no part of it reaches the output.
	NoBorrow bool
	// These switch parts off, to measure what they earn. Without the SWT, only JADE's sources are removed.
	WithoutSWT, WithoutGuard bool
}

// Window is five seconds in which the gates found noise.
type Window struct {
	// Start is its first sample in the stretch.
	Start int
	// Admitted is set if the gates let it go to ICA.
	Admitted bool
}

// Output lives in the arena that Artifact was given, and until the cleaner's next call.
type Output struct {
	// Artifact has the samples to subtract from each lead.
	Artifact [][]float32
	// The others are powers per lead and cell: of the model, of the part of it that reaches the
	// output in place of the recorded signal, and of the error to expect in the output.
	ModelPower, BorrowedPower, ErrorPower [][]float32
	// Separations has an entry for each of the input's windows.
	Separations []Separation
}

// cleaning is the state of one call of Artifact.
type cleaning struct {
	Input
	scratch         *vec.Arena
	cells           int
	jade            *ica.Model
	residual, model [bandCount]band
	// usual is the model's mean covariance. atRest and inBeats are the heart's part of a quiet residual:
	// between the beats, and per unit of envelope.
	usual, atRest, inBeats [bandCount]matrix
	// mismatchRoot is, per lead and cell, by what share of their size the beats differ from their predictions.
	mismatchRoot [][]float32
	// evidence is 0 in the cells where the residual may be a beat.
	evidence []float32
	// lone is 1 over an event that stands alone in a component, and may be a beat that was missed.
	lone []float32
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
	// Noise is measured over spanCells (4 s) to each side, or over spanWaves of a slow band.
	spanCells = 128
	spanWaves = 2
	// A second measure over shortCells follows single jolts.
	shortCells = 8
	// loneShare is how much of a lone event is left out of that measure.
	loneShare = 0.9
)

// Cleaner holds the storage that cleaning reuses. The zero value is ready. It is not safe for concurrent use.
type Cleaner struct {
	state       cleaning
	jade        ica.Model
	separations []Separation
}

// Artifact estimates the noise in a stretch. It panics unless the residual and the model have the same
// leads, at least one, of whole cells.
func (cleaner *Cleaner) Artifact(scratch *vec.Arena, in Input) Output {
	checkShape(in.Residual, in.Model)
	leads, n := len(in.Residual), len(in.Residual[0])
	c := &cleaner.state
	*c = cleaning{Input: in, scratch: scratch, cells: n / track.Cell, jade: &cleaner.jade}
	cleaner.separations = vec.Resize(cleaner.separations, len(in.Windows))
	out := Output{
		Artifact:      scratch.Rows(leads, n),
		ModelPower:    scratch.ZeroRows(leads, c.cells),
		BorrowedPower: scratch.ZeroRows(leads, c.cells),
		ErrorPower:    scratch.ZeroRows(leads, c.cells),
		Separations:   cleaner.separations,
	}
	defer scratch.Release(scratch.Mark())
	c.residual, c.model = decompose(scratch, in.Residual), decompose(scratch, in.Model)
	mismatch := c.mismatch()
	evidence := in.Guard.NoiseWeight(scratch)
	for _, row := range mismatch {
		for cell, share := range row {
			evidence[cell] /= 1 + mismatchPenalty*share
		}
		vec.Sqrt(row, row)
	}
	c.mismatchRoot = mismatch
	vec.Affine(evidence, 1, evidence, 1e-3)
	c.evidence = evidence
	for j := range bandCount {
		c.learnHeart(j)
		c.envelope[j] = c.model[j].power(scratch)
		toEnvelope(scratch, c.envelope[j], j)
		c.noiseWeight[j] = scratch.Vector(c.cells)
		c.meanNoiseWeight[j] = scratch.Vector(c.cells)
		c.stationary[j] = scratch.Vector(c.cells)
		awayFromBeats(c.noiseWeight[j], c.envelope[j], evidence)
		c.smoothNoise(c.meanNoiseWeight[j], c.noiseWeight[j], j)

		power := c.residual[j].power(scratch)
		background(scratch, c.stationary[j], power, j)
		dsp.Triangle(scratch, power, power, max(4, periodCells(j)))
		vec.Affine(power, 1/c.Tuning.BurstRatio, power, 1e-6)
		vec.Div(c.stationary[j], c.stationary[j], power)
		vec.Clamp(c.stationary[j], c.stationary[j], 0, 1)
		vec.Mul(c.noiseWeight[j], c.noiseWeight[j], c.stationary[j])
		vec.Mul(c.stationary[j], c.stationary[j], evidence)
	}
	c.lone = scratch.Zeros(c.cells)
	c.separate(out.Separations)
	unguarded := scratch.Vector(c.cells)
	vec.Affine(unguarded, -loneShare, c.lone, 1)
	for _, weight := range c.stationary {
		vec.Mul(weight, weight, unguarded)
	}
	for j := range bandCount {
		c.filterBand(j, out)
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
	c.smoothNoise(dst, dst, j)
	vec.Div(dst, dst, share)
}

// smoothNoise averages over the span in which a band's noise is measured. That is long, so coarse steps will do.
func (c *cleaning) smoothNoise(dst, x []float32, j int) {
	const stepCells = 16
	defer c.scratch.Release(c.scratch.Mark())
	means := c.scratch.Vector((len(x) + stepCells - 1) / stepCells)
	dsp.Means(means, x, stepCells)
	dsp.Triangle(c.scratch, means, means, noiseSpan(j)/stepCells)
	dsp.Spread(dst, means, stepCells)
}
