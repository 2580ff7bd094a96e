package beats

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// The weights that turn what is seen at a peak into log odds. They come from a logistic regression
// on the doubtful peaks of MIT-BIH records with and without added noise, rounded.
const (
	// shapeWeight is below 1 because the bands and leads are not independent, as a match takes them to be.
	shapeWeight = 0.5
	// worstShapeOdds bounds what the known shapes can say against a beat: it may have a new one.
	worstShapeOdds = -15.0
	// A heartbeat shows in every lead, and a jolt of one electrode does not. These weigh the log of
	// the contrast in the lead that has least, in the middle and in the slow band.
	middleContrastWeight = 0.6
	slowContrastWeight   = 1.3
	// flankWeight is on the log of the power just before and after, against the noise. A beat is short.
	flankWeight = -1.5
	// noiseWeight is on the log of the noise, and strengthWeight on that of the peak's height.
	noiseWeight    = -0.4
	strengthWeight = 1.4
	baseOdds       = 1.0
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

// votingLeads yields the first channel and the usual QRS power of each lead that can show a beat at the sample visited last.
func (m *matcher) votingLeads(yield func(first int, qrs float32) bool) {
	const votingShare = 0.01 // of the largest lead's power
	var largest float32
	for first := 0; first < len(m.usual); first += bands {
		largest = max(largest, vec.Sum(m.usual[first:][:bands]))
	}
	for first := 0; first < len(m.usual); first += bands {
		if qrs := vec.Sum(m.usual[first:][:bands]); m.noise[first] != unusablePower && qrs >= votingShare*largest && !yield(first, qrs) {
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
	return vec.Ramp(vec.Quantile(contrasts, leastLeadsShare), sharpFrom, sharpTo) * vec.Ramp(m.couplingAt(at), sharedCoupling, ownCoupling)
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

// beatOdds returns the log odds that the peak visited last is a beat. shapeOdds is its best match.
func (m *matcher) beatOdds(at int, strength, shapeOdds float32) float32 {
	defer m.scratch.Release(m.scratch.Mark())
	const middle, slow = 1, 2
	var flank, noise, usual float32
	middles := m.scratch.Vector(len(m.Leads))[:0]
	slows := m.scratch.Vector(len(m.Leads))[:0]
	for first, qrs := range m.votingLeads {
		power := func(band, from, to int) float32 { return vec.Power(track.Clip(m.channels[first+band], at+from, at+to)) }
		middles = append(middles, power(middle, -coreReach, coreReach)/(m.noise[first+middle]+middleWaves*qrs))
		slows = append(slows, power(slow, -coreReach, coreReach)/(m.noise[first+slow]+slowWaves*qrs))
		weight := 1 / (m.noise[first+middle] + 10*faintShare*qrs)
		flank += weight * (power(middle, -flankReach, -coreReach) + power(middle, coreReach, flankReach)) / 2
		noise += weight * m.noise[first+middle]
		usual += weight * qrs
	}
	odds := baseOdds + shapeWeight*max(shapeOdds, worstShapeOdds) + strengthWeight*vec.Ln(strength)
	if usual == 0 {
		return odds
	}
	// In the lead that shows little of the QRS complex, a P wave would look like a large beat.
	if own := m.corePower(at); isLikeP(own) {
		const pWaveShare, beatShare, pWaveOdds = 0.03, 0.08, -8
		odds += pWaveOdds * vec.Ramp(vec.Sum(own)/vec.Sum(m.usual), beatShare, pWaveShare)
	}
	coupling := m.couplingAt(at) * couplingGain * vec.Ramp(noise/usual, 0.005, 0.02)
	least := func(contrasts []float32) float32 {
		contrast := vec.Ln(min(vec.Quantile(contrasts, leastLeadsShare), highestContrast) + 0.1)
		if len(contrasts) == 1 {
			return oneLeadShare * contrast
		}
		return contrast - (1-oneLeadShare)*coupling*max(0, contrast)
	}
	flank, noise = flank/usual+faintShare, noise/usual+faintShare
	return odds + middleContrastWeight*least(middles) + slowContrastWeight*least(slows) + flankWeight*vec.Ln(flank/noise) + noiseWeight*vec.Ln(noise)
}
