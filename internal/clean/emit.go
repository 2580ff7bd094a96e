package clean

import (
	"fmt"
	"slices"
	"sort"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

// delivered is the state of the Deliver stage.
type delivered struct {
	beats   int
	mainsHz []float64
	lost    lostPackets
	clipped clippedWaves
	// lastArtifact belongs to the block before, and is needed until the present one is scored.
	lastArtifact [][]float32
}

// Deliver hands the wanted part of each block to emit.
func (p *Pipeline) Deliver(emit Emit) Stage {
	return Stage{InOrder: true, Run: func(w *Worker, blocks around) error {
		defer w.scratch.Release(w.scratch.Mark())
		b := blocks.Own()
		defer p.giveRows(b.cleaned)
		p.giveRows(p.delivered.lastArtifact)
		p.delivered.lastArtifact = b.artifact

		wanted := base.SpanOf(p.Span, p.RateHz).Within(b.samples)
		if wanted.Len() == 0 {
			return nil
		}
		chunk := p.partOf(b.chunk, wanted)
		from, to := int(wanted.Start-b.samples.Start), int(wanted.End-b.samples.Start)
		chunk.LeadsUV = w.scratch.Slices(b.cleaned, from, to)
		p.delivered.beats += len(chunk.Beats)
		p.delivered.lost.add(b, wanted)
		p.delivered.clipped.add(b, wanted)
		mainsHz := append(p.delivered.mainsHz, b.mainsHz...)
		slices.Sort(mainsHz)
		p.delivered.mainsHz = slices.Compact(mainsHz)
		return emit(&chunk, w.scratch.Slices(b.conditioned, from, to))
	}}
}

// partOf cuts a chunk's beats and windows down to a span.
func (p *Pipeline) partOf(chunk store.Chunk, span base.Span) store.Chunk {
	beatAt := func(sample int64) int {
		return sort.Search(len(chunk.Beats), func(i int) bool { return chunk.Beats[i].Sample >= sample })
	}
	rowOf := func(sample int64) int { return int(base.WindowOf(sample, p.RateHz)%blockWindows) * p.Leads }
	chunk.Samples = span
	chunk.Beats = chunk.Beats[beatAt(span.Start):beatAt(span.End)]
	chunk.Windows = chunk.Windows[rowOf(span.Start) : rowOf(span.End-1)+p.Leads]
	return chunk
}

// Findings is what a run leaves beside its chunks.
type Findings struct {
	// Beatless has the spans that reach into the wanted one.
	Beatless []store.Beatless
	// MainsHz lists the mains frequencies whose hum was removed.
	MainsHz []float64
	// Warnings say what about the signal itself deserves a second look.
	Warnings []string
}

func (p *Pipeline) findings() Findings {
	found := Findings{MainsHz: append([]float64{}, p.delivered.mainsHz...), Warnings: p.warnings()}
	found.Warnings = slices.Concat(found.Warnings, p.packetWarnings(), p.clippingWarnings())
	for _, span := range p.detector.Beatless() {
		if span.EndS > p.Span.StartS && span.StartS < p.Span.EndS {
			found.Beatless = append(found.Beatless, span)
		}
	}
	return found
}

func (p *Pipeline) packetWarnings() []string {
	lost := p.delivered.lost
	if lost.count == 0 {
		return nil
	}
	const problem = "runs of one value look like lost packets that were filled in, " +
		"and count as missing signal (%d in all, %.1f s together, the first at %.1f s)"
	return []string{fmt.Sprintf(problem, lost.count, float64(lost.samples)/p.RateHz, float64(lost.first)/p.RateHz)}
}

func (p *Pipeline) warnings() []string {
	if p.delivered.beats > 0 {
		return nil
	}
	return []string{"no beats were found; check that the leads hold an ECG, or pick other signals as leads"}
}
