package beats

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// The jolts of motion resemble one another too, and may keep time for a while. But they are
// blunter than most QRS complexes, and neither as clear nor as persistent as any.

const (
	// These are powers against the noise that motion does not reach: in a single burst, in a few that
	// look alike, in a series that keeps time or fills a stretch, and in a few while a known heart beats beside them.
	clearAlone       = 40.0
	clearInFew       = 25.0
	clearInSeries    = 9.0
	clearBesideHeart = 7.0
	// alike is a correlation that the jolts of motion seldom have with their mean, and veryAlike one
	// that they do not have while they keep time.
	alike     = 0.88
	veryAlike = 0.95
	// bluntShare is the most of a jolt's power that lies above 16 Hz.
	bluntShare = 0.11
	// These are shares of a stretch that jolts do not fill: at a steady rate, at any rate in one
	// shape, and at any rate in several.
	steadyTime   = 0.4
	marchingTime = 0.6
	sharedTime   = 0.72
	// Where the jolts are in another lead, averaging leaves a lead faintPresence, plus noisePresence over
	// their number. They have plainPresence in all leads only if those share an electrode.
	faintPresence = 0.2
	noisePresence = 1.5
	plainPresence = 3.0
	// many is more beats in a stretch than jolts that look alike, and fewer than the slowest heart makes.
	many = 20
	// slowestMarchRR, in samples, is 40 bpm.
	slowestMarchRR = 1.5 * track.Rate
)

// showsHeart reports whether the groups of a stretch are credible with nothing else known.
func (p *Proposal) showsHeart() bool {
	return slices.ContainsFunc(p.groups, group.leadsTheRhythm) || p.shapesTakeTurns()
}

// shapesTakeTurns reports a rhythm that no one shape leads, as when half the beats are ectopic.
func (p *Proposal) shapesTakeTurns() bool {
	const fewestMembers, leastShare = 3, 0.7
	var anchors []float64
	var share, logClarity float32
	for _, g := range p.groups {
		if len(g.anchors) >= fewestMembers && g.likeness > alike {
			anchors = append(anchors, g.anchors...)
			share += g.share
			logClarity += g.share * vec.Ln(g.clarity)
		}
	}
	slices.Sort(anchors)
	return share > leastShare && math.Exp(float64(logClarity/share)) > clearInSeries && marchingShare(anchors, p.samples) > sharedTime
}

// marchingShare is the share of a stretch in which some beats, given in order, follow one another at 40 bpm or more.
func marchingShare(anchors []float64, samples int) (share float32) {
	for i := 1; i < len(anchors); i++ {
		if rr := anchors[i] - anchors[i-1]; rr < slowestMarchRR {
			share += float32(rr) / float32(samples)
		}
	}
	return share
}

func isBlunt(power []float32) bool { return fastShare(power, 1) <= bluntShare }

// leadsTheRhythm reports whether a group is credible by itself.
func (g group) leadsTheRhythm() bool {
	count := len(g.anchors)
	unlikeJolts := !isBlunt(g.power) || g.steadyTime >= steadyTime
	switch {
	case count >= 6 && g.steady >= 0.6 && g.share >= 0.5 && (unlikeJolts || g.likeness > veryAlike && g.clarity > clearInSeries):
		return true
	case count >= 6 && g.marching >= marchingTime && g.share >= 0.5 && g.likeness > alike:
		return true
	case count >= many && g.likeness > alike && g.clarity > clearBesideHeart && (!isBlunt(g.power) || g.presence > plainPresence && g.coupling < ownCoupling):
		return true
	case count >= many && g.likeness > alike && g.clarity > clearBesideHeart/2 && fastShare(g.power, 1) > 2*bluntShare:
		return true
	}
	return count >= 2 && g.likeness > 0.93 && (g.clarity > clearAlone || unlikeJolts && g.clarity > clearInFew) && g.share > 0.25 && (count >= 4 || g.share > 0.6)
}

// followsTheRhythm reports whether a group is credible as another shape of a heart that is known to be there.
func (g group) followsTheRhythm() bool {
	count := len(g.anchors)
	switch {
	case g.presence < faintPresence+noisePresence/float32(count) && isBlunt(g.power):
		return false
	case count >= 6 && g.likeness > alike && g.clarity > clearBesideHeart/2:
		return true
	case 2*g.partial > count:
		return false
	case count >= 2 && g.likeness > alike && g.clarity > clearBesideHeart && g.calm > clearBesideHeart:
		return true
	}
	return g.clarity > clearAlone && g.calm > clearAlone
}
