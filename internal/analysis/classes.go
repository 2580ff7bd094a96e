package analysis

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Class is one shape of beat over the whole recording.
type Class struct {
	ID, Beats int
	labels    [len(labels)]int
	// LeadsUV has its average before cleaning, with the R peak at RIndex. A lead with none is nil.
	LeadsUV [][]float32
	RIndex  int
	weights []int
}

var labels = [...]result.Label{result.Normal, result.Supraventricular, result.Ventricular, result.Unknown}

// Label is that of most of the class's beats.
func (c Class) Label() result.Label {
	return labels[slices.Index(c.labels[:], slices.Max(c.labels[:]))]
}

// mostClasses bounds memory. When it is reached, a new class takes the place of the rarest.
const mostClasses = 48

func (r *Review) class(id int) *Class {
	if i := slices.IndexFunc(r.Classes, func(c Class) bool { return c.ID == id }); i >= 0 {
		return &r.Classes[i]
	}
	return nil
}

func (r *Review) countBeat(beat result.Beat) {
	if beat.Class == 0 {
		return
	}
	c := r.class(beat.Class)
	if c == nil {
		if len(r.Classes) < mostClasses {
			r.Classes = append(r.Classes, Class{})
		}
		c = r.class(slices.MinFunc(r.Classes, func(a, b Class) int { return a.Beats - b.Beats }).ID)
		*c = Class{ID: beat.Class, LeadsUV: make([][]float32, len(r.leads)), weights: make([]int, len(r.leads))}
	}
	c.Beats++
	c.labels[slices.Index(labels[:], beat.Label)]++
}

func (r *Review) addEnsemble(e result.Ensemble) {
	c := r.class(e.Class)
	if c == nil {
		return
	}
	c.RIndex = waves.RIndex(r.rateHz)
	uv := e.UV[e.RIndex-c.RIndex:]
	if c.LeadsUV[e.Lead] == nil {
		c.LeadsUV[e.Lead] = make([]float32, len(uv))
	}
	c.weights[e.Lead] += e.Beats
	share := float32(e.Beats) / float32(c.weights[e.Lead])
	vec.Scale(c.LeadsUV[e.Lead], 1-share, c.LeadsUV[e.Lead])
	vec.AddScaled(c.LeadsUV[e.Lead], share, uv)
}
