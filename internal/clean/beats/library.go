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
}

// Library keeps the templates of a recording, as it is shown one stretch after another. Its size
// is bounded. The zero value is ready.
type Library struct {
	classes   []Class
	catalogue catalogue
	largestUV float32
}

// IsEmpty reports whether no shape is known yet.
func (l *Library) IsEmpty() bool { return len(l.classes) == 0 }

// LargestUV is the largest amplitude that the most common shape of any stretch has had, credible or not.
func (l *Library) LargestUV() float32 { return l.largestUV }

const (
	// maxClasses covers the normal, paced and multiform ventricular beats of a difficult recording.
	maxClasses = 12
	// A class keeps this share of its evidence from one stretch to the next in which it is seen, so
	// that it follows posture, and this share of its count from every stretch to the next.
	evidenceMemory = 0.6
	countMemory    = 0.8
	// mergeMisfit is the misfit below which two means are one class.
	mergeMisfit = 0.15
	// similarMisfit is that below which two classes have the same waves.
	similarMisfit = 0.7
	// SmallestQRSUV is below the QRS complexes of a low-voltage ECG, and above amplifier noise.
	SmallestQRSUV = 80.0
)

// Learn takes in the credible groups of a proposal.
func (l *Library) Learn(scratch *vec.Arena, p *Proposal) {
	for i := range l.classes {
		l.classes[i].count *= countMemory
	}
	if len(p.groups) > 0 {
		l.largestUV = max(l.largestUV, p.groups[0].outline(scratch).AmplitudeUV)
	}
	heartSeen := p.showsHeart()
	var aged []int
	for _, g := range p.groups {
		credible := l.isLargeEnough(scratch, g) && (g.isDominant() || heartSeen && g.isEctopic())
		if !credible || g.isBareSpike() || isStep(g.wave, waveBefore) {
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
		c.Outline = c.outlineNear(scratch, c.Peak)
	}
	slices.SortStableFunc(l.classes, func(a, b Class) int { return cmp.Compare(b.rank(), a.rank()) })
	kept := min(len(l.classes), maxClasses)
	for _, dropped := range l.classes[kept:] {
		l.catalogue.retire(dropped)
	}
	l.classes = l.classes[:kept]
}

// rank is the class's count, halved for what may be the T waves of another class.
func (c Class) rank() float32 {
	if isLikeT(c.power) {
		return c.count / 2
	}
	return c.count
}

// isLargeEnough keeps out amplifier noise, and the P waves that go on through a ventricular standstill.
func (l *Library) isLargeEnough(scratch *vec.Arena, g group) bool {
	const largestPShare = 0.3 // of the QRS amplitude
	sizeUV := g.outline(scratch).AmplitudeUV
	isPWave := !l.IsEmpty() && sizeUV < largestPShare*l.classes[0].AmplitudeUV && isLikeP(g.power)
	return sizeUV >= SmallestQRSUV && !isPWave
}

// Classes appends the known classes to dst, the most common first. Later learning does not change them.
func (l *Library) Classes(dst []Class) []Class { return append(dst, l.classes...) }

// appendAmplitudes appends each lead's peak-to-peak QRS amplitude to dst.
func (s template) appendAmplitudes(dst []float32) []float32 {
	for _, wave := range s.wave {
		qrs := wave[waveBefore-qrsBefore : waveBefore+qrsBefore]
		dst = append(dst, vec.Max(qrs)-vec.Min(qrs))
	}
	return dst
}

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
