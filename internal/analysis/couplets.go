package analysis

import "github.com/holter-ica/holter/holter/result"

// couplets counts the pairs of like ectopic beats that no third one joins.
type couplets struct {
	label result.Label
	inRow int
	// counted is the count that the last pair went to.
	counted *int
}

func (c *couplets) add(b timedBeat, hour *result.Hour) {
	if b.Label != c.label || !b.continues() {
		c.label, c.inRow = b.Label, 0
	}
	c.inRow++
	switch {
	case b.Label != result.Ventricular && b.Label != result.Supraventricular:
	case c.inRow == 2:
		c.counted = &hour.SupraventricularCouplets
		if b.Label == result.Ventricular {
			c.counted = &hour.VentricularCouplets
		}
		*c.counted++
	case c.inRow == 3:
		*c.counted--
	}
}
