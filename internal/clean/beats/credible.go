package beats

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Jolts resemble one another too, and may keep time for a while. But they are blunter than most
// QRS complexes, and have neither their SNR nor their persistence. The rules here rest on that.

// A group needs these SNRs, which motion does not reach.
const (
	singleBeatSNR = 40.0
	fewBeatsSNR   = 25.0
	// seriesSNR is for a series that keeps time or fills a stretch.
	seriesSNR = 9.0
	// besideHeartSNR is for a few beats among those of a known heart.
	besideHeartSNR = 7.0
)

// Jolts seldom have goodCorrelation with their mean, do not reach highCorrelation at a high SNR, nor
// bestCorrelation while they keep time.
const (
	goodCorrelation = 0.88
	highCorrelation = 0.93
	bestCorrelation = 0.95
)

// Jolts do not fill these shares of a stretch: at a steady rate, at any rate in one shape, and at any
// rate in several.
const (
	steadyCoverage    = 0.4
	oneShapeCoverage  = 0.6
	multiformCoverage = 0.72
)

const (
	// bluntShare is the most of a jolt's power that lies above 16 Hz.
	bluntShare = 0.11
	// Where the jolts are in another lead, averaging leaves a lead absentSNR, plus averagedNoise over
	// their number. They have everyLeadSNR in all leads only if those share an electrode.
	absentSNR     = 0.2
	averagedNoise = 1.5
	everyLeadSNR  = 3.0
	// seriesBeats is the fewest beats whose timing says anything.
	seriesBeats = 6
	// manyBeats is more in a stretch than jolts that look alike, and fewer than the slowest heart makes.
	manyBeats = 20
	// longestCoveredRR is 40 bpm.
	longestCoveredRR = 1.5 * track.Rate
)

// showsHeart reports whether the groups of a stretch are credible with nothing else known.
func (p *Proposal) showsHeart() bool {
	return slices.ContainsFunc(p.groups, group.isDominant) || p.isMultiform()
}

// isMultiform reports a rhythm that no one shape dominates, as when half the beats are ectopic.
func (p *Proposal) isMultiform() bool {
	const fewestMembers, leastShare = 3, 0.7
	var anchors []float64
	var share, logSNR float32
	for _, g := range p.groups {
		if len(g.anchors) >= fewestMembers && g.correlation > goodCorrelation {
			anchors = append(anchors, g.anchors...)
			share += g.share
			logSNR += g.share * vec.Ln(g.snr)
		}
	}
	slices.Sort(anchors)
	return share > leastShare && math.Exp(float64(logSNR/share)) > seriesSNR &&
		coverageOf(anchors, p.samples) > multiformCoverage
}

// coverageOf is the share of a stretch in which some beats, given in order, come at 40 bpm or more.
func coverageOf(anchors []float64, samples int) (share float32) {
	for i := 1; i < len(anchors); i++ {
		if rr := anchors[i] - anchors[i-1]; rr < longestCoveredRR {
			share += float32(rr) / float32(samples)
		}
	}
	return share
}

func isBlunt(power []float32) bool { return fastShare(power, 1) <= bluntShare }

// isDominant reports whether a group is credible by itself, as the main rhythm of its stretch.
func (g group) isDominant() bool { return g.isSeries() || g.isNumerous() || g.isFewButClear() }

func (g group) isUnlikeJolts() bool { return !isBlunt(g.power) || g.steadyTime >= steadyCoverage }

// isSeries reports a group that has most of the beats, and keeps time or fills the stretch.
func (g group) isSeries() bool {
	const leastShare, leastSteady = 0.5, 0.6
	if len(g.anchors) < seriesBeats || g.share < leastShare {
		return false
	}
	if g.steady >= leastSteady && (g.isUnlikeJolts() || g.correlation > bestCorrelation && g.snr > seriesSNR) {
		return true
	}
	return g.coverage >= oneShapeCoverage && g.correlation > goodCorrelation
}

// isNumerous reports many like beats, whatever their timing, that are sharp or show in every lead.
func (g group) isNumerous() bool {
	if len(g.anchors) < manyBeats || g.correlation <= goodCorrelation {
		return false
	}
	inEveryLead := g.weakLeadSNR > everyLeadSNR && g.coupling < ownCoupling
	if g.snr > besideHeartSNR && (!isBlunt(g.power) || inEveryLead) {
		return true
	}
	return g.snr > besideHeartSNR/2 && fastShare(g.power, 1) > 2*bluntShare
}

// isFewButClear reports the beats of a short recording, or of a stretch that is mostly arrest.
func (g group) isFewButClear() bool {
	// Two or three beats must be most of those proposed, and more of them a quarter.
	const several, shareOfFew, shareOfSeveral = 4, 0.6, 0.25
	count := len(g.anchors)
	isClear := g.snr > singleBeatSNR || g.isUnlikeJolts() && g.snr > fewBeatsSNR
	isCommon := g.share > shareOfFew || count >= several && g.share > shareOfSeveral
	return count >= 2 && g.correlation > highCorrelation && isClear && isCommon
}

// isEctopic reports whether a group is credible as another shape of a heart that is known to be there.
func (g group) isEctopic() bool {
	count := len(g.anchors)
	alike := g.correlation > goodCorrelation
	switch {
	case g.weakLeadSNR < absentSNR+averagedNoise/float32(count) && isBlunt(g.power):
		return false
	case count >= seriesBeats && alike && g.snr > besideHeartSNR/2:
		return true
	case 2*g.partial > count:
		return false
	case count >= 2 && alike && g.snr > besideHeartSNR && g.usualSNR > besideHeartSNR:
		return true
	}
	return g.snr > singleBeatSNR && g.usualSNR > singleBeatSNR
}
