package exercise

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
)

// AbnormalUV is the deviation of the ST level that is usually read as abnormal.
const AbnormalUV = 100

// Smoothed returns a lead's ST levels over the 30 s around a bin, with their uncertainty. They are NaN if most
// of that is missing.
func (t *Test) Smoothed(bin, lead int) (mean LeadPart) {
	var count float64
	for _, part := range t.Bins[max(0, bin-1):min(len(t.Bins), bin+2)] {
		if l := part.Leads[lead]; !math.IsNaN(l.J60) {
			count++
			mean.J += l.J
			mean.J60 += l.J60
			mean.J80 += l.J80
			mean.UncertaintyUV += l.UncertaintyUV
		}
	}
	if count < 2 {
		count = math.NaN()
	}
	mean.J /= count
	mean.J60 /= count
	mean.J80 /= count
	mean.UncertaintyUV /= count
	return mean
}

func known(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return new(math.Round(100*x) / 100)
}

// Finish completes the parts, and returns the figures of the whole test.
func (t *Test) Finish(leads []string, stageSource string, settings result.ExerciseSettings) *result.Exercise {
	t.finishParts()
	e := t.figures(leads, stageSource, settings)
	addPrognosis(e, settings)
	return e
}

func (t *Test) figures(leads []string, stageSource string, settings result.ExerciseSettings) *result.Exercise {
	e := &result.Exercise{
		StageSource: stageSource, Stages: t.stages, PeakLoad: peakLoad(t.stages, settings),
		Readings: t.readings(), Ectopy: t.ectopy(),
		LargestDepression: t.largest(leads, t.depressionUV),
		LargestElevation:  (*result.Elevation)(t.largest(leads, t.elevationUV)),
		DepressionOnset:   t.depressionOnset(leads),
	}
	if rest := RestOf(t.stages); rest >= 0 {
		e.RestBPM = known(t.Stages[rest].BPM)
	}
	peak := PeakOf(t.stages)
	if peak < 0 {
		return e
	}
	var exerciseS float64
	for _, stage := range t.stages {
		if stage.Phase == result.Exertion {
			exerciseS += stage.EndS - stage.StartS
		}
	}
	e.ExerciseS = known(exerciseS)
	const laterS = 30 // the rate may go on rising for a moment after the belt stops
	e.Peak = t.peakBefore(t.stages[peak].EndS + laterS)
	if e.Peak == nil {
		return e
	}
	e.PredictedShare = known(e.Peak.BPM / predictedBPM(settings))
	for minute, fall := range []**float64{&e.Recovery1BPM, &e.Recovery2BPM} {
		if minute < len(t.Minutes) {
			*fall = known(e.Peak.BPM - t.Minutes[minute].BPM)
		}
	}
	if e.RestBPM != nil {
		e.STHRIndex = t.stHRIndex(leads, t.Ends[peak], e.Peak.BPM-*e.RestBPM)
	}
	return e
}

// Readings returns the ends of the stages up to the peak, and then the minutes of recovery.
func (t *Test) Readings() []Part {
	if peak := PeakOf(t.stages); peak >= 0 {
		return slices.Concat(t.Ends[:peak+1], t.Minutes)
	}
	return t.Ends
}

func (t *Test) readings() (readings []result.Reading) {
	for _, part := range t.Readings() {
		r := result.Reading{Name: part.Name, Phase: part.Phase, AtS: part.AtS, BPM: known(part.BPM)}
		for _, l := range part.Leads {
			r.STUV = append(r.STUV, known(math.Round(l.J60)))
		}
		readings = append(readings, r)
	}
	return readings
}

func (t *Test) ectopy() (phases []result.PhaseEctopy) {
	for _, stage := range t.Stages {
		i := slices.IndexFunc(phases, func(p result.PhaseEctopy) bool { return p.Phase == stage.Phase })
		if i < 0 {
			i = len(phases)
			phases = append(phases, result.PhaseEctopy{Phase: stage.Phase})
		}
		phases[i].Beats += stage.Beats
		phases[i].Ventricular += stage.Ventricular
		phases[i].Supraventricular += stage.Supraventricular
	}
	return phases
}

// stHRIndex follows Okin and Kligfield (1995), who leave out aVR, aVL and V1.
func (t *Test) stHRIndex(leads []string, end Part, riseBPM float64) (largest *float64) {
	const leastRiseBPM = 10
	for lead, name := range leads {
		index := known(max(0, t.depressionUV(lead, end.Leads[lead])) / riseBPM)
		counts := index != nil && riseBPM >= leastRiseBPM && !slices.Contains([]string{"aVR", "aVL", "V1"}, name)
		if counts && (largest == nil || *index > *largest) {
			largest = index
		}
	}
	return largest
}

// peakBefore returns the highest rate after the rest and before a time, or nil.
func (t *Test) peakBefore(endS float64) (peak *result.TimedRate) {
	const fewestIntervals = 5
	for bin, part := range t.Bins {
		counts := part.Phase != result.Rest && part.StartS < endS && len(t.survey.intervals[bin]) >= fewestIntervals
		if counts && (peak == nil || part.BPM > peak.BPM) {
			peak = &result.TimedRate{BPM: *known(part.BPM), AtS: part.AtS}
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

// depressionUV counts from the lower of the resting level and the PQ level: an elevation at rest that
// fades with exercise is no depression.
func (t *Test) depressionUV(lead int, l LeadPart) float64 { return min(0, t.rest(lead).J60) - l.J60 }

// elevationUV is its mirror image. The rise must be there at the J point too, since at a high rate a tall
// T wave alone lifts the level 60 ms later.
func (t *Test) elevationUV(lead int, l LeadPart) float64 {
	rest := t.rest(lead)
	return min(l.J60-max(0, rest.J60), l.J-max(0, rest.J))
}

// deviation measures a lead's departure from rest in one direction. It is NaN where either is unknown.
type deviation func(lead int, l LeadPart) float64

func (t *Test) describe(name string, bin, lead int, measure deviation) *result.Depression {
	l := t.Smoothed(bin, lead)
	return &result.Depression{
		Lead: name, UV: math.Round(max(0, measure(lead, l))), UncertaintyUV: math.Ceil(l.UncertaintyUV),
		AtS: t.Bins[bin].AtS, SlopeUVPerS: math.Round(l.SlopeUVPerS()), BPM: known(t.Bins[bin].BPM),
	}
}

// largest picks the deviation that is largest after two uncertainties are taken off: the largest
// of a thousand noisy values would be mostly noise. aVR faces the other way, and is left out.
func (t *Test) largest(leads []string, measure deviation) (largest *result.Depression) {
	surest := math.Inf(-1)
	for bin, part := range t.Bins {
		for lead, name := range leads {
			l := t.Smoothed(bin, lead)
			if uv := measure(lead, l) - 2*l.UncertaintyUV; part.Phase != result.Rest && name != "aVR" && uv > surest {
				surest = uv
				largest = t.describe(name, bin, lead, measure)
			}
		}
	}
	return largest
}

// depressionOnset returns the first bin from which some lead stays depressed for 30 s, or nil. Somewhere
// before the depression ends it must be abnormal by more than its uncertainty.
func (t *Test) depressionOnset(leads []string) *result.Depression {
	for first, part := range t.Bins {
		for lead, name := range leads {
			isSure, bin := false, first
			for ; bin < len(t.Bins); bin++ {
				l := t.Smoothed(bin, lead)
				if !(t.depressionUV(lead, l) >= AbnormalUV) {
					break
				}
				isSure = isSure || t.depressionUV(lead, l)-l.UncertaintyUV >= AbnormalUV
			}
			if isSure && (bin-first)*BinS >= readingS && part.Phase != result.Rest && name != "aVR" {
				return t.describe(name, first, lead, t.depressionUV)
			}
		}
	}
	return nil
}
