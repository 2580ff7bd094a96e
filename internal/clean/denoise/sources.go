package denoise

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// A moving electrode reaches the leads in fixed proportions. Where fewer electrodes move than there are
// leads, the residual is far stronger in a few directions than the heart could make it. A generalised
// eigendecomposition finds the space that those span, and JADE finds the single sources within it.

// Source is a component of the residual that is too strong, and too steady, to be the heart's.
type Source struct {
	// MixingUV has its RMS in each lead over the window, with the sign that it has there.
	MixingUV []float32
	// unmixing takes it from the leads, with a power of 1.
	unmixing []float32
	// strength is its power against the most that the heart could put in its direction.
	strength float32
}

// Separation is what was found in one noisy window.
type Separation struct {
	// Sources are in order of strength. There are none if the gates refused the window.
	Sources []Source
	// Suffices is set if the window is cleaned along the directions of its first sources alone.
	Suffices bool
	// from and to are its cells.
	from, to int
	// removed has those first sources, and outside has orthonormal rows that span the other directions.
	removed []Source
	outside [][]float32
	// leftover is the power of the noise in each of those, by band.
	leftover [bandCount]float32
}

const (
	// fitMargin, in cells, lends the fit half a window on each side: five seconds hold few jolts.
	fitMargin = 80
	// seamCells carries a separation over the fade at the end of a noisy stretch.
	seamCells = 16
	// Motion is strongest in these bands, 0.5 to 16 Hz.
	firstMotionBand, lastMotionBand = 2, 6
	// The heart may put modelAllowance of the model's covariance into the residual, and restAllowance
	// times what it does at rest.
	modelAllowance = 0.1
	restAllowance  = 4
	// leastStrength, against that allowance, is what the strongest direction needs for a window to be separated.
	leastStrength = 3
	// mostRemoved leaves the heart four of the eight directions of twelve leads.
	mostRemoved = 4
	// fewestLeads is what separation needs. With two, the one direction left tells too little of the other.
	fewestLeads = 3
	// Separation suffices if the power outside the sources exceeds leftoverOverRest times that at rest by
	// less than mostLeftover of the beats' power.
	leftoverOverRest = 2
	mostLeftover     = 0.03
)

// separate fills the separations of the noisy windows. They use scratch.
func (c *cleaning) separate(separations []Separation) {
	for i, window := range c.Windows {
		s := &separations[i]
		*s = Separation{Sources: s.Sources[:0], from: window.Start / track.Cell}
		s.to = min(c.cells, s.from+track.WindowCells)
		if window.Admitted && len(c.Residual) > 1 {
			c.findSources(s)
		}
		if i == 0 || c.Windows[i-1].Start+track.Window < window.Start {
			s.from = max(0, s.from-seamCells)
		}
		if i == len(c.Windows)-1 || window.Start+track.Window < c.Windows[i+1].Start {
			s.to = min(c.cells, s.to+seamCells)
		}
	}
}

// fit holds the components of the residual that stand out over some cells.
type fit struct {
	from, to int
	// weight lowers the cells' weights as evidence of noise.
	weight []float32
	// measured has the residual's covariance by band. motion is their sum over the bands of motion, and
	// allowed the most that the heart could put there.
	measured        [bandCount]matrix
	motion, allowed matrix
	// mixing has a column for each of count components, and unmixing a row.
	count            int
	mixing, unmixing *mat.Dense
}

func (c *cleaning) findSources(s *Separation) {
	leads := len(c.Residual)
	f := fit{from: max(0, s.from-fitMargin), to: min(c.cells, s.to+fitMargin)}
	f.weight = c.scratch.Vector(f.to - f.from)
	vec.Fill(f.weight, 1)
	c.findComponents(&f)
	if c.leaveOutLoneEvents(&f, s) {
		c.findComponents(&f)
	}
	if f.count == 0 {
		return
	}
	c.listSources(s, &f)
	if leads < fewestLeads {
		return
	}
	s.removed = s.Sources[:min(f.count, leads-1, mostRemoved)]
	s.outside = complement(c.scratch, s.removed)
	var excess, beatPower float32
	for j := range bandCount {
		power, atRest := f.measured[j].meanAlong(s.outside), c.atRest[j].meanAlong(s.outside)
		s.leftover[j] = max(0, power-atRest)
		excess += inBand[j] * (power - leftoverOverRest*atRest)
		beatPower += inBand[j] * c.usual[j].meanDiagonal(leads)
	}
	s.Suffices = excess < mostLeftover*beatPower
}

// listSources sets a separation's sources to the components of a fit, scaled to the window itself.
func (c *cleaning) listSources(s *Separation, f *fit) {
	defer c.scratch.Release(c.scratch.Mark())
	own := newMatrix(c.scratch, len(c.Residual))
	for j := firstMotionBand; j <= lastMotionBand; j++ {
		vec.AddScaled(own, overlap*inBand[j], c.meanNoise(j, s.from, f.weight[s.from-f.from:s.to-f.from]))
	}
	s.Sources = vec.Resize(s.Sources, f.count)
	for k := range s.Sources {
		source := &s.Sources[k]
		source.MixingUV = append(source.MixingUV[:0], single(c.scratch, f.mixing.ColView(k))...)
		source.unmixing = append(source.unmixing[:0], single(c.scratch, f.unmixing.RowView(k))...)
		source.strength = f.motion.along(source.unmixing) / (f.allowed.along(source.unmixing) + 1e-9)
		size := vec.Root(own.along(source.unmixing)) + 1e-3
		vec.Scale(source.MixingUV, size, source.MixingUV)
		vec.Scale(source.unmixing, 1/size, source.unmixing)
	}
	slices.SortStableFunc(s.Sources, func(a, b Source) int { return cmp.Compare(b.strength, a.strength) })
}

// findComponents fills a fit, given its cells and their weights.
func (c *cleaning) findComponents(f *fit) {
	leads := len(c.Residual)
	f.motion, f.allowed = newMatrix(c.scratch, leads), newMatrix(c.scratch, leads)
	for j := range bandCount {
		f.measured[j] = c.meanNoise(j, f.from, f.weight)
		if j >= firstMotionBand && j <= lastMotionBand {
			vec.AddScaled(f.motion, inBand[j], f.measured[j])
			vec.AddScaled(f.allowed, inBand[j]*modelAllowance, c.usual[j])
			vec.AddScaled(f.allowed, inBand[j]*restAllowance, c.atRest[j])
		}
	}
	strengths, mixing, unmixing := generalisedEigen(f.motion, f.allowed, leads)
	f.count = 0
	if len(strengths) == 0 || strengths[leads-1] < leastStrength {
		return
	}
	for f.count < leads && strengths[leads-1-f.count] > 1 {
		f.count++
	}
	f.mixing = mixing.Slice(0, leads, leads-f.count, leads).(*mat.Dense)
	f.unmixing = unmixing.Slice(leads-f.count, leads, 0, leads).(*mat.Dense)
	if f.count > 1 {
		c.rotate(f)
	}
}

// meanNoise returns, in scratch, the covariance of a band of the residual from a cell on. Each cell
// counts by its weight here times that as evidence of noise.
func (c *cleaning) meanNoise(j, from int, weight []float32) matrix {
	mean := newMatrix(c.scratch, len(c.Residual))
	defer c.scratch.Release(c.scratch.Mark())
	to := from + len(weight)
	both, weighted := c.scratch.Vector(len(weight)), c.scratch.Vector(len(weight))
	vec.Mul(both, weight, c.noiseWeight[j][from:to])
	// One sample in each cell is enough for a mean over seconds.
	leads := c.residual[j][0]
	scale := 1 / (vec.Sum(both) + 1)
	for a, x := range leads {
		vec.Mul(weighted, both, x[from:to])
		for b, y := range leads[:a+1] {
			mean[at(a, b)] = scale * vec.Dot(weighted, y[from:to])
		}
	}
	return mean
}

// rotate turns a fit's components, which are only uncorrelated, into JADE's independent ones.
func (c *cleaning) rotate(f *fit) {
	defer c.scratch.Release(c.scratch.Mark())
	n := f.to - f.from
	// The bands are strung together, each scaled to the same power. Left as they are, the slowest few
	// waves would decide alone.
	components := c.scratch.ZeroRows(f.count, n*(lastMotionBand-firstMotionBand))
	for j := firstMotionBand; j < lastMotionBand; j++ {
		parts := c.scratch.Slices(components, (j-firstMotionBand)*n, (j-firstMotionBand+1)*n)
		var power float32
		for k, part := range parts {
			for lead, x := range c.residual[j][0] {
				vec.AddScaled(part, float32(f.unmixing.At(k, lead)), x[f.from:f.to])
			}
			vec.Mul(part, part, c.noiseWeight[j][f.from:f.to])
			vec.Mul(part, part, f.weight)
			power += vec.Power(part)
		}
		for _, part := range parts {
			vec.Scale(part, 1/vec.Root(power+1e-9), part)
		}
	}
	if c.jade.Fit(components) != nil || c.jade.Unmixing.RawMatrix().Rows != f.count {
		return
	}
	var mixing, unmixing mat.Dense
	mixing.Mul(f.mixing, c.jade.Mixing)
	unmixing.Mul(c.jade.Unmixing, f.unmixing)
	f.mixing, f.unmixing = &mixing, &unmixing
}

const (
	// A component's busy level is the power that it exceeds for busyShare of the time. One whose mean is
	// loneRatio times that holds a lone event.
	busyShare = 0.25
	loneRatio = 2
	// Its cells leave the fit from eventRatio times the busy level on, and are guarded from guardRatio times.
	eventRatio = 3
	guardRatio = 20
)

// leaveOutLoneEvents takes the weight from the cells in which a component that is otherwise still bursts
// out, guards those of the separation, and reports whether there are any. An ectopic beat that the
// detector missed looks like that, and an electrode that moves does not.
func (c *cleaning) leaveOutLoneEvents(f *fit, s *Separation) (found bool) {
	const (
		firstQRSBand, lastQRSBand = 2, 4
		// These are in cells: the pieces that are ranked, a QRS complex, and a beat with its T wave.
		pieceCells, qrsCells, beatCells = 8, 4, 16
	)
	defer c.scratch.Release(c.scratch.Mark())
	power, guard := c.scratch.Vector(len(f.weight)), c.scratch.Vector(len(f.weight))
	pieces := c.scratch.Vector((len(power) + pieceCells - 1) / pieceCells)
	for k := range f.count {
		unmixing := single(c.scratch, f.unmixing.RowView(k))
		clear(power)
		for _, b := range c.residual[firstQRSBand : lastQRSBand+1] {
			b[:1].addPowerAlong(c.scratch, power, unmixing, f.from)
		}
		vec.Mul(power, power, c.evidence[f.from:f.to])
		dsp.Means(pieces, power, pieceCells)
		busy := vec.Quantile(pieces, 1-busyShare) + 1e-6
		if vec.Mean(power) <= loneRatio*busy {
			continue
		}
		found = true
		dsp.Triangle(c.scratch, guard, power, qrsCells)
		vec.Affine(guard, 1/(guardRatio*busy), guard, -1)
		vec.Clamp(guard, guard, 0, 1)
		vec.Most(c.lone[s.from:s.to], c.lone[s.from:s.to], guard[s.from-f.from:s.to-f.from])

		dsp.Triangle(c.scratch, power, power, beatCells)
		vec.Scale(power, 1/(eventRatio*busy), power)
		vec.Mul(power, power, power)
		vec.Affine(power, 1, power, 1)
		vec.Div(f.weight, f.weight, power)
	}
	return found
}
