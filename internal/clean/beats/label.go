package beats

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Label gives a part of a series of beats their provisional labels: by the net's odds for each beat and for its
// class, and by its interval. Analysis gives the final ones.
func Label(all []Beat, from, to int) {
	var ventricular, paced, counts [MaxClassID + 1]float32
	for i := range all {
		b := &all[i]
		ventricular[b.Class] += b.VentricularOdds
		paced[b.Class] += b.PacedOdds
		counts[b.Class]++
	}
	for i := from; i < to; i++ {
		b := &all[i]
		ventricularOdds, pacedOdds := b.VentricularOdds, b.PacedOdds
		if b.Class != 0 {
			ventricularOdds += ventricular[b.Class] / counts[b.Class]
			pacedOdds = paced[b.Class]
		}
		switch {
		case b.Racing || ventricularOdds > 0:
			b.Label = result.Ventricular
		case pacedOdds > 0:
			b.Label = result.Unknown
		case isPremature(all, i):
			b.Label = result.Supraventricular
		default:
			b.Label = result.Normal
		}
	}
}

// isPremature reports a beat that comes early after a regular rhythm.
func isPremature(all []Beat, i int) bool {
	// Breathing neither shortens an interval to earlyShare, nor spreads them by irregularShare.
	const earlierBeats, earlyShare, irregularShare = 9, 0.82, 0.11
	var room [earlierBeats]float32
	intervals := room[:0]
	for k := max(0, i-earlierBeats); k < i; k++ {
		intervals = append(intervals, all[k].RR)
	}
	if all[i].RR >= earlyShare*vec.Max(intervals) {
		return false
	}
	usual, spread := vec.MedianSpread(intervals)
	return all[i].RR > 0 && all[i].RR < earlyShare*usual && spread < irregularShare*usual
}
