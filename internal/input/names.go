package input

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/holter-ica/holter/internal/input/label"
)

// ColumnName returns a label with an underscore for anything but letters and digits. A signal
// with no label is named by its position, which counts from 0.
func ColumnName(name string, position int) string {
	if label.Squeeze(name) == "" {
		return "signal" + strconv.Itoa(position+1)
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '_'
	}, strings.TrimSpace(name))
}

// MakeUnique appends _2, _3... to repeated names. Letter case does not tell names apart, since it
// does not in SQL.
func MakeUnique(names []string) {
	taken := map[string]bool{}
	for i, name := range names {
		for copies := 2; taken[strings.ToUpper(names[i])]; copies++ {
			names[i] = name + "_" + strconv.Itoa(copies)
		}
		taken[strings.ToUpper(names[i])] = true
	}
}
