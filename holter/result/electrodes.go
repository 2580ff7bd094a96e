package result

import (
	"fmt"
	"slices"
	"strings"
)

// Electrodes is a set of the standard electrodes. The zero value is empty.
type Electrodes uint16

// The electrodes of the right arm, the left arm, the left leg, and the chest leads V1 to V6.
const (
	RA Electrodes = 1 << iota
	LA
	LL
	C1
	C2
	C3
	C4
	C5
	C6
)

var electrodeNames = []string{"RA", "LA", "LL", "C1", "C2", "C3", "C4", "C5", "C6"}

// String joins the names by commas, as in "RA,C2".
func (e Electrodes) String() string {
	var names []string
	for i, name := range electrodeNames {
		if e&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ",")
}

// MarshalText returns what String does.
func (e Electrodes) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText undoes MarshalText.
func (e *Electrodes) UnmarshalText(text []byte) error {
	*e = 0
	if len(text) == 0 {
		return nil
	}
	for name := range strings.SplitSeq(string(text), ",") {
		i := slices.Index(electrodeNames, name)
		if i < 0 {
			return fmt.Errorf("%q is no electrode", name)
		}
		*e |= 1 << i
	}
	return nil
}
