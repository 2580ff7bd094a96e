package beats

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// group is a set of proposed beats that look alike.
type group struct {
	template
	anchors []float64
	// snr and correlation are means over the members, the first a geometric one.
	snr, correlation float32
	// steady is the share of the members that lie as far from the member before as from the one after,
	// and steadyTime the share of the stretch's time that they fill.
	steady, steadyTime float32
	// share is the group's share of the proposed beats, and coverage the share of the stretch's time
	// in which its members follow one another at 40 bpm or more.
	share, coverage float32
	// usualSNR is what a usual QRS complex would have in the members' places.
	usualSNR float32
	// partial counts the members that some clean lead does not show.
	partial int
	// weakLeadSNR is the power of the mean against one member's noise, in the leads that show least of it.
	// coupling is how far the leads share their noise around the members. It is 1 for a single lead.
	weakLeadSNR, coupling float32
}

const (
	// A beat joins a group if its misfit is below joinMisfit and its correlation above joinCorrelation.
	joinMisfit      = 0.25
	joinCorrelation = 0.7
)

// maxGroups bounds the work in pure noise, where no two bursts look alike.
const maxGroups = 12

// groupByShape takes the beats with the best SNR first, so that groups start from them.
func groupByShape(m *matcher, proposed []candidate) []group {
	for i := range proposed {
		m.visit(int(proposed[i].at))
		proposed[i].odds = m.snr(m.usual)
	}
	slices.SortStableFunc(proposed, func(a, b candidate) int { return cmp.Compare(b.odds, a.odds) })
	var groups []group
	for _, c := range proposed {
		at := int(c.at)
		m.visit(at)
		home := -1
		best := match{at: c.at, misfit: joinMisfit}
		for i, g := range groups {
			if fit := m.compare(at, g.template); fit.misfit < best.misfit && fit.correlation > joinCorrelation {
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
	g.snr += vec.Ln(m.snr(g.power) + 1e-3)
	if m.isMissingSomewhere(g.power) {
		g.partial++
	}
	g.usualSNR += vec.Ln(m.snr(m.usual) + 1e-3)
	g.correlation += fit.correlation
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
		limit := missingShare * sharp(m.usual)
		if sharp(m.noise) < limit && sharp(m.usual) > votingShare*bands*vec.Mean(m.usual) {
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
	const noiseFloor = 0.02 // of a usual QRS complex, so that all clean beats count alike
	for lead, x := range m.Leads {
		if m.noise[lead*bands] != unusablePower {
			noise := vec.Sum(m.noise[lead*bands:][:bands]) + noiseFloor*vec.Sum(m.usual[lead*bands:][:bands])
			s.absorb(m.scratch, lead, x, at, 1/noise)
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
	g.coverage = coverageOf(g.anchors, samples)
	count := float32(len(g.anchors))
	g.steady /= max(1, count-2)
	g.usualSNR = float32(math.Exp(float64(g.usualSNR / count)))
	g.share = count / float32(proposed)
	g.snr = float32(math.Exp(float64(g.snr / count)))
	g.correlation /= max(1, count-1)
}

// steadyChange is the most by which one sinus interval differs from the next, as a share.
const steadyChange = 0.12

// isSteady reports whether two intervals in a row could be those of sinus rhythm.
func isSteady(before, after float64) bool {
	return after < LongestRR && math.Abs(after-before) < steadyChange*before
}

func (g *group) measureWeakLeads(bt *bandTrack) {
	defer bt.scratch.Release(bt.scratch.Mark())
	count := float32(len(g.anchors))
	leadSNRs := bt.scratch.Vector(len(g.wave))[:0]
	for lead, weight := range g.weight {
		if weight > 0 {
			leadSNRs = append(leadSNRs, vec.Sum(g.power[lead*bands:][:bands])*weight/count)
		}
	}
	for _, anchor := range g.anchors {
		g.coupling += bt.couplingAt(int(anchor)) / count
	}
	g.weakLeadSNR = vec.Quantile(leadSNRs, leastLeadsShare)
	if len(leadSNRs) < 2 {
		g.coupling = 1
	}
}

// bandShifter needs few taps, since the channels end at a quarter of the rate.
var bandShifter = dsp.NewResampler(0.5, 4)

// subtract takes a group's beats out of the channels. Above 190 bpm the template holds the next QRS
// complex too, so each beat takes only its own cycle.
func (s *bandTrack) subtract(g group) {
	defer s.scratch.Release(s.scratch.Mark())
	const before, length = 2 * qrsBefore, 2*qrsLength - qrsBefore/2
	const skip = waveBefore - before // the ends of the wave's bands are not to be trusted
	channels := splitBands(s.scratch, g.wave)
	shifted := s.scratch.Vector(length)
	done := 0
	for i, anchor := range g.anchors {
		first := int(math.Ceil(anchor)) - before
		from, to := max(first, done), first+length
		done = 0
		if i+1 < len(g.anchors) && g.anchors[i+1]-anchor < length-before+qrsBefore/2 {
			to = min(to, first+before+int((g.anchors[i+1]-anchor)*(length-before)/length))
			done = to
		}
		for c, x := range channels {
			bandShifter.Shift(shifted, x, skip+math.Ceil(anchor)-anchor)
			dst := track.Clip(s.channels[c], from, to)
			vec.AddScaled(dst, -1, track.Clip(shifted, from-first, from-first+len(dst)))
		}
	}
}
