package exercise

import (
	"math"

	"github.com/holter-ica/holter/holter/result"
)

// Smoothed returns a lead's ST level over the 30 s around a bin, and its uncertainty. Both are NaN if most
// of that is missing.
func (t *Test) Smoothed(bin, lead int) (levelUV, uncertaintyUV float64) {
	var count float64
	for _, part := range t.Bins[max(0, bin-1):min(len(t.Bins), bin+2)] {
		if l := part.Leads[lead]; !math.IsNaN(l.J60) {
			count++
			levelUV += l.J60
			uncertaintyUV += l.UncertaintyUV
		}
	}
	if count < 2 {
		return math.NaN(), math.NaN()
	}
	return levelUV / count, uncertaintyUV / count
}

func known(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return new(math.Round(100*x) / 100)
}

// Finish completes the parts, and returns the figures of the whole test. An age of 0 is unknown.
func (t *Test) Finish(leads []string, stageSource string, ageYears float64) *result.Exercise {
	for _, parts := range [][]Part{t.Stages, t.Bins} {
		for i := range parts {
			t.finishPart(&parts[i])
		}
	}
	e := &result.Exercise{StageSource: stageSource, Stages: t.stages}
	restBPM, stopS := math.NaN(), math.NaN()
	if rest := RestOf(t.stages); rest >= 0 {
		restBPM = t.Stages[rest].BPM
	}
	for _, stage := range t.stages {
		if stage.Phase == result.Exertion {
			stopS = stage.EndS
		}
	}
	e.RestBPM = known(restBPM)
	const laterS = 30 // the rate may go on rising for a moment after the belt stops
	e.Peak = t.peakBefore(stopS + laterS)
	e.LargestDepression = t.largestDepression(leads)
	if e.Peak == nil {
		return e
	}
	if ageYears > 0 {
		e.PredictedShare = known(e.Peak.BPM / (220 - ageYears))
	}
	fallAt := func(afterS float64) *float64 {
		around := result.Span{StartS: stopS + afterS - BinS/2, EndS: stopS + afterS + BinS/2}
		return known(e.Peak.BPM - t.survey.rate(around))
	}
	e.Recovery1BPM, e.Recovery2BPM = fallAt(60), fallAt(120)
	const leastRiseBPM = 10
	for lead := range leads {
		level, _ := t.Smoothed(t.survey.binAt(stopS-1.5*BinS), lead)
		index := known(max(0, t.RestLevel(lead)-level) / (e.Peak.BPM - restBPM))
		counts := index != nil && leads[lead] != "aVR" && e.Peak.BPM-restBPM >= leastRiseBPM
		if counts && (e.STHRIndex == nil || *index > *e.STHRIndex) {
			e.STHRIndex = index
		}
	}
	return e
}

// peakBefore returns the highest rate after the rest and before a time, or nil.
func (t *Test) peakBefore(endS float64) (peak *result.TimedRate) {
	const fewestIntervals = 5
	for bin, part := range t.Bins {
		counts := part.Phase != result.Rest && part.StartS < endS && len(t.survey.intervals[bin]) >= fewestIntervals
		if counts && (peak == nil || part.BPM > peak.BPM) {
			peak = &result.TimedRate{BPM: *known(part.BPM), AtS: (part.StartS + part.EndS) / 2}
		}
	}
	return peak
}

// LaterPeak returns a rate in recovery that clearly exceeds the peak, or nil.
// Then the stages are wrong, or a tachycardia began.
func (t *Test) LaterPeak(e *result.Exercise) *result.TimedRate {
	const clearlyBPM = 10
	if highest := t.peakBefore(math.Inf(1)); e.Peak != nil && highest.BPM > e.Peak.BPM+clearlyBPM {
		return highest
	}
	return nil
}

// largestDepression picks the fall that is largest after two uncertainties are taken off: the largest
// of a thousand noisy values would be mostly noise. aVR faces the other way, and is left out.
func (t *Test) largestDepression(leads []string) (largest *result.Depression) {
	surest := math.Inf(-1)
	for bin, part := range t.Bins {
		for lead, name := range leads {
			level, uncertainty := t.Smoothed(bin, lead)
			fall := t.RestLevel(lead) - level
			if part.Phase != result.Rest && name != "aVR" && fall-2*uncertainty > surest {
				surest = fall - 2*uncertainty
				largest = &result.Depression{
					Lead: name, UV: math.Round(max(0, fall)), UncertaintyUV: math.Ceil(uncertainty),
					AtS: (part.StartS + part.EndS) / 2,
				}
			}
		}
	}
	return largest
}
