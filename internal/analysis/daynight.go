package analysis

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
)

// dayAndNight pools the hours' rates. Both are nil unless the clock is known, and each has an hour of intervals.
func (h *hours) dayAndNight(clock base.Clock) (day, night *result.HeartRate) {
	var byDay, byNight rates
	for _, row := range h.rows {
		sums := &byDay
		hour := clock.Time((row.StartS + row.EndS) / 2).Hour()
		if hour >= result.NightFromHour || hour < result.NightToHour {
			sums = &byNight
		}
		sums.intervals += row.rates.intervals
		sums.seconds += row.rates.seconds
		if row.rates.highest.BPM > 0 {
			sums.addRate(row.rates.lowest, row.rates.trusted)
			sums.addRate(row.rates.highest, row.rates.trusted)
		}
	}
	if !clock.TellsTimeOfDay() || min(byDay.seconds, byNight.seconds) < hourS {
		return nil, nil
	}
	return new(byDay.figures()), new(byNight.figures())
}
