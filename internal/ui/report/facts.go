package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/ui/page"
)

// fact is a headline figure. A flagged one deserves a look.
type fact struct {
	Name, Value, Detail string
	Flagged             bool
}

func (v *view) rateFact(name string, rate *result.TimedRate) fact {
	if rate == nil {
		return fact{Name: name, Value: dash}
	}
	return fact{Name: name, Value: fmt.Sprintf("%.0f bpm", rate.BPM), Detail: "at " + v.Clock.At(rate.AtS)}
}

func withUnit(decimals int, x *float64, unit string) string {
	if x == nil {
		return dash
	}
	return page.Number(decimals, x) + "\u00A0" + unit
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return page.Count(n) + " " + noun
}

// Share writes a part of a whole in percent, so that 0 means none and 100 all.
func Share(share float64) string {
	switch percent := math.Round(1000*share) / 10; {
	case share > 0 && percent == 0:
		return "under 0.1\u00A0%"
	case share < 1 && percent == 100:
		return "99.9\u00A0%"
	default:
		return fmt.Sprintf("%g\u00A0%%", percent)
	}
}

func (v *view) facts() []fact {
	t, r := v.Totals, v.Rhythm
	const mostlyReadable = 0.8
	share := analysis.ReadableShare(t)
	readable := fact{"Readable", page.Readable(share), "of " + page.Duration(t.AnalysedS), share < mostlyReadable}
	pause, af := v.pauseFact(), v.fibrillationFact()
	ventricular := v.ectopyFact("Ventricular beats", r.Ventricular, true)
	atrial := v.ectopyFact("Supraventricular beats", r.Supraventricular, false)
	for _, f := range []*fact{&pause, &af, &ventricular, &atrial} {
		// "None" would claim that something was looked at.
		if t.ReadableS == 0 && !f.Flagged {
			f.Value, f.Detail = dash, "nothing is readable"
		}
	}
	if v.Exercise != nil {
		return append([]fact{readable, pause, ventricular, atrial}, v.alarms()...)
	}
	return []fact{
		readable, v.rateFact("Lowest rate", r.Lowest),
		{Name: "Mean rate", Value: withUnit(0, r.MeanBPM, "bpm")}, v.rateFact("Highest rate", r.Highest),
		pause, af, ventricular, atrial,
		v.beatsFact(), v.stFact(), v.qtcFact(), v.hrvFact(),
	}
}

// alarms are the flagged findings that have no figure on the first page of an exercise test.
func (v *view) alarms() (facts []fact) {
	for _, f := range v.Found {
		if kind := f.Events[0].Kind; f.Flagged && kind != result.Pause && kind != result.VentricularRun {
			detail := "in " + plural(len(f.Events), "event")
			facts = append(facts, fact{f.Title(), page.Duration(f.TotalS()), detail, true})
		}
	}
	return facts
}

func (v *view) ectopyFact(name string, e result.Ectopy, flagRuns bool) fact {
	f := fact{name, page.Count(e.Beats), "no run", flagRuns && e.Runs > 0}
	if e.LongestRun != nil {
		f.Detail = fmt.Sprintf("%s; longest %d beats", plural(e.Runs, "run"), e.LongestRun.Beats)
	}
	if e.FastestRun != nil {
		f.Detail += ", fastest " + withUnit(0, &e.FastestRun.BPM, "bpm")
	}
	return f
}

func (v *view) pauseFact() fact {
	f := fact{Name: "Longest pause", Value: "none", Detail: fmt.Sprintf("over %g s", v.Settings.Thresholds.PauseS)}
	if p := v.Rhythm.LongestPause; p != nil {
		detail := fmt.Sprintf("at %s; %s %s", v.Clock.At(p.StartS), plural(v.Rhythm.Pauses, "pause"), f.Detail)
		f = fact{f.Name, page.Duration(p.EndS - p.StartS), detail, true}
	}
	if slices.ContainsFunc(v.Events, func(e result.Event) bool { return e.Kind == result.Silence }) {
		f.Detail += "; but see the silence below"
		f.Flagged = true
	}
	return f
}

func (v *view) fibrillationFact() fact {
	r := v.Rhythm
	if r.LongestAF == nil && r.NoVariability == result.MostlyPaced {
		return fact{Name: "Atrial fibrillation", Value: dash, Detail: "cannot be told under pacing"}
	} else if r.LongestAF == nil {
		return fact{Name: "Atrial fibrillation", Value: "none"}
	}
	return fact{"Atrial fibrillation", Share(r.AFShare), "of the time, in " + plural(r.AFEpisodes, "episode"), true}
}

func (v *view) beatsFact() fact {
	f := fact{Name: "Beats", Value: page.Count(v.Totals.Beats), Detail: "none paced"}
	paced := v.Rhythm.PacedBeats
	if paced > 0 {
		f.Detail = fmt.Sprintf("%s paced (%s)", page.Count(paced), Share(float64(paced)/float64(v.Totals.Beats)))
	}
	if unknown := v.Totals.Labels[result.Unknown] - paced; unknown > 0 {
		f.Detail += "; " + page.Count(unknown) + " unknown"
	}
	return f
}

func (v *view) stFact() fact {
	var sure, doubtful int
	var deepest result.Event
	for _, e := range v.Events {
		if isST(e.Kind) && e.Text != "" {
			doubtful++
		} else if isST(e.Kind) {
			sure++
			if e.UV > deepest.UV {
				deepest = e
			}
		}
	}
	f := fact{Name: "ST episodes", Value: "none", Detail: "of 0.1 mV for a minute"}
	switch {
	case sure > 0:
		direction := map[result.EventKind]string{result.STDepression: "down", result.STElevation: "up"}[deepest.Kind]
		detail := fmt.Sprintf("at most %s\u00A0mV %s, in %s", millivolts(deepest.UV), direction, deepest.Lead)
		return fact{f.Name, page.Count(sure), detail, true}
	case doubtful > 0:
		f.Value = page.Count(doubtful) + " doubtful"
	case !wasSought(result.STDepression, v.Summary):
		f.Value, f.Detail = dash, "too few minutes with an ST level"
	}
	return f
}

func (v *view) qtcFact() fact {
	const longMs = 500 // from here on, guidelines speak of a risk of torsades de pointes
	i := v.Rhythm.Intervals
	if i.QTc == nil {
		return fact{Name: "QTc", Value: dash, Detail: "no clear T wave of normal beats"}
	}
	detail := fmt.Sprintf("PR %s, QRS %s", milliseconds(i.PR), milliseconds(i.QRS))
	return fact{"QTc", milliseconds(i.QTc), detail, i.QTc.Ms >= longMs}
}

func milliseconds(i *result.Interval) string {
	if i == nil {
		return dash
	}
	return withUnit(0, &i.Ms, "ms")
}

func (v *view) hrvFact() fact {
	h := v.Rhythm.Variability
	if h == nil {
		return fact{Name: "Variability", Value: dash, Detail: WhyNoHRV(v.Rhythm)}
	}
	return fact{"Variability (SDNN)", withUnit(0, &h.SDNNMs, "ms"), "RMSSD " + withUnit(0, &h.RMSSDMs, "ms"), false}
}
