package analysis

import (
	"cmp"
	"maps"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// Class is one shape of beat over the whole recording.
type Class struct {
	ID, Beats int
	// LeadsUV has its average before cleaning, from waves.BeforeS before the R peak. A lead with none is nil.
	LeadsUV [][]float32
	// Kinds counts its beats of each kind.
	Kinds map[store.Kind]int
	// averaged counts those in each lead's average.
	averaged []int
}

// Kind is that of most of the class's beats.
func (c *Class) Kind() store.Kind {
	return slices.MaxFunc(store.Kinds, func(a, b store.Kind) int { return c.Kinds[a] - c.Kinds[b] })
}

// classes gathers every class. Cleaning bounds their number.
type classes struct {
	leads  int
	rateHz float64
	byID   map[int]*Class
}

func newClasses(input result.Input) classes {
	return classes{len(input.Leads), input.RateHz, map[int]*Class{}}
}

func (c classes) class(id int) *Class {
	if c.byID[id] == nil {
		c.byID[id] = &Class{
			ID: id, LeadsUV: make([][]float32, c.leads),
			Kinds: map[store.Kind]int{}, averaged: make([]int, c.leads),
		}
	}
	return c.byID[id]
}

func (c classes) addBeat(beat result.Beat) {
	if beat.Class != 0 {
		class := c.class(beat.Class)
		class.Beats++
		class.Kinds[store.KindOf(beat)]++
	}
}

func (c classes) addEnsemble(e result.Ensemble) {
	class, uv := c.class(e.Class), e.UV[e.RIndex-waves.RIndex(c.rateHz):]
	if class.LeadsUV[e.Lead] == nil {
		class.LeadsUV[e.Lead] = make([]float32, len(uv))
	}
	class.averaged[e.Lead] += e.Beats
	share := float32(e.Beats) / float32(class.averaged[e.Lead])
	vec.Scale(class.LeadsUV[e.Lead], 1-share, class.LeadsUV[e.Lead])
	vec.AddScaled(class.LeadsUV[e.Lead], share, uv)
}

// finish returns the classes that have beats in the span, the commonest first.
func (c classes) finish() []*Class {
	all := slices.SortedFunc(maps.Values(c.byID), func(a, b *Class) int { return cmp.Or(b.Beats-a.Beats, a.ID-b.ID) })
	return slices.DeleteFunc(all, func(class *Class) bool { return class.Beats == 0 })
}

// SizeableClasses returns the kind of each class that has a hundredth of the beats, or manyBeats of them.
func (o *Overview) SizeableClasses() map[int]store.Kind {
	const manyBeats, fewestBeats = 100, 3
	all, kinds := 0, map[int]store.Kind{}
	for _, class := range o.Classes {
		all += class.Beats
	}
	for _, class := range o.Classes {
		if class.Beats >= max(fewestBeats, min(manyBeats, all/100)) {
			kinds[class.ID] = class.Kind()
		}
	}
	return kinds
}
