package text

import (
	"encoding/csv"
	"io"
	"iter"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Separator returns the one that most lines have, or 0 if none has any. A comma comes last, since it may be a decimal
// point.
func Separator(lines []string) (separator rune) {
	most := 0
	for _, candidate := range "\t;|," {
		count := 0
		for _, line := range lines {
			if strings.ContainsRune(strings.TrimSpace(line), candidate) {
				count++
			}
		}
		if 2*count > 3*most {
			separator, most = candidate, count
		}
	}
	return separator
}

// Cells yields the tidied cells of a small table that a person typed or a spreadsheet saved, with the number of each
// row's first line. A quoted cell may have several lines, but a stray quote spoils only its own.
func Cells(lines []string) iter.Seq2[int, []string] {
	separator := Separator(lines)
	return func(yield func(int, []string) bool) {
		for i := 0; i < len(lines); i++ {
			number, row := i+1, lines[i]
			if last := closingLine(lines[i:], separator); last > 0 {
				row = strings.Join(lines[i:i+last+1], " ")
				i += last
			}
			cells, _ := rowReader(row, separator, true).Read() // with lazy quotes, only an empty line fails
			for k, cell := range cells {
				cells[k] = Tidy(cell)
			}
			if !strings.HasPrefix(strings.ToLower(row), "sep=") && !yield(number, cells) {
				return
			}
		}
	}
}

func rowReader(row string, separator rune, isLazy bool) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(strings.NewReplacer("“", `"`, "”", `"`).Replace(row)))
	reader.Comma = max(separator, '\t')
	reader.LazyQuotes = isLazy
	reader.TrimLeadingSpace = reader.Comma != '\t'
	return reader
}

// closingLine returns the line in which a quoted cell that the first line leaves open ends, or 0.
func closingLine(lines []string, separator rune) int {
	const mostLines = 20
	if strings.Count(lines[0], `"`)%2 == 0 {
		return 0
	}
	for last := 1; last < min(len(lines), mostLines); last++ {
		if strings.Count(lines[last], `"`)%2 == 1 {
			_, err := rowReader(strings.Join(lines[:last+1], " "), separator, false).Read()
			if err != nil && err != io.EOF {
				return 0
			}
			return last
		}
	}
	return 0
}

// Tidy takes from a cell the quotes, the invisible characters and the runs of spaces that spreadsheets leave.
func Tidy(cell string) string {
	cell = strings.ReplaceAll(norm.NFC.String(cell), "\u200B", "")
	return strings.Join(strings.Fields(strings.Trim(cell, "'\" \u00A0\t")), " ")
}
