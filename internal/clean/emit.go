package clean

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/activity"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// tally adds up what has been emitted.
type tally struct {
	result.Totals
	corrBefore, corrAfter, scored float64
	runs                          activity.Runs
	// lastArtifact belongs to the block before, and is needed until the present one is scored.
	lastArtifact [][]float32
}

func newTally() tally {
	return tally{Totals: result.Totals{
		Routes:    map[result.Route]int{result.RouteNone: 0, result.RouteICA: 0, result.RouteSWT: 0},
		Qualities: map[result.Quality]int{result.Good: 0, result.Restored: 0, result.Poor: 0, result.Unreadable: 0},
		Labels:    map[result.Label]int{result.Normal: 0, result.Supraventricular: 0, result.Ventricular: 0, result.Unknown: 0},
		Reasons:   map[result.Reason]int{}, MainsHz: []float64{},
	}}
}

// Deliver hands the wanted part of each block to Emit, and adds it to the totals.
func (p *Pipeline) Deliver() Stage {
	return Stage{InOrder: true, Run: func(w *Worker, blocks around) error {
		defer w.scratch.Release(w.scratch.Mark())
		b := blocks.Own()
		defer p.giveRows(b.cleaned)
		p.giveRows(p.tally.lastArtifact)
		p.tally.lastArtifact = b.artifact

		wanted := base.Between(p.sampleAt(p.Span.StartS), p.sampleAt(p.Span.EndS)).Within(b.samples)
		if wanted.Len() == 0 {
			return nil
		}
		chunk := b.chunk
		chunk.FirstSample = wanted.Start
		chunk.LeadsUV = w.scratch.Slices(b.cleaned, int(wanted.Start-b.samples.Start), int(wanted.End-b.samples.Start))
		chunk.ConditionedUV = w.scratch.Slices(b.conditioned, int(wanted.Start-b.samples.Start), int(wanted.End-b.samples.Start))
		chunk.Beats = slices.DeleteFunc(chunk.Beats, func(beat result.Beat) bool { return beat.Sample < wanted.Start || beat.Sample >= wanted.End })
		partOf := func(row result.Window) base.Span { return p.window(b, int(row.Index%blockWindows)).Within(wanted) }
		chunk.Windows = slices.DeleteFunc(chunk.Windows, func(row result.Window) bool { return partOf(row).Len() == 0 })

		for rows := range slices.Chunk(chunk.Windows, p.Leads) {
			p.tally.addWindow(rows, p.recordedS(partOf(rows[0])))
		}
		for _, beat := range chunk.Beats {
			p.tally.addBeat(beat, p.RateHz)
		}
		p.tally.MainsHz = append(p.tally.MainsHz, b.mainsHz...)
		slices.Sort(p.tally.MainsHz)
		p.tally.MainsHz = slices.Compact(p.tally.MainsHz)
		return p.Emit(chunk)
	}}
}

// recordedS is the length of a span without its gaps.
func (p *Pipeline) recordedS(e base.Span) float64 {
	n := e.Len()
	for _, gap := range p.gapsIn(e) {
		n -= gap.Len()
	}
	return float64(n) / p.RateHz
}

func (t *tally) addWindow(leads []result.Window, seconds float64) {
	t.Windows++
	t.AnalysedS += seconds
	if slices.ContainsFunc(leads, func(row result.Window) bool { return row.Quality != result.Unreadable }) {
		t.ReadableS += seconds
	}
	for _, row := range leads {
		t.Routes[row.Route]++
		t.Reasons[row.Reason]++
		t.Qualities[row.Quality]++
	}
}

func (t *tally) addBeat(beat result.Beat, rateHz float64) {
	t.Beats++
	t.Labels[beat.Label]++
	t.runs.Add(beat, rateHz)
	if !vec.IsNaN(beat.CorrBefore) {
		t.corrBefore += float64(beat.CorrBefore)
		t.corrAfter += float64(beat.CorrAfter)
		t.scored++
	}
}

// Finish returns the totals and the events, once every block has been delivered.
func (p *Pipeline) Finish() (result.Totals, []result.Event) {
	totals := p.tally.Totals
	totals.AnalysedS = base.Milliseconds(totals.AnalysedS)
	totals.ReadableS = base.Milliseconds(totals.ReadableS)
	if p.tally.scored > 0 {
		totals.CorrBefore = new(p.tally.corrBefore / p.tally.scored)
		totals.CorrAfter = new(p.tally.corrAfter / p.tally.scored)
	}
	events := []result.Event{}
	for _, e := range append(p.tracker.Events(), p.tally.runs.Events()...) {
		if e.EndS > p.Span.StartS && e.StartS < p.Span.EndS {
			events = append(events, e)
		}
	}
	slices.SortStableFunc(events, func(a, b result.Event) int { return cmp.Compare(a.StartS, b.StartS) })
	return totals, events
}

// Warnings says what about the signal itself deserves a second look.
func (p *Pipeline) Warnings() []string {
	// No heart makes a QRS complex larger than this on the skin.
	const largestQRSUV = 30_000
	var warnings []string
	switch sizeUV := p.library.LargestUV(); {
	case sizeUV > largestQRSUV:
		warnings = append(warnings, fmt.Sprintf("the beats are implausibly large (%.0f mV); check whether the file's unit is off by 1000", sizeUV/1000))
	case p.tally.Beats == 0 && sizeUV > 0 && sizeUV < 20:
		warnings = append(warnings, fmt.Sprintf("no beats were found, and the signal is implausibly small (%.2g uV); check whether the file's unit is off by 1000", sizeUV))
	case p.tally.Beats == 0:
		warnings = append(warnings, "no beats were found; check that the leads hold an ECG, or pick other signals as leads")
	}
	return warnings
}
