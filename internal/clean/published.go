package clean

import (
	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/ica"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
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

// leadArtifacts returns, in scratch, what a wavelet method takes from each lead, and the span covered.
func (p *Pipeline) leadArtifacts(scratch *vec.Arena, blocks around, method LeadCleaner) ([][]float32, base.Span) {
	b := blocks.Own()
	// A short last block borrows from the one before, to have a minute for its statistics.
	want := base.Between(min(b.samples.Start, b.samples.End-p.samples(blockS)), b.samples.End)
	covered := reachable(blocks, want.Widen(p.samples(leadMarginS)), samplesOf)
	leads := gather(scratch, blocks, covered, 1, samplesOf, func(b *Block) [][]float32 { return b.conditioned })
	cleaned := scratch.Vector(covered.Len())
	for _, x := range leads {
		var from int64
		for _, gap := range append(p.gapsIn(covered), base.Span{Start: int64(len(x)), End: int64(len(x))}) {
			stretch := x[from:max(from, gap.Start)]
			vec.Sub(stretch, stretch, method.Clean(cleaned, stretch, p.RateHz))
			from = max(from, gap.End)
		}
	}
	return leads, covered
}

func (m PerLead) clean(p *Pipeline, w *Worker, blocks around, covered base.Span) {
	b := blocks.Own()
	artifacts, held := p.leadArtifacts(&w.scratch, blocks, m.LeadCleaner)
	for lead, artifact := range artifacts {
		copy(b.artifact[lead], covered.Of(artifact, held))
	}
	for i := range b.treatments {
		if b.measures[i].live {
			b.treatments[i].route = result.RouteSWT
		}
	}
	p.silenceAll(&w.scratch, blocks, covered)
}

func (p *Pipeline) silenceAll(scratch *vec.Arena, blocks around, covered base.Span) {
	span := reachable(blocks, blocks.Own().span.Widen(track.Rate), spanOf)
	usable := gatherCells(scratch, blocks, span, usableCellsOf)
	for lead, artifact := range blocks.Own().artifact {
		p.silence(scratch, artifact, covered, usable[lead], span.Start)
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

func (m Gated) clean(p *Pipeline, w *Worker, blocks around, covered base.Span) {
	scratch := &w.scratch
	b := blocks.Own()
	leads, held := p.gatherConditioned(scratch, blocks, result.WindowS)
	var fallback [][]float32
	var fallbackHeld base.Span
	for window, verdict := range b.verdicts {
		route := m.route(verdict)
		if route == result.RouteNone {
			continue
		}
		if route == result.RouteSWT && fallback == nil {
			fallback, fallbackHeld = p.leadArtifacts(scratch, blocks, m.Fallback)
		}
		mark := scratch.Mark()
		part := p.window(b, window).Widen(p.samples(seamS)).Within(covered)
		// The last window may be too short to separate, and borrows from the one before.
		fitted := base.Between(min(part.Start, part.End-p.samples(result.WindowS)), part.End).Within(held)
		live := scratch.List(p.Leads)[:0]
		artifacts := scratch.List(p.Leads)
		for lead, x := range leads {
			if i := window*p.Leads + lead; b.measures[i].live {
				artifacts[lead] = scratch.Vector(fitted.Len())
				b.treatments[i].route = route
				live = append(live, artifacts[lead])
				if route == result.RouteSWT {
					copy(artifacts[lead], fitted.Of(fallback[lead], fallbackHeld))
				} else {
					copy(artifacts[lead], fitted.Of(x, held))
				}
			}
		}
		if route == result.RouteICA {
			for k, cleaned := range m.ICA.Clean(scratch.Rows(len(live), fitted.Len()), live, p.RateHz) {
				vec.Sub(live[k], live[k], cleaned)
			}
		}
		for lead, artifact := range artifacts {
			if artifact != nil {
				artifact = part.Of(artifact, fitted)
				m.taper(p, blocks, window, artifact, part)
				sum := part.Of(b.artifact[lead], covered)
				vec.Add(sum, sum, artifact)
			}
		}
		scratch.Release(mark)
	}
	p.silenceAll(scratch, blocks, covered)
}

// taper cross-fades a window's artifact with that of a treated neighbour, and fades it inside the
// window next to an untreated one. At a block's border the blocks' own cross-fade does the first.
func (m Gated) taper(p *Pipeline, blocks around, window int, artifact []float32, part base.Span) {
	own := p.window(blocks.Own(), window)
	seam := p.samples(seamS)
	for i, border := range [...]int64{own.Start, own.End} {
		side := 2*i - 1
		verdict, exists := verdictAt(blocks, window+side)
		outward, inBlock := int64(side)*seam, window+side >= 0 && window+side < blockWindows
		switch {
		case !exists:
		case m.route(verdict) == result.RouteNone:
			clear(base.Between(min(border, border+outward), max(border, border+outward)).Of(artifact, part))
			fade(artifact, part, border, border-outward)
		case inBlock:
			fade(artifact, part, border+outward, border-outward)
		}
	}
}
