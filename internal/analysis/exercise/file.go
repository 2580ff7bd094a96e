package exercise

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
)

const fileHint = `a stages file has a row per stage, as in "Stage 1,2:00", under an optional header "name,start,end"`

// columns has the position of each known column, or -1, and the seconds that a bare number in it means.
type columns struct {
	name, start, end, duration, phase int
	unitS                             map[int]float64
	// details has a reader for each column that says more of a stage, and nil for the others.
	details []detail
	// headings are those of the columns, and unread has a warning for each that holds something and is not read.
	headings, unread []string
}

var (
	minutesPattern = regexp.MustCompile(`(^|[^a-z])min(ute)?s?([^a-z]|$)`)
	numberPattern  = regexp.MustCompile(`^\+?((?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d\d?)?)` +
		` ?(s|secs?|seconds?|mins?|minutes?)?$`)
	clockPattern     = regexp.MustCompile(`^(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?)$`)
	thousandsPattern = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}( |$)`)
)

// ParseStages reads a table of stages, as a spreadsheet saves it or as a person types it. The warnings
// name what it left unread.
func ParseStages(raw []byte) (stages []result.Stage, warnings []string, err error) {
	if text.IsForeign(raw) {
		return nil, nil, errors.New("its text is in a code page that cannot be told from others; save it as UTF-8")
	}
	lines := text.Lines(raw)
	var c *columns
	hasSeparator := text.Separator(lines) != 0
	for number, cells := range text.Cells(lines) {
		if words := strings.Fields(lines[number-1]); !hasSeparator && len(words) > 1 {
			cells = []string{text.Tidy(strings.Join(words[:len(words)-1], " ")), text.Tidy(words[len(words)-1])}
		}
		if strings.Join(cells, "") == "" || strings.HasPrefix(cells[0], "#") {
			continue
		}
		// A header may come again where two files were joined.
		if header := headerOf(cells); header != nil {
			c = header
			continue
		}
		if c == nil {
			c = guessColumns(cells)
			if c == nil {
				continue // a title
			}
		}
		stage, err := c.parse(cells)
		if err == nil && len(stages) > 0 {
			err = follow(&stage, stages[len(stages)-1], c.start < 0)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("line %d: %w", number, err)
		}
		stages = append(stages, stage)
	}
	if len(stages) == 0 {
		return nil, nil, errors.New("it has no stage; " + fileHint)
	}
	for _, warning := range c.unread {
		if warning != "" {
			warnings = append(warnings, warning)
		}
	}
	return stages, warnings, nil
}

// follow places a stage after the one before.
func follow(stage *result.Stage, before result.Stage, byDuration bool) error {
	const shortestS = 10
	if byDuration {
		stage.StartS = before.EndS
		stage.EndS = before.EndS + stage.EndS
	}
	if stage.StartS-before.StartS < shortestS {
		return fmt.Errorf("%q starts at %g s, and %q at %g s; "+
			"list stages in order and at least %d s apart, and write minutes as 3:00",
			stage.Name, stage.StartS, before.Name, before.StartS, shortestS)
	}
	return nil
}

// headerOf returns the columns that a row names, or nil if it is not a header.
func headerOf(cells []string) *columns {
	if slices.ContainsFunc(cells, isTime) {
		return nil
	}
	find := func(words ...string) int {
		for _, word := range words {
			begins := func(cell string) bool {
				return strings.HasPrefix(strings.ToLower(cell), word) && !reasonPattern.MatchString(cell)
			}
			if i := slices.IndexFunc(cells, begins); i >= 0 {
				return i
			}
		}
		return -1
	}
	c := &columns{
		find("name", "stage name", "stage_name", "label", "stage", "phase"),
		find("start", "begin", "from", "onset", "time"),
		find("end", "stop", "until"), find("duration", "length"), find("phase"), map[int]float64{}, nil,
		cells, make([]string, len(cells)),
	}
	for i, cell := range cells {
		if minutesPattern.MatchString(strings.ToLower(cell)) {
			c.unitS[i] = 60
		}
		c.details = append(c.details, nil)
		if !slices.Contains([]int{c.name, c.start, c.end, c.duration, c.phase}, i) {
			c.details[i] = detailOf(cell)
		}
	}
	if c.name < 0 || c.start < 0 && c.duration < 0 {
		return nil
	}
	return c
}

// guessColumns takes a row with no header: one name, a start, and perhaps an end.
func guessColumns(cells []string) *columns {
	c := &columns{name: -1, start: -1, end: -1, duration: -1, phase: -1}
	for i, cell := range cells {
		switch {
		case cell == "":
		case !isTime(cell) && c.name < 0:
			c.name = i
		case isTime(cell) && c.start < 0:
			c.start = i
		case isTime(cell) && c.end < 0:
			c.end = i
		case loadPattern.MatchString(cell) || isPressure(cell):
		default:
			return nil
		}
	}
	if c.name < 0 || c.start < 0 {
		return nil
	}
	return c
}

func (c *columns) parse(cells []string) (stage result.Stage, err error) {
	cell := func(i int) string {
		if i < 0 || i >= len(cells) {
			return ""
		}
		return cells[i]
	}
	stage.Name = cell(c.name)
	if stage.Name == "" || cell(c.start) == "" && (c.start >= 0 || cell(c.duration) == "") {
		return stage, errors.New("it lacks a name or a time; " + fileHint)
	}
	var times [3]float64
	for k, i := range [...]int{c.start, c.end, c.duration} {
		if cell(i) != "" && err == nil {
			times[k], err = parseTime(cell(i), cmp.Or(c.unitS[i], 1))
		}
	}
	stage.StartS, stage.EndS = times[0], times[1]
	if stage.EndS == 0 && times[2] > 0 {
		stage.EndS = stage.StartS + times[2]
	}
	phase := result.Phase(strings.ToLower(cell(c.phase)))
	if slices.Contains([]result.Phase{result.Rest, result.Exertion, result.Recovery}, phase) {
		stage.Phase = phase
	}
	for i := range cells {
		isOwn := slices.Contains([]int{c.name, c.start, c.end, c.duration, c.phase}, i)
		if !isOwn && err == nil && strings.Trim(cell(i), "-–") != "" {
			err = c.readDetail(&stage, i, cell(i))
		}
	}
	if err == nil && max(stage.StartS, stage.EndS) > base.MaxSeconds {
		err = fmt.Errorf("%q lies beyond any recording; give times from the recording's start", stage.Name)
	}
	if err == nil && stage.EndS != 0 && stage.EndS <= stage.StartS {
		err = fmt.Errorf("%q ends before it starts; "+
			"if that column is a duration or a speed, say so in a header", stage.Name)
	}
	return stage, err
}

// readDetail goes by a column's heading, or by what the cell holds where there is none.
func (c *columns) readDetail(stage *result.Stage, column int, cell string) error {
	for len(c.headings) <= column {
		c.headings, c.unread = append(c.headings, fmt.Sprint(len(c.headings)+1)), append(c.unread, "")
	}
	var problem error
	switch {
	case column < len(c.details) && c.details[column] != nil:
		problem = c.details[column](stage, cell)
	case column >= len(c.details) && isPressure(cell):
		problem = readPressure(stage, cell)
	case column >= len(c.details) && loadPattern.MatchString(cell):
		problem = readLoad(stage, cell)
	default:
		c.unread[column] = fmt.Sprintf("its column %q is not read; docs/exercise.md lists those that are",
			c.headings[column])
		return nil
	}
	if errors.Is(problem, errNoUnit) {
		c.unread[column] = fmt.Sprintf("its column %q is not read, since %v", c.headings[column], problem)
		return nil
	}
	return problem
}

func isPressure(cell string) bool {
	return strings.Contains(cell, "/") && pressurePattern.MatchString(cell)
}

func isTime(cell string) bool {
	return numberPattern.MatchString(strings.ToLower(cell)) || clockPattern.MatchString(cell)
}

func parseTime(cell string, unitS float64) (float64, error) {
	if m := clockPattern.FindStringSubmatch(cell); m != nil {
		return 3600*decimal(m[1]) + 60*decimal(m[2]) + decimal(m[3]), nil
	}
	m := numberPattern.FindStringSubmatch(strings.ToLower(cell))
	switch {
	case m == nil:
		return 0, fmt.Errorf("%q is not a time; write seconds, M:SS or H:MM:SS from the recording's start", cell)
	case thousandsPattern.MatchString(cell) && decimal(m[1]) < 10 && unitS == 1:
		return 0, fmt.Errorf("%q may have a decimal point or a thousands separator; write it without the latter", cell)
	case strings.HasPrefix(m[2], "m"):
		unitS = 60
	case m[2] != "":
		unitS = 1
	}
	return decimal(m[1]) * unitS, nil
}
