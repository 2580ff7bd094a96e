package beats

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Beat is a confirmed heartbeat.
type Beat struct {
	// Anchor is the position, in samples of the recording's track, at which the beat aligns with its class.
	Anchor float64
	Outline
	// Class is the ID of the beat's class, or 0 if it has no like.
	Class int
	// Odds is the log of the odds that this is a beat and not noise.
	Odds float32
	// Misfit is the share of the QRS complex's power that neither its class nor noise explains.
	Misfit float32
	// Noise is the background power around the beat, against a usual QRS complex.
	Noise float32
	// RR and NextRR are the intervals on either side, in samples. They are 0 where unknown.
	RR, NextRR float32
	// Spike is 1 if a pacing spike begins the beat, and else 0. The caller sets it.
	Spike float32
	// Label is set by a Labeller.
	Label result.Label
	// lone has the shape of a beat with no class.
	lone *template
}

// R is the position of the R peak.
func (b Beat) R() float64 { return b.Anchor + float64(b.Peak) }

// Unexplained is the power around the beat that its class does not account for, against a QRS complex.
func (b Beat) Unexplained() float32 {
	if b.Class == 0 {
		return 1
	}
	return b.Noise + max(0, b.Misfit)
}

// IsClear reports whether the beat is plainly one of its class.
func (b Beat) IsClear() bool { return b.Unexplained() < clearUnexplained }

// clearUnexplained lies between noisy sinus beats and the likest waves of fibrillation.
const clearUnexplained = 0.3

// finding is what the second search makes of one peak.
type finding struct {
	match
	peak  int
	class int // index, or -1
	noise float32
	// sharpEverywhere is 1 where every lead shows more above 8 Hz than its own noise explains.
	sharpEverywhere float32
	// likeJolt is set for a blunt peak that some lead does not show, and inStep by markInStep.
	likeJolt, inStep bool
}

// Suspect is a peak that may be a beat, though it was not taken for one.
type Suspect struct {
	// Anchor is its position in the recording's track.
	Anchor float64
	// Chance, from 0 to 1, is how likely it is to be a beat, whatever the rhythm.
	Chance float32
}

// Findings is the result of the second search.
type Findings struct {
	Beats    []Beat
	Suspects []Suspect
}

const (
	// oddsBias stands for the many places and classes that are tried.
	oddsBias = -2.0
	// Odds above oddsCap count a tenth, so that no peak can outvote the rhythm by itself.
	oddsCap = 14.0
	// No rhythm can make a beat of a peak below hopeless, and one above suspectOdds is spared all the same.
	hopeless    = -5.0
	suspectOdds = -1.0
	// sharpOdds speaks for a peak that is sharp in every lead, where the noise is below quietNoise.
	sharpOdds = 3.0
	// memberMisfit, plus the noise, is the most by which a beat may differ from its class.
	memberMisfit = 0.4
)

// Confirm runs the second search. noise covers the track, and comes from the proposals.
func (s *Searcher) Confirm(scratch *vec.Arena, dst *Findings, t track.Track, noise [][]float32, classes []Class) {
	dst.Beats, dst.Suspects = dst.Beats[:0], dst.Suspects[:0]
	if len(classes) == 0 {
		return
	}
	defer scratch.Release(scratch.Mark())
	sc := newScene(scratch, t)
	sc.noise = noise[:len(noise)-1]
	sc.coupling = noise[len(noise)-1]
	sc.usual = usualPower(scratch, classes)
	m := newMatcher(sc)
	s.weighPeaks(m, classes)
	for _, c := range s.dropUnsupported(s.sequencer.choose(s.candidates)) {
		f := s.findings[c.index]
		b := Beat{Anchor: float64(t.First) + f.at, Odds: f.odds, Misfit: f.misfit, Noise: f.noise}
		if f.class >= 0 {
			b.Class, b.Outline = classes[f.class].ID, classes[f.class].Outline
		} else {
			lone := newTemplate(len(t.Leads))
			m.visit(f.peak)
			m.absorbInto(lone, f.at)
			lone.refresh(scratch)
			b.lone = &lone
			b.Outline = lone.outline(scratch)
		}
		dst.Beats = append(dst.Beats, b)
	}
	for _, f := range s.findings {
		anchor := float64(t.First) + f.at
		next, _ := slices.BinarySearchFunc(dst.Beats, anchor-shortestRR, func(b Beat, at float64) int { return cmp.Compare(b.Anchor, at) })
		chance := vec.Ramp(f.odds, suspectOdds, suspectOdds+4)
		if f.sharpEverywhere > chance && followsLongInterval(dst.Beats, next) {
			chance = f.sharpEverywhere
		}
		if chance > 0 && (next == len(dst.Beats) || dst.Beats[next].Anchor > anchor+shortestRR) {
			dst.Suspects = append(dst.Suspects, Suspect{anchor, chance})
		}
	}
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

// longestRT, in samples, is how long after an R peak the top of its T wave may come.
const longestRT = 0.48 * track.Rate

// weighPeaks lists the peaks that may be beats, each with its best class.
func (s *Searcher) weighPeaks(m *matcher, classes []Class) {
	strength, background := m.strength()
	rarity := rarities(m.scratch, classes)
	lastSharp := math.Inf(-1)
	s.peaks = findPeaks(s.peaks[:0], strength)
	s.candidates = s.candidates[:0]
	s.findings = s.findings[:0]
	for _, at := range s.peaks {
		m.visit(at)
		f := finding{match: match{odds: -math.MaxFloat32}, peak: at, noise: 1 / (m.clarity(m.usual) + 1e-6)}
		for i, c := range classes {
			fit := m.compare(at, c.template)
			fit.odds += oddsBias - rarity[i]
			if fit.odds > f.odds {
				f.match, f.class = fit, i
			}
			if fit.likeness > 0.97 && fit.misfit < 0.03 {
				break
			}
		}
		f.odds = m.beatOdds(at, strength[at], f.odds)
		if s.EnergyOnly {
			f.odds = energyOdds(strength[at], background[at/Slot])
		}
		if f.misfit > memberMisfit+f.noise {
			f.class = -1
			f.at = float64(at)
		}
		power := m.corePower(at)
		if f.class >= 0 {
			power = classes[f.class].power
		}
		if !isLikeT(power) && f.odds > sureOdds {
			lastSharp = f.at
		} else if isLikeT(power) && f.at-lastSharp < longestRT {
			continue
		}
		f.likeJolt = isBlunt(power) && m.isMissing(at)
		if f.odds < sureOdds {
			f.sharpEverywhere = m.sharpEverywhere(at)
			f.odds += sharpOdds * f.sharpEverywhere * vec.Ramp(f.noise, 2*quietNoise, quietNoise)
		}
		if f.odds > hopeless {
			s.candidates = append(s.candidates, candidate{f.at, min(f.odds, oddsCap+0.1*(f.odds-oddsCap)), len(s.findings)})
		}
		s.findings = append(s.findings, f)
	}
	slices.SortStableFunc(s.candidates, func(a, b candidate) int { return cmp.Compare(a.at, b.at) })
}

// usualPower returns, in scratch, the power of each channel in the most common class.
func usualPower(scratch *vec.Arena, classes []Class) []float32 {
	usual := scratch.Vector(len(classes[0].power))
	vec.Affine(usual, 1, classes[0].power, quietestPower)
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
