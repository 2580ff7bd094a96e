package edf

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// The two-digit year of the header covers these years.
const (
	firstYear = 1985
	lastYear  = 2084
)

const (
	longDateLayout = "02-Jan-2006"
	// unknownDate is what anonymisers put in the header, beside "Startdate X".
	unknownDate = "01.01.85"
)

var tripletPattern = regexp.MustCompile(`^(\d{1,2})[.:/ -]+(\d{1,2})[.:/ -]+(\d{1,2})$`)

func parseTriplet(field string) (parts [3]int, ok bool) {
	m := tripletPattern.FindStringSubmatch(field)
	if m == nil {
		return parts, false
	}
	for i := range parts {
		parts[i], _ = strconv.Atoi(m[i+1])
	}
	return parts, true
}

// parseStart combines the header's date and time with the four-digit date of an EDF+ recording field.
func (h *Header) parseStart(date, clock string, warn func(string)) {
	h.Start = time.Unix(0, 0).UTC()
	hms, ok := parseTriplet(clock)
	if !ok || hms[0] > 23 || hms[1] > 59 || hms[2] > 59 {
		warn(fmt.Sprintf("start time %q cannot be read; the start is unknown", clock))
		return
	}
	short, hasShort := parseShortDate(date)
	stated := ""
	if fields := strings.Fields(h.Recording); len(fields) > 1 && strings.EqualFold(fields[0], "Startdate") {
		stated = fields[1]
	}
	long, err := time.Parse("2-Jan-2006", stated)
	switch {
	case err == nil:
		if hasShort && !short.Equal(long) {
			warn(fmt.Sprintf("the header's two start dates disagree; using %s", long.Format(time.DateOnly)))
		}
		h.Start, h.HasDate = long, true
	case stated == "X" && date == unknownDate:
	case hasShort:
		h.Start, h.HasDate = short, true
	default:
		warn(fmt.Sprintf("start date %q cannot be read; the date is unknown", date))
	}
	sinceMidnight := time.Duration(hms[0]*3600+hms[1]*60+hms[2]) * time.Second
	h.Start = h.Start.Add(sinceMidnight)
	h.HasTime = h.HasDate || sinceMidnight > 0
}

func parseShortDate(field string) (time.Time, bool) {
	dmy, ok := parseTriplet(field)
	year := 1900 + dmy[2]
	if year < firstYear {
		year += 100
	}
	day := time.Date(year, time.Month(dmy[1]), dmy[0], 0, 0, 0, 0, time.UTC)
	return day, ok && day.Day() == dmy[0] && int(day.Month()) == dmy[1]
}

// startFields returns the header's date, and the date for the recording field.
func (h Header) startFields() (short, long string) {
	if !h.HasDate || h.Start.Year() < firstYear {
		return unknownDate, "X"
	}
	long = strings.ToUpper(h.Start.Format(longDateLayout))
	if h.Start.Year() > lastYear {
		return h.Start.Format("02.01.") + "yy", long
	}
	return h.Start.Format("02.01.06"), long
}
