package delimited

import (
	"bytes"
	"math"
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input/tabular"
)

// scanNumber reads a plain number at the start of s, and returns the bytes it took, or 0 if there is none.
// It is several times faster than strconv, at the price of the last bit.
func scanNumber(s []byte, decimal byte) (value float64, length int) {
	const roomForADigit = math.MaxInt64/10 - 1
	i := 0
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		i++
	}
	var digits int64
	exponent, first := 0, i
	for ; i < len(s) && s[i]-'0' <= 9; i++ {
		if digits < roomForADigit {
			digits = digits*10 + int64(s[i]-'0')
		} else {
			exponent++
		}
	}
	if i < len(s) && s[i] == decimal {
		first++
		for i++; i < len(s) && s[i]-'0' <= 9; i++ {
			if digits < roomForADigit {
				digits = digits*10 + int64(s[i]-'0')
				exponent--
			}
		}
	}
	if i == first {
		return 0, 0
	}
	if i+1 < len(s) && s[i]|0x20 == 'e' {
		power, used := scanExponent(s[i+1:])
		exponent += power
		i += used
	}
	value = float64(digits)
	if exponent < 0 {
		value /= math.Pow10(-exponent)
	} else if exponent > 0 {
		value *= math.Pow10(exponent)
	}
	if s[0] == '-' {
		value = -value
	}
	return value, i
}

// scanExponent reads what follows an e. The bytes it took include the e, or are 0.
func scanExponent(s []byte) (power, length int) {
	const beyondAnyFloat = 9999
	i := 0
	if s[0] == '-' || s[0] == '+' {
		i++
	}
	first := i
	for ; i < len(s) && s[i]-'0' <= 9; i++ {
		power = min(beyondAnyFloat, power*10+int(s[i]-'0'))
	}
	if i == first {
		return 0, 0
	}
	if s[0] == '-' {
		power = -power
	}
	return power, i + 1
}

var (
	// dressedPattern parts a number that a spreadsheet or a person has dressed up into its opening
	// bracket, its digits, a closing bracket or sign, and a unit.
	dressedPattern = regexp.MustCompile(`^(\(?)([-+]?[\d.,][\d.,' ]*?(?:[eE][-+]?\d+)?)([-)]?) ?(\pL*)$`)
	// groupedPatterns match a number with a mark between its thousands, by the decimal mark.
	groupedPatterns = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?$`),
	}
	typography = strings.NewReplacer("−", "-", "–", "-", "\u00A0", " ", "\u202F", " ", "\u2009", " ", "’", "'")
)

// parseNumber reads a whole cell, which is trimmed. It also returns the unit that follows the number, if any.
func parseNumber(cell []byte, decimal byte) (value float64, unit string, ok bool) {
	if value, length := scanNumber(cell, decimal); length > 0 && length == len(cell) {
		return value, "", true
	}
	const longestNumber = 60
	if len(cell) == 0 || len(cell) > longestNumber || cell[0]|0x20 >= 'a' && cell[0]|0x20 <= 'z' {
		return 0, "", false
	}
	decoded, _ := text.Field(cell)
	m := dressedPattern.FindStringSubmatch(typography.Replace(width.Narrow.String(decoded)))
	if m == nil || (m[1] == "(") != (m[3] == ")") || m[4] != "" && !tabular.IsUnit(m[4]) {
		return 0, "", false
	}
	digits := []byte(m[2])
	if grouped := groupedPatterns[decimal].FindSubmatch(digits); grouped != nil {
		digits = bytes.ReplaceAll(digits, grouped[1][:1], nil)
	}
	value, length := scanNumber(digits, decimal)
	if m[3] != "" {
		value = -value
	}
	return value, m[4], length > 0 && length == len(digits)
}

// decimalOf returns the decimal mark that a cell proves, or 0. ambiguous is the mark of a cell such as
// 1,234, which can be read either way.
func decimalOf(cell []byte) (proven, ambiguous byte) {
	at := bytes.IndexAny(cell, ".,")
	if at < 0 {
		return 0, 0
	}
	const groupBytes = len(",000")
	mayBeGrouped := len(cell)-at == groupBytes && at > 0 && string(bytes.TrimLeft(cell[:at], "+-")) != "0"
	if _, length := scanNumber(cell, cell[at]); length == len(cell) && !mayBeGrouped {
		return cell[at], 0
	}
	_, _, withPoint := parseNumber(cell, '.')
	_, _, withComma := parseNumber(cell, ',')
	switch {
	case withPoint && withComma:
		return 0, cell[at]
	case withPoint:
		return '.', 0
	case withComma:
		return ',', 0
	}
	return 0, 0
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// isMissing reports whether a cell, which is trimmed, is one of the ways to say that there is no value.
func isMissing(cell []byte) bool {
	if len(cell) > len("-infinity") {
		return false
	}
	switch strings.ToLower(string(cell)) {
	case "", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "nat", "null", "none", "nil", "-", "--", "?", ".",
		"inf", "-inf", "+inf", "infinity", "-infinity":
		return true
	}
	return false
}
