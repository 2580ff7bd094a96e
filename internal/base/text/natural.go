package text

import (
	"cmp"
	"regexp"
	"strings"
)

var runPattern = regexp.MustCompile(`\d+|\D+`)

// CompareNatural orders names with their numbers as numbers, so that part2 comes before part10.
func CompareNatural(a, b string) int {
	runsA, runsB := runPattern.FindAllString(a, -1), runPattern.FindAllString(b, -1)
	for i := range min(len(runsA), len(runsB)) {
		x, y := strings.ToLower(runsA[i]), strings.ToLower(runsB[i])
		order := 0
		if x[0]-'0' <= 9 && y[0]-'0' <= 9 {
			x, y = strings.TrimLeft(x, "0"), strings.TrimLeft(y, "0")
			order = len(x) - len(y)
		}
		if order = cmp.Or(order, strings.Compare(x, y)); order != 0 {
			return order
		}
	}
	return cmp.Or(len(runsA)-len(runsB), strings.Compare(a, b))
}
