package beats

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// weighedPeak is what the second search makes of one peak.
type weighedPeak struct {
	match
	peak     int
	class    int // index, or -1
	noise    float32
	evidence Evidence
	// sharpEverywhere is 1 where every lead shows more above 8 Hz than its own noise explains.
	sharpEverywhere float32
	// likeJolt is set for a blunt peak that some lead does not show, and inStep by markInStep.
	likeJolt, inStep bool
	likeT, inSalvo   bool
}

// Suspect is a peak that may be a beat, though it was not taken for one.
type Suspect struct {
	// Anchor is its position in the recording's track.
	Anchor float64
	// Chance, from 0 to 1, is how likely it is to be a beat, whatever the rhythm.
	Chance float32
}

// Peak is a peak of the QRS envelope as the second search weighed it, beat or not.
type Peak struct {
	// Anchor is its position in the recording's track.
	Anchor   float64
	Evidence Evidence
	Odds     float32
}

// Findings is the result of the second search.
type Findings struct {
	Beats    []Beat
	Suspects []Suspect
	// Spikes has the positions of the pacing spikes that no QRS complex follows at once.
	Spikes []float64
	// Flutter has the spans of a regular wave that is too fast for beats, or far from any.
	Flutter []base.Span
	// QRSUV has each lead's usual peak-to-peak QRS amplitude. It is empty if no beat is known.
	QRSUV []float32
	// Peaks is empty unless the Searcher has KeepPeaks.
	Peaks []Peak
}

const (
	// oddsBias stands for the many places and classes that are tried.
	oddsBias = -2.0
	// Odds above oddsCap count a tenth, so that no peak can outvote the rhythm by itself.
	oddsCap = 14.0
	// No rhythm can make a beat of a peak below hopelessOdds.
	hopelessOdds = -5.0
	// Cleaning spares a peak above suspectOdds, and wholly so above certainSuspectOdds.
	suspectOdds        = -1.0
	certainSuspectOdds = 3.0
	// sharpOdds speaks for a peak that is sharp in every lead, where the noise is below quietNoise.
	sharpOdds = 3.0
	// memberMisfit, plus the noise, is the most by which a beat may differ from its class.
	memberMisfit = 0.4
)

// Confirm runs the second search. noise covers the track, and comes from the proposals.
func (s *Searcher) Confirm(scratch *vec.Arena, dst *Findings, t track.Track, noise [][]float32, classes []Class) {
	s.confirm(scratch, dst, t, noise, classes)
	if len(classes) > 0 && len(t.Leads) > 1 {
		s.searchRearranged(scratch, dst, t, classes)
	}
}

// confirm weighs the leads by the first class. A class with the ID 0 lends only its template.
func (s *Searcher) confirm(scratch *vec.Arena, dst *Findings, t track.Track, noise [][]float32, classes []Class) {
	*dst = Findings{dst.Beats[:0], dst.Suspects[:0], dst.Spikes[:0], dst.Flutter[:0], dst.QRSUV[:0], dst.Peaks[:0]}
	if len(classes) == 0 {
		return
	}
	defer scratch.Release(scratch.Mark())
	bt := newBandTrack(scratch, t)
	bt.noise = noise[:len(noise)-1]
	bt.coupling = noise[len(noise)-1]
	bt.usual = usualPower(scratch, classes)
	dst.QRSUV = classes[0].appendAmplitudes(dst.QRSUV)
	m := newMatcher(bt)
	s.weighPeaks(m, classes)
	series := s.dropUnsupported(s.viterbi.choose(s.candidates))
	if !s.EnergyOnly {
		series = s.fillGaps(dst, m, s.dropStrays(m, series))
	}
	for _, c := range series {
		dst.Beats = append(dst.Beats, m.beatAt(s.weighed[c.index], classes))
	}
	for _, at := range s.spikes {
		dst.Spikes = append(dst.Spikes, float64(t.First)+float64(at))
	}
	for _, f := range s.weighed {
		anchor := float64(t.First) + f.at
		if chance := suspectChance(f, anchor, dst.Beats); chance > 0 {
			dst.Suspects = append(dst.Suspects, Suspect{anchor, chance})
		}
		if s.KeepPeaks && !f.inSalvo {
			dst.Peaks = append(dst.Peaks, Peak{anchor, f.evidence, f.odds})
		}
	}
}

func (m *matcher) beatAt(f weighedPeak, classes []Class) Beat {
	b := Beat{Anchor: float64(m.First) + f.at, Odds: f.odds, Misfit: f.misfit, Noise: f.noise, InSalvo: f.inSalvo}
	if f.class >= 0 && classes[f.class].ID > 0 {
		b.Class = classes[f.class].ID
		b.Outline = classes[f.class].Outline
		return b
	}
	single := newTemplate(len(m.Leads))
	m.visit(f.peak)
	m.absorbInto(single, f.at)
	single.refresh(m.scratch)
	b.single = &single
	b.Outline = single.outline(m.scratch)
	return b
}

// suspectChance is how likely a peak is to be a beat that the series lacks.
func suspectChance(f weighedPeak, anchor float64, series []Beat) float32 {
	next := FirstFrom(series, anchor-shortestRR)
	if next < len(series) && series[next].Anchor <= anchor+shortestRR {
		return 0
	}
	chance := vec.Ramp(f.odds, suspectOdds, certainSuspectOdds)
	if f.sharpEverywhere > chance && followsLongInterval(series, next) {
		return f.sharpEverywhere
	}
	return chance
}

// followsLongInterval reports whether a beat comes later than most around it, as it does after an early one.
func followsLongInterval(all []Beat, i int) bool {
	const reach, longerRatio = 6, 1.25
	if i == 0 || i == len(all) {
		return false
	}
	var intervals, shorter int
	for k := max(1, i-reach); k < min(len(all), i+reach+1); k++ {
		intervals++
		if longerRatio*(all[k].Anchor-all[k-1].Anchor) < all[i].Anchor-all[i-1].Anchor {
			shorter++
		}
	}
	return 3*shorter > intervals
}

const (
	// longestRT, in samples, is how long after an R peak the top of its T wave may come.
	longestRT = 0.48 * track.Rate
	// tWaveShare is the most power that a T wave has above 8 Hz, against its QRS complex. An early
	// ventricular beat may be as blunt, but is then larger.
	tWaveShare = 0.35
)

// weighPeaks lists the peaks that may be beats, each with its best class.
func (s *Searcher) weighPeaks(m *matcher, classes []Class) {
	envelope, background := m.envelope()
	rarity := rarities(m.scratch, classes)
	weights := s.weights()
	lastSharp := math.Inf(-1)
	var lastSharpPower float32
	s.peaks = findPeaks(s.peaks[:0], envelope)
	s.candidates = s.candidates[:0]
	s.weighed = s.weighed[:0]
	s.spikes = s.spikes[:0]
	for _, at := range s.peaks {
		if m.isBareSpike(at) {
			s.spikes = append(s.spikes, at)
			continue
		}
		m.visit(at)
		f := m.bestMatch(at, classes, rarity)
		f.evidence = m.evidenceAt(at, envelope[at], f.odds)
		f.odds = weights.Odds(f.evidence) + m.pWaveOdds(at)
		if s.EnergyOnly {
			f.odds = energyOdds(envelope[at], background[at/Slot])
		}
		if f.misfit > memberMisfit+f.noise {
			f.class = -1
			f.at = float64(at)
			if f.odds > hopelessOdds && isStep(m.Leads, at) {
				continue
			}
		}
		power := m.corePower(at)
		if f.class >= 0 {
			power = classes[f.class].power
		}
		if !isLikeT(power) && f.odds > sureOdds {
			lastSharp = f.at
			lastSharpPower = fastPower(power)
		} else if isLikeT(power) && f.at-lastSharp < longestRT && fastPower(power) < tWaveShare*lastSharpPower {
			continue
		}
		f.likeJolt = isBlunt(power) && m.isMissing(at)
		f.likeT = isLikeT(power)
		if f.odds < sureOdds {
			f.sharpEverywhere = m.sharpEverywhere(at)
			f.odds += sharpOdds * f.sharpEverywhere * vec.Ramp(f.noise, 2*quietNoise, quietNoise)
		}
		if f.odds > hopelessOdds {
			capped := min(f.odds, oddsCap+0.1*(f.odds-oddsCap))
			s.candidates = append(s.candidates, candidate{f.at, capped, len(s.weighed)})
		}
		s.weighed = append(s.weighed, f)
	}
	slices.SortStableFunc(s.candidates, func(a, b candidate) int { return cmp.Compare(a.at, b.at) })
}

// bestMatch compares the peak visited last with the templates.
func (m *matcher) bestMatch(at int, classes []Class, rarity []float32) weighedPeak {
	// No rarer class will beat a fit this close, so the rest need not be tried.
	const closeCorrelation, closeMisfit = 0.97, 0.03
	f := weighedPeak{match: match{odds: -math.MaxFloat32}, peak: at, noise: m.noiseShare()}
	for i, c := range classes {
		fit := m.compare(at, c.template)
		fit.odds += oddsBias - rarity[i]
		if fit.odds > f.odds {
			f.match = fit
			f.class = i
		}
		if fit.correlation > closeCorrelation && fit.misfit < closeMisfit {
			break
		}
	}
	return f
}

// usualPower returns, in scratch, the power of each channel in the most common class.
func usualPower(scratch *vec.Arena, classes []Class) []float32 {
	usual := scratch.Vector(len(classes[0].power))
	vec.Affine(usual, 1, classes[0].power, floorPower)
	return usual
}

// rarities returns, in scratch, the log odds by which each class is less likely than the most common.
func rarities(scratch *vec.Arena, classes []Class) []float32 {
	rarity := scratch.Vector(len(classes))
	for i, c := range classes {
		rarity[i] = vec.Ln((classes[0].count + 1) / (c.count + 1))
	}
	return rarity
}
