package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/findings"
	"github.com/holter-ica/holter/internal/ui/page"
)

// panel is a small table of the first page.
type panel struct {
	Title string
	Facts []fact
}

// rateRow has the lowest, the mean and the highest rate of a part of the recording.
type rateRow struct {
	Name, Hours string
	Rates       [3]fact
}

// Rates has the day and the night too, where the recording does.
func (v *view) Rates() []rateRow {
	row := func(name, hours string, h result.HeartRate) rateRow {
		mean := fact{Value: withUnit(0, h.MeanBPM, "bpm")}
		return rateRow{name, hours, [3]fact{v.rateFact("", h.Lowest), mean, v.rateFact("", h.Highest)}}
	}
	rows := []rateRow{row("Whole recording", "", v.Rhythm.HeartRate)}
	if r := v.Rhythm; r.Day != nil && r.Night != nil {
		const hours = "%02d:00 to %02d:00"
		rows = append(rows,
			row("Day", fmt.Sprintf(hours, result.NightToHour, result.NightFromHour), *r.Day),
			row("Night", fmt.Sprintf(hours, result.NightFromHour, result.NightToHour), *r.Night))
	}
	return rows
}

// Panels has the first page's figures, but for the rates.
func (v *view) Panels() []panel {
	r := v.Rhythm
	return []panel{
		{"Ventricular ectopy", v.ectopyFacts(r.Ventricular, result.VentricularRun)},
		{"Supraventricular ectopy", v.ectopyFacts(r.Supraventricular, result.SupraventricularRun)},
		{"Pauses, slow and fast rhythm", slices.Concat(v.pauseFacts(), []fact{
			v.episodesFact("Bradycardia", result.Bradycardia), v.episodesFact("Tachycardia", result.Tachycardia),
		})},
		{"Atria, conduction and pacing", slices.Concat(v.atrialFacts(), v.pacingFacts())},
		{"ST segment", v.stFacts()},
		{"Intervals and variability", v.intervalFacts()},
	}
}

func (v *view) group(kind result.EventKind) findings.Group { return findings.GroupOf(v.Found, kind) }

func (v *view) isConcern(kind result.EventKind) bool {
	return slices.ContainsFunc(v.Concerns, func(c findings.Concern) bool {
		return c.Group != nil && c.Group[0].Kind == kind
	})
}

// episodesFact counts the events of a kind, and says "none" only if they were sought.
func (v *view) episodesFact(name string, kind result.EventKind) fact {
	g := v.group(kind)
	switch {
	case g != nil:
		return fact{name, page.Count(len(g)), page.Duration(g.TotalS()) + " in all", v.isConcern(kind)}
	case findings.WasSought(kind, v.Summary):
		return fact{Name: name, Value: "none"}
	}
	return fact{Name: name, Value: dash, Detail: v.whyNotSought(kind)}
}

func (v *view) whyNotSought(kind result.EventKind) string {
	isPaced := findings.IsMostlyPaced(v.Summary)
	switch {
	case v.Totals.ReadableS == 0:
		return "nothing is readable"
	case (kind == result.Bradycardia || kind == result.Tachycardia) && v.Totals.ReadableS < 30:
		return "needs 30 s"
	case kind == result.Bradycardia || kind == result.Tachycardia:
		return "see the episodes' own rates"
	case kind == result.AtrialFlutter && !base.IsAtLeast(v.Version, "0.3.0"):
		return "needs a new cleaning"
	case isPaced:
		return "cannot be told under pacing"
	case findings.IsST(kind):
		return "too few minutes with a level"
	}
	return "cannot be told in this rhythm"
}

func (v *view) ectopyFacts(e result.Ectopy, runs result.EventKind) []fact {
	facts := []fact{
		{"Beats", v.countOrNone(e.Beats), v.shareOfBeats(e.Beats), findings.IsHeavy(e, v.Totals)},
		{Name: "Couplets", Value: v.countOrNone(e.Couplets)},
		{Name: "Runs", Value: v.countOrNone(e.Runs), Flagged: v.isConcern(runs)},
	}
	if long, fast := e.LongestRun, e.FastestRun; long != nil {
		beats := func(run *result.Event) string { return page.Plural(run.Beats, "beat") }
		rate := func(run *result.Event) string { return page.BPM(run.BPM) }
		facts = append(facts,
			fact{Name: "Longest run", Value: beats(long), Detail: rate(long) + ", " + v.at(long.StartS)},
			fact{Name: "Fastest run", Value: rate(fast), Detail: beats(fast) + ", " + v.at(fast.StartS)})
	}
	if runs == result.VentricularRun {
		facts = v.appendIfFound(facts, result.Oscillation, result.Bigeminy, result.Trigeminy)
	}
	return facts
}

func (v *view) appendIfFound(facts []fact, kinds ...result.EventKind) []fact {
	for _, kind := range kinds {
		if g := v.group(kind); g != nil {
			facts = append(facts, v.episodesFact(g.Title(), kind))
		}
	}
	return facts
}

func (v *view) pauseFacts() []fact {
	r := v.Rhythm
	pauses := fact{"Pauses", v.countOrNone(r.Pauses), fmt.Sprintf("over %g s", v.Settings.Thresholds.PauseS), false}
	pauses.Flagged = r.Pauses > 0
	if v.group(result.Silence) != nil {
		pauses.Detail += "; but see the silence"
		pauses.Flagged = true
	}
	longest := fact{Name: "Longest interval", Value: dash}
	if i := r.LongestInterval; i != nil {
		longest.Value, longest.Detail = withUnit(2, new(i.EndS-i.StartS), "s"), v.at(i.StartS)
		if g := v.group(result.PossiblePause); g != nil && g.Worst().LengthS() > i.EndS-i.StartS {
			longest.Detail += "; a possible pause is longer"
		}
	}
	return v.appendIfFound([]fact{pauses, longest}, result.PossiblePause, result.Silence)
}

// burdenFacts describes fibrillation or flutter.
func (v *view) burdenFacts(name string, kind result.EventKind, share float64, episode *result.Event) []fact {
	facts := []fact{v.episodesFact(name, kind)}
	g := v.group(kind)
	if g == nil {
		return facts
	}
	facts[0].Value, facts[0].Detail = page.Share(share), "of the time, in "+page.Plural(len(g), "episode")
	longest := findings.Finding{Event: *episode}
	detail := strings.TrimPrefix(longest.Text+", "+page.BPM(longest.BPM)+longest.Range(), ", ")
	return append(facts, fact{
		Name: "Longest episode", Value: page.Duration(longest.LengthS()), Detail: detail + ", " + v.at(longest.StartS),
	})
}

func (v *view) atrialFacts() []fact {
	facts := slices.Concat(v.burdenFacts("AF burden", result.AtrialFibrillation, v.Rhythm.AFShare, v.Rhythm.LongestAF),
		v.burdenFacts("Flutter burden", result.AtrialFlutter, v.Rhythm.FlutterShare, v.Rhythm.LongestFlutter))
	block := v.episodesFact("AV block", result.AVBlock)
	if g := v.group(result.AVBlock); g != nil && g.Worst().Text != "" {
		block.Detail += "; at worst " + g.Worst().Text
	}
	facts = append(facts, block)
	if g := v.group(result.BlockedP); g != nil {
		waves := 0
		for _, f := range g {
			waves += f.Beats
		}
		facts = append(facts, fact{"Blocked P", page.Count(waves), "in " + page.Plural(len(g), "episode"), true})
	}
	return facts
}

func (v *view) pacingFacts() []fact {
	paced, atrial := v.Rhythm.PacedBeats, v.Rhythm.AtrialPacedBeats
	facts := []fact{{Name: "Paced beats", Value: v.countOrNone(paced), Detail: v.shareOfBeats(paced)}}
	switch {
	case paced == 0 && !findings.ShowsSpikes(v.Summary) && v.Totals.ReadableS > 0:
		facts[0].Value, facts[0].Detail = dash, fmt.Sprintf("spikes may not show at %g Hz", v.Input.RateHz)
	case atrial > 0:
		facts[0].Detail += "; " + page.Count(atrial) + " in the atria alone"
	}
	if paced > 0 || v.group(result.NoCapture) != nil {
		facts = append(facts, v.episodesFact("No capture", result.NoCapture))
	}
	if unknown := store.CountKinds(v.Summary)[store.Kind(result.Unknown)]; unknown > 0 {
		facts = append(facts, fact{Name: "Unknown beats", Value: page.Count(unknown), Detail: v.shareOfBeats(unknown)})
	}
	return facts
}

func (v *view) stFacts() (facts []fact) {
	for i, kind := range []result.EventKind{result.STDepression, result.STElevation} {
		f := v.episodesFact([...]string{"Depressions", "Elevations"}[i], kind)
		if f.Value == "none" {
			f.Detail = "of 0.1 mV for a minute"
		}
		facts = append(facts, f)
		if g := v.group(kind); g != nil {
			facts = append(facts, fact{
				Name: "Largest", Value: page.Millivolts(g[0].UV) + "\u00A0mV",
				Detail: fmt.Sprintf("in %s, %s", g[0].Lead, v.at(g[0].PeakS)),
			})
		}
	}
	doubtful := 0
	for _, g := range v.Found {
		if g[0].Urgency == findings.Doubtful {
			doubtful += len(g)
		}
	}
	if doubtful > 0 {
		facts = append(facts, fact{Name: "Doubtful", Value: page.Count(doubtful), Detail: "may be posture or motion"})
	}
	return facts
}

func (v *view) intervalFacts() []fact {
	i := v.Rhythm.Intervals
	interval := func(name string, of *result.Interval, detail string, isFlagged bool) fact {
		return fact{name, milliseconds(of), strings.TrimSpace(detail + findings.Basis(of, v.Summary)), isFlagged}
	}
	pr := interval("PR", i.PR, "", false)
	if findings.HasLongPR(i) {
		pr = interval("PR", i.PR, "long, as in first-degree AV block", true)
	}
	qtc := fact{Name: "QTc", Value: dash, Detail: "no clear normal T wave"}
	if i.QTc != nil {
		qtc = interval(qtc.Name, i.QTc, "Fridericia; QT "+milliseconds(i.QT), findings.HasLongQT(i))
	}
	sdnn := fact{Name: "SDNN", Value: dash, Detail: WhyNoHRV(v.Rhythm)}
	if h := v.Rhythm.Variability; h != nil {
		sdnn.Value = withUnit(0, &h.SDNNMs, "ms")
		sdnn.Detail = "RMSSD " + withUnit(0, &h.RMSSDMs, "ms") + "; " + page.Plural(h.Intervals, "interval")
	}
	return []fact{pr, interval("QRS", i.QRS, "", false), qtc, sdnn}
}
