package labels

import "github.com/holter-ica/holter/internal/dsp/vec"

// pacedClass adds up the signs that a class is paced.
type pacedClass struct{ beats, measured, spikes, waveformOdds, metronomic, early float32 }

// earlyLog is how much shorter than the cycle nearby an interval must be, for no pacemaker to have waited it out.
const earlyLog = -0.15

func (c *pacedClass) add(b, before *Beat, earliness float32) {
	// A pacemaker's intervals differ by no more than a sample at 250 Hz, and a heart's do.
	const sameRRMs = 4.5
	if !vec.IsNaN(b.Spike) {
		c.measured++
		c.spikes += b.Spike
	}
	c.beats++
	c.waveformOdds += max(-sure, min(b.Waveform.Paced, sure))
	if vec.Magnitude(b.RRMs-before.RRMs) <= sameRRMs {
		c.metronomic++
	}
	if earliness < earlyLog || b.Waveform.InTachycardia > 0 {
		c.early++
	}
}

// isPaced adds up log odds: the waveform net's, those of the spike at the recorder's rate, and those of the timing.
func (c *pacedClass) isPaced() bool {
	const (
		// By itself a spike is as likely as not at evenSpike, and in a metronome's time at half that.
		evenSpike, spikeOdds, metronomeOdds = 0.5, 8, 2.5
		// doubtBeats with no spike are added, since a few beats may look paced by accident.
		doubtBeats = 2
	)
	spike := c.spikes / (c.measured + doubtBeats)
	odds := c.waveformOdds/(c.beats+doubtBeats) + spikeOdds*(spike-evenSpike) + metronomeOdds*c.metronomic/c.beats
	return odds > 0 && 3*c.early < c.beats
}

// markPacing finds the paced beats: those of a paced class, and the fusion beats among them.
func (l *Labeller) markPacing(beats []Beat, ventricularOdds []float32) {
	groups, earliness := &l.scorer.Features.groups, l.scorer.Features.timing.early
	l.classes = vec.Resize(l.classes, len(groups.counts))
	clear(l.classes)
	for i := range beats {
		l.classes[groups.of[i]].add(&beats[i], &beats[max(0, i-1)], earliness[i])
	}
	hasAny := false
	for i := range beats {
		l.verdicts[i].Paced = l.classes[groups.of[i]].isPaced() && earliness[i] >= earlyLog &&
			beats[i].Waveform.InTachycardia == 0
		hasAny = hasAny || l.verdicts[i].Paced
	}
	if hasAny {
		l.markFusion(beats, ventricularOdds, func(i int) bool { return l.classes[groups.of[i]].isPaced() })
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
		if !v.Paced && ventricularOdds[i] < plainlyVentricular && beats[i].Waveform.InTachycardia == 0 {
			v.Paced = share >= earliest && share <= latest
		}
	}
}

// markAtrialPacing finds the rows of conducted beats before which the waveform net hears a spike.
func (l *Labeller) markAtrialPacing(beats []Beat) {
	// Noise makes a spike now and then, and a pacemaker one before beat after beat.
	const changeCost, evenOdds = 8, 0.5
	evidence := func(i int) byState {
		if l.verdicts[i].Paced {
			return byState{0, -evenOdds}
		}
		return byState{0, bounded(beats[i].Waveform.PacedAtria - evenOdds)}
	}
	l.path.find(len(beats), []float32{0, changeCost}, evidence, func(i, state int) {
		l.verdicts[i].AtriaPaced = state == 1 && !l.verdicts[i].Paced
	})
}
