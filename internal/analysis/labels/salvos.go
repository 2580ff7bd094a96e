package labels

import (
	"math"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// salvo is a few beats at a steady cycle after a long rest. In the tachycardia-bradycardia syndrome they
// follow nearly every sinus beat, so the nets take their cycle and their P wave for the sinus node's.
type salvo struct {
	// rest is the beat that ends the rest, and end the one after the salvo.
	rest, end int
	// cycles is the length of the rest, in cycles of the salvo.
	cycles float32
	// hasSinusP is set if the P wave is plainly the same before and in the salvo, as in a sinus arrest.
	hasSinusP bool
}

// salvoAfter returns the salvo that follows a beat, if there is one.
func salvoAfter(beats []Beat, verdicts []Verdict, rest int) (s salvo, isFound bool) {
	const (
		// A rest is below 46 bpm, and leastCycles long.
		shortestRestMs, leastCycles = 1300, 1.75
		// The intervals of a salvo are within cycleShare of its first.
		cycleShare, longestBeats = 0.25, 60
		samePLikeness            = 0.75
	)
	restMs, cycleMs := beats[rest].RRMs, beats[rest+1].RRMs
	if !(restMs > max(shortestRestMs, leastCycles*cycleMs)) || !verdicts[rest-1].canBeAtrial() ||
		!verdicts[rest].canBeAtrial() {
		return s, false
	}
	s = salvo{rest: rest, end: rest + 1}
	var sumMs, sumLikeness float32
	for ; s.end < len(beats) && verdicts[s.end].canBeAtrial(); s.end++ {
		b := &beats[s.end]
		if !(vec.Magnitude(b.RRMs-cycleMs) <= cycleShare*cycleMs) {
			break
		}
		sumMs += b.RRMs
		sumLikeness += b.PLikeness
	}
	count := float32(s.end - rest - 1)
	s.cycles = restMs * count / sumMs
	s.hasSinusP = min(beats[rest].PLikeness, sumLikeness/count) > samePLikeness
	return s, count > 0 && count <= longestBeats
}

// areAtrial reports whether successive salvos are the rhythm, and their rests no blocked beats. A block,
// like a missed beat, leaves a whole number of cycles, or under two.
func areAtrial(salvos []salvo) bool {
	const (
		mostBeatsApart, leastMeanBeats = 12, 1.5
		leastCycles, wholeWithin       = 2.1, 0.12
	)
	var unexplained, beats int
	for _, s := range salvos {
		beats += s.end - s.rest - 1
		isWhole := math.Abs(math.Remainder(float64(s.cycles), 1)) < wholeWithin
		if s.cycles > leastCycles && !isWhole && !s.hasSinusP {
			unexplained++
		}
	}
	count := len(salvos)
	return 5*unexplained >= 2*count && float32(beats) >= leastMeanBeats*float32(count) &&
		salvos[count-1].rest-salvos[0].rest <= mostBeatsApart*count
}

// markSalvos labels the atrial salvos among the beats from one on.
func (l *Labeller) markSalvos(beats []Beat, from int) {
	const judgedTogether = 21
	l.salvos = l.salvos[:0]
	for rest := 1; rest < len(beats)-1; rest++ {
		if s, isFound := salvoAfter(beats, l.verdicts, rest); isFound {
			l.salvos = append(l.salvos, s)
		}
	}
	for first := 0; first+judgedTogether <= len(l.salvos); first++ {
		if together := l.salvos[first:][:judgedTogether]; areAtrial(together) {
			for _, s := range together {
				for i := max(from, s.rest+1); i < s.end; i++ {
					l.verdicts[i].Label = result.Supraventricular
				}
			}
		}
	}
}
