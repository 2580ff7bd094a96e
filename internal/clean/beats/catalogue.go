package beats

import (
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// MaxClassID bounds the class numbers of a recording, and with them the memory of whatever keeps
// something for each class.
const MaxClassID = 128

// catalogue numbers the classes of a recording. It keeps the templates of those that the search has
// dropped, so that a shape which comes back hours later has its old number.
type catalogue struct {
	// entries[i] belongs to class i+1.
	entries []entry
}

// entry has a class's first and last template. They differ if it has followed a change of posture.
type entry struct{ first, last template }

// recallMisfit is the misfit within which a shape takes the number of a dropped class. It is above
// mergeMisfit because rare shapes are means of a few beats, and so carry noise.
const recallMisfit = 0.35

// number returns the number for a shape that fits none of the classes in use. Once the catalogue is
// full, that is the number of the nearest dropped class, however far it is.
func (c *catalogue) number(scratch *vec.Arena, shape template, inUse []Class) int {
	defer scratch.Release(scratch.Mark())
	comparer := newComparer(scratch, shape)
	nearest := 0
	var least float32
	for i, e := range c.entries {
		if slices.ContainsFunc(inUse, func(class Class) bool { return class.ID == i+1 }) {
			continue
		}
		misfit := min(comparer.fit(e.first).misfit, comparer.fit(e.last).misfit)
		if nearest == 0 || misfit < least {
			nearest = i + 1
			least = misfit
		}
	}
	if nearest > 0 && least < recallMisfit || len(c.entries) == MaxClassID {
		return nearest
	}
	c.entries = append(c.entries, entry{shape, shape})
	return len(c.entries)
}

// retire notes the last template of a class that the search drops.
func (c *catalogue) retire(class Class) { c.entries[class.ID-1].last = class.template }
