package delimited

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	hourS = 3600
	dayS  = 24 * hourS
)

// reading is a time as a cell gives it.
type reading struct {
	// minuteS is the whole minute, from midnight, and seconds the rest.
	minuteS, seconds float64
	// zoneS is how far the clock is ahead of UTC.
	zoneS   float64
	isZoned bool
	date    string
	// periodS is where the clock starts over: after a day, or after an hour if it shows none.
	periodS float64
	// secondsFrom and secondsTo bound the seconds in the cell. They are equal if it has none.
	secondsFrom, secondsTo int
}

var clockPattern = regexp.MustCompile(`(?i)^\[?(?:(.*?)[ T_]+)?(\d{1,4}):(\d{1,2})(?::(\d{1,2}))?([.,:]\d+)?` +
	`\s*([AP]M)?\s*(?:Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?(?: UTC)?(?: +(\d.*?))?\]?$`)

var utcPattern = regexp.MustCompile(`(?i)\d\s*(Z|UTC|GMT)`)

// readClock reads a time of day or an elapsed time, with any date before or after it.
func readClock(cell []byte) (r reading, ok bool) {
	const longestClock = 64
	if len(cell) > longestClock || bytes.IndexByte(cell, ':') < 0 {
		return r, false
	}
	at := clockPattern.FindSubmatchIndex(cell)
	if at == nil {
		return r, false
	}
	const dateBefore, first, second, third, fraction, half, zoneSign, zoneHours, zoneMinutes, dateAfter = 1, 2, 3, 4,
		5, 6, 7, 8, 9, 10
	part := func(group int) string { return string(cell[max(0, at[2*group]):max(0, at[2*group+1])]) }
	number := func(group int) float64 {
		n, _ := strconv.Atoi(part(group))
		return float64(n)
	}
	r = reading{date: part(dateBefore) + part(dateAfter), periodS: dayS}
	if r.date != "" && !datePattern.MatchString(r.date) {
		return r, false
	}
	hours := number(first)
	if part(half) != "" {
		hours = math.Mod(hours, 12)
	}
	if strings.EqualFold(part(half), "PM") {
		hours += 12
	}
	r.minuteS = hours*hourS + number(second)*60
	secondsGroup := third
	if part(third) == "" && r.date == "" && part(half) == "" {
		r.minuteS, r.periodS, secondsGroup = number(first)*60, hourS, second
	}
	if part(secondsGroup) != "" {
		r.secondsFrom, r.secondsTo = at[2*secondsGroup], max(at[2*secondsGroup+1], at[2*fraction+1])
		r.seconds, _ = scanSeconds(cell[r.secondsFrom:r.secondsTo])
	}
	r.zoneS = number(zoneHours)*hourS + number(zoneMinutes)*60
	r.isZoned = part(zoneSign) != "" || utcPattern.Match(cell)
	if part(zoneSign) == "-" {
		r.zoneS = -r.zoneS
	}
	return r, true
}

// scanSeconds takes a point, a comma or a colon before the fraction.
func scanSeconds(s []byte) (seconds float64, ok bool) {
	mark := byte('.')
	if len(s) > 2 && (s[2] == ',' || s[2] == ':') {
		mark = s[2]
	}
	seconds, length := scanNumber(s, mark)
	return seconds, length > 0 && length == len(s) && seconds >= 0 && seconds < 61
}

var datePattern = regexp.MustCompile(
	`^(?:\d+ days?,?|\d{8}|(?:\pL{3,9},? )?(?:\d{1,4}|\pL{3,9})[-/. ]+(?:\d{1,2}|\pL{3,9})[-/., ]+\d{1,4},?)$`)

var dateLayouts = []string{
	"2006 1 2", "20060102", "2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2006 Jan 2",
	"Mon Jan 2 2006", "Mon 2 Jan 2006", "2 Jan 06",
}

// readDate returns the days that a date may be. There are more for such as 03/04/2024, the day first and
// the month first, and none if it cannot be read. Dots mean that the day comes first.
func readDate(date string) []time.Time {
	words := strings.Join(strings.FieldsFunc(date, func(r rune) bool { return strings.ContainsRune("-/., ", r) }), " ")
	for _, layout := range dateLayouts {
		if day, err := time.Parse(layout, words); err == nil {
			return []time.Time{day}
		}
	}
	var days []time.Time
	for _, layout := range []string{"2 1 2006", "1 2 2006", "2 1 06", "1 2 06", "06 1 2"} {
		day, err := time.Parse(layout, words)
		// Only hyphens may stand after a year of two digits.
		isUsual := layout != "06 1 2" || strings.Contains(date, "-")
		if err == nil && isUsual && (len(days) == 0 || !strings.Contains(date, ".") && !slices.Contains(days, day)) {
			days = append(days, day)
		}
	}
	return days
}

// clock turns a column's cells into seconds that go on rising past midnight and across a change of zone.
type clock struct {
	begun bool
	// undated is set if the first date is absent or unclear. Then days count from 0.
	undated bool
	first   reading
	last    reading
	dayS    float64
	// before and after are what surrounded the seconds in the last cell. Most cells differ in nothing else.
	before, after []byte
}

func (c *clock) parse(cell []byte) (float64, bool) {
	if len(c.before) > 0 && len(cell) > len(c.before)+len(c.after) &&
		bytes.HasPrefix(cell, c.before) && bytes.HasSuffix(cell, c.after) {
		if seconds, ok := scanSeconds(cell[len(c.before) : len(cell)-len(c.after)]); ok {
			return c.minuteS() + seconds, true
		}
	}
	r, ok := readClock(cell)
	if !ok {
		return 0, false
	}
	c.advance(r)
	c.before = append(c.before[:0], cell[:r.secondsFrom]...)
	c.after = append(c.after[:0], cell[r.secondsTo:]...)
	return c.minuteS() + r.seconds, true
}

func (c *clock) minuteS() float64 { return c.dayS + c.last.minuteS - c.last.zoneS + c.first.zoneS }

func (c *clock) advance(r reading) {
	if !c.begun {
		days := readDate(r.date)
		c.begun, c.undated, c.first = true, len(days) != 1, r
		if !c.undated {
			c.dayS = float64(days[0].Unix())
		}
	} else if r.date != c.last.date {
		c.dayS += secondsBetween(c.last.date, r.date)
	} else if r.date == "" && c.last.minuteS < r.periodS && c.last.minuteS-r.minuteS > r.periodS/2 {
		c.dayS += r.periodS
	}
	c.last = r
}

// secondsBetween takes the readings of two dates that lie nearest each other, and a day if there are none.
func secondsBetween(from, to string) float64 {
	nearestS := math.Inf(1)
	for _, a := range readDate(from) {
		for _, b := range readDate(to) {
			if betweenS := float64(b.Unix() - a.Unix()); math.Abs(betweenS) < math.Abs(nearestS) {
				nearestS = betweenS
			}
		}
	}
	if math.IsInf(nearestS, 0) {
		return dayS
	}
	return nearestS
}

func (c *clock) warnings() []string {
	const remedy = ", so the date is left unknown; write them as YYYY-MM-DD to keep it"
	switch {
	case !c.undated || c.first.date == "" || strings.Contains(c.first.date, " day"):
		return nil
	case len(readDate(c.first.date)) > 1:
		return []string{"its dates can be read with the day or the month first" + remedy}
	}
	return []string{"its dates cannot be read" + remedy}
}
