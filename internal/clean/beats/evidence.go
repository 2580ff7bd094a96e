package beats

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Evidence is what is seen at a peak, in the terms of a logistic regression.
type Evidence [len(Terms)]float32

// The terms of Evidence. A contrast is a band's power at the peak against its noise.
const (
	// baseTerm is 1.
	baseTerm = iota
	// templateTerm is the odds of the best match. Its weight is below 1, because a match takes the
	// bands and leads to be independent.
	templateTerm
	// heightTerm is the log of the envelope.
	heightTerm
	// A heartbeat shows in every lead, and a jolt of one electrode does not. These are the logs of the
	// contrast in the lead that has least, at 8-16 and 4-8 Hz.
	middleContrastTerm
	slowContrastTerm
	// flankTerm is the log of the power just before and after, against the noise. A beat is short.
	flankTerm
)

// Terms names the terms of Evidence.
var Terms = [...]string{
	baseTerm: "base", templateTerm: "template", heightTerm: "height", middleContrastTerm: "middle_contrast",
	slowContrastTerm: "slow_contrast", flankTerm: "flank",
}

// Weights turn Evidence into odds.
type Weights Evidence

// TemplateAlone takes the best match at its word, and ignores the other terms.
var TemplateAlone = Weights{templateTerm: 1}

// Odds returns the odds that a peak with some evidence is a beat.
func (w Weights) Odds(e Evidence) (odds float32) {
	for term, weight := range w {
		odds += weight * e[term]
	}
	return odds
}

// Scaled returns the weights whose odds are gain times these, plus lift.
func (w Weights) Scaled(gain, lift float32) Weights {
	vec.Scale(w[:], gain, w[:])
	w[baseTerm] += lift
	return w
}

const (
	// worstTemplateOdds bounds what the templates can say against a beat: it may have a new shape.
	worstTemplateOdds = -15.0
	// highestContrast keeps the P and T waves of a very clean recording from counting as beats.
	highestContrast = 40.0
	// A contrast is against the noise, plus the P and T waves that a clean lead has in each band.
	middleWaves = 0.01
	slowWaves   = 0.03
	// couplingGain tells how far leads that share their noise count as one.
	couplingGain = 1.5
	// leastLeadsShare picks the lead that shows least. Among many, some lie across any beat's direction.
	leastLeadsShare = 0.2
	// oneLeadShare discounts a contrast that no other lead can bear out.
	oneLeadShare = 0.5
)

// The core of a peak and its flanks reach this many samples to each side.
const (
	coreReach  = 14
	flankReach = 40
)

// corePower returns the power of each channel around a sample. It is valid until the next call.
func (m *matcher) corePower(at int) []float32 {
	for c, x := range m.channels {
		m.core[c] = vec.Power(track.Clip(x, at-coreReach, at+coreReach))
	}
	return m.core
}

// faintShare, of a usual QRS complex, is the floor of a power that is divided by.
const faintShare = 0.003

// votingLeads yields the first channel and the usual QRS power of each lead that can show a beat at
// the sample visited last.
func (m *matcher) votingLeads(yield func(first int, qrs float32) bool) {
	const votingShare = 0.01 // of the largest lead's power
	var largest float32
	for first := 0; first < len(m.usual); first += bands {
		largest = max(largest, vec.Sum(m.usual[first:][:bands]))
	}
	for first := 0; first < len(m.usual); first += bands {
		qrs := vec.Sum(m.usual[first:][:bands])
		if m.noise[first] != unusablePower && qrs >= votingShare*largest && !yield(first, qrs) {
			return
		}
	}
}

const (
	// Noise of its own seldom lifts every lead to sharpFrom times its level at once, and never to sharpTo.
	sharpFrom = 3.0
	sharpTo   = 5.0
	// Leads have noise of their own below ownCoupling, and share it above sharedCoupling.
	ownCoupling    = 0.25
	sharedCoupling = 0.5
)

// sharpEverywhere is 1 if the peak visited last stands out above 8 Hz in all of several leads. It
// marks a small, aberrant beat that no known shape speaks for.
func (m *matcher) sharpEverywhere(at int) float32 {
	defer m.scratch.Release(m.scratch.Mark())
	own := m.corePower(at)
	contrasts := m.scratch.Vector(len(m.Leads))[:0]
	for c, qrs := range m.votingLeads {
		contrasts = append(contrasts, (own[c]+own[c+1])/(m.noise[c]+m.noise[c+1]+faintShare*qrs))
	}
	if len(contrasts) < 2 || isLikeT(own) {
		return 0
	}
	independence := vec.Ramp(m.couplingAt(at), sharedCoupling, ownCoupling)
	return independence * vec.Ramp(vec.Quantile(contrasts, leastLeadsShare), sharpFrom, sharpTo)
}

const (
	// A lead shows a beat if it has seenContrast times its noise, and must show one that has dueContrast.
	seenContrast = 1.8
	dueContrast  = 2.0
)

// isMissing reports whether over a third of several leads show no more than noise at the peak
// visited last, although a usual beat would stand out in them.
func (m *matcher) isMissing(at int) bool {
	own := m.corePower(at)
	leads := 0
	missing := 0
	for c, qrs := range m.votingLeads {
		noise := vec.Sum(m.noise[c:][:bands])
		leads++
		if vec.Sum(own[c:][:bands]) < seenContrast*noise && qrs > dueContrast*noise {
			missing++
		}
	}
	return leads > 1 && 3*missing > leads
}

// pWaveOdds speaks against a small, blunt peak. In a lead that shows little of the QRS complex, a P
// wave would look like a large beat.
func (m *matcher) pWaveOdds(at int) float32 {
	// The shares are of a usual QRS complex's power.
	const pWaveShare, beatShare, worstOdds = 0.03, 0.08, -8
	own := m.corePower(at)
	if !isLikeP(own) {
		return 0
	}
	return worstOdds * vec.Ramp(vec.Sum(own)/vec.Sum(m.usual), beatShare, pWaveShare)
}

// evidenceAt describes the peak visited last, given its height and the odds of its best match.
func (m *matcher) evidenceAt(at int, height, templateOdds float32) Evidence {
	defer m.scratch.Release(m.scratch.Mark())
	const middle, slow = 1, 2
	power := func(channel, from, to int) float32 {
		return vec.Power(track.Clip(m.channels[channel], at+from, at+to))
	}
	var flank, noise, usual float32
	middles := m.scratch.Vector(len(m.Leads))[:0]
	slows := m.scratch.Vector(len(m.Leads))[:0]
	for first, qrs := range m.votingLeads {
		c := first + middle
		middles = append(middles, power(c, -coreReach, coreReach)/(m.noise[c]+middleWaves*qrs))
		slows = append(slows, power(first+slow, -coreReach, coreReach)/(m.noise[first+slow]+slowWaves*qrs))
		weight := 1 / (m.noise[c] + 10*faintShare*qrs)
		flank += weight * (power(c, -flankReach, -coreReach) + power(c, coreReach, flankReach)) / 2
		noise += weight * m.noise[c]
		usual += weight * qrs
	}
	e := Evidence{baseTerm: 1, templateTerm: max(templateOdds, worstTemplateOdds), heightTerm: vec.Ln(height)}
	if usual == 0 {
		return e
	}
	// In a clean signal, what the leads share is the heart's own and no noise.
	const cleanNoise, plainNoise = 0.005, 0.02
	coupling := m.couplingAt(at) * couplingGain * vec.Ramp(noise/usual, cleanNoise, plainNoise)
	flank = flank/usual + faintShare
	noise = noise/usual + faintShare
	e[middleContrastTerm] = leastContrast(middles, coupling)
	e[slowContrastTerm] = leastContrast(slows, coupling)
	e[flankTerm] = vec.Ln(flank / noise)
	return e
}

// leastContrast is the log of the contrast in the lead that has least, discounted as far as the leads
// share their noise.
func leastContrast(contrasts []float32, coupling float32) float32 {
	const floor = 0.1 // bounds what an empty lead can say
	contrast := vec.Ln(min(vec.Quantile(contrasts, leastLeadsShare), highestContrast) + floor)
	if len(contrasts) == 1 {
		return oneLeadShare * contrast
	}
	return contrast - (1-oneLeadShare)*coupling*max(0, contrast)
}
