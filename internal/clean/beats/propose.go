package beats

import (
	"cmp"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Options change the second search, to measure and to fit it. The zero value is what cleaning uses.
type Options struct {
	// EnergyOnly leaves template matching out, and weighs peaks as Propose does.
	EnergyOnly bool
	// Weights replace the fitted ones, unless they are all zero.
	Weights Weights
	// KeepPeaks lists every peak in the Findings.
	KeepPeaks bool
}

func (o Options) weights() Weights { return cmp.Or(o.Weights, fittedWeights) }

// Searcher holds the storage that searches reuse. The zero value is ready. It is not safe for concurrent use.
type Searcher struct {
	Options

	viterbi              viterbi
	peaks, spikes, seeds []int
	candidates           []candidate
	alone                *aloneSearch
	known                []knownBeat
	weighed              []weighedPeak
}

// Proposal is what the first search learns from a stretch.
type Proposal struct {
	// Noise has the background power of each channel and slot of the stretch, without the beats.
	// A last row tells how far the leads share it.
	Noise  [][]float32
	groups []group
	// samples is the length of the track that the groups come from.
	samples int
}

// Propose runs the first search. The stretch from one sample to another is the one that counts,
// and the rest of the track is its margin. from is a multiple of Slot.
func (s *Searcher) Propose(scratch *vec.Arena, p *Proposal, t track.Track, from, to int) {
	defer scratch.Release(scratch.Mark())
	bt := newBandTrack(scratch, t)
	bt.measureNoise(withBeatsShare, withBeatsGain)
	bt.estimateUsual()
	envelope, background := bt.envelope()
	s.peaks = findPeaks(s.peaks[:0], envelope)
	s.candidates = s.candidates[:0]
	for _, at := range s.peaks {
		odds := energyOdds(envelope[at], background[at/Slot])
		s.candidates = append(s.candidates, candidate{at: float64(at), odds: odds})
	}
	p.groups = groupByShape(newMatcher(bt), s.viterbi.choose(s.candidates))
	p.samples = t.Len()

	for _, g := range p.groups {
		if len(g.anchors) > 2 {
			bt.subtract(g)
		}
	}
	bt.measureNoise(withoutBeatsShare, withoutBeatsGain)
	bt.measureCoupling()
	for i := range p.groups {
		p.groups[i].measureWeakLeads(bt)
	}
	p.Noise = vec.ResizeRows(p.Noise, len(bt.noise)+1, (to-from+Slot-1)/Slot)
	for c, noise := range append(bt.noise, bt.coupling) {
		copy(p.Noise[c], noise[from/Slot:])
	}
}

// The noise is a quantile of the power, scaled up to about its mean. While the beats are still in
// the signal, the quantile must lie below the share of time that they leave free.
const (
	withBeatsShare, withBeatsGain       = 0.35, 1.8
	withoutBeatsShare, withoutBeatsGain = 0.55, 1.3
)

// energyOdds returns rough log odds of a beat from the height of a peak of the envelope.
func energyOdds(height, background float32) float32 {
	const lowestThreshold, highestThreshold, slope, worst, best = 0.25, 0.75, 14, -6, 9
	return max(worst, min(slope*(height-min(lowestThreshold+background, highestThreshold)), best))
}
