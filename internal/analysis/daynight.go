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
