package analysis

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
)

// dayAndNight pools the hours' rates. Both are nil unless the clock is known, and each has an hour of intervals.
func (h *hours) dayAndNight(clock base.Clock) (day, night *result.HeartRate) {
	var byDay, byNight rates
	for _, row := range h.rows {
		if clock.IsNight((row.StartS + row.EndS) / 2) {
			byNight.pool(row.rates)
		} else {
			byDay.pool(row.rates)
		}
	}
	if !clock.TellsTimeOfDay() || min(byDay.seconds, byNight.seconds) < hourS {
		return nil, nil
	}
	return new(byDay.figures()), new(byNight.figures())
}

// days adds up the finished hours by the calendar. It returns nil for a recording of about a day or less.
func (h *hours) days(clock base.Clock, all rates) (days []result.Hour) {
	const longestSingleS = 30 * hourS
	if h.span.EndS-h.span.StartS <= longestSingleS {
		return nil
	}
	var pooled rates
	for i, row := range h.rows {
		if i == 0 || clock.Time((row.StartS+row.EndS)/2).Hour() == 0 {
			days, pooled = append(days, result.Hour{Span: row.Span}), rates{}
		}
		day := &days[len(days)-1]
		pooled.pool(row.rates)
		day.HeartRate, day.EndS = pooled.figuresWithin(all), row.EndS
		addHour(day, row.Hour)
	}
	return days
}

func addHour(day *result.Hour, hour result.Hour) {
	day.ReadableS = base.Milliseconds(day.ReadableS + hour.ReadableS)
	day.AFS = base.Milliseconds(day.AFS + hour.AFS)
	day.FlutterS = base.Milliseconds(day.FlutterS + hour.FlutterS)
	day.Beats += hour.Beats
	day.Paced += hour.Paced
	day.Pauses += hour.Pauses
	day.Ventricular += hour.Ventricular
	day.VentricularCouplets += hour.VentricularCouplets
	day.VentricularRuns += hour.VentricularRuns
	day.Supraventricular += hour.Supraventricular
	day.SupraventricularCouplets += hour.SupraventricularCouplets
	day.SupraventricularRuns += hour.SupraventricularRuns
}
