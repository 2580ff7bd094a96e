package diary

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	weekdays = "sun|mon|tue|wed|thu|fri|sat"
	months   = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
	// A month's or a day's name may be written out, but "monitor" and "sat down" are no days.
	monthName   = `(` + months + `)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\b\.?`
	weekdayName = `(` + weekdays + `)(?:day|s|sday|nesday|r|rs|rsday|urday)?\b\.?`
	year        = `(?:,? ((?:19|20)\d\d)\b|-(\d{4}|\d\d)\b)?`
	meridiem    = `(?: ?([ap])\.?m\b\.?)`
)

func pattern(source string) *regexp.Regexp { return regexp.MustCompile(`(?i)^` + source) }

var (
	elapsedPattern    = pattern(`\+ ?(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?`)
	isoPattern        = pattern(`(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:T|\b)`)
	numericPattern    = pattern(`(\d\d?)(?:[-/.](\d\d?)[-/.](\d{4}|\d\d)\b|/(\d\d?)\b|\.(\d\d?)\.(?: |$))`)
	dayFirstPattern   = pattern(`(\d\d?)(?:st|nd|rd|th|\.)?[- ]?` + monthName + year)
	monthFirstPattern = pattern(monthName + ` (\d\d?)(?:st|nd|rd|th)?` + year + `(?:[, ]|$)`)
	dayPattern        = pattern(`day ?(\d\d?)\b`)
	weekdayPattern    = pattern(weekdayName + `(?:,? +(\d)|$)`)
	clockPattern      = pattern(`(\d\d?)(?:[:.h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?` + meridiem + `?|` + meridiem +
		`)` +
		`(?:Z|[+-]\d\d:00$| ?(?:hrs?|h|uhr)\b)?`)
	militaryPattern = pattern(`([01]\d|2[0-3])([0-5]\d)(?: ?(?:hrs?|h))?(?: |$)`)
	rangePattern    = pattern(`(?:-|–|—|to |until ) ?\d`)
)

// scan reads dates and times from the start of a cell into a row, and returns what is left.
func (r *reader) scan(line *row, cell, heading string) (rest string, err error) {
	if r.scanNumber(line, cell, heading) {
		return "", nil
	}
	if elapsedHeading.MatchString(heading) {
		cell = "+" + strings.TrimPrefix(cell, "+")
	}
	hadTimes, hadDate := len(line.times), false
	for rest = cell; ; {
		length := 0
		switch {
		case len(line.times) == hadTimes:
			var days []int
			if days, length = r.scanDate(rest); length > 0 {
				line.days, hadDate = days, true
			} else {
				length = scanTime(line, rest)
			}
		case len(line.times) == hadTimes+1 && rangePattern.MatchString(rest):
			skipped := len(rangePattern.FindString(rest)) - 1
			if length = scanTime(line, rest[skipped:]); length > 0 {
				length += skipped
			}
		}
		if length == 0 {
			break
		}
		rest = strings.TrimLeft(rest[length:], " ,")
	}
	if rest == cell {
		return rest, nil
	}
	if hadDate && line.days == nil {
		err = fmt.Errorf("%q has no date that can be placed; write it as 2026-03-02, or as day 2", cell)
		if !r.clock.DateKnown {
			err = errors.New("it has a date, and the recording has none; give the recording's start first")
		}
	}
	return strings.TrimLeft(rest, " :-–—"), err
}

// scanNumber reads what a spreadsheet leaves of a time or a date that has lost its format, seconds under a heading
// that says so, and the number of a day.
func (r *reader) scanNumber(line *row, cell, heading string) bool {
	const firstSerial, lastSerial, serialOf1970 = 30_000, 80_000, 25_569
	x, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	whole, fraction := math.Modf(x)
	switch {
	case err != nil || !(x >= 0 && x <= 1e7):
		return false
	case elapsedHeading.MatchString(heading):
		line.times, line.isElapsed = append(slices.Clip(line.times), x), true
		return true
	case heading == "day" && fraction == 0:
		line.days = []int{int(x) - 1}
		return true
	case x >= firstSerial && x <= lastSerial && r.clock.DateKnown:
		line.days = []int{r.dayOf(time.Unix(int64(whole-serialOf1970)*dayS, 0))}
		if fraction == 0 {
			return true
		}
	case whole > 0 || len(cell) <= len("0.30") || !isTimeHeading(heading):
		return false
	}
	line.times = append(slices.Clip(line.times), math.Round(fraction*dayS))
	return true
}

func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// scanTime returns the length of the time that a text begins with, or 0.
func scanTime(line *row, text string) int {
	m := elapsedPattern.FindStringSubmatch(text)
	isElapsed := m != nil
	for _, p := range []*regexp.Regexp{clockPattern, militaryPattern} {
		if m == nil {
			m = p.FindStringSubmatch(text)
		}
	}
	if m == nil {
		return 0
	}
	m = append(m, "", "", "")
	hour, half := number(m[1]), strings.ToLower(m[4]+m[5])
	runsOn := len(text) > len(m[0]) && !strings.HasSuffix(m[0], " ") &&
		strings.Contains("0123456789", text[len(m[0]):][:1])
	if runsOn || !isElapsed && hour > 24 || half != "" && (hour == 0 || hour > 12) {
		return 0
	}
	if half != "" {
		hour = hour%12 + 12*strings.Index("ap", half)
	}
	// In "2:30-2:45 pm" the last word holds for both.
	if n := len(line.times); n == 1 && half == "p" && line.times[0]+dayS/2 <= float64(3600*hour+60*number(m[2])) {
		line.times = []float64{line.times[0] + dayS/2}
	}
	seconds, _ := strconv.ParseFloat(strings.Replace(m[3], ",", ".", 1), 64)
	line.times = append(slices.Clip(line.times), float64(3600*hour+60*number(m[2]))+seconds)
	line.isElapsed = line.isElapsed || isElapsed
	return len(m[0])
}

// scanDate returns the length of the date that a text begins with, or 0, and the days that it may mean.
func (r *reader) scanDate(text string) (days []int, length int) {
	month := func(name string) int { return 1 + strings.Index(months, strings.ToLower(name))/len("jan|") }
	if m := dayPattern.FindStringSubmatch(text); m != nil {
		return []int{number(m[1]) - 1}, len(m[0])
	}
	if m := isoPattern.FindStringSubmatch(text); m != nil {
		return r.daysOf(m[1], number(m[2]), number(m[3])), len(m[0])
	}
	if m := numericPattern.FindStringSubmatch(text); m != nil {
		first, second := number(m[1]), number(m[2]+m[4]+m[5])
		return slices.Compact(append(r.daysOf(m[3], second, first), r.daysOf(m[3], first, second)...)), len(m[0])
	}
	if m := dayFirstPattern.FindStringSubmatch(text); m != nil {
		return r.daysOf(m[3]+m[4], month(m[2]), number(m[1])), len(m[0])
	}
	if m := monthFirstPattern.FindStringSubmatch(text); m != nil {
		return r.daysOf(m[3]+m[4], month(m[1]), number(m[2])), len(m[0])
	}
	m := weekdayPattern.FindStringSubmatch(text)
	if m == nil {
		return nil, 0
	}
	if r.clock.DateKnown {
		weekday := strings.Index(weekdays, strings.ToLower(m[1])) / len("sun|")
		days = []int{(weekday - int(r.clock.Start.Weekday()) + 7) % 7}
		// A week later the name comes round again.
		for r.lastS != nil && float64((days[0]+1)*dayS) < *r.lastS {
			days[0] += 7
		}
	}
	return days, len(m[0]) - len(m[2])
}

// daysOf returns the days that a date may mean. With no year there are two, for a recording over New Year.
func (r *reader) daysOf(year string, month, day int) (days []int) {
	now := r.clock.Start.Year()
	years := []int{now, now + 1}
	if len(year) == 2 {
		years = []int{now + int(math.Remainder(float64(number(year)-now), 100))}
	} else if year != "" {
		years = []int{number(year)}
	}
	for _, y := range years {
		date := time.Date(y, time.Month(month), day, 0, 0, 0, 0, time.UTC)
		if r.clock.DateKnown && date.Day() == day && int(date.Month()) == month {
			days = append(days, r.dayOf(date))
		}
	}
	return days
}

func (r *reader) midnight() time.Time { return r.clock.Start.Truncate(dayS * time.Second) }

func (r *reader) dayOf(date time.Time) int { return int((date.Unix() - r.midnight().Unix()) / dayS) }
