package beats

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// The search weighs each lead by what it shows of the most common class. When electrodes are moved
// or cables swapped, that trusts a lead which has gone silent, and ignores the one that has the
// beats. Such a stretch is searched again by itself.

const (
	// shortestRearranged, in samples, holds enough beats to learn a shape from.
	shortestRearranged = 4 * track.Rate
	// A shape is rearranged if, above 8 Hz, one lead has more than grownRatio of the usual power and
	// another less than fadedRatio of it.
	grownRatio = 4.0
	fadedRatio = 0.25
)

func isRearranged(power, usual []float32) bool {
	var grown, faded bool
	for c := 0; c < len(power); c += bands {
		own, known := power[c]+power[c+1], usual[c]+usual[c+1]
		grown = grown || own > grownRatio*known && own > fadedRatio*fastPower(power)/float32(len(power)/bands)
		faded = faded || own < fadedRatio*known
	}
	return grown && faded
}

// searchRearranged searches again wherever the beats that the leads usually show stay away.
func (s *Searcher) searchRearranged(scratch *vec.Arena, dst *Findings, t track.Track, classes []Class) {
	const clearance = track.Rate / 4 // keeps out the beats on either side
	isUsual := func(b Beat) bool {
		class := slices.IndexFunc(classes, func(c Class) bool { return c.ID == b.Class })
		return class >= 0 && b.Odds > sureOdds && !isRearranged(classes[class].power, classes[0].power)
	}
	from := 0
	for from < t.Len() {
		to, resume := t.Len(), t.Len()
		later := dst.Beats[FirstFrom(dst.Beats, float64(t.First)+float64(from)):]
		if next := slices.IndexFunc(later, isUsual); next >= 0 {
			at := int(math.Ceil(t.Index(later[next].Anchor)))
			to, resume = at-clearance, at+clearance
		}
		if to-from >= shortestRearranged {
			part := t.Slice((from+track.Cell-1)/track.Cell*track.Cell, to/track.Cell*track.Cell)
			if s.searchAlone(scratch, dst, part, classes) && 2*part.Len() > t.Len() {
				dst.QRSUV = append(dst.QRSUV[:0], s.alone.findings.QRSUV...)
			}
		}
		from = resume
	}
}

// aloneSearch is the storage of a search within a search.
type aloneSearch struct {
	Searcher
	proposal Proposal
	findings Findings
}

// searchAlone replaces the findings in a part of the track, if its main shape is a rearranged heart's.
func (s *Searcher) searchAlone(scratch *vec.Arena, dst *Findings, part track.Track, classes []Class) bool {
	if s.alone == nil {
		s.alone = new(aloneSearch)
	}
	a := s.alone
	a.Options = s.Options
	a.Propose(scratch, &a.proposal, part, 0, part.Len())
	if len(a.proposal.groups) == 0 {
		return false
	}
	g := a.proposal.groups[0]
	main := Class{Outline: g.outline(scratch), template: g.template, count: classes[0].count}
	if !isRearranged(g.power, classes[0].power) || !g.isDominant() || main.AmplitudeUV < SmallestQRSUV {
		return false
	}
	reordered := append([]Class{main}, classes...)
	if home, fit := nearest(scratch, classes, g.template); fit.misfit < mergeMisfit {
		reordered = slices.Delete(reordered, home+1, home+2)
		reordered[0] = classes[home]
		reordered[0].count = main.count
	} else if !g.isPlainHeart() {
		return false
	}
	a.confirm(scratch, &a.findings, part, a.proposal.Noise, reordered)

	from, to := float64(part.First), float64(part.First)+float64(part.Len())
	dst.Beats = slices.Replace(dst.Beats, FirstFrom(dst.Beats, from), FirstFrom(dst.Beats, to), a.findings.Beats...)
	dst.Suspects = slices.DeleteFunc(dst.Suspects, func(p Suspect) bool { return p.Anchor >= from && p.Anchor < to })
	dst.Suspects = append(dst.Suspects, a.findings.Suspects...)
	slices.SortStableFunc(dst.Suspects, func(a, b Suspect) int { return cmp.Compare(a.Anchor, b.Anchor) })
	dst.Flutter = slices.DeleteFunc(dst.Flutter, base.Between(int64(from), int64(to)).Overlaps)
	dst.Flutter = append(dst.Flutter, a.findings.Flutter...)
	return true
}

// isPlainHeart is what a new shape needs in a stretch that was picked because it lacks the known
// beats, as noise does.
func (g group) isPlainHeart() bool {
	return g.correlation > highCorrelation && g.snr > seriesSNR && g.isUnlikeJolts() && !g.isBareSpike()
}
