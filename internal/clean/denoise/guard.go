package denoise

import (
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/model"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Guard marks, per cell, where the model may lack something that the heart did.
type Guard struct {
	// Unmatched is near 1 over a beat that has no template, and LongRR over a gap that could hide a beat.
	Unmatched, LongRR []float32
	// InRhythm is 1 where known beats follow one another, and 0 where nothing may be removed.
	InRhythm []float32
	// Diastole is 1 outside the QRS complexes and T waves.
	Diastole []float32
	first    int64
}

const (
	// A beat is guarded by up to lowOddsGain once its odds fall below lowOdds.
	lowOddsGain = 0.5
	lowOdds     = 2.0
	// longRRRatio is the interval, against the usual, that could hide a beat.
	longRRRatio = 1.65
)

// The part of a beat, in samples from its anchor, that holds its QRS complex and T wave.
const (
	qrsFrom = -0.14 * track.Rate
	qrsTo   = 0.12 * track.Rate
	tWaveTo = 0.45 * track.Rate
)

// NewGuard returns, in scratch, the guard of a stretch that begins at sample first of the track.
// support tells for each beat how many others predict it, and NewGuard panics unless it has a value for each.
func NewGuard(scratch *vec.Arena, first int64, cells int, all []beats.Beat, support []float32) Guard {
	if len(support) != len(all) {
		panic("denoise: support does not have a value per beat")
	}
	g := Guard{scratch.Zeros(cells), scratch.Zeros(cells), scratch.Zeros(cells), scratch.Vector(cells), first}
	vec.Fill(g.Diastole, 1)
	for i, b := range all {
		at := int(b.Anchor - float64(first))
		if at < -3*track.Rate || at > cells*track.Cell+3*track.Rate {
			continue
		}
		unsupported := 1 / (1 + support[i])
		// A doubtful beat is left as it was recorded, and not drawn from the others.
		height := max(unsupported*unsupported, lowOddsGain*vec.Ramp(b.Odds, lowOdds, 0))
		if height > 0.003 {
			raiseOverBeat(g.Unmatched, at, height)
		}
		clear(track.Cells(g.Diastole, at+int(b.Onset)-2, at+int(model.QT(b))))
		if b.Class != 0 {
			vec.Fill(track.Cells(g.InRhythm, at-track.Samples(0.35), at+track.Samples(0.6)), 1)
		}
		// Between two beats of no known shape, the model has nothing to go by.
		if b.NextRR > 0 && b.NextRR <= beats.LongestRR && (b.Class != 0 || i+1 < len(all) && all[i+1].Class != 0) {
			vec.Fill(track.Cells(g.InRhythm, at, at+int(b.NextRR)), 1)
		}
		if isLongRR(all, i) {
			vec.Fill(track.Cells(g.LongRR, at+track.Samples(0.25), at+int(b.NextRR)-track.Samples(0.25)), 1)
		}
	}
	return g
}

// AddSuspects guards the peaks that may be beats.
func (g Guard) AddSuspects(suspects []beats.Suspect) {
	for _, s := range suspects {
		raiseOverBeat(g.Unmatched, int(s.Anchor-float64(g.first)), s.Chance)
	}
}

// Spare forbids cleaning over the QRS complex and T wave of a beat that the model lacks.
func (g Guard) Spare(anchor float64) { g.Exclude(int64(anchor+qrsFrom), int64(anchor+tWaveTo)) }

// Exclude forbids cleaning between two samples of the recording's track.
func (g Guard) Exclude(start, end int64) {
	clear(track.Cells(g.InRhythm, int(start-g.first), int(end-g.first)))
}

// Disable takes the guard away, to measure what it earns.
func (g Guard) Disable() {
	clear(g.Unmatched)
	clear(g.LongRR)
	vec.Fill(g.InRhythm, 1)
}

// Smooth rounds the guard's edges. It comes last.
func (g Guard) Smooth(scratch *vec.Arena) {
	dsp.Triangle(scratch, g.LongRR, g.LongRR, 2)
	dsp.Triangle(scratch, g.InRhythm, g.InRhythm, 4)
}

// raiseOverBeat raises a row of cells to a height over a beat's QRS complex, fading out over its T wave.
func raiseOverBeat(row []float32, at int, height float32) {
	for cell := max(0, (at+track.Samples(-0.2))/track.Cell); cell < len(row); cell++ {
		t := float32(cell*track.Cell + track.Cell/2 - at)
		if t > tWaveTo {
			break
		}
		row[cell] = max(row[cell], height*vec.Ramp(t, qrsFrom, qrsFrom/2)*vec.Ramp(t, tWaveTo, 2*qrsTo))
	}
}

// isLongRR reports whether the interval after a beat is long enough to hide another.
func isLongRR(all []beats.Beat, i int) bool {
	const reach = 7
	var intervals, short int
	around := all[max(0, i-reach):min(len(all), i+reach+1)]
	for k := range around {
		if rr := around[k].NextRR; rr > 0 {
			intervals++
			if longRRRatio*rr < all[i].NextRR {
				short++
			}
		}
	}
	return 2*short > intervals // the median is that short
}

// NoiseWeight returns, in scratch, the weight of each cell as evidence of noise.
func (g Guard) NoiseWeight(scratch *vec.Arena) []float32 {
	evidence := scratch.Vector(len(g.Unmatched))
	vec.Add(evidence, g.Unmatched, g.LongRR)
	vec.Sub(evidence, g.InRhythm, evidence)
	vec.Clamp(evidence, evidence, 0, 1)
	return evidence
}

const (
	// mismatchNoise is the power, against the background, that noise reaches over one QRS complex.
	mismatchNoise = 2.5
	// mismatchFree, of a beat's power, is the difference that the profile already allows for.
	mismatchFree = 0.06
	// mismatchTol, of a beat's power, keeps the cleanest band from deciding alone.
	mismatchTol = 0.03
	// mismatchLead is the further difference that one lead must show by itself, since a jolt does that too.
	mismatchLead = 0.3
	// earlyDoubt is the share of the usual allowance for noise that an early twin gets.
	earlyDoubt = 0.2
)

// isEarlyTwin reports whether a beat is premature and has the class of the one after it. In noise a
// ventricular beat can pass for a normal one, and its timing is then the first sign.
func isEarlyTwin(all []beats.Beat, i int) bool {
	const earlyShare = 0.8 // of the next interval
	b := &all[i]
	if i == 0 || i == len(all)-1 || b.RR == 0 || b.RR > earlyShare*b.NextRR {
		return false
	}
	return b.Class == all[i+1].Class
}

// mismatch returns, per lead and cell and in scratch, by what share of their power the beats differ
// from their predictions. It is measured in the bands where the noise is weakest, and holds for all.
func (c *cleaning) mismatch() [][]float32 {
	scratch := c.scratch
	leads := len(c.Residual)
	rows := scratch.ZeroRows(leads, c.cells)
	if c.WithoutGuard {
		return rows
	}
	defer scratch.Release(scratch.Mark())
	const firstBand, lastBand = 1, 4
	excess := scratch.ZeroRows(leads, len(c.Beats))
	size := scratch.ZeroRows(leads, len(c.Beats))
	left := scratch.Vector(c.cells)
	own := scratch.Vector(c.cells)
	noise := scratch.Vector(c.cells)
	for j := firstBand; j <= lastBand; j++ {
		for lead := range leads {
			product(left, c.residual[j], lead, c.residual[j], lead)
			product(own, c.model[j], lead, c.model[j], lead)
			background(scratch, noise, left, j)
			for i, b := range c.Beats {
				at := int(b.Anchor - float64(c.First))
				from, to := at-10, at+14
				if to < 0 || from >= c.cells*track.Cell {
					continue
				}
				power := vec.Mean(track.Cells(own, from, to))
				level := vec.Mean(track.Cells(noise, from, to))
				weight := float32(int(16)>>j) / (level + mismatchTol*power + 1)
				weight *= power / (level + mismatchTol*power + 1)
				if isEarlyTwin(c.Beats, i) {
					level *= earlyDoubt
				}
				excess[lead][i] += weight * (vec.Mean(track.Cells(left, from, to)) - mismatchNoise*level)
				size[lead][i] += weight * power
			}
		}
	}
	for i, b := range c.Beats {
		var allExcess, allSize float32
		for lead := range leads {
			allExcess += excess[lead][i]
			allSize += size[lead][i]
		}
		for lead := range leads {
			ownShare := excess[lead][i]/(size[lead][i]+1e-9) - mismatchLead
			share := max(allExcess/(allSize+1e-9), ownShare) - mismatchFree
			if share > 0 {
				raiseOverBeat(rows[lead], int(b.Anchor-float64(c.First)), min(share, 2))
			}
		}
	}
	return rows
}

// backgroundGain scales the median of a noise power up to about its mean.
const backgroundGain = 1.5

// background sets dst to the stationary level of a band's power: a running median, which a single
// event does not raise.
func background(scratch *vec.Arena, dst, power []float32, j int) {
	defer scratch.Release(scratch.Mark())
	const reach = 7
	size := max(8, periodCells(j)/2)
	means := scratch.Vector((len(power) + size - 1) / size)
	medians := scratch.Vector(len(means))
	dsp.Means(means, power, size)
	dsp.RunningQuantile(scratch, medians, means, reach, 0.5)
	vec.Scale(medians, backgroundGain, medians)
	dsp.Spread(dst, medians, size)
}
