// Package delimited reads tables of samples from text, as devices, spreadsheets and scripts write them.
//
// It assumes no layout. The last of a file's first lines show the separator and what each column holds,
// the data begins with the first line that looks like them, and the lines above it are searched for
// names, units and a rate.
package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"

	"github.com/holter-ica/holter/internal/input/tabular"
)

// ErrNoTable is the error for a file that is not text, or has no rows of numbers.
var ErrNoTable = errors.New("it holds no table of numbers")

// The layout is judged by so much of a file's start. What stands above the data may take half of it.
const (
	headLines = 2000
	headBytes = 1 << 20
)

// Reader is a tabular.Source. It is not safe for concurrent use.
type Reader struct {
	dialect
	header tabular.Header
	lines  *lines
	// head has the first lines of data until they are read, and number counts the file's lines.
	head   [][]byte
	number int64
	// named is set if the header names the columns, so that a longer row is out of step.
	named   bool
	columns []column
	// strays counts cells that should be numbers and are not, and blanks the empty lines among the data.
	strays, blanks, pendingBlanks, rows int64
	firstStray                          int64
}

type column struct {
	kind    tabular.Kind
	ignored bool
	clock   clock
	texts   tabular.Texts
	// previous is the last number, until the decimal mark is known.
	previous float64
}

// NewReader reads the start of a file of some size. It returns ErrNoTable if that is no table.
func NewReader(file io.Reader, size int64) (*Reader, error) {
	lines, err := newLines(file, size)
	if err != nil {
		return nil, err
	}
	head, err := readHead(lines)
	if err != nil {
		return nil, err
	}
	rows := lastRows(head)
	if len(rows) == 0 {
		return nil, ErrNoTable
	}
	s := shapeOf(rows, findSeparator(rows))
	if s.separator == ',' && isOneColumn(head, rows) {
		s = shapeOf(rows, noSeparator)
	}
	first := s.firstRow(head)
	if first < 0 || !slices.Contains(s.dense, true) {
		return nil, ErrNoTable
	}
	h := s.findHeading(head[:first])
	if h.nameByLines() && s.isRowOfCounts(head[first]) {
		first++
	}
	r := &Reader{lines: lines, head: head[first:], number: int64(first)}
	return r, r.describe(s, h)
}

func readHead(lines *lines) (head [][]byte, err error) {
	for total, counted := 0, 0; counted < headLines && total < headBytes; {
		line, err := lines.next()
		if err == io.EOF {
			break
		}
		if isBinary(line) || err == errLongLine && bytes.IndexByte(line, 0) >= 0 {
			return nil, ErrNoTable
		}
		if err != nil {
			return nil, err
		}
		head = append(head, bytes.ReplaceAll(line, []byte("\uFEFF"), nil))
		total += len(line) + 1
		if !isMissing(line) { // a lead may be off for a while at first
			counted++
		}
	}
	return head, nil
}

// isBinary lets a line have the NULs that pad a fixed field.
func isBinary(line []byte) bool {
	const mostControls = 2
	controls := 0
	for _, b := range line {
		if b > 0 && b < '\t' {
			controls++
		}
	}
	return controls > mostControls
}

// isOneColumn decides between a decimal comma and two columns of whole numbers.
func isOneColumn(head, rows [][]byte) bool {
	may, must := readsAsOneColumn(rows)
	if !may || must {
		return must
	}
	s := shapeOf(rows, ',')
	first := s.firstRow(head)
	if first <= 0 {
		return false
	}
	// A single name of a signal stands above a single column.
	words := s.words(head[first-1])
	return len(words) == 1 && tabular.IsFamiliar(words[0]) && len(bytes.Fields(head[first-1])) <= 2 &&
		!isComment(head[first-1]) && !isRemark(words)
}

func (r *Reader) describe(s shape, h heading) (err error) {
	var firstRows [][][]byte
	for _, line := range r.head {
		if cells := s.split(line); len(cells) > 0 && !isComment(line) {
			firstRows = append(firstRows, cells)
		}
	}
	s.decimal = findDecimal(firstRows)
	r.dialect, r.named = s.dialect, len(h.names) > 0
	r.header.Columns, err = s.columns(h, firstRows)
	if err != nil {
		return err
	}
	for i, c := range r.header.Columns {
		// A blank column beside others is only a margin, and must not take a name from the remarks.
		isMargin := c.Name == "" && i < len(s.dense) && !s.dense[i] && len(h.remarks) > 0 &&
			!slices.ContainsFunc(firstRows, func(cells [][]byte) bool { return i < len(cells) && len(cells[i]) > 0 })
		if isMargin {
			r.header.Columns[i].Kind = tabular.Text
		}
		if len(firstRows) > 0 && i < len(firstRows[0]) {
			first, _ := readClock(firstRows[0][i])
			r.header.Columns[i].IsZoned = first.isZoned
		}
		r.columns = append(r.columns, column{kind: r.header.Columns[i].Kind})
	}
	readRemarks(&r.header, h.remarks)
	if len(h.units) > 0 && intervalS(h.units[0]) > 0 { // as the WFDB tools write it, above the samples' numbers
		r.header.RateHz, r.header.Columns[0].Unit = rateOf(intervalS(h.units[0])), ""
	}
	if len(firstRows) > 0 && !r.header.HasTime {
		for _, cell := range firstRows[0] {
			if days := readDate(string(cell)); len(days) == 1 && bytes.ContainsAny(cell, "-/.") {
				r.header.Start = days[0]
			}
		}
	}
	return nil
}

// mark returns the decimal mark to read with.
func (d dialect) mark() byte { return cmp.Or(d.decimal, '.') }

// Header describes the table.
func (r *Reader) Header() tabular.Header { return r.header }

// Ignore spares the reading of a column's cells.
func (r *Reader) Ignore(column int) { r.columns[column].ignored = true }

// TextOf returns the text behind a value of a column.
func (r *Reader) TextOf(column int, value float64) string { return r.columns[column].texts.Of(value) }

// Next fills a value per column, NaN where there is none. It returns io.EOF after the last row.
func (r *Reader) Next(row []float64) (err error) {
	for {
		var line []byte
		if len(r.head) > 0 {
			line, r.head = r.head[0], r.head[1:]
		} else if line, err = r.lines.next(); err != nil {
			return err
		}
		r.number++
		if r.parse(row, line) {
			r.rows++
			r.blanks += r.pendingBlanks
			r.pendingBlanks = 0
			return nil
		}
	}
}

var summaryPattern = regexp.MustCompile(`(?i)^\W*(total|sum|summe|mean|average|count|min|max)\b`)

// parse reports whether a line is a row of data.
func (r *Reader) parse(row []float64, line []byte) bool {
	if len(line) == 0 || line[0]-'0' > 9 && line[0] != '-' {
		if len(bytes.TrimSpace(line)) == 0 || r.separator == noSeparator && len(bytes.Trim(line, ",; ")) == 0 {
			r.pendingBlanks++
			return false
		}
		if isComment(line) || line[0]|0x20 >= 'a' && r.columns[0].kind != tabular.Text && summaryPattern.Match(line) {
			return false
		}
	}
	rest, more := line, true
	var values, strays int64
	for i := range r.columns {
		c := &r.columns[i]
		if !more {
			row[i] = math.NaN()
			continue
		}
		if c.kind == tabular.Number {
			// Until the decimal mark is known, this takes whole numbers only.
			value, length := scanNumber(rest, r.decimal)
			if length > 0 && (length == len(rest) || rest[length] == r.separator) {
				row[i], c.previous = value, value
				more = length < len(rest)
				rest = rest[min(length+1, len(rest)):]
				values++
				continue
			}
		}
		var cell []byte
		cell, rest, more = r.cut(rest)
		value, ok := r.parseCell(c, cell)
		row[i] = value
		if !ok {
			strays++
		} else if c.kind != tabular.Text && !math.IsNaN(value) {
			values++
		}
	}
	if more && r.named && r.hasValues(rest) {
		strays++
		for i := range row {
			row[i] = math.NaN()
		}
	}
	if strays > 0 {
		r.strays += strays
		r.firstStray = cmp.Or(r.firstStray, r.number)
	}
	// A line of words across several columns is a header that repeats, or a footer.
	return values > 0 || strays < 2
}

// hasValues reports numbers beyond the last column, as where two lines ran together.
func (r *Reader) hasValues(rest []byte) bool {
	return len(rest) > 0 && slices.ContainsFunc(r.split(rest), func(cell []byte) bool {
		kind, present := kindOf(cell)
		return present && kind != tabular.Text
	})
}

// parseCell returns NaN for a cell without a value, and false if it has something else instead.
func (r *Reader) parseCell(c *column, cell []byte) (float64, bool) {
	value, ok := math.NaN(), false
	switch {
	case c.ignored || len(cell) == 0:
		return value, true
	case c.kind == tabular.Text:
		return c.texts.Value(cell), true
	case c.kind == tabular.Clock:
		value, ok = c.clock.parse(cell)
	default:
		if r.decimal == 0 {
			r.learnDecimal(cell, c.previous)
		}
		if cell[0]-'0' > 9 && isMissing(cell) {
			return value, true
		}
		value, _, ok = parseNumber(cell, r.mark())
		c.previous = value
	}
	if !ok {
		return math.NaN(), isMissing(cell)
	}
	return value, true
}

// learnDecimal takes 1,234 after 987 for a number in the thousands, and after 1 for a fraction.
func (r *Reader) learnDecimal(cell []byte, previous float64) {
	proven, ambiguous := decimalOf(cell)
	r.decimal = cmp.Or(proven, ambiguous)
	if ambiguous != 0 && isInHundreds(previous) {
		r.decimal = otherMark(ambiguous)
	}
}

// Warnings lists what was assumed or repaired so far. They quote no cell, since one may name a person.
func (r *Reader) Warnings() []string {
	var warnings []string
	if r.lines.cut {
		warnings = append(warnings, "the compressed file is truncated; reading it as far as it goes")
	}
	if r.strays > 0 {
		warnings = append(warnings, fmt.Sprintf("not every cell is a number in its place (%d are not, the first "+
			"on line %d); those are read as having no value", r.strays, r.firstStray))
	}
	// Where every other line is blank, the line ends were doubled.
	if len(r.columns) == 1 && r.blanks > 0 && r.blanks < r.rows-1 {
		warnings = append(warnings, fmt.Sprintf("blank lines among the samples are passed over (%d); "+
			"if they stand for lost samples, write NaN in them", r.blanks))
	}
	for _, c := range r.columns {
		warnings = append(warnings, c.clock.warnings()...)
	}
	return warnings
}
