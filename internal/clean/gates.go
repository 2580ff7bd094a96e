package clean

import (
	"cmp"
	"slices"

	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/denoise"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// restMemory holds the quietest moments of the last blocks. A Holter recording has no rest at its
// start, and posture changes the ECG, so the reference must come from nearby.
type restMemory struct {
	blocks []restBlock
	seen   int
}

// restBlock is one block at its quietest.
type restBlock struct {
	index      int
	profile    denoise.Profile
	negentropy []float32
}

const (
	// restBlocks outlasts an exercise test.
	restBlocks = 30
	// restHalfLife is the distance, in blocks, at which a moment counts half.
	restHalfLife = 2
)

// Gate finds the rest reference, and gives each window its verdict.
func (p *Pipeline) Gate() Stage {
	const ahead = 2
	return Stage{Reach: ahead, InOrder: true, Run: func(_ *Worker, blocks around) error {
		for m := &p.memory; m.seen <= blocks.Index+ahead && m.seen < p.blocks; m.seen++ {
			m.remember(blocks.At(m.seen-blocks.Index), p.Leads)
		}
		b := blocks.Own()
		b.rest = vec.Resize(b.rest, p.Leads)
		p.memory.recall(&b.heart, b.rest, blocks.Index)
		copy(b.rest, p.RestNegentropy)
		b.verdicts = vec.Resize(b.verdicts, b.numWindows)
		b.noisy = vec.Resize(b.noisy, len(b.measures))
		for window := range b.verdicts {
			b.verdicts[window] = p.judge(b, window, denoise.GateFor(p.Leads, p.isAmidNoise(blocks, window)))
		}
		return nil
	}}
}

func (m *restMemory) remember(b *Block, leads int) {
	if b.profile.ResidualRatio == 0 {
		return
	}
	var block restBlock
	if len(m.blocks) == restBlocks {
		block = m.blocks[0]
		m.blocks = slices.Delete(m.blocks, 0, 1)
	}
	block.index = m.seen
	block.profile.ResidualRatio = 0
	block.negentropy = vec.Resize(block.negentropy, leads)
	block.profile.Blend(&b.profile, 1)

	const quietest = 3
	for lead := range leads {
		var room [blockWindows]measure
		windows := room[:0]
		for i := lead; i < len(b.measures); i += leads {
			if b.measures[i].live && b.measures[i].BeatPower() > 0 {
				windows = append(windows, b.measures[i])
			}
		}
		slices.SortStableFunc(windows, func(a, b measure) int { return cmp.Compare(a.rmsUV, b.rmsUV) })
		var values [quietest]float32
		windows = windows[:min(quietest, len(windows))]
		for i, window := range windows {
			values[i] = window.negentropy
		}
		block.negentropy[lead] = vec.Median(values[:len(windows)])
	}
	m.blocks = append(m.blocks, block)
}

// recall averages the remembered moments, the nearer and the quieter ones counting for more.
func (m *restMemory) recall(heart *denoise.Profile, negentropy []float32, index int) {
	weightOf := func(block *restBlock) float32 {
		const quietEnough = 0.002 // below this residual ratio, only nearness matters
		far := float32(block.index-index) / restHalfLife
		ratio := block.profile.ResidualRatio + quietEnough
		return 1 / ((1 + far*far) * ratio * ratio)
	}
	heart.ResidualRatio = 0
	var total float32
	for i := range m.blocks {
		weight := weightOf(&m.blocks[i])
		total += weight
		heart.Blend(&m.blocks[i].profile, weight/total)
	}
	for lead := range negentropy {
		var sum, weights float32
		for i := range m.blocks {
			if j := m.blocks[i].negentropy[lead]; j > 0 {
				weight := weightOf(&m.blocks[i])
				sum += weight * j
				weights += weight
			}
		}
		negentropy[lead] = sum / weights // NaN where no beat has been seen
	}
}

// faintestNoiseUV is about the width of the line on ECG paper.
const faintestNoiseUV = 12.0

// diastoleGain is the share of the power between the beats that lies in the ECG's band.
const diastoleGain = 0.6

// smallLeadShare, of the leads' mean, is the least power that a lead's beats are credited with.
const smallLeadShare = 0.6

// referencePower is the power of the beats that a lead's noise is measured against. A lead that
// lies across the heart's axis shows little of it, and is not noisy for that.
func (b *Block) referencePower(window, lead int) float32 {
	leads := len(b.leads)
	var mean float32
	for _, m := range b.measures[window*leads:][:leads] {
		mean += m.BeatPower() / float32(leads)
	}
	return max(b.measures[window*leads+lead].BeatPower(), smallLeadShare*mean) + 1e-6
}

// exceeds reports whether a lead's residual is more than the heart could leave, by the measure of a gate.
func (b *Block) exceeds(g denoise.Gate, heart *denoise.Profile, window, lead int) bool {
	m := &b.measures[window*len(b.leads)+lead]
	excess := min(heart.Excess(g, m.Level, lead), diastoleGain*m.diastolePower)
	return m.live && excess > g.Share*b.referencePower(window, lead)+faintestNoiseUV*faintestNoiseUV
}

// loudShare, of the beats' power, is noise that no heart leaves.
const loudShare = 0.03

// isAmidNoise reports whether two of the five windows around one have loud noise.
func (p *Pipeline) isAmidNoise(blocks around, window int) bool {
	const reach = 2
	strict, noisy := denoise.GateFor(p.Leads, false), 0
	if strict == denoise.GateFor(p.Leads, true) {
		return false
	}
	strict.Share = loudShare
	for near := window - reach; near <= window+reach; near++ {
		b, its := windowAt(blocks, near)
		for lead := 0; b != nil && lead < p.Leads; lead++ {
			if b.exceeds(strict, &blocks.Own().heart, its, lead) {
				noisy++
				break
			}
		}
	}
	return noisy >= reach
}

func (p *Pipeline) judge(b *Block, window int, noiseGate denoise.Gate) gate.Verdict {
	var room [base.MaxLeads]float64
	negentropy := room[:0]
	isNoisy, hasRest := false, false
	for lead := range p.Leads {
		i := window*p.Leads + lead
		m := b.measures[i]
		b.noisy[i] = false
		if !m.live {
			continue
		}
		negentropy = append(negentropy, float64(m.negentropy))
		hasRest = hasRest || !vec.IsNaN(b.rest[lead])
		b.noisy[i] = b.exceeds(noiseGate, &b.heart, window, lead)
		if _, guarded := p.Method.(Guarded); guarded {
			// The fall in negentropy, which is the paper's test, errs too often both ways.
			isNoisy = isNoisy || b.noisy[i]
		} else {
			isNoisy = isNoisy || p.Rules.IsNoisy(negentropy[len(negentropy)-1:], []float64{float64(b.rest[lead])})
		}
	}
	_, guarded := p.Method.(Guarded)
	if !isNoisy && (guarded || hasRest || len(negentropy) == 0) {
		return gate.Clean
	}
	whitening := b.whitening[window]
	if guarded {
		// The moving electrode's own lead is often near Gaussian, and ICA can bear that. So a window is
		// refused only if each lead is, as the paper's text has it. The fit reaches into both neighbours.
		negentropy = slices.Repeat([]float64{slices.Max(negentropy)}, len(negentropy))
		for _, other := range b.whitening[max(0, window-1):min(b.numWindows, window+2)] {
			if other > whitening {
				whitening = other
			}
		}
	}
	return p.Rules.Admit(negentropy, float64(whitening))
}
