package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input/label"
	"github.com/holter-ica/holter/internal/input/tabular"
)

// shape is what the rows of data look like.
type shape struct {
	dialect
	kinds []tabular.Kind
	// dense marks the columns in which most rows have a value, and usual is the commonest number of cells.
	dense []bool
	usual int
}

// judgedRows are enough to outvote a footer and stray cells.
const judgedRows = 200

// lastRows returns the last of the lines that are neither blank nor comments, and at most their later half:
// whatever stands above a table, these are data.
func lastRows(head [][]byte) [][]byte {
	rows := slices.DeleteFunc(slices.Clone(head), func(line []byte) bool {
		return isComment(line) || len(bytes.Trim(line, " \t,;|\"")) == 0
	})
	return rows[max(len(rows)/2, len(rows)-judgedRows):]
}

func shapeOf(rows [][]byte, separator byte) shape {
	s := shape{dialect: dialect{separator: separator}}
	var votes [][3]int
	widths := map[int]int{}
	for _, row := range rows {
		cells := s.split(row)
		widths[len(cells)]++
		if widths[len(cells)] > widths[s.usual] {
			s.usual = len(cells)
		}
		for column, cell := range cells {
			if column == len(votes) {
				votes = append(votes, [3]int{})
			}
			if kind, present := kindOf(cell); present {
				votes[column][kind]++
			}
		}
	}
	for _, v := range votes {
		most := slices.Max(v[:])
		kind := tabular.Kind(slices.Index(v[:], most))
		s.kinds = append(s.kinds, kind)
		s.dense = append(s.dense, kind != tabular.Text && 2*most > len(rows))
	}
	return s
}

// fit counts a line's values in the columns that have such, and its cells that do not belong there.
func (s shape) fit(line []byte) (values, misfits int) {
	if isComment(line) {
		return 0, 0
	}
	for column, cell := range s.split(line) {
		kind, present := kindOf(cell)
		switch {
		case column >= len(s.kinds) || s.kinds[column] == tabular.Text || !present:
		case kind == s.kinds[column]:
			values++
		default:
			misfits++
		}
	}
	return values, misfits
}

// firstRow returns the position of the first line of data, or -1.
func (s shape) firstRow(head [][]byte) int {
	const run = 8
	isData := func(line []byte) bool {
		values, misfits := s.fit(line)
		key, _, _ := s.cut(line)
		return values > misfits && !bytes.HasSuffix(key, []byte("=")) && !bytes.HasSuffix(key, []byte(":"))
	}
	dense := len(slices.DeleteFunc(slices.Clone(s.dense), func(is bool) bool { return !is }))
	for first, line := range head {
		// A number that stands alone above several columns is part of the heading.
		values, misfits := s.fit(line)
		if misfits > 0 || values == 0 || dense > 1 && !bytes.Contains(line, []byte{s.separator}) {
			continue
		}
		following, data := 0, 0
		for _, next := range head[first+1:] {
			if values, misfits := s.fit(next); following < run && values+misfits > 0 {
				following++
				if values > misfits {
					data++
				}
			} else if following == run {
				break
			}
		}
		if following == 0 || 4*data < 3*following {
			continue
		}
		for first > 0 && (isData(head[first-1]) || s.isInvalidRow(head[first-1])) {
			first--
		}
		if s.isNumberedHeading(head[first]) {
			first++
		}
		return first
	}
	return -1
}

// isInvalidRow reports a row that has only such as NaN, and no dashes, which may underline the names.
func (s shape) isInvalidRow(line []byte) bool {
	cells := s.split(line)
	return len(cells) > 0 && !slices.ContainsFunc(cells, func(cell []byte) bool { return !isMissing(cell) }) &&
		bytes.ContainsAny(line, "Nn")
}

// isNumberedHeading reports the names 0, 1, 2... that pandas gives to columns that have none.
func (s shape) isNumberedHeading(line []byte) bool {
	cells := s.split(line)
	hasIndex := len(cells) > 0 && len(cells[0]) == 0
	if hasIndex {
		cells = cells[1:]
	}
	for i, cell := range cells {
		if string(cell) != strconv.Itoa(i) {
			return false
		}
	}
	return len(cells) >= 3 || hasIndex && len(cells) > 0 && s.dense[0]
}

func isComment(line []byte) bool {
	line = bytes.TrimLeft(line, " \t\"")
	if len(line) == 0 {
		return false
	}
	return line[0] == '%' || bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```")) ||
		line[0] == '#' && !spreadsheetErrorPattern.Match(line)
}

var (
	spreadsheetErrorPattern = regexp.MustCompile(`^#(N/A|NV|[A-Z/0]+[!?])`)
	// unitPattern matches what may stand in a row of units beside those that we know.
	unitPattern = regexp.MustCompile(`^(\S{0,12}|no.units)$`)
)

// heading is the part of a file above its data.
type heading struct {
	// names and units have a cell per column, or fewer.
	names, units []string
	// remarks are all other lines.
	remarks []string
}

func (s shape) words(line []byte) (words []string) {
	for _, cell := range s.split(bytes.TrimLeft(line, "#% ")) {
		word, _ := text.Field(bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`)))
		words = append(words, strings.TrimSpace(word))
	}
	if s.separator != ' ' {
		return words
	}
	// Where blanks part the cells, they also part a name from its unit.
	for i := len(words) - 1; i > 0 && len(words) > len(s.kinds); i-- {
		if strings.HasPrefix(words[i], "(") || strings.HasPrefix(words[i], "[") || words[i] == "#" ||
			words[i] == "time" || label.MentionsECG(words[i-1]) {
			words = slices.Replace(words, i-1, i+1, words[i-1]+" "+words[i])
		}
	}
	return words
}

// findHeading looks upwards from the data for a row of units and a row of names.
func (s shape) findHeading(above [][]byte) (h heading) {
	const mostTried = 4
	namesAt, unitsAt, tried := -1, -1, 0
	for i := len(above) - 1; i >= 0 && tried < mostTried; i-- {
		words := s.words(above[i])
		if strings.Trim(strings.Join(words, ""), "-=_ ") == "" {
			continue
		}
		tried++
		isFamiliar := slices.ContainsFunc(words, tabular.IsFamiliar)
		isPlain := !isComment(above[i]) && s.separator != ' '
		fits := len(words) == len(s.kinds) || len(words) == len(s.kinds)-1 && len(words) > 1 && !isComment(above[i]) ||
			isPlain && (len(words) > 1 || s.usual == 1)
		values, _ := s.fit(above[i])
		switch {
		case !fits && !s.isUnitRow(words), isRemark(words), bytes.ContainsAny(above[i], ":=") && !isPlain:
		case unitsAt < 0 && s.isUnitRow(words):
			unitsAt, h.units = i, words
		case isFamiliar:
			namesAt, h.names, tried = i, words, mostTried
		case tried == 1 && values == 0 && !isComment(above[i]) && (len(words) > 1 || label.IsOther(words[0])):
			// A single unknown word may be a title, or a person's name.
			namesAt, h.names = i, words
		}
	}
	for i, line := range above {
		if i != namesAt && i != unitsAt {
			remark, _ := text.Field(line)
			h.remarks = append(h.remarks, remark)
		}
	}
	return h
}

// isUnitRow wants some known unit, and most of the row to be such where it has other words too.
func (s shape) isUnitRow(words []string) bool {
	known, odd := 0, 0
	for _, word := range words {
		switch {
		case tabular.IsUnit(word):
			known++
		case intervalS(word) > 0:
		case tabular.IsFamiliar(word):
			return false
		case !unitPattern.MatchString(word):
			odd++
		}
	}
	return known > odd && len(words) <= max(len(s.kinds), known+1) && !isRemark(words)
}

// columns names the columns. firstRows are the cells of the first rows of data.
func (s shape) columns(h heading, firstRows [][][]byte) ([]tabular.Column, error) {
	names := h.names
	if len(names) > 0 && len(names) == s.usual-1 && countsRows(firstRows) &&
		(s.separator != ',' || !tabular.IsTime(names[0])) {
		names = slices.Insert(names, 0, "") // R gives its column of row numbers no name
	}
	if len(names) > 0 && slices.Contains(s.dense[min(len(names), len(s.dense)):], true) {
		return nil, fmt.Errorf("its rows have %d cells and its header has %d names, as when decimal commas "+
			"stand among commas; name every column, or export it with semicolons", s.usual, len(names))
	}
	count := len(s.kinds)
	if len(names) > 0 {
		count = max(len(names), widthOfSeveral(firstRows))
	}
	if count > base.MaxSignals {
		return nil, errors.New("it has over 1,024 columns, which is the limit; " +
			"a table needs a row per sample and a column per signal")
	}
	columns := make([]tabular.Column, count)
	for i := range columns {
		c := &columns[i]
		if i < len(names) {
			*c = tabular.Named(names[i])
		}
		if i < len(h.units) && !isMissing([]byte(h.units[i])) && !tabular.IsUnit(c.Unit) {
			c.Unit = strings.Trim(h.units[i], "[]()")
		}
		if i < len(s.kinds) {
			c.Kind = s.kinds[i]
		}
		for _, cells := range firstRows[:min(len(firstRows), 3)] {
			if i < len(cells) && c.Unit == "" {
				_, c.Unit, _ = parseNumber(cells[i], s.mark())
			}
		}
	}
	if len(names) == 1 && len(strings.Fields(columns[0].Name)) > 1 {
		columns[0].Name = nameInTitle(columns[0].Name)
	}
	return columns, nil
}

// nameInTitle keeps of the words above a single column only what they say of the signal, since they may name a person.
func nameInTitle(title string) string {
	if name, isStandard := label.Standard(title); isStandard {
		return name
	}
	switch {
	case label.IsECG(title):
		return "ECG"
	case label.IsOther(title):
		return strings.Join(slices.DeleteFunc(strings.Fields(title), func(word string) bool {
			return !label.IsOther(word) && !label.IsOther("heart "+word) && !label.IsOther(word+" rate")
		}), " ")
	}
	return ""
}

// widthOfSeveral passes over the odd row that has more cells, as where two lines ran together.
func widthOfSeveral(rows [][][]byte) int {
	const several = 3
	widths := make([]int, several, several+len(rows))
	for _, cells := range rows {
		widths = append(widths, len(cells))
	}
	slices.Sort(widths)
	return widths[len(widths)-several]
}

func countsRows(rows [][][]byte) bool {
	for i, cells := range rows[:min(len(rows), 3)] {
		if len(cells) == 0 || string(cells[0]) != strconv.Itoa(i+1) {
			return false
		}
	}
	return true
}

// nameByLines names the columns CH1, CH2... by the lines above them, where each has a line for its name and one for
// its unit, as BIOPAC's AcqKnowledge writes them. It reports whether that is so.
func (h *heading) nameByLines() bool {
	channels := slices.DeleteFunc(slices.Clone(h.names), func(name string) bool {
		return !channelPattern.MatchString(name)
	})
	lines := slices.DeleteFunc(slices.Clone(h.remarks), func(line string) bool {
		return strings.Trim(line, " \t,;") == ""
	})
	if len(channels) == 0 || len(lines) < 2*len(channels) || h.units != nil {
		return false
	}
	own := lines[len(lines)-2*len(channels):]
	hasUnit := false
	for i, line := range own {
		own[i] = strings.Trim(line, " \t,;\"")
		_, isVoltage := label.MicrovoltsPer(own[i])
		if hasUnit = hasUnit || isVoltage; isVoltage && i%2 == 0 {
			return false
		}
	}
	if !hasUnit {
		return false
	}
	h.remarks, h.units = lines[:len(lines)-len(own)], make([]string, len(h.names))
	for i, name := range h.names {
		if channelPattern.MatchString(name) {
			h.names[i], h.units[i], own = own[0], own[1], own[2:]
		}
	}
	return true
}

var channelPattern = regexp.MustCompile(`(?i)^CH ?\d+$`)

// isRowOfCounts reports the row that gives each channel's number of samples, which is in the hundreds at least.
func (s shape) isRowOfCounts(line []byte) bool {
	return !slices.ContainsFunc(s.split(line), func(cell []byte) bool {
		return len(cell) > 0 && (len(cell) < len("100") || len(bytes.Trim(cell, "0123456789")) > 0)
	})
}
