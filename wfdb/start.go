package wfdb

import (
	"math"
	"strconv"
	"strings"
	"time"
)

var (
	standardDateLayouts = []string{"2/1/2006"}
	// otherDateLayouts cannot be mistaken for one another, nor for the standard one.
	otherDateLayouts = []string{"2-Jan-2006", "2006-1-2", "2006/1/2", "2.1.2006"}
)

// parseStart reads the time and date that may end a record line.
func (h *Header) parseStart(fields []string, warn *warnings) {
	h.Start = time.Unix(0, 0).UTC()
	if len(fields) == 0 {
		return
	}
	clock := fields[0]
	date := ""
	if len(fields) > 1 {
		date = fields[1]
	}
	if strings.ContainsAny(clock, "-/") {
		clock, date = date, clock
		warn.add("the header has the date before the time; reading it in that order")
	}
	sinceMidnight, ok := parseClock(clock)
	if !ok && clock != "" {
		warn.addf("start time %.20q cannot be read; the start is unknown", clock)
		return
	}
	h.HasTime = ok
	if date != "" && date != "0/0/0" {
		day, ok := parseDate(date, standardDateLayouts)
		if !ok {
			day, ok = parseDate(date, otherDateLayouts)
		}
		if ok {
			h.Start, h.HasDate = day, true
		} else {
			warn.addf("start date %.20q is not day/month/year with a four-digit year; the date is unknown", date)
		}
	}
	h.Start = h.Start.Add(sinceMidnight)
}

// parseClock reads H:M:S, M:S or S, as header(5) has it.
func parseClock(field string) (time.Duration, bool) {
	parts := strings.Split(field, ":")
	if len(parts) > 3 {
		return 0, false
	}
	var seconds float64
	for i, part := range parts {
		value, err := strconv.ParseFloat(part, 64)
		if err != nil || !(value >= 0) || (i > 0 && value >= 60) {
			return 0, false
		}
		seconds = seconds*60 + value
	}
	if seconds >= 24*3600 {
		return 0, false
	}
	return time.Duration(math.Round(seconds*1e6)) * time.Microsecond, true
}

func parseDate(field string, layouts []string) (time.Time, bool) {
	const firstPlausibleYear = 1000 // "0089" is a padded two-digit year
	for _, layout := range layouts {
		if day, err := time.Parse(layout, field); err == nil && day.Year() >= firstPlausibleYear {
			return day, true
		}
	}
	return time.Time{}, false
}
