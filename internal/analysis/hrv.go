package analysis

import (
	"math"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/hrv"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
)

// variability adds up the NN intervals: those between two normal sinus beats whose shapes can be trusted.
type variability struct {
	clock      base.Clock
	meter      hrv.Meter
	day, night hrv.Sums
	wasNormal  bool
	lastRRS    float64
	// These count all beats, and those of each of otherRhythms.
	beats  int
	others [len(otherRhythms)]int
}

// otherRhythms are those whose timing the sinus node does not set. Each is also a reason for giving no figures.
var otherRhythms = [...]result.BeatRhythm{
	result.RhythmFibrillation, result.RhythmPaced, result.RhythmFlutter, result.RhythmAVBlock,
}

// splitShare is the most that two intervals make of the one before them, when a false beat has split one in two.
const splitShare = 1.3

// add takes a beat with the interval after it, which is NaN if that is not known.
func (v *variability) add(b timedBeat, nextRRS float64, isTrusted bool) {
	v.beats++
	for i, rhythm := range otherRhythms {
		v.others[i] += countIf(b.Rhythm == rhythm)
	}
	isSinus := b.Rhythm == result.RhythmSinus || b.Rhythm == result.RhythmBigeminy ||
		b.Rhythm == result.RhythmTrigeminy
	isExtra := b.rrS+nextRRS < splitShare*v.lastRRS
	v.lastRRS = b.rrS
	isNormal := isTrusted && isSinus && b.Label == result.Normal && !isExtra
	isNN := isNormal && v.wasNormal && b.continues() && b.Dropped == labels.NoneDropped
	v.wasNormal = isNormal
	if !isNN {
		v.meter.Skip()
		return
	}
	part := &v.day
	if v.clock.IsNight(b.atS) {
		part = &v.night
	}
	v.meter.Add(b.atS, 1000*b.rrS, part)
}

// finish sets the variability, or why there is none.
func (v *variability) finish(r *result.Rhythm) {
	// Beyond mostOtherShare, what is left is more likely the same rhythm, missed, than sinus rhythm.
	const mostOtherShare = 0.8
	others, commonest := 0, 0
	for i, count := range v.others {
		others += count
		if count > v.others[commonest] {
			commonest = i
		}
	}
	all := v.meter.Overall()
	switch {
	case float64(others) > mostOtherShare*float64(v.beats):
		r.NoVariability = result.NoVariability(otherRhythms[commonest])
		return
	case math.IsNaN(all.RMSSDMs):
		r.NoVariability = result.TooFewIntervals
		return
	}
	r.Variability = variabilityOf(all.Figures)
	r.Variability.SDANNMs, r.Variability.TriangularIndex = knownTenths(all.SDANNMs), knownTenths(all.TriangularIndex)
	if v.clock.TellsTimeOfDay() {
		r.DayVariability, r.NightVariability = variabilityOf(v.day.LongTerm()), variabilityOf(v.night.LongTerm())
	}
}

func variabilityOf(f hrv.Figures) *result.Variability {
	if math.IsNaN(f.RMSSDMs) {
		return nil
	}
	return &result.Variability{
		Intervals: f.Intervals, SDNNMs: tenths(f.SDNNMs), RMSSDMs: tenths(f.RMSSDMs),
		PNN50Percent: tenths(f.PNN50Percent), LFMs2: knownTenths(f.LFMs2), HFMs2: knownTenths(f.HFMs2),
	}
}

func knownTenths(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return new(tenths(x))
}
