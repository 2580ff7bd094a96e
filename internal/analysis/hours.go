package analysis

import (
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

const hourS = 3600

// hours is the hourly table. Its rows follow the recorder's clock.
type hours struct {
	span result.Span
	// pastHourS is the time from the last full hour to the recording's start.
	pastHourS float64
	rows      []hour
}

type hour struct {
	result.Hour
	rates rates
}

func newHours(s result.Summary) hours {
	start := base.ShownClock(s).Start
	h := hours{span: store.SpanOf(s), pastHourS: start.Sub(start.Truncate(time.Hour)).Seconds()}
	for number, startS := h.numberAt(h.span.StartS), h.span.StartS; startS < h.span.EndS; number++ {
		endS := min(h.span.EndS, float64((number+1)*hourS)-h.pastHourS)
		h.rows = append(h.rows, hour{Hour: result.Hour{Span: result.Span{StartS: startS, EndS: endS}}})
		startS = endS
	}
	return h
}

// numberAt counts the full hours that the clock has struck since the recording's start.
func (h *hours) numberAt(atS float64) int { return int(base.Milliseconds(atS+h.pastHourS) / hourS) }

func (h *hours) indexAt(atS float64) int {
	return max(0, min(h.numberAt(atS)-h.numberAt(h.span.StartS), len(h.rows)-1))
}

func (h *hours) at(atS float64) *hour { return &h.rows[h.indexAt(atS)] }

func (h *hours) addWindow(window store.Window) {
	if !window.IsReadable() {
		return
	}
	fromS := max(window.StartS(), h.span.StartS)
	toS := min(window.StartS()+result.WindowS, h.span.EndS)
	first := h.at(fromS)
	first.ReadableS += max(0, min(toS, first.EndS)-fromS)
	h.at(toS).ReadableS += max(0, toS-first.EndS)
}

func (h *hour) addBeat(beat result.Beat) {
	h.Beats++
	h.Paced += countIf(beat.Paced)
	switch beat.Label {
	case result.Ventricular:
		h.Ventricular++
	case result.Supraventricular:
		h.Supraventricular++
	}
}

// share tells each hour that a span reaches how much of it lies there.
func (h *hours) share(s result.Span, tell func(row *hour, seconds float64)) {
	for i := h.indexAt(s.StartS); i <= h.indexAt(s.EndS); i++ {
		part := within(s, h.rows[i].Span)
		tell(&h.rows[i], max(0, part.EndS-part.StartS))
	}
}

// leaveOut takes a span from the readable time.
func (h *hours) leaveOut(s result.Span) {
	h.share(s, func(row *hour, seconds float64) { row.ReadableS = max(0, row.ReadableS-seconds) })
}

func (h *hours) finish(events []result.Event, all rates) (rows []result.Hour) {
	for _, e := range events {
		switch e.Kind {
		case result.Pause:
			h.at(e.StartS).Pauses++
		case result.VentricularRun:
			h.at(e.StartS).VentricularRuns++
		case result.SupraventricularRun:
			h.at(e.StartS).SupraventricularRuns++
		case result.AtrialFibrillation:
			h.share(spanOf(e), func(row *hour, seconds float64) { row.AFS = base.Milliseconds(row.AFS + seconds) })
		case result.AtrialFlutter:
			h.share(spanOf(e), func(row *hour, s float64) { row.FlutterS = base.Milliseconds(row.FlutterS + s) })
		}
	}
	for _, row := range h.rows {
		row.HeartRate = row.rates.figuresWithin(all)
		row.ReadableS = base.Milliseconds(row.ReadableS)
		rows = append(rows, row.Hour)
	}
	return rows
}
