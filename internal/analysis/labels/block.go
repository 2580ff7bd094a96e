package labels

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// Dropped says what became of the sinus P waves in the interval before a beat.
type Dropped int8

// AllDropped is complete block.
const (
	NoneDropped Dropped = iota
	OneDropped
	SeveralDropped
	AllDropped
)

// HasBlockedP reports whether a wave like the patient's own P wave divides a beat's interval evenly.
func HasBlockedP(s *store.Shape, rrMs float32) bool {
	// T and U waves stay below leastLikeness, in shape and size. A sinus P wave divides the interval into halves
	// or thirds, to within tolerance of a part.
	const leastLikeness, tolerance = 0.8, 0.15
	for _, parts := range [...]float32{2, 3} {
		if cycles := float64(1000 * s.BlockedPS * parts / rrMs); math.Abs(cycles-math.Round(cycles)) < tolerance {
			return s.BlockedP >= leastLikeness
		}
	}
	return false
}

// findDropped weighs the waveform net's word against the patient's own P wave, for each interval.
func (l *Labeller) findDropped(beats []Beat, odds Odds) {
	// The net alone must give netOdds, since a U wave can fool it, and a matching wave adds templateOdds.
	const netOdds, templateOdds = 1.5, 5
	// shortestRRMs is a dropped beat at 150 bpm.
	const shortestRRMs = 800
	l.dropped = vec.Resize(l.dropped, len(beats))
	for i := range beats {
		b, v := &beats[i], &l.verdicts[i]
		evidence := b.Waveform.Dropped - netOdds
		if HasBlockedP(&b.Shape, b.RRMs) {
			evidence += templateOdds
		}
		isComplete := b.Waveform.Dissociated > 0
		// After a ventricular beat a P wave is blocked in any heart.
		isConducted := max(odds.Ventricular[i], odds.Ventricular[max(0, i-1)]) < 0
		if !(b.RRMs >= shortestRRMs) || !b.isTrusted() || v.amidPacing || !isConducted && !isComplete {
			evidence = -mostEvidence
		}
		l.dropped[i] = bounded(evidence)
		switch {
		case evidence <= 0:
		case isComplete:
			v.Dropped = AllDropped
		case b.Waveform.HighGrade > 0:
			v.Dropped = SeveralDropped
		default:
			v.Dropped = OneDropped
		}
	}
}

// blockOdds count for the beats on both sides of a dropped one. The conducted beats between two count little
// against a block, since Wenckebach's groups have several.
func (l *Labeller) blockOdds(i int) float32 {
	const conductedOdds = -1
	evidence := float32(conductedOdds)
	for k := i; k < min(i+2, len(l.dropped)); k++ {
		odds := l.dropped[k]
		if l.verdicts[k].Dropped == SeveralDropped {
			odds *= 2
		}
		evidence = max(evidence, odds)
	}
	return evidence
}
