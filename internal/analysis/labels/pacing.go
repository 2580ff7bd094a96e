package labels

import "github.com/holter-ica/holter/internal/dsp/vec"

// pacedClass adds up the signs that a class is paced.
type pacedClass struct{ measured, spikes, beats, metronomic float32 }

func (c *pacedClass) add(b *Beat, before *Beat) {
	// A pacemaker's intervals differ by no more than a sample at 250 Hz, and a heart's do.
	const sameRRMs = 4.5
	if !vec.IsNaN(b.Spike) {
		c.measured++
		c.spikes += b.Spike
	}
	c.beats++
	if vec.Magnitude(b.RRMs-before.RRMs) <= sameRRMs {
		c.metronomic++
	}
}

func (c *pacedClass) isPaced() bool {
	const (
		// plainSpike is enough alone, and faintSpike where most intervals are a metronome's.
		plainSpike, faintSpike, metronomicShare = 0.5, 0.2, 0.6
		// doubtBeats with no spike are added, since a few beats may look paced by accident.
		doubtBeats = 2
	)
	spike := c.spikes / (c.measured + doubtBeats)
	return spike > plainSpike || spike > faintSpike && c.metronomic > metronomicShare*c.beats
}

// markPacing finds the paced beats: those of a paced class, and the fusion beats among them.
func (l *Labeller) markPacing(beats []Beat, ventricularOdds []float32) {
	groups := &l.scorer.Features.groups
	l.classes = vec.Resize(l.classes, len(groups.counts))
	clear(l.classes)
	for i := range beats {
		l.classes[groups.of[i]].add(&beats[i], &beats[max(0, i-1)])
	}
	isOfPacedClass := func(i int) bool { return l.classes[groups.of[i]].isPaced() }
	hasAny := false
	for i := range beats {
		l.verdicts[i].Paced = isOfPacedClass(i)
		hasAny = hasAny || l.verdicts[i].Paced
	}
	if hasAny {
		l.markFusion(beats, ventricularOdds, isOfPacedClass)
	}
}

// markFusion marks the beats that come no earlier than the pacemaker would have fired, whatever their shape.
func (l *Labeller) markFusion(beats []Beat, ventricularOdds []float32, isOfPacedClass func(int) bool) {
	const (
		// Pacing is the rhythm where fewestPaced of the beats within reachBeats are paced, on each side.
		reachBeats, fewestPaced = 40, 2
		// The mark of a fusion beat lies elsewhere in the complex, so its interval varies a little.
		earliest, latest = 0.95, 1.15
		// Fusion beats look odd too, so only one that is plainly ventricular is spared.
		plainlyVentricular = 2
	)
	var buffer [2*reachBeats + 1]float32
	for i := range beats {
		intervals, earlier := buffer[:0], 0
		for k := max(0, i-reachBeats); k < min(len(beats), i+reachBeats+1); k++ {
			if isOfPacedClass(k) && beats[k].continues() {
				intervals = append(intervals, beats[k].RRMs)
			}
			if k == i {
				earlier = len(intervals)
			}
		}
		v := &l.verdicts[i]
		isAmid := min(earlier, len(intervals)-earlier) >= fewestPaced
		v.amidPacing = v.Paced || isAmid
		if !isAmid {
			continue
		}
		share := beats[i].RRMs / vec.Median(intervals)
		if !v.Paced && ventricularOdds[i] < plainlyVentricular {
			v.Paced = share >= earliest && share <= latest
		}
	}
}
