package analysis

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// totals adds up the windows and the beats.
type totals struct {
	result.Totals
	input              result.Input
	samples            base.Span
	scores             meanScores
	leads              []leadTotals
	paced, atrialPaced int
}

type leadTotals struct {
	qualities map[result.Quality]int
	scores    meanScores
}

// meanScores averages the correlations with the ensemble average.
type meanScores struct{ before, after, count float64 }

func (m *meanScores) add(before, after float32) {
	if !vec.IsNaN(before) {
		m.before += float64(before)
		m.after += float64(after)
		m.count++
	}
}

func (m meanScores) means() (before, after *float64) {
	if m.count == 0 {
		return nil, nil
	}
	return new(m.before / m.count), new(m.after / m.count)
}

// zeroCounts lists every key, so that results state a count of 0.
func zeroCounts[Key comparable](keys []Key) map[Key]int {
	counts := map[Key]int{}
	for _, key := range keys {
		counts[key] = 0
	}
	return counts
}

func newTotals(s result.Summary) totals {
	t := totals{input: s.Input, samples: base.SpanOf(store.SpanOf(s), s.Input.RateHz)}
	t.Routes = zeroCounts(store.Routes)
	t.Qualities = zeroCounts(store.Qualities)
	t.Labels = zeroCounts(store.Labels)
	t.MovingS = map[string]float64{}
	t.Reasons = map[result.Reason]int{}
	for range s.Input.Leads {
		t.leads = append(t.leads, leadTotals{qualities: zeroCounts(store.Qualities)})
	}
	return t
}

func (t *totals) addWindow(window store.Window) {
	seconds := t.recordedS(base.Window(window.Index, t.input.RateHz).Within(t.samples))
	t.Windows++
	t.AnalysedS += seconds
	if window.IsReadable() {
		t.ReadableS += seconds
	}
	for e := result.RA; e <= result.C6; e <<= 1 {
		if window.Leads[0].Electrodes&e != 0 {
			t.MovingS[e.String()] = base.Milliseconds(t.MovingS[e.String()] + seconds)
		}
	}
	for _, row := range window.Leads {
		t.Routes[row.Route]++
		t.Reasons[row.Reason]++
		t.Qualities[row.Quality]++
		t.leads[row.Lead].qualities[row.Quality]++
		t.leads[row.Lead].scores.add(row.CorrBefore, row.CorrAfter)
	}
}

// recordedS is the length of a span without its gaps. Spans come in order, so past gaps are dropped.
func (t *totals) recordedS(span base.Span) float64 {
	rateHz := t.input.RateHz
	for len(t.input.Gaps) > 0 && base.SpanOf(t.input.Gaps[0], rateHz).End <= span.Start {
		t.input.Gaps = t.input.Gaps[1:]
	}
	var samples int64
	for from, to := range base.Recorded(t.input.Gaps, rateHz, span) {
		samples += to - from
	}
	return float64(samples) / rateHz
}

func (t *totals) addBeat(beat result.Beat) {
	t.Beats++
	t.Labels[beat.Label]++
	if beat.Paced {
		t.paced++
		t.atrialPaced += countIf(beat.Label == result.Normal)
	}
	t.scores.add(beat.CorrBefore, beat.CorrAfter)
}

func (t *totals) finish(mainsHz []float64) result.Totals {
	totals := t.Totals
	totals.AnalysedS, totals.ReadableS = base.Milliseconds(t.AnalysedS), base.Milliseconds(t.ReadableS)
	totals.CorrBefore, totals.CorrAfter = t.scores.means()
	totals.MainsHz = mainsHz
	if len(totals.MovingS) == 0 {
		totals.MovingS = nil // as it is read back
	}
	return totals
}

func (t *totals) byLead(names []string) (leads []result.LeadTotals) {
	for lead, sums := range t.leads {
		totals := result.LeadTotals{Lead: names[lead], Qualities: sums.qualities}
		totals.CorrBefore, totals.CorrAfter = sums.scores.means()
		leads = append(leads, totals)
	}
	return leads
}

// ReadableShare is the part of the analysed time in which some lead can be read.
func ReadableShare(t result.Totals) float64 { return t.ReadableS / max(t.AnalysedS, 1e-9) }
