package clean

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/denoise"
	"github.com/holter-ica/holter/internal/clean/model"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Guarded runs the ICA and SWT routes on what the heartbeats do not explain. A clean window loses
// its wander and nothing else.
type Guarded struct{}

func (Guarded) clean(p *Pipeline, w *Worker, blocks around, covered base.Span) {
	scratch := &w.scratch
	b := blocks.Own()
	inner := reachable(blocks, b.span.Widen(filterMarginS*track.Rate), spanOf)
	if noisy := b.noisySpan(); noisy.Len() > 0 {
		p.removeNoise(w, blocks, noisy.Widen(filterMarginS*track.Rate).Within(inner), covered)
	}
	wander := gatherCells(scratch, blocks, inner, wanderOf)
	usable := gatherCells(scratch, blocks, inner, usableCellsOf)
	slow := scratch.Vector(covered.Len())
	for lead, artifact := range b.artifact {
		if p.HighpassHz > 0 {
			p.converter.UpSlow(scratch, slow, covered.Start, wander[lead], inner.Start)
			vec.Add(artifact, artifact, slow)
		}
		p.levelClipped(b, lead, covered)
		p.silence(scratch, artifact, covered, usable[lead], inner.Start)
	}
}

// movingElectrodes names the electrodes behind the sources of a window that are loud enough to matter.
func (p *Pipeline) movingElectrodes(
	b *Block, window int, basis track.Basis, sources []denoise.Source,
) (moving result.Electrodes) {
	// An electrode is named if it has loudestShare of the loudest one's power, and audibleShare of the beats'.
	const loudestShare, audibleShare = 0.05, 0.01
	peakPower := func(s denoise.Source) float32 {
		peak := max(vec.Max(s.MixingUV), -vec.Min(s.MixingUV))
		return peak * peak
	}
	var least float32
	for _, lead := range basis.Leads {
		least += audibleShare * b.measures[window*p.Leads+lead].BeatPower() / float32(len(basis.Leads))
	}
	for _, s := range sources {
		least = max(least, loudestShare*peakPower(s))
	}
	for _, s := range sources {
		if peakPower(s) >= least {
			moving |= p.Montage.Identify(basis.Leads, s.MixingUV)
		}
	}
	return moving
}

// quietLeads lists those that the noise does not reach. As sums of cleaned leads they would take on their errors.
func (b *Block) quietLeads() (quiet []int) {
	for lead := range b.leads {
		isQuiet := true
		for i := lead; i < len(b.noisy); i += len(b.leads) {
			isQuiet = isQuiet && !b.noisy[i]
		}
		if isQuiet {
			quiet = append(quiet, lead)
		}
	}
	return quiet
}

// noisySpan reaches from the block's first noisy window to its last.
func (b *Block) noisySpan() (span base.Span) {
	for window, verdict := range b.verdicts {
		if start := b.span.Start + int64(window*track.Window); verdict != gate.Clean {
			if span.Len() == 0 {
				span.Start = start
			}
			span.End = start + track.Window
		}
	}
	return span
}

// removeNoise fills the block's artifact in its noisy windows. inner is the span of the track to work on.
func (p *Pipeline) removeNoise(w *Worker, blocks around, inner, covered base.Span) {
	scratch := &w.scratch
	b := blocks.Own()
	defer scratch.Release(scratch.Mark())
	in, basis := p.residualOf(w, blocks, inner)
	if len(basis.Leads) == 0 {
		return
	}
	own := int(b.span.Start - inner.Start)
	in.Windows = make([]denoise.Window, 0, blockWindows)
	for window, verdict := range b.verdicts {
		if verdict != gate.Clean {
			isAdmitted := verdict == gate.Noisy && !p.Without.ICA
			in.Windows = append(in.Windows, denoise.Window{Start: own + window*track.Window, Admitted: isAdmitted})
		}
	}
	out := w.cleaner.Artifact(scratch, in)
	routes := slices.Repeat([]result.Route{result.RouteNone}, b.numWindows)
	for i, s := range out.Separations {
		window := (in.Windows[i].Start - own) / track.Window
		b.moving[window] = p.movingElectrodes(b, window, basis, s.Sources)
		switch {
		case s.Suffices:
			routes[window] = result.RouteICA
		case !in.NoBorrow && !in.WithoutSWT:
			routes[window] = result.RouteSWT
		}
	}

	treatments := vec.Resize(w.treatments, b.numWindows*len(basis.Leads))
	gains := scratch.Vector(b.numWindows)
	w.treatments = treatments
	mask, spread := scratch.Vector(inner.Len()/track.Cell), scratch.Vector(inner.Len())
	for k, lead := range basis.Leads {
		for window, route := range routes {
			from, to := own+window*track.Window, own+(window+1)*track.Window
			t := treatment{route: result.RouteNone}
			gains[window] = b.removalGain(window, lead, vec.Power(track.Clip(out.Artifact[k], from, to)))
			if route == result.RouteNone {
				gains[window] = 0
			}
			if gains[window] > 0 {
				t.route = route
				meanOf := func(powers [][]float32) float32 { return vec.Mean(track.Cells(powers[k], from, to)) }
				t.modelShare = gains[window] * vec.Ramp(meanOf(out.BorrowedPower), 0, meanOf(out.ModelPower)+1e-6)
				t.errorPower = meanOf(out.ErrorPower)
			}
			treatments[window*len(basis.Leads)+k] = t
		}
		windowMask(mask, own/track.Cell, func(window int) float32 {
			if window >= 0 && window < b.numWindows {
				return gains[window]
			}
			if verdict, exists := verdictAt(blocks, window); verdict == gate.Clean && exists {
				return 0
			}
			return gains[max(0, min(window, b.numWindows-1))]
		})
		vec.Mul(mask, mask, in.Guard.InRhythm)
		dsp.Spread(spread, mask, track.Cell)
		vec.Mul(out.Artifact[k], out.Artifact[k], spread)
	}
	for lead, artifact := range b.artifact {
		basis.Derive(spread, lead, out.Artifact)
		for window := range b.numWindows {
			t := &b.treatments[window*p.Leads+lead]
			*t = combine(treatments[window*len(basis.Leads):][:len(basis.Leads)], basis.Weights[lead])
			if t.route != result.RouteNone {
				part := p.windowWithSeams(b, window)
				p.converter.Up(part.Of(artifact, covered), part.Start, spread, inner.Start)
			}
		}
	}
	if !p.Without.SWT && !p.NoBorrow {
		p.removeHiss(w, blocks, covered, basis, in.Guard.InRhythm, inner.Start)
	}
}

const (
	// negligibleShare is the noise, against the beats' power, below which a lead is left alone
	// although another is noisy.
	negligibleShare = 0.002
	// overDiastole is how much more power an artifact may have than the residual between the beats.
	// More than that is locked to the beats, and so is a change in the heart.
	overDiastole = 8.0
)

// removalGain is the share of a lead's estimated artifact to remove in a window.
func (b *Block) removalGain(window, lead int, artifactPower float32) float32 {
	i := window*len(b.leads) + lead
	between := b.measures[i].diastolePower
	isNegligible := min(artifactPower, between) < negligibleShare*b.referencePower(window, lead)
	if b.verdicts[window] == gate.Clean || !b.noisy[i] && isNegligible {
		return 0
	}
	// Jolts near the heart rate can fall on the beats for a whole window, but drift off them in the next.
	for _, other := range [...]int{i - len(b.leads), i + len(b.leads)} {
		if other < 0 || other >= len(b.measures) || !b.noisy[other] {
			continue
		}
		if power := b.measures[other].diastolePower; !math.IsInf(float64(power), 0) {
			between = max(between, power)
		}
	}
	return min(1, overDiastole*between/(artifactPower+1e-9))
}

// residualOf builds the thorough beat model of a span, and returns the independent leads less that model.
func (p *Pipeline) residualOf(w *Worker, blocks around, inner base.Span) (denoise.Input, track.Basis) {
	scratch := &w.scratch
	b := blocks.Own()
	t, covered := gatherTrackOver(scratch, blocks, inner.Widen(model.ReachS*track.Rate))
	from, to := int(inner.Start-covered.Start), int(inner.End-covered.Start)
	basis := track.FindBasis(scratch, scratch.Slices(t.Leads, from, to), b.quietLeads()...)
	if len(basis.Leads) == 0 {
		return denoise.Input{}, basis
	}
	t.Leads, t.Usable = basis.Pick(scratch, t.Leads), basis.Pick(scratch, t.Usable)
	wander := basis.Pick(scratch, gatherCells(scratch, blocks, covered, wanderOf))
	noise := basis.Pick(scratch, gatherCells(scratch, blocks, covered, noisePowerOf))
	spread := scratch.Vector(t.Len())
	for k, x := range t.Leads {
		dsp.Spread(spread, wander[k], track.Cell)
		vec.Sub(x, x, spread)
	}
	all := w.gatherBeats(blocks, covered)
	searchNoise := basis.Pick(scratch, searchNoiseOver(scratch, blocks, covered))
	source := model.Input{
		Track: t, Beats: all, Noise: noise, SearchNoise: searchNoise, Thorough: true, Tuning: p.Tuning,
	}
	m := w.builder.Build(scratch, source, from, to)
	in := denoise.Input{
		First: inner.Start, Residual: scratch.Slices(t.Leads, from, to), Model: m.Leads,
		Usable: scratch.Slices(t.Usable, from/track.Cell, to/track.Cell), ModelError: m.Error,
		NoBorrow: p.NoBorrow, WithoutSWT: p.Without.SWT, WithoutGuard: p.Without.Guard,
		Leads: basis.Leads, Profile: &b.heart, Beats: all, Tuning: p.Tuning,
		Guard: p.guardOf(scratch, blocks, inner, all, m.Support),
	}
	for k, r := range in.Residual {
		vec.Sub(r, r, m.Leads[k])
	}
	return in, basis
}

// windowMask sets a row of cells to each window's gain, counting windows from the one that begins at
// cell first. It fades inside the window with the higher gain, so that a gain of 0 means untouched.
func windowMask(mask []float32, first int, gainOf func(window int) float32) {
	const fadeCells = 4
	clear(mask)
	for window := -1; window <= blockWindows; window++ {
		start := first + window*track.WindowCells
		gain := gainOf(window)
		vec.Fill(track.Clip(mask, start, start+track.WindowCells), gain)
		for k := range fadeCells {
			blend := func(cell, neighbour int) {
				if other := gainOf(neighbour); cell >= 0 && cell < len(mask) && other < gain {
					mask[cell] = other + (gain-other)*float32(k)/fadeCells
				}
			}
			blend(start+k, max(-1, window-1))
			blend(start+track.WindowCells-1-k, min(blockWindows, window+1))
		}
	}
}

// combine gives a lead the treatment of the independent leads that it is made of.
func combine(parts []treatment, weights []float32) treatment {
	const traceWeight = 0.02 // a fit gives tiny weights to leads that play no part
	sum := treatment{route: result.RouteNone}
	for k, part := range parts {
		if part.route != result.RouteNone && vec.Magnitude(weights[k]) > traceWeight {
			sum.route = part.route
			sum.modelShare = max(sum.modelShare, part.modelShare)
			sum.errorPower += weights[k] * weights[k] * part.errorPower
		}
	}
	return sum
}
