package corpus

import (
	"math/rand/v2"
	"slices"

	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Group is some recordings that are each drawn as often, and their share of all examples.
type Group struct {
	Recordings []*Recording
	Share      float64
}

// Corpus draws examples. Any number of goroutines may draw at once, but none while it labels.
type Corpus struct {
	groups []Group
	shares []float64
	noise  noiseBank
	// ectopy has ventricular beats of real patients.
	ectopy []shape
	// atrial is the last group. It is composed anew whenever the net has labelled more patients' beats.
	atrial []*Recording
	dice   dice
}

// The shares of the composed recordings, from real shapes and from drawn ones.
const realShapesShare, drawnShapesShare, atrialShare = 0.11, 0.1, 0.19

// New adds so many composed recordings of each kind to the groups. Each kind of noise needs a recording.
func New(groups []Group, noises Noises, composed int, random *rand.Rand) *Corpus {
	d := dice{random}
	c := &Corpus{noise: newNoiseBank(noises, min(composed, piecesPerKind), d), dice: d}
	var conducted, ectopic [][]shape
	for _, g := range groups {
		for _, r := range g.Recordings {
			if len(r.PWaves) == 0 {
				r.findPWaves()
			}
			if shapes := shapesOf(r, Conducted, d); len(shapes) > 0 && len(r.Leads) == 2 {
				conducted = append(conducted, shapes)
			}
			if shapes := shapesOf(r, Ventricular, d); len(shapes) > 0 && len(r.Leads) == 2 {
				ectopic = append(ectopic, shapes)
			}
		}
	}
	c.ectopy = append(slices.Concat(ectopic...), drawnVentricular(2, d))
	fromReal, fromDrawn := Group{Share: realShapesShare}, Group{Share: drawnShapesShare}
	var scratch vec.Arena
	for range composed {
		if len(conducted) > 0 && len(ectopic) > 0 {
			r := compose(&scratch, d, oneOf(d, conducted), oneOf(d, ectopic))
			fromReal.Recordings = append(fromReal.Recordings, r)
		}
		leads := oneOf(d, []int{2, 2, 2, 3, 3, 6})
		foci := []shape{drawnVentricular(leads, d), drawnVentricular(leads, d)}
		r := compose(&scratch, d, []shape{drawnConducted(leads, d)}, foci)
		fromDrawn.Recordings = append(fromDrawn.Recordings, r)
	}
	for _, g := range append(slices.Clone(groups), fromReal, fromDrawn) {
		if len(g.Recordings) > 0 {
			c.groups, c.shares = append(c.groups, g), append(c.shares, g.Share)
		}
		for _, r := range g.Recordings {
			r.findEventful()
		}
	}
	c.atrial = make([]*Recording, composed/2)
	c.groups, c.shares = append(c.groups, Group{c.atrial, atrialShare}), append(c.shares, atrialShare)
	c.composeAtrial()
	return c
}

// composeAtrial gives one to three leads of each of many patients other rhythms of the atria.
func (c *Corpus) composeAtrial() {
	var scratch vec.Arena
	var patients [][]shape
	for _, g := range c.groups[:len(c.groups)-1] {
		for _, r := range g.Recordings {
			if len(r.Beats) == 0 || r.isComposed {
				continue
			}
			if shapes := shapesOf(r, Conducted, c.dice); len(shapes) > 0 {
				patients = append(patients, shapes)
			}
		}
	}
	for i := range c.atrial {
		shapes := []shape{drawnConducted(3, c.dice)}
		if len(patients) > 0 {
			shapes = oneOf(c.dice, patients)
		}
		leads := c.dice.Perm(len(shapes[0]))
		leads = leads[:min(len(leads), 3)]
		var chosen []shape
		for _, s := range shapes {
			var some shape
			for _, lead := range leads {
				some = append(some, s[lead])
			}
			chosen = append(chosen, some)
		}
		c.atrial[i] = composeAtrial(&scratch, c.dice, chosen, []shape{oneOf(c.dice, c.ectopy)})
	}
}

// Label lets a net label what nobody has marked.
func (c *Corpus) Label(model *waveform.Model) {
	var scratch vec.Arena
	for _, g := range c.groups {
		for _, r := range g.Recordings {
			r.label(model, &scratch)
			r.findEventful()
		}
	}
	c.composeAtrial()
}

func (c *Corpus) pick(d dice) *Recording {
	return oneOf(d, c.groups[d.weighted(c.shares...)].Recordings)
}

// Draw returns an example, in scratch.
func (c *Corpus) Draw(scratch *vec.Arena, random *rand.Rand) Example {
	e := excerpt{corpus: c, dice: dice{random}, scratch: scratch}
	e.begin()
	e.changeHeart()
	e.changeLeads()
	e.addNoise()
	e.changeRecorder()
	return Example{e.Track, e.targets()}
}
