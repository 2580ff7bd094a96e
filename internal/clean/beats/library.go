package beats

import (
	"cmp"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Class is a shape that the heart has been seen to make.
type Class struct {
	// ID is unique in the recording, and counts from 1.
	ID int
	Outline
	shape
	// count is the number of beats seen, the older ones counting for less.
	count float32
}

// Library remembers the shapes of a recording, as it is shown one stretch after another. Its size
// is bounded. The zero value is ready.
type Library struct {
	classes   []Class
	lastID    int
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
	// kinMisfit is that below which two classes have the same waves.
	kinMisfit = 0.7
	// smallestQRSUV is below the QRS complexes of a low-voltage ECG, and above amplifier noise.
	smallestQRSUV = 80.0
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
		credible := l.isLargeEnough(scratch, g) && (g.leadsTheRhythm() || heartSeen && g.followsTheRhythm())
		if !credible {
			continue
		}
		home, fit := l.nearest(scratch, g.shape)
		if fit.misfit > mergeMisfit {
			l.lastID++
			fresh := Class{ID: l.lastID, shape: newShape(len(g.wave)), Outline: Outline{Peak: vec.NaN()}}
			if fit.misfit < kinMisfit {
				fresh.Peak = l.classes[home].Peak + float32(fit.at-waveBefore)
			}
			home = len(l.classes)
			fit.at = waveBefore
			l.classes = append(l.classes, fresh)
		}
		// Searches in other stretches still read the old shape.
		c := &l.classes[home]
		c.shape = c.clone()
		if !slices.Contains(aged, c.ID) {
			vec.Scale(c.weight, evidenceMemory, c.weight)
			aged = append(aged, c.ID)
		}
		for lead, wave := range g.wave {
			c.absorb(scratch, lead, wave, fit.at, g.weight[lead])
		}
		c.refresh(scratch)
		c.count, c.Outline = c.count+float32(len(g.anchors)), c.outlineNear(scratch, c.Peak)
	}
	slices.SortStableFunc(l.classes, func(a, b Class) int { return cmp.Compare(b.rank(), a.rank()) })
	l.classes = l.classes[:min(len(l.classes), maxClasses)]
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
	return sizeUV >= smallestQRSUV && !(len(l.classes) > 0 && sizeUV < largestPShare*l.classes[0].AmplitudeUV && isLikeP(g.power))
}

// Classes appends the known classes to dst, the most common first. Later learning does not change them.
func (l *Library) Classes(dst []Class) []Class { return append(dst, l.classes...) }

// Amplitudes returns, in scratch, each lead's peak-to-peak QRS amplitude in the most common class, or nil if there is none.
func Amplitudes(scratch *vec.Arena, classes []Class) []float32 {
	if len(classes) == 0 {
		return nil
	}
	amplitudes := scratch.Vector(len(classes[0].wave))
	for lead, wave := range classes[0].wave {
		qrs := wave[waveBefore-qrsBefore : waveBefore+qrsBefore]
		amplitudes[lead] = vec.Max(qrs) - vec.Min(qrs)
	}
	return amplitudes
}

// nearest returns the class that a shape fits best, and where in the shape's wave its anchor falls.
func (l *Library) nearest(scratch *vec.Arena, s shape) (home int, best match) {
	best.misfit = 1e9
	for i, c := range l.classes {
		if fit := compareShapes(scratch, s, c.shape); fit.misfit < best.misfit {
			home, best = i, fit
		}
	}
	return home, best
}

// compareShapes fits the reference to the wave of s.
func compareShapes(scratch *vec.Arena, s, reference shape) match {
	defer scratch.Release(scratch.Mark())
	usable := scratch.Rows(len(s.wave), waveLength/track.Cell)
	for lead, weight := range s.weight {
		vec.Fill(usable[lead], vec.Ramp(weight, 0, 1e-20))
	}
	sc := newScene(scratch, track.Track{Leads: s.wave, Usable: usable})
	sc.usual, sc.noise = scratch.Vector(len(s.power)), scratch.Rows(len(s.power), sc.slots())
	total := (vec.Mean(s.power) + vec.Mean(reference.power)) / 2
	for c := range sc.noise {
		sc.usual[c] = (s.power[c]+reference.power[c])/2 + total/2
		vec.Fill(sc.noise[c], (1/(s.weight[c/bands]+1e-9)+1/(reference.weight[c/bands]+1e-9))/bands/4)
	}
	m := newMatcher(sc)
	m.visit(waveBefore)
	return m.compare(waveBefore, reference)
}
