package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/ui/findings"
	"github.com/holter-ica/holter/internal/ui/page"
)

// noneUV is a quarter of a millimetre. A smaller ST deviation is none.
const noneUV = 25

func (v *view) testFacts() []fact {
	e := v.Exercise
	peak := v.rateFact("Peak rate", e.Peak)
	if e.PredictedShare != nil {
		peak.Detail += fmt.Sprintf("; %.0f %% of 220 less age %g", 100**e.PredictedShare, v.Settings.Exercise.AgeYears)
	}
	peak.Flagged = findings.IsSubmaximal(e)
	if n := len(e.Runs); n > 0 {
		fastest := slices.MaxFunc(e.Runs, func(a, b result.Event) int { return cmp.Compare(a.BPM, b.BPM) })
		peak.Detail += fmt.Sprintf("; leaves out %s at up to %s", page.Plural(n, "run"), page.BPM(fastest.BPM))
		peak.Flagged = true
	}
	recovery := fact{"Recovery at 1 min", withUnit(0, e.Recovery1BPM, "bpm"), "", findings.HasPoorRecovery(e)}
	if e.Recovery1BPM != nil {
		recovery.Detail = "below the peak"
	}
	if e.Recovery2BPM != nil {
		recovery.Detail += "; " + withUnit(0, e.Recovery2BPM, "bpm") + " at 2\u00A0min"
	}
	return []fact{
		v.exerciseTime(), v.workload(), peak, recovery,
		v.deviationFact("Largest ST depression", e.LargestDepression),
		v.deviationFact("Largest ST elevation", (*result.Depression)(e.LargestElevation)),
		v.onsetFact(),
		{Name: "ST/HR index", Value: withUnit(1, e.STHRIndex, "µV/bpm"), Detail: v.restRate()},
		v.dukeFact(), v.reserveFact(), v.pressureFact(), v.stopFact(),
	}
}

func (v *view) dukeFact() fact {
	e := v.Exercise
	f := fact{Name: "Duke score", Value: page.Number(1, e.DukeScore), Detail: "needs a treadmill's loads"}
	switch {
	case e.DukeScore != nil:
		risk := findings.DukeRisk(*e.DukeScore)
		f.Detail, f.Flagged = risk+" risk (Mark, 1987)", risk != "low"
		if e.Angina == "" {
			f.Detail += ", if there was no angina"
		}
	case e.PeakLoad.SpeedKmh > 0:
		f.Detail = v.whyNoChange()
	}
	return f
}

func (v *view) reserveFact() fact {
	e := v.Exercise
	f := fact{"Chronotropic index", page.Number(2, e.ChronotropicIndex), "low under 0.8 (Lauer, 1996)",
		findings.HasLowReserve(e)}
	if e.ChronotropicIndex == nil {
		f.Detail = "needs the age and a rest"
	}
	return f
}

func (v *view) pressureFact() fact {
	e := v.Exercise
	f := fact{"Fall in pressure", withUnit(0, e.PressureFallMmHg, "mmHg"), "systolic, in exercise",
		findings.HasPressureFall(e)}
	if e.PressureFallMmHg == nil {
		f.Detail = "needs readings in the stages file"
	} else if *e.PressureFallMmHg == 0 {
		f.Value = "none"
	}
	return f
}

func (v *view) stopFact() fact {
	e := v.Exercise
	f := fact{"Angina", cmp.Or(string(e.Angina), dash), "no reason for stopping is given", findings.HasAngina(e)}
	if e.StopReason != "" {
		f.Detail = "stopped for: " + e.StopReason
	}
	return f
}

// testEctopy has the ectopy by phase.
func (v *view) testEctopy() []panel {
	byPhase := func(e result.Ectopy, runs result.EventKind, beats func(result.PhaseEctopy) int) []fact {
		facts := v.ectopyFacts(e, runs)[:3]
		var phases []string
		for _, p := range v.Exercise.Ectopy {
			phases = append(phases, fmt.Sprintf("%s\u00A0%d", p.Phase, beats(p)))
		}
		if e.Beats > 0 {
			facts[0].Detail = strings.Join(phases, ", ")
		}
		if e.LongestRun != nil {
			facts[2].Detail = "longest " + page.Plural(e.LongestRun.Beats, "beat")
		}
		return facts
	}
	return []panel{
		{"Ventricular ectopy", byPhase(v.Rhythm.Ventricular, result.VentricularRun,
			func(p result.PhaseEctopy) int { return p.Ventricular })},
		{"Supraventricular ectopy", byPhase(v.Rhythm.Supraventricular, result.SupraventricularRun,
			func(p result.PhaseEctopy) int { return p.Supraventricular })},
	}
}

func (v *view) unmeasuredAtPeak() string {
	peak := exercise.PeakOf(v.Exercise.Stages)
	if peak < 0 {
		return ""
	}
	var names []string
	for lead, uv := range v.Exercise.Readings[peak].STUV {
		if uv == nil {
			names = append(names, v.Input.Leads[lead])
		}
	}
	if len(names) == len(v.Input.Leads) {
		return "any lead"
	}
	return strings.Join(names, ", ")
}

func (v *view) restRate() string {
	if v.Exercise.RestBPM == nil {
		return v.whyNoChange()
	}
	return "from " + withUnit(0, v.Exercise.RestBPM, "bpm") + " at rest"
}

func (v *view) whyNoChange() string {
	switch stages := v.Exercise.Stages; {
	case exercise.RestOf(stages) < 0:
		return "no rest to compare with"
	case exercise.PeakOf(stages) < 0:
		return "no exercise"
	}
	return "no lead is clear enough"
}

func (v *view) exerciseTime() fact {
	e := v.Exercise
	if e.ExerciseS == nil {
		return fact{Name: "Exercise time", Value: dash, Detail: "no exercise"}
	}
	f := fact{Name: "Exercise time", Value: page.Duration(*e.ExerciseS), Detail: v.Settings.Exercise.Protocol}
	if e.Stages[0].Phase == result.Exertion || e.Stages[len(e.Stages)-1].Phase == result.Exertion {
		f.Detail = "or more: it reaches an end of the recording"
	} else if e.StageSource == "heart_rate" {
		f.Detail = "judged by the heart rate"
	}
	return f
}

func (v *view) workload() fact {
	load := v.Exercise.PeakLoad
	f := fact{Name: "Peak workload", Value: dash, Detail: "needs a protocol, or loads in the stages file"}
	switch {
	case load.METs > 0:
		f.Value = fmt.Sprintf("%.1f METs", load.METs)
		f.Detail = describeLoad(load)
	case load.Watts > 0:
		f.Value = describeLoad(load)
		f.Detail = "METs need the weight"
	}
	return f
}

// describeLoad leaves out the METs.
func describeLoad(load result.Load) string {
	var parts []string
	if load.Watts > 0 {
		parts = append(parts, fmt.Sprintf("%g\u00A0W", load.Watts))
	}
	if load.SpeedKmh > 0 {
		parts = append(parts, fmt.Sprintf("%.1f\u00A0km/h, %g\u00A0%%", load.SpeedKmh, load.GradePercent))
	}
	return strings.Join(parts, ", ")
}

func (v *view) deviationFact(name string, d *result.Depression) fact {
	switch {
	case d == nil:
		return fact{Name: name, Value: dash, Detail: v.whyNoChange()}
	case d.UV < noneUV:
		return fact{Name: name, Value: "none", Detail: "in the leads that could be measured"}
	}
	detail := fmt.Sprintf("±%s; %s at %s; %s", uncertaintyMV(d.UncertaintyUV), d.Lead, v.Clock.At(d.AtS), slope(d))
	return fact{name, page.Millivolts(d.UV) + " mV", detail, d.UV >= exercise.AbnormalUV}
}

func slope(d *result.Depression) string {
	const levelUVPerS = 500 // a third of a millimetre over the segment
	word := "horizontal"
	if d.SlopeUVPerS > levelUVPerS {
		word = "upsloping"
	} else if d.SlopeUVPerS < -levelUVPerS {
		word = "downsloping"
	}
	return word + ", " + page.Number(1, new(d.SlopeUVPerS/1000)) + "\u00A0mV/s"
}

func (v *view) onsetFact() fact {
	e := v.Exercise
	f := fact{Name: "Time to 0.1 mV down", Value: "not reached", Detail: "for 30 s"}
	first := slices.IndexFunc(e.Stages, func(s result.Stage) bool { return s.Phase == result.Exertion })
	d := e.DepressionOnset
	switch {
	case e.LargestDepression == nil || first < 0:
		f.Value, f.Detail = dash, v.whyNoChange()
	case d != nil:
		f.Value = page.Duration(max(0, d.AtS-e.Stages[first].StartS))
		f.Detail = fmt.Sprintf("%s, at %s", d.Lead, withUnit(0, d.BPM, "bpm"))
		if d.AtS > e.Stages[exercise.PeakOf(e.Stages)].EndS {
			f.Detail += ", in recovery"
		}
	}
	return f
}
