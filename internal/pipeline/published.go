package pipeline

import (
	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/ica"
	"github.com/holter-ica/holter/internal/condition"
	"github.com/holter-ica/holter/internal/track"
	"github.com/holter-ica/holter/internal/vec"
)

// LeadCleaner removes the artifacts of one lead, and takes its statistics from all that it is given.
type LeadCleaner interface {
	Clean(dst, x []float32, rateHz float64) []float32
}

// PerLead runs a wavelet method on every lead and window.
type PerLead struct{ LeadCleaner }

// Gated runs ICA on the windows that the gates admit.
type Gated struct {
	ICA ica.Yoon
	// Ungated runs ICA on the noisy windows that the gates refuse, too.
	Ungated bool
	// Fallback cleans the refused windows. If it is nil they stay as they are.
	Fallback LeadCleaner
}

// leadMarginS covers the slowest level of the wavelet methods.
const leadMarginS = 4

// leadArtifacts returns, in scratch, what a wavelet method takes from each lead, and the extent covered.
func (p *Pipeline) leadArtifacts(scratch *vec.Arena, blocks around, method LeadCleaner) ([][]float32, extent) {
	b := blocks.Own()
	// A short last block borrows from the one before, to have a minute for its statistics.
	want := extent{min(b.samples.start, b.samples.end-p.samples(blockS)), b.samples.end}
	covered := reachable(blocks, want.widen(p.samples(leadMarginS)), samplesOf)
	leads := gather(scratch, blocks, covered, 1, samplesOf, func(b *Block) [][]float32 { return b.conditioned })
	cleaned := scratch.Vector(covered.len())
	for _, x := range leads {
		from := 0
		for _, gap := range append(p.gapsIn(covered), condition.Span{Start: len(x), End: len(x)}) {
			stretch := x[from:max(from, gap.Start)]
			vec.Sub(stretch, stretch, method.Clean(cleaned, stretch, p.RateHz))
			from = max(from, gap.End)
		}
	}
	return leads, covered
}

func (m PerLead) clean(p *Pipeline, w *Worker, blocks around, covered extent) {
	b := blocks.Own()
	artifacts, held := p.leadArtifacts(&w.scratch, blocks, m.LeadCleaner)
	for lead, artifact := range artifacts {
		copy(b.artifact[lead], covered.of(artifact, held))
	}
	for i := range b.treatments {
		if b.measures[i].live {
			b.treatments[i].route = result.RouteSWT
		}
	}
	p.silenceAll(&w.scratch, blocks, covered)
}

func (p *Pipeline) silenceAll(scratch *vec.Arena, blocks around, covered extent) {
	span := reachable(blocks, blocks.Own().span.widen(track.Rate), spanOf)
	usable := gather(scratch, blocks, span, track.Cell, spanOf, func(b *Block) [][]float32 { return b.usable })
	for lead, artifact := range blocks.Own().artifact {
		p.silence(scratch, artifact, covered, usable[lead], span.start)
	}
}

func (m Gated) route(verdict gate.Verdict) result.Route {
	switch {
	case verdict == gate.Clean:
		return result.RouteNone
	case verdict == gate.Noisy, m.Ungated && verdict != gate.SingleLead:
		return result.RouteICA
	case m.Fallback != nil:
		return result.RouteSWT
	}
	return result.RouteNone
}

func (m Gated) clean(p *Pipeline, w *Worker, blocks around, covered extent) {
	scratch, b := &w.scratch, blocks.Own()
	leads, held := p.gatherConditioned(scratch, blocks, result.WindowS)
	var fallback [][]float32
	var fallbackHeld extent
	for window, verdict := range b.verdicts {
		route := m.route(verdict)
		if route == result.RouteNone {
			continue
		}
		if route == result.RouteSWT && fallback == nil {
			fallback, fallbackHeld = p.leadArtifacts(scratch, blocks, m.Fallback)
		}
		mark := scratch.Mark()
		part := p.window(b, window).widen(p.samples(seamS)).within(covered)
		// The last window may be too short to separate, and borrows from the one before.
		fitted := extent{min(part.start, part.end-p.samples(result.WindowS)), part.end}.within(held)
		live, artifacts := scratch.List(p.Leads)[:0], scratch.List(p.Leads)
		for lead, x := range leads {
			if i := window*p.Leads + lead; b.measures[i].live {
				artifacts[lead], b.treatments[i].route = scratch.Vector(fitted.len()), route
				live = append(live, artifacts[lead])
				if route == result.RouteSWT {
					copy(artifacts[lead], fitted.of(fallback[lead], fallbackHeld))
				} else {
					copy(artifacts[lead], fitted.of(x, held))
				}
			}
		}
		if route == result.RouteICA {
			for k, cleaned := range m.ICA.Clean(scratch.Rows(len(live), fitted.len()), live, p.RateHz) {
				vec.Sub(live[k], live[k], cleaned)
			}
		}
		for lead, artifact := range artifacts {
			if artifact != nil {
				artifact = part.of(artifact, fitted)
				m.taper(p, blocks, window, artifact, part)
				sum := part.of(b.artifact[lead], covered)
				vec.Add(sum, sum, artifact)
			}
		}
		scratch.Release(mark)
	}
	p.silenceAll(scratch, blocks, covered)
}

// taper cross-fades a window's artifact with that of a treated neighbour, and fades it inside the
// window next to an untreated one. At a block's border the blocks' own cross-fade does the first.
func (m Gated) taper(p *Pipeline, blocks around, window int, artifact []float32, part extent) {
	own, seam := p.window(blocks.Own(), window), p.samples(seamS)
	for i, border := range [...]int64{own.start, own.end} {
		side := 2*i - 1
		verdict, exists := verdictAt(blocks, window+side)
		outward, inBlock := int64(side)*seam, window+side >= 0 && window+side < blockWindows
		switch {
		case !exists:
		case m.route(verdict) == result.RouteNone:
			clear(extent{min(border, border+outward), max(border, border+outward)}.of(artifact, part))
			fade(artifact, part, border, border-outward)
		case inBlock:
			fade(artifact, part, border+outward, border-outward)
		}
	}
}
