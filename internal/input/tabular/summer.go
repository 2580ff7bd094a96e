package tabular

import (
	"math"
	"slices"
	"time"
)

// wallClock undoes the changes of a clock to and from summer time, in stamps that have no zone. The zero value is
// ready.
type wallClock struct {
	previous, shiftS float64
	// changes has the clock's time just after each.
	changes []time.Time
}

func (w *wallClock) steady(stamp float64) float64 {
	// nearS allows for a packet that is late, and for stamps to the second.
	const hourS, nearS = 3600, 2
	if math.IsNaN(stamp) {
		return stamp
	}
	jumpS := stamp - w.previous
	if math.Abs(math.Abs(jumpS)-hourS) <= nearS && math.Abs(math.Remainder(stamp, hourS)) <= nearS {
		if at := time.Unix(int64(math.Round(stamp/hourS))*hourS, 0).UTC(); clocksChangeAt(at) {
			w.shiftS -= math.Copysign(hourS, jumpS)
			w.changes = append(w.changes, at)
		}
	}
	w.previous = stamp
	return stamp + w.shiftS
}

// clocksChangeAt holds in the small hours from Friday to Sunday, in spring and in autumn.
func clocksChangeAt(at time.Time) bool {
	months := []time.Month{time.March, time.April, time.September, time.October, time.November}
	isWeekend := at.Weekday() >= time.Friday || at.Weekday() == time.Sunday
	return at.Year() > 1970 && slices.Contains(months, at.Month()) && isWeekend && (at.Hour() <= 4 || at.Hour() == 23)
}
