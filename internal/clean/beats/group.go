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
	// odds is the sum of the net's odds for the members, and snr that of their signal-to-noise ratios.
	odds, snr float32
	// conducted counts the members that the net took for such.
	conducted float32
}

const (
	// A beat joins a group if its misfit is below joinMisfit and its correlation above joinCorrelation.
	joinMisfit      = 0.25
	joinCorrelation = 0.7
)

// maxGroups bounds the work in pure noise, where no two bursts look alike.
const maxGroups = 12

// groupByShape takes the beats with the best SNR first, so that groups start from them.
func groupByShape(m *matcher, found []proposed) []group {
	for i := range found {
		m.visit(int(found[i].at))
		found[i].snr = m.snr(m.usual)
	}
	slices.SortStableFunc(found, func(a, b proposed) int { return cmp.Compare(b.snr, a.snr) })
	var groups []group
	for _, c := range found {
		at := int(math.Round(c.at))
		if !m.visit(at) {
			continue
		}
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
		groups[home].admit(m, best.at, c)
		for ; home > 0 && len(groups[home].anchors) > len(groups[home-1].anchors); home-- {
			groups[home], groups[home-1] = groups[home-1], groups[home]
		}
	}
	for i := range groups {
		groups[i].refresh(m.scratch)
		slices.Sort(groups[i].anchors)
	}
	return groups
}

func (g *group) admit(m *matcher, at float64, beat proposed) {
	m.absorbInto(g.template, at)
	g.anchors = append(g.anchors, at)
	if count := len(g.anchors); count&(count-1) == 0 { // each doubling changes the mean about as much
		g.refresh(m.scratch)
	}
	g.odds += min(beat.odds, sureOdds)
	g.snr += beat.snr
	if beat.isConducted {
		g.conducted++
	}
}

// isCredible reports whether a group is worth a template: the net is sure of it, and it is clean.
// An ectopic shape that has come several times may be noisier, where a conducted one would be a few struck by jolts.
func (g group) isCredible() bool {
	const leastOdds, leastMeanOdds, leastSNR = 6, 3, 40
	count := float32(len(g.anchors))
	return g.odds > max(leastOdds, leastMeanOdds*count) && g.snr*max(1, count-g.conducted) > leastSNR
}

// absorbInto averages the beat at a sample into a shape, each lead by its noise there.
func (m *matcher) absorbInto(s template, at float64) {
	const noiseFloor = 0.02 // of a usual QRS complex, so that all clean beats count alike
	for lead, x := range m.Leads {
		if m.noise[lead*bands] != unusablePower {
			noise := sumBands(m.noise, lead*bands) + noiseFloor*sumBands(m.usual, lead*bands)
			s.absorb(m.scratch, lead, x, at, 1/noise)
		}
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
