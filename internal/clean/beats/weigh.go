package beats

import (
	"math"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// StepLength is the number of samples for which the search has one state.
const StepLength = track.Rate / 4

// StepS is StepLength in seconds.
const StepS = float64(StepLength) / track.Rate

// Steps is the number of steps that cover some samples.
func Steps(samples int) int { return (samples + StepLength - 1) / StepLength }

// Step is what both sources say of a quarter of a second, whether or not it holds a beat.
type Step struct {
	// These are the net's mean odds.
	Racing, Fibrillating, Asystole float32
	// Clearance is the log of a usual QRS complex's power against the noise: how surely one would be seen.
	Clearance float32
	// Matched is the log of the odds of the best match with a known class, where they speak for a beat.
	Matched float32
	// Showing has a bit for each lead that is usable and is known to show the heart, and Quiet for each
	// of those that has next to no noise where there may be a pause.
	Showing, Quiet uint32
	// Usable is set if some lead is, and HasSpike if the net hears a pacing spike.
	Usable, HasSpike bool
	// Disturbed is set by the caller, where hum or drift shows that an electrode may be off.
	Disturbed bool
	// State is set by the search.
	State State
}

// Lattice is what a search chooses from.
type Lattice struct {
	Candidates []Beat
	Steps      []Step
	// Spikes has the positions of the pacing spikes.
	Spikes []float64
}

const (
	// No template can make a beat of what the net gives less than hopelessOdds.
	hopelessOdds = -5
	// triedOdds stands for the many places and classes that are tried.
	triedOdds = -2
	// memberMisfit, plus the noise, is the most by which a beat may differ from its class.
	memberMisfit = 0.4
	// A class begins to count as conducted above someConducted of its beats, and does in full from mostConducted.
	someConducted, mostConducted = 0.3, 0.7
	// fewBeats that are not conducted are added, since a few prove nothing.
	fewBeats = 3
)

// Weigh fills the lattice for the part of a track from one sample, a multiple of StepLength, to
// another. odds and noise cover the track.
func (l *Lattice) Weigh(
	scratch *vec.Arena, t track.Track, odds *waveform.Odds, noise [][]float32, classes []Class, w *Weights,
	from, to int,
) {
	defer scratch.Release(scratch.Mark())
	bt := newBandTrack(scratch, t)
	bt.noise, bt.usual = noise, usualPower(scratch, classes, len(noise))
	m := newMatcher(bt)
	isOwn := func(frame int) bool { return frame*waveform.Frame >= from && frame*waveform.Frame < to }
	*l = Lattice{l.Candidates[:0], l.Steps[:0], l.Spikes[:0]}
	for frame := range odds.Peaks(waveform.Beat, hopelessOdds) {
		if isOwn(frame) && m.visit(int(math.Round(odds.BeatAt(frame)))) {
			l.Candidates = append(l.Candidates, m.candidateAt(odds, frame, classes, w))
		}
	}
	for start := from; start < to; start += StepLength {
		l.Steps = append(l.Steps, m.stepAt(odds, start, len(classes) > 0))
	}
	for _, c := range l.Candidates {
		s := &l.Steps[max(0, min((int(c.Anchor-float64(t.First))-from)/StepLength, len(l.Steps)-1))]
		s.Matched = max(s.Matched, c.Evidence[matchTerm])
	}
	for frame := range odds.Peaks(waveform.Spike, 0) {
		if isOwn(frame) {
			l.Spikes = append(l.Spikes, float64(t.First)+float64(sharpestNear(t.Leads, frame)))
			l.Steps[(frame*waveform.Frame-from)/StepLength].HasSpike = true
		}
	}
}

// usualPower returns, in scratch, the power of each channel in the most common class. With none, it
// is that of the smallest QRS complex.
func usualPower(scratch *vec.Arena, classes []Class, channels int) []float32 {
	const smallestPower = 40
	usual := scratch.Vector(channels)
	vec.Fill(usual, smallestPower)
	if len(classes) > 0 {
		vec.Affine(usual, 1, classes[0].power, floorPower)
	}
	return usual
}

// candidateAt weighs a frame's beat, which was visited last.
func (m *matcher) candidateAt(odds *waveform.Odds, frame int, classes []Class, w *Weights) Beat {
	at, noise := odds.BeatAt(frame), m.noiseShare()
	b := Beat{Origin: originAt(odds, frame), Atrial: atrialAt(odds, frame)}
	best, class := m.bestMatch(int(math.Round(at)), classes)
	if class != nil && best.misfit <= memberMisfit+noise {
		at, b.Class, b.Outline = best.at, class.ID, class.Outline
		b.Conducted = vec.Ramp(class.conducted/(class.seen+fewBeats), someConducted, mostConducted) *
			vec.Ramp(best.misfit, memberMisfit, mergeMisfit)
	} else {
		b.Outline = m.outlineAt(at)
	}
	b.Anchor = float64(m.First) + at
	b.Evidence = evidenceOf(odds[waveform.Beat][frame], best, b.Class != 0, noise)
	if class == nil {
		b.Evidence[noClassTerm] = 1
	}
	b.Odds = w.Odds(b.Evidence)
	return b
}

func originAt(odds *waveform.Odds, frame int) Origin {
	return Origin{odds[waveform.Ventricular][frame], odds[waveform.Paced][frame], odds[waveform.Racing][frame]}
}

func atrialAt(odds *waveform.Odds, frame int) store.Atrial {
	// The interval is read from 0.3 s before the beat, and a P wave is sought from 0.45 s before it.
	const intervalFrames, pWaveFrames = 5, 7
	before := func(output waveform.Output, frames int) []float32 {
		return odds[output][max(0, frame-frames):max(1, frame-1)]
	}
	mean := func(output waveform.Output) float32 { return vec.Mean(before(output, intervalFrames)) }
	return store.Atrial{
		PWave:     vec.Max(before(waveform.PWave, pWaveFrames)),
		Premature: odds[waveform.Premature][frame], PacedAtria: odds[waveform.PacedAtria][frame],
		FastAtria: mean(waveform.FastAtria), Fluttering: mean(waveform.Fluttering),
		Dropped: mean(waveform.Dropped), HighGrade: mean(waveform.HighGrade), Dissociated: mean(waveform.Dissociated),
	}
}

// bestMatch compares the place visited last with the templates.
func (m *matcher) bestMatch(at int, classes []Class) (best match, class *Class) {
	// No rarer class will beat a fit this close, so the rest need not be tried.
	const closeCorrelation, closeMisfit = 0.97, 0.03
	best.size = 1
	for i := range classes {
		fit := m.compare(at, classes[i].template)
		fit.odds += triedOdds - vec.Ln((classes[0].count+1)/(classes[i].count+1))
		if class == nil || fit.odds > best.odds {
			best, class = fit, &classes[i]
		}
		if fit.correlation > closeCorrelation && fit.misfit < closeMisfit {
			break
		}
	}
	return best, class
}

// outlineAt is that of a single beat.
func (m *matcher) outlineAt(at float64) Outline {
	defer m.scratch.Release(m.scratch.Mark())
	single := template{wave: m.scratch.ZeroRows(len(m.Leads), waveLength), weight: m.scratch.Zeros(len(m.Leads))}
	m.absorbInto(single, at)
	return single.outline(m.scratch)
}

func (m *matcher) stepAt(odds *waveform.Odds, start int, isHeartKnown bool) (s Step) {
	const (
		// A lead shows the heart if it has showingShare of the largest lead's QRS power.
		showingShare = 0.04
		// Below hopelessPauseOdds there is no pause, and it does not matter how quiet the leads are.
		hopelessPauseOdds = -2 * mostStepOdds
		// P waves stay below quietShare of a lead's QRS power, or below quietPower.
		quietShare, quietPower = 0.05, 1200
	)
	meanOf := func(output waveform.Output) float32 {
		return vec.Mean(track.Clip(odds[output], start/waveform.Frame, (start+StepLength)/waveform.Frame))
	}
	s.Racing, s.Fibrillating = meanOf(waveform.Racing), meanOf(waveform.Fibrillating)
	s.Asystole = meanOf(waveform.Asystole)
	s.Usable = m.visit(min(start+StepLength/2, m.Len()-1))
	s.Clearance = -vec.Ln(m.noiseShare())
	var largest float32
	for first := 0; first < len(m.usual); first += bands {
		largest = max(largest, sumBands(m.usual, first))
	}
	for lead := range m.Leads {
		qrs, noise := sumBands(m.usual, lead*bands), sumBands(m.noise, lead*bands)
		if noise < unusablePower && qrs >= showingShare*largest && isHeartKnown {
			s.Showing |= 1 << lead
			if s.Asystole > hopelessPauseOdds && m.unrestAt(lead, start) < max(quietShare*qrs, quietPower) {
				s.Quiet |= 1 << lead
			}
		}
	}
	return s
}

// unrestAt is a lead's power around a step, above about 1.5 Hz. The bands leave out too much of motion.
func (m *matcher) unrestAt(lead, start int) float32 {
	const lag = track.Rate / 8
	defer m.scratch.Release(m.scratch.Mark())
	x := track.Clip(m.Leads[lead], start-StepLength, start+2*StepLength)
	changes := m.scratch.Vector(max(0, len(x)-lag))
	vec.Difference(changes, x, min(lag, len(x)))
	return vec.Power(changes) / 2
}

// sharpestNear returns the sample near a frame at which the leads bend most.
func sharpestNear(leads [][]float32, frame int) (sharpest int) {
	var most float32
	for at := max(1, (frame-1)*waveform.Frame+2); at < min(len(leads[0])-1, (frame+2)*waveform.Frame-2); at++ {
		var bend float32
		for _, x := range leads {
			bend += vec.Magnitude(x[at-1] - 2*x[at] + x[at+1])
		}
		if bend >= most {
			sharpest, most = at, bend
		}
	}
	return sharpest
}
