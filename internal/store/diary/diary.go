// Package diary reads a patient's diary, as a person types it or a spreadsheet saves it.
//
// A line is an entry if it has a time. Its date may stand beside that, on a line above it, or nowhere.
package diary

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
)

const (
	// MostEntries is ten a day for a month. Each gets a strip.
	MostEntries = 300
	// MostCharacters are a few sentences.
	MostCharacters = 1000
	dayS           = 24 * 3600
	hint           = `write an entry as "14:32, dizzy", "2026-03-02 14:32, dizzy" ` +
		`or, from the start, "+1:30:00, dizzy"`
)

// row is what a line says.
type row struct {
	// days has the days that its date may mean, counted from the recording's first. It is nil if there is no date.
	days []int
	// times are its start and perhaps its end, from midnight, or from the recording's start if isElapsed.
	times     []float64
	isElapsed bool
	words     []string
}

// reader places rows on a recording.
type reader struct {
	clock   base.Clock
	lengthS float64
	// headings are those of the columns, in lower case.
	headings []string
	// days is the last date that was given, and lastS the time of the last entry since.
	days      []int
	lastS     *float64
	entries   []result.DiaryEntry
	isByClock bool
}

// Parse returns the entries in the order of their lines. Some may lie outside the recording, but not all.
// isByClock is false if all times are counted from the recording's start.
func Parse(content string, clock base.Clock, lengthS float64) (entries []result.DiaryEntry, isByClock bool,
	err error) {
	r := reader{clock: clock, lengthS: lengthS}
	for number, cells := range text.Cells(text.Lines([]byte(content))) {
		if err := r.add(cells); err != nil {
			return nil, false, fmt.Errorf("line %d of the diary: %w", number, err)
		}
	}
	switch {
	case len(r.entries) == 0:
		return nil, false, errors.New("the diary has no line with a time; " + hint)
	case !slices.ContainsFunc(r.entries, func(e result.DiaryEntry) bool { return r.holds(e.StartS) }):
		const layout = "2006-01-02 15:04"
		return nil, false, fmt.Errorf("no entry of the diary lies in the recording, which runs from %s to %s; "+
			"if its clock was wrong, give its start first", clock.Start.Format(layout),
			clock.Time(lengthS).Format(layout))
	}
	return r.entries, r.isByClock, nil
}

// holds allows for a time that is given to the minute in which the recording began.
func (r *reader) holds(atS float64) bool { return atS > -60 && atS <= r.lengthS }

var timeHeading = regexp.MustCompile(`time|clock|when|zeit|heure|hora|\bora\b|tijd|start|begin|onset|elapsed|offset`)

func (r *reader) add(cells []string) error {
	if strings.Join(cells, "") == "" || strings.HasPrefix(cells[0], "#") {
		return nil
	}
	line, err := r.read(cells)
	switch {
	case err != nil:
		return err
	case line.times != nil:
		return r.place(line)
	case line.days != nil && line.words == nil:
		r.days, r.lastS = line.days, nil
	case len(r.entries) == 0 && len(cells) > 1 && slices.ContainsFunc(cells, isTimeHeading):
		r.headings = strings.Split(strings.ToLower(strings.Join(cells, "\n")), "\n")
	case len(r.entries) > 0 || r.headings != nil:
		return errors.New("it has no time that can be read; " + hint)
	}
	return nil // a title, or the patient's name
}

func isTimeHeading(cell string) bool { return timeHeading.MatchString(strings.ToLower(cell)) }

var (
	elapsedHeading = regexp.MustCompile(`elapsed|offset|from start|since start|_s$|\(s\)|seconds`)
	endHeading     = regexp.MustCompile(`^(end|stop|to|until|bis|fin)`)
	wordsHeading   = regexp.MustCompile(`duration|dauer|length|sympt|activ|note|comment|remark|text|descri|sever|dose`)
)

// read takes dates and times from the cells that hold nothing else, or from the start of the first.
func (r *reader) read(cells []string) (line row, err error) {
	for i, cell := range cells {
		heading := ""
		if i < len(r.headings) {
			heading = r.headings[i]
		}
		if cell == "" {
			continue
		}
		more := line
		rest, err := r.scan(&more, cell, heading)
		isEnd := endHeading.MatchString(heading) || r.headings == nil && line.words == nil
		isWanted := !wordsHeading.MatchString(heading) && (line.times == nil || isEnd && len(line.times) == 1 ||
			len(more.times) == len(line.times) && line.days == nil)
		switch {
		case !isWanted || rest != "" && (line.times != nil || line.words != nil):
			line.words = append(line.words, cell)
		case err != nil:
			return line, err
		case rest != "":
			line, line.words = more, append(line.words, rest)
		default:
			line = more
		}
	}
	// A row's number is no part of what it says.
	if len(line.words) > 1 && line.words[0] == cells[0] && strings.Trim(cells[0], "0123456789.") == "" {
		line.words = line.words[1:]
	}
	return line, nil
}

func (r *reader) place(line row) error {
	if !line.isElapsed && !r.clock.TellsTimeOfDay() {
		return errors.New("it has a clock time, and the recording has no clock; give the recording's start first, " +
			`or write times from it, as "+1:30:00"`)
	}
	e := result.DiaryEntry{Text: cmp.Or(strings.Join(line.words, "; "), "no text")}
	if len(r.entries) == MostEntries || utf8.RuneCountInString(e.Text) > MostCharacters {
		return fmt.Errorf("a diary has up to %d entries of up to %d characters", MostEntries, MostCharacters)
	}
	e.StartS = line.times[0]
	if !line.isElapsed {
		atS, err := r.timeOf(line)
		if err != nil {
			return err
		}
		e.StartS, r.lastS, r.isByClock = atS, &atS, true
	}
	lastedS := line.times[len(line.times)-1] - line.times[0]
	if lastedS < 0 {
		lastedS = max(0, lastedS+dayS)
	}
	if r.holds(e.StartS) {
		e.StartS = max(0, e.StartS)
	}
	e.StartS = base.Milliseconds(e.StartS)
	e.EndS = base.Milliseconds(e.StartS + lastedS)
	r.entries = append(r.entries, e)
	return nil
}

// timeOf goes by a row's date. Without one it takes the first such time in the recording that does not go back.
func (r *reader) timeOf(line row) (float64, error) {
	firstS := line.times[0] - r.clock.Start.Sub(r.midnight()).Seconds()
	on := func(day int) float64 { return firstS + float64(day*dayS) }
	distanceS := func(day int) float64 { return max(0, -on(day), on(day)-r.lengthS) }
	nearest := func(days []int) int {
		return slices.MinFunc(days, func(a, b int) int { return cmp.Compare(distanceS(a), distanceS(b)) })
	}
	if line.days != nil {
		r.days, r.lastS = line.days, nil
	}
	if r.lastS == nil && r.days != nil {
		day := nearest(r.days)
		if slices.ContainsFunc(r.days, func(other int) bool { return other != day && r.holds(on(other)) }) {
			return 0, errors.New("its date can mean two days of the recording; write it as 2026-03-02")
		}
		// The limit keeps a wrong year within what can be stored.
		return max(-base.MaxSeconds, min(on(day), 2*base.MaxSeconds)), nil
	}
	// People note an entry late, so a small step back is no new day.
	const lateS = 2 * 3600
	var days []int
	for day := -1; on(day-1) <= r.lengthS; day++ {
		if r.holds(on(day)) && (r.lastS == nil || on(day) >= *r.lastS-lateS) {
			return on(day), nil
		}
		days = append(days, day)
	}
	// A list of one day may be in any order. In a longer recording, this entry came after its end.
	if r.lengthS > dayS && r.lastS != nil {
		days = slices.DeleteFunc(days, func(day int) bool { return on(day) < min(r.lengthS, *r.lastS-lateS) })
	}
	return on(nearest(days)), nil
}
