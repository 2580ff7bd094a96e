package beats

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Class is a shape that the heart has been seen to make, with its template.
type Class struct {
	// ID counts from 1 up to MaxClassID. A shape keeps it all through the recording.
	ID int
	Outline
	template
	// count is the number of beats seen, the older ones counting for less.
	count float32
	// seen counts the beats over a longer time, and conducted those of them that the net took for such.
	seen, conducted float32
}

// Library keeps the templates of a recording, as it is shown one stretch after another. Its size
// is bounded. The zero value is ready.
type Library struct {
	classes   []Class
	catalogue catalogue
}

// IsEmpty reports whether no shape is known yet.
func (l *Library) IsEmpty() bool { return len(l.classes) == 0 }

const (
	// maxClasses covers the normal, paced and multiform ventricular beats of a difficult recording.
	maxClasses = 12
	// A class keeps this share of its evidence from one stretch to the next in which it is seen, so
	// that it follows posture, and this share of its count from every stretch to the next.
	evidenceMemory = 0.6
	countMemory    = 0.8
	// originMemory keeps in mind what a shape was through some minutes of a tachycardia.
	originMemory = 0.97
	// mergeMisfit is the misfit below which two means are one class.
	mergeMisfit = 0.15
	// similarMisfit is that below which two classes have the same waves.
	similarMisfit = 0.7
)

// Learn takes in the credible groups of a proposal.
func (l *Library) Learn(scratch *vec.Arena, p *Proposal) {
	for i := range l.classes {
		c := &l.classes[i]
		c.count, c.seen, c.conducted = c.count*countMemory, c.seen*originMemory, c.conducted*originMemory
	}
	var aged []int
	for _, g := range p.groups {
		if !g.isCredible() {
			continue
		}
		home, fit := nearest(scratch, l.classes, g.template)
		if fit.misfit > mergeMisfit {
			fresh := Class{Outline: Outline{Peak: vec.NaN()}, template: newTemplate(len(g.wave))}
			fresh.ID = l.catalogue.number(scratch, g.template, l.classes)
			if fit.misfit < similarMisfit {
				fresh.Peak = l.classes[home].Peak + float32(fit.at-waveBefore)
			}
			home = len(l.classes)
			fit.at = waveBefore
			l.classes = append(l.classes, fresh)
		}
		// Searches in other stretches still read the old template.
		c := &l.classes[home]
		c.template = c.clone()
		if !slices.Contains(aged, c.ID) {
			vec.Scale(c.weight, evidenceMemory, c.weight)
			aged = append(aged, c.ID)
		}
		for lead, wave := range g.wave {
			c.absorb(scratch, lead, wave, fit.at, g.weight[lead])
		}
		c.refresh(scratch)
		c.count += float32(len(g.anchors))
		c.seen, c.conducted = c.seen+float32(len(g.anchors)), c.conducted+g.conducted
		c.Outline = c.outlineNear(scratch, c.Peak)
	}
	slices.SortStableFunc(l.classes, func(a, b Class) int { return cmp.Compare(b.count, a.count) })
	kept := min(len(l.classes), maxClasses)
	for _, dropped := range l.classes[kept:] {
		l.catalogue.retire(dropped)
	}
	l.classes = l.classes[:kept]
}

// Classes appends the known classes to dst, the most common first. Later learning does not change them.
func (l *Library) Classes(dst []Class) []Class { return append(dst, l.classes...) }

// nearest returns the class that a shape fits best, and where in the shape's wave its anchor falls.
func nearest(scratch *vec.Arena, classes []Class, s template) (home int, best match) {
	defer scratch.Release(scratch.Mark())
	comparer := newComparer(scratch, s)
	best.misfit = math.MaxFloat32
	for i, c := range classes {
		if fit := comparer.fit(c.template); fit.misfit < best.misfit {
			home, best = i, fit
		}
	}
	return home, best
}

// comparer fits other templates to the wave of one.
type comparer struct {
	template
	matcher *matcher
}

// newComparer returns a comparer that lives in scratch.
func newComparer(scratch *vec.Arena, t template) comparer {
	usable := scratch.Rows(len(t.wave), waveLength/track.Cell)
	for lead, weight := range t.weight {
		vec.Fill(usable[lead], vec.Ramp(weight, 0, 1e-20))
	}
	bt := newBandTrack(scratch, track.Track{Leads: t.wave, Usable: usable})
	bt.usual = scratch.Vector(len(t.power))
	bt.noise = scratch.Rows(len(t.power), bt.slots())
	return comparer{t, newMatcher(bt)}
}

// fit takes the noise to be what averaging has left in the two templates.
func (c comparer) fit(other template) match {
	m := c.matcher
	total := (vec.Mean(c.power) + vec.Mean(other.power)) / 2
	for channel, noise := range m.bandTrack.noise {
		lead := channel / bands
		m.usual[channel] = (c.power[channel]+other.power[channel])/2 + total/2
		vec.Fill(noise, (1/(c.weight[lead]+1e-9)+1/(other.weight[lead]+1e-9))/bands/4)
	}
	m.visit(waveBefore)
	return m.compare(waveBefore, other)
}
