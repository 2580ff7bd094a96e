package delimited

import (
	"bytes"
	"math"
	"regexp"
	"slices"

	"github.com/holter-ica/holter/internal/input/tabular"
)

// dialect is how a file writes its rows.
type dialect struct {
	// separator is a space where any run of blanks parts the cells, and noSeparator for a single column.
	separator byte
	// decimal is 0 until a number shows it.
	decimal byte
}

const noSeparator = '\n'

// cut returns the first cell of a line, trimmed of blanks and quotes, and the rest after its separator.
func (d dialect) cut(line []byte) (cell, rest []byte, more bool) {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && d.separator != '\t') {
		line = line[1:]
	}
	end := 0
	if len(line) > 0 && (line[0] == '"' || line[0] == '\'' && d.separator == ' ') {
		// A doubled quote closes and opens again.
		for quote := line[0]; end < len(line) && line[end] == quote; {
			closing := bytes.IndexByte(line[end+1:], quote)
			if closing < 0 {
				break
			}
			end += closing + 2
		}
	}
	for end < len(line) && line[end] != d.separator && (d.separator != ' ' || line[end] != '\t') {
		end++
	}
	cell = trimCell(line[:end])
	if end == len(line) {
		return cell, nil, false
	}
	return cell, line[end+1:], true
}

func trimCell(cell []byte) []byte {
	isPadding := func(b byte) bool { return b <= ' ' || b == '"' || b == '\'' }
	for len(cell) > 0 && isPadding(cell[0]) {
		cell = cell[1:]
	}
	for len(cell) > 0 && isPadding(cell[len(cell)-1]) {
		cell = cell[:len(cell)-1]
	}
	return cell
}

// split returns a line's cells, without the empty ones at its end.
func (d dialect) split(line []byte) (cells [][]byte) {
	for more := true; more; {
		var cell []byte
		cell, line, more = d.cut(line)
		cells = append(cells, cell)
	}
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// kindOf returns what a cell holds, if anything, whichever the decimal mark.
func kindOf(cell []byte) (kind tabular.Kind, present bool) {
	if _, length := scanNumber(cell, '.'); length > 0 && length == len(cell) {
		return tabular.Number, true
	}
	if isMissing(cell) {
		return tabular.Number, false
	}
	for _, decimal := range []byte{'.', ','} {
		if _, _, ok := parseNumber(cell, decimal); ok {
			return tabular.Number, true
		}
	}
	if _, ok := readClock(cell); ok {
		return tabular.Clock, true
	}
	return tabular.Text, true
}

// tally counts, under a separator, the lines that it parts, and the cells with values and with other text.
func tally(rows [][]byte, separator byte) (parted, values, texts int) {
	d := dialect{separator: separator}
	for _, row := range rows {
		if _, _, more := d.cut(row); more {
			parted++
		}
		for _, cell := range d.split(row) {
			if kind, present := kindOf(cell); kind == tabular.Text {
				texts++
			} else if present {
				values++
			}
		}
	}
	return parted, values, texts
}

// findSeparator judges by rows of data. Commas and blanks come last, since they also occur within a cell.
func findSeparator(rows [][]byte) byte {
	for _, separator := range []byte{';', '|', '\t'} {
		if !slices.ContainsFunc(rows, func(row []byte) bool { return bytes.IndexByte(row, separator) >= 0 }) {
			continue
		}
		parted, values, texts := tally(rows, separator)
		_, blankValues, _ := tally(rows, ' ')
		isPadded := separator == '\t' && texts > 0 && blankValues > values+texts
		if 2*parted > len(rows) && values > 0 && !isPadded {
			return separator
		}
	}
	best, bestValues, bestTexts := byte(noSeparator), 0, 0
	_, whole, _ := tally(rows, noSeparator)
	for _, separator := range []byte{',', ' '} {
		parted, values, texts := tally(rows, separator)
		// 1 234 is two cells, since thousands are parted by a blank that does not break.
		isNoWorse := values > whole || values == whole && texts == 0
		if parted > 0 && isNoWorse && (values > bestValues || values == bestValues && texts < bestTexts) {
			best, bestValues, bestTexts = separator, values, texts
		}
	}
	return best
}

var (
	commaDecimalPattern = regexp.MustCompile(`^\s*-?(0|[1-9]\d*)(,\d+([eE][-+]?\d+)?)?\s*$`)
	// fractionPattern matches what two whole numbers would not have: a minus before 0, or a leading zero.
	fractionPattern = regexp.MustCompile(`^\s*-0,|,0\d`)
)

// readsAsOneColumn tells whether lines such as 27,648 may be numbers with a decimal comma, and whether they must be.
func readsAsOneColumn(rows [][]byte) (may, must bool) {
	fitting, proving := 0, 0
	for _, row := range rows {
		if commaDecimalPattern.Match(row) {
			fitting++
			if fractionPattern.Match(row) {
				proving++
			}
		}
	}
	may = 20*fitting >= 19*len(rows)
	return may, may && proving > 0
}

// findDecimal returns the decimal mark of the rows' numbers, or 0 if they have none.
func findDecimal(rows [][][]byte) byte {
	proven := map[byte]int{}
	var ambiguous byte
	// marked has the columns with a cell such as 1,234, and hundreds those with one such as 987.
	var marked, hundreds []int
	for _, cells := range rows {
		for column, cell := range cells {
			sure, unsure := decimalOf(cell)
			proven[sure]++
			if sure != 0 && proven[sure] == judgedRows {
				return sure
			}
			if unsure != 0 && !slices.Contains(marked, column) {
				ambiguous, marked = unsure, append(marked, column)
			}
			if value, length := scanNumber(cell, 0); length == len(cell) && isInHundreds(value) &&
				!slices.Contains(hundreds, column) {
				hundreds = append(hundreds, column)
			}
		}
	}
	switch {
	case proven[','] > proven['.']:
		return ','
	case proven['.'] > 0:
		return '.'
	case slices.ContainsFunc(marked, func(column int) bool { return slices.Contains(hundreds, column) }):
		return otherMark(ambiguous)
	}
	return ambiguous
}

func isInHundreds(value float64) bool { return math.Abs(value) >= 100 && math.Abs(value) < 1000 }
