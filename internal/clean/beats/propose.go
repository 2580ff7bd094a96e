package beats

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Searcher holds the storage that searches reuse. The zero value is ready. It is not safe for concurrent use.
type Searcher struct {
	// EnergyOnly makes Confirm weigh peaks as Propose does, to measure what the shapes earn.
	EnergyOnly bool

	sequencer  sequencer
	peaks      []int
	candidates []candidate
	findings   []finding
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

// group is a set of proposed beats that look alike.
type group struct {
	template
	anchors []float64
	// clarity and likeness are sums over the members, of their power against the noise and of their
	// correlation with the group.
	clarity, likeness float32
	// steady is the share of the members that lie as far from the member before as from the one after,
	// and steadyTime the share of the stretch's time that they fill.
	steady, steadyTime float32
	// share is the group's share of the proposed beats, and marching the share of the stretch's time
	// in which its members follow one another at 40 bpm or more.
	share, marching float32
	// calm is the mean of a usual QRS complex's power against the noise around the members.
	calm float32
	// partial counts the members that some clean lead does not show.
	partial int
	// presence is the power of the mean against one member's noise, in the leads that show least of it.
	// coupling is how far the leads share their noise around the members. It is 1 for a single lead.
	presence, coupling float32
}

const (
	// A beat joins a group if its misfit is below joinMisfit and its likeness above joinLikeness.
	joinMisfit   = 0.25
	joinLikeness = 0.7
)

// maxGroups bounds the work in pure noise, where no two bursts look alike.
const maxGroups = 12

// Propose runs the first search. The stretch from one sample to another is the one that counts,
// and the rest of the track is its margin. from is a multiple of Slot.
func (s *Searcher) Propose(scratch *vec.Arena, p *Proposal, t track.Track, from, to int) {
	defer scratch.Release(scratch.Mark())
	sc := newScene(scratch, t)
	sc.measureNoise(withBeatsShare, withBeatsGain)
	sc.estimateUsual()
	strength, background := sc.strength()
	s.peaks = findPeaks(s.peaks[:0], strength)
	s.candidates = s.candidates[:0]
	for _, at := range s.peaks {
		s.candidates = append(s.candidates, candidate{at: float64(at), odds: energyOdds(strength[at], background[at/Slot])})
	}
	p.groups = groupByShape(newMatcher(sc), s.sequencer.choose(s.candidates))
	p.samples = t.Len()

	for _, g := range p.groups {
		if len(g.anchors) > 2 {
			sc.subtract(g)
		}
	}
	sc.measureNoise(withoutBeatsShare, withoutBeatsGain)
	sc.measureCoupling()
	for i := range p.groups {
		p.groups[i].measurePresence(sc)
	}
	p.Noise = vec.ResizeRows(p.Noise, len(sc.noise)+1, (to-from+Slot-1)/Slot)
	for c, noise := range append(sc.noise, sc.coupling) {
		copy(p.Noise[c], noise[from/Slot:])
	}
}

// The noise is a quantile of the power, scaled up to about its mean. While the beats are still in
// the signal, the quantile must lie below the share of time that they leave free.
const (
	withBeatsShare, withBeatsGain       = 0.35, 1.8
	withoutBeatsShare, withoutBeatsGain = 0.55, 1.3
)

// energyOdds returns rough log odds of a beat from the height of a peak of the strength.
func energyOdds(height, background float32) float32 {
	const lowestThreshold, highestThreshold, slope, worst, best = 0.25, 0.75, 14, -6, 9
	return max(worst, min(slope*(height-min(lowestThreshold+background, highestThreshold)), best))
}

// groupByShape takes the clearest beats first, so that groups start from them.
func groupByShape(m *matcher, proposed []candidate) []group {
	for i := range proposed {
		m.visit(int(proposed[i].at))
		proposed[i].odds = m.clarity(m.usual)
	}
	slices.SortStableFunc(proposed, func(a, b candidate) int { return cmp.Compare(b.odds, a.odds) })
	var groups []group
	for _, c := range proposed {
		at := int(c.at)
		m.visit(at)
		home := -1
		best := match{at: c.at, misfit: joinMisfit}
		for i, g := range groups {
			if fit := m.compare(at, g.template); fit.misfit < best.misfit && fit.likeness > joinLikeness {
				home, best = i, fit
				if fit.misfit < joinMisfit/2 {
					break
				}
			}
		}
		if home < 0 {
			if len(groups) == maxGroups {
				if len(groups[maxGroups-1].anchors) > 1 {
					continue
				}
				groups = groups[:maxGroups-1]
			}
			home = len(groups)
			groups = append(groups, group{template: newTemplate(len(m.Leads))})
		}
		groups[home].admit(m, best)
		for ; home > 0 && len(groups[home].anchors) > len(groups[home-1].anchors); home-- {
			groups[home], groups[home-1] = groups[home-1], groups[home]
		}
	}
	for i := range groups {
		groups[i].finish(m.scratch, len(proposed), m.Len())
	}
	return groups
}

func (g *group) admit(m *matcher, fit match) {
	m.absorbInto(g.template, fit.at)
	g.anchors = append(g.anchors, fit.at)
	if count := len(g.anchors); count&(count-1) == 0 { // each doubling changes the mean about as much
		g.refresh(m.scratch)
	}
	g.clarity += vec.Ln(m.clarity(g.power) + 1e-3)
	if m.isMissingSomewhere(g.power) {
		g.partial++
	}
	g.calm += vec.Ln(m.clarity(m.usual) + 1e-3)
	g.likeness += fit.likeness
}

// isMissingSomewhere reports whether a clean lead shows nothing of a complex at the sample visited
// last. A heartbeat reaches every lead, and a jolt only those that share its electrode.
func (m *matcher) isMissingSomewhere(power []float32) bool {
	// These are shares of a lead's usual QRS complex above 8 Hz, where a T wave has next to nothing.
	const missingShare = 0.01
	const votingShare = 0.03 // of all leads' mean
	var clean, missing int
	for first := 0; first < len(power); first += bands {
		sharp := func(x []float32) float32 { return x[first] + x[first+1] }
		if limit := missingShare * sharp(m.usual); sharp(m.noise) < limit && sharp(m.usual) > votingShare*bands*vec.Mean(m.usual) {
			clean++
			if sharp(power) < limit {
				missing++
			}
		}
	}
	return 3*missing > clean
}

// absorbInto averages the beat at a sample into a shape, each lead by its noise there.
func (m *matcher) absorbInto(s template, at float64) {
	for lead, x := range m.Leads {
		if m.noise[lead*bands] != unusablePower {
			s.absorb(m.scratch, lead, x, at, 1/(vec.Sum(m.noise[lead*bands:][:bands])+0.02*vec.Sum(m.usual[lead*bands:][:bands])))
		}
	}
}

func (g *group) finish(scratch *vec.Arena, proposed, samples int) {
	g.refresh(scratch)
	slices.Sort(g.anchors)
	for i := 2; i < len(g.anchors); i++ {
		before, after := g.anchors[i-1]-g.anchors[i-2], g.anchors[i]-g.anchors[i-1]
		if isSteady(before, after) {
			g.steady++
			g.steadyTime += float32(after) / float32(samples)
		}
	}
	g.marching = marchingShare(g.anchors, samples)
	count := float32(len(g.anchors))
	g.steady /= max(1, count-2)
	g.calm = float32(math.Exp(float64(g.calm / count)))
	g.share = count / float32(proposed)
	g.clarity = float32(math.Exp(float64(g.clarity / count)))
	g.likeness /= max(1, count-1)
}

// isSteady reports whether two intervals in a row could be those of sinus rhythm.
func isSteady(before, after float64) bool {
	const steadyChange = 0.12
	return after < LongestRR && math.Abs(after-before) < steadyChange*before
}

func (g *group) measurePresence(sc *scene) {
	defer sc.scratch.Release(sc.scratch.Mark())
	count := float32(len(g.anchors))
	presences := sc.scratch.Vector(len(g.wave))[:0]
	for lead, weight := range g.weight {
		if weight > 0 {
			presences = append(presences, vec.Sum(g.power[lead*bands:][:bands])*weight/count)
		}
	}
	for _, anchor := range g.anchors {
		g.coupling += sc.couplingAt(int(anchor)) / count
	}
	g.presence = vec.Quantile(presences, leastLeadsShare)
	if len(presences) < 2 {
		g.coupling = 1
	}
}

// subtract takes a group's beats out of the channels.
func (s *scene) subtract(g group) {
	defer s.scratch.Release(s.scratch.Mark())
	const skip = waveBefore - 2*qrsBefore // the ends of the wave's bands are not to be trusted
	channels := splitBands(s.scratch, g.wave)
	shifted := s.scratch.Vector(2*qrsLength - qrsBefore/2)
	for _, anchor := range g.anchors {
		first := int(math.Ceil(anchor)) - 2*qrsBefore
		if first < 0 {
			continue
		}
		for c, x := range channels {
			track.Interpolator.Shift(shifted, x, skip+math.Ceil(anchor)-anchor)
			dst := track.Clip(s.channels[c], first, first+len(shifted))
			vec.AddScaled(dst, -1, shifted[:len(dst)])
		}
	}
}
