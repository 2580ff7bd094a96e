package analysis

import "github.com/holter-ica/holter/holter/result"

// couplets counts, by label, the pairs of like beats that no third one joins.
type couplets struct {
	counts map[result.Label]int
	label  result.Label
	inRow  int
}

func (c *couplets) add(b timedBeat) {
	if b.Label != c.label || !b.continues() {
		c.label, c.inRow = b.Label, 0
	}
	c.inRow++
	switch c.inRow {
	case 2:
		c.counts[b.Label]++
	case 3:
		c.counts[b.Label]--
	}
}
