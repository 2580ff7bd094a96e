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
	start := base.ClockOf(s.Input).Start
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

func (h *hours) at(atS float64) *hour {
	index := h.numberAt(atS) - h.numberAt(h.span.StartS)
	return &h.rows[max(0, min(index, len(h.rows)-1))]
}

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

func (h *hour) addBeat(label result.Label) {
	h.Beats++
	switch label {
	case result.Ventricular:
		h.Ventricular++
	case result.Supraventricular:
		h.Supraventricular++
	}
}

// leaveOut takes a span from the readable time.
func (h *hours) leaveOut(s result.Span) {
	for i := range h.rows {
		row := &h.rows[i]
		sharedS := max(0, min(s.EndS, row.EndS)-max(s.StartS, row.StartS))
		row.ReadableS = max(0, row.ReadableS-sharedS)
	}
}

func (h *hours) finish(events []result.Event) (rows []result.Hour) {
	for _, e := range events {
		if e.Kind == result.Pause {
			h.at(e.StartS).Pauses++
		}
	}
	for _, row := range h.rows {
		row.HeartRate = row.rates.figures()
		row.ReadableS = base.Milliseconds(row.ReadableS)
		rows = append(rows, row.Hour)
	}
	return rows
}
