// Package analysis gathers, chunk by chunk and in bounded memory, what a Holter report shows.
package analysis

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Review is the state of one recording's review.
type Review struct {
	rateHz float64
	span   result.Span
	leads  []leadSums
	// clockS is the time from the last full hour to the recording's start.
	clockS float64
	// hours is in order, and the first is the hour in which the span begins.
	hours       []hourSums
	all         rates
	recent      recentBeats
	variability variability
	scratch     vec.Arena

	Trend
	Classes []Class
	// MostChanged has the windows from which cleaning took most, no two of them near each other.
	MostChanged []result.Window
}

type leadSums struct {
	qualities             map[result.Quality]int
	before, after, scored float64
}

type hourSums struct {
	result.Hour
	rates rates
}

const hourS = 3600

// New starts the review of a span of a recording.
func New(leads int, rateHz float64, span result.Span, start time.Time) *Review {
	r := &Review{rateHz: rateHz, span: span, leads: make([]leadSums, leads), clockS: start.Sub(start.Truncate(time.Hour)).Seconds(), Trend: newTrend(leads, span)}
	for lead := range r.leads {
		r.leads[lead].qualities = map[result.Quality]int{result.Good: 0, result.Restored: 0, result.Poor: 0, result.Unreadable: 0}
	}
	for startS := span.StartS; startS < span.EndS; {
		endS := min(span.EndS, (math.Round(startS+r.clockS-math.Mod(startS+r.clockS+1e-6, hourS))+hourS)-r.clockS)
		r.hours = append(r.hours, hourSums{Hour: result.Hour{Span: result.Span{StartS: startS, EndS: endS}}})
		startS = endS
	}
	return r
}

func (r *Review) hourAt(atS float64) *hourSums {
	index := int((atS+r.clockS)/hourS) - int((r.span.StartS+r.clockS)/hourS)
	return &r.hours[max(0, min(index, len(r.hours)-1))]
}

// Add takes in the next chunk.
func (r *Review) Add(chunk result.Chunk) {
	beats := chunk.Beats
	for leads := range slices.Chunk(chunk.Windows, len(r.leads)) {
		startS := float64(leads[0].Index * result.WindowS)
		readable := slices.ContainsFunc(leads, func(w result.Window) bool { return w.Quality != result.Unreadable })
		trusted := slices.ContainsFunc(leads, func(w result.Window) bool { return w.Quality.Trusted() })
		r.addWindow(leads, startS, readable)
		for ; len(beats) > 0 && float64(beats[0].Sample) < (startS+result.WindowS)*r.rateHz-1e-4; beats = beats[1:] {
			r.addBeat(beats[0], readable, trusted)
			r.countBeat(beats[0])
			r.Trend.addBeat(chunk, beats[0], leads, r.rateHz)
		}
	}
	for _, e := range chunk.Ensembles {
		r.addEnsemble(e)
	}
}

func (r *Review) addWindow(leads []result.Window, startS float64, readable bool) {
	if readable {
		fromS := max(startS, r.span.StartS)
		toS := min(startS+result.WindowS, r.span.EndS)
		first := r.hourAt(fromS)
		first.ReadableS += min(toS, first.EndS) - fromS
		r.hourAt(toS).ReadableS += max(0, toS-first.EndS)
	}
	r.Trend.addWindow(&r.scratch, leads, r.rateHz)
	for _, w := range leads {
		sums := &r.leads[w.Lead]
		sums.qualities[w.Quality]++
		if !vec.IsNaN(w.CorrBefore) {
			sums.before += float64(w.CorrBefore)
			sums.after += float64(w.CorrAfter)
			sums.scored++
		}
		if w.Route != result.RouteNone {
			r.noteChange(w)
		}
	}
}

func (r *Review) noteChange(w result.Window) {
	const kept, nearWindows = 4, 12
	if last := len(r.MostChanged) - 1; last >= kept-1 && r.MostChanged[last].RemovedRMSUV >= w.RemovedRMSUV {
		return
	}
	near := slices.IndexFunc(r.MostChanged, func(other result.Window) bool { return w.Index-other.Index < nearWindows })
	if near < 0 {
		r.MostChanged = append(r.MostChanged, w)
	} else if w.RemovedRMSUV > r.MostChanged[near].RemovedRMSUV {
		r.MostChanged[near] = w
	}
	slices.SortStableFunc(r.MostChanged, func(a, b result.Window) int { return cmp.Compare(b.RemovedRMSUV, a.RemovedRMSUV) })
	r.MostChanged = r.MostChanged[:min(kept, len(r.MostChanged))]
}

func (r *Review) addBeat(beat result.Beat, readable, trusted bool) {
	atS := float64(beat.Sample) / r.rateHz
	hour := r.hourAt(atS)
	hour.Beats++
	switch beat.Label {
	case result.Ventricular:
		hour.Ventricular++
	case result.Supraventricular:
		hour.Supraventricular++
	}
	r.variability.add(beat, trusted)
	if !readable || vec.IsNaN(beat.RRMs) {
		r.recent.restart(atS)
		return
	}
	rate, ok := r.recent.add(atS, float64(beat.RRMs)/1000, trusted)
	for _, sums := range [...]*rates{&r.all, &hour.rates, &r.Trend.current().rates} {
		sums.addInterval(float64(beat.RRMs) / 1000)
		if ok {
			sums.addRate(rate, r.recent.isTrusted())
		}
	}
}

// Finish returns the report's figures, given the rest of the summary.
func (r *Review) Finish(s result.Summary) result.Rhythm {
	r.Trend.closeBin(&r.scratch, r.rateHz)
	slices.SortStableFunc(r.Classes, func(a, b Class) int { return b.Beats - a.Beats })
	rhythm := result.Rhythm{HeartRate: r.all.figures(), Variability: r.variability.figures()}
	rhythm.Ventricular.Beats = s.Totals.Labels[result.Ventricular]
	rhythm.Supraventricular.Beats = s.Totals.Labels[result.Supraventricular]
	for _, e := range s.Events {
		switch e.Kind {
		case result.Pause:
			rhythm.Pauses++
			r.hourAt(e.StartS).Pauses++
			if longest := rhythm.LongestPause; longest == nil || e.EndS-e.StartS > longest.EndS-longest.StartS {
				rhythm.LongestPause = &e
			}
		case result.Oscillation:
			rhythm.Oscillations++
		case result.VentricularRun:
			addRun(&rhythm.Ventricular, e)
		case result.SupraventricularRun:
			addRun(&rhythm.Supraventricular, e)
		}
	}
	for _, hour := range r.hours {
		hour.HeartRate = hour.rates.figures()
		hour.ReadableS = math.Round(hour.ReadableS*1000) / 1000
		rhythm.Hours = append(rhythm.Hours, hour.Hour)
	}
	for lead, sums := range r.leads {
		totals := result.LeadTotals{Lead: s.Input.Leads[lead], Qualities: sums.qualities}
		if sums.scored > 0 {
			totals.CorrBefore = new(sums.before / sums.scored)
			totals.CorrAfter = new(sums.after / sums.scored)
		}
		rhythm.Leads = append(rhythm.Leads, totals)
	}
	return rhythm
}

func addRun(ectopy *result.Ectopy, run result.Event) {
	ectopy.Runs++
	if ectopy.LongestRun == nil || run.Beats > ectopy.LongestRun.Beats {
		ectopy.LongestRun = &run
	}
}

// ReadableShare is the part of the analysed time in which some lead can be read.
func ReadableShare(t result.Totals) float64 { return t.ReadableS / max(t.AnalysedS, 1e-9) }
