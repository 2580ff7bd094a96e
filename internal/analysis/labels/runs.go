package labels

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// tachycardia follows a fast and steady rhythm that began abruptly. Some way into it the nets see
// nothing else, and take it for the normal one. The zero value follows none.
type tachycardia struct {
	label result.Label
	// cycleMs is its recent interval, and slowestMs that at which it is no longer told from the rhythm before.
	cycleMs, slowestMs float32
	// class is that of its first beats.
	class int
}

const (
	// A tachycardia begins with steadyBeats at over 115 bpm, nearly all within steadyShare of their median.
	steadyBeats, fastRRMs, steadyShare = 8, 520, 0.12
	// Its interval is below abruptShare of that of the beats just before. The sinus node needs many beats for that.
	abruptShare = 0.72
	// It ends once it has slowed to 100 bpm, or to endShare of that earlier interval.
	slowRRMs, endShare = 600, 0.85
)

// follow relabels a beat if it belongs to a tachycardia. Those before it have been followed.
func (t *tachycardia) follow(beats []Beat, verdicts []Verdict, i int) {
	v := &verdicts[i]
	if t.label != "" && (v.amidPacing || !t.goesOn(beats[i:], verdicts[i:])) {
		*t = tachycardia{}
	}
	if t.label == "" && !v.amidPacing {
		t.begin(beats, verdicts, i)
	}
	if t.label == "" {
		return
	}
	if t.fits(&beats[i]) {
		const memoryBeats = 8
		t.cycleMs += (beats[i].RRMs - t.cycleMs) / memoryBeats
	}
	if v.Label != result.Ventricular && (t.label != result.Ventricular || t.keepsShape(&beats[i])) {
		v.Label, v.AtriaPaced = t.label, false
		if v.Underlying == result.RhythmSupraventricularRun {
			v.Underlying = result.RhythmSinus
		}
	}
}

func (t *tachycardia) fits(b *Beat) bool {
	return vec.Magnitude(b.RRMs-t.cycleMs) <= steadyShare*t.cycleMs
}

func (t *tachycardia) keepsShape(b *Beat) bool {
	const sameShape = 0.9
	return b.Class == t.class && t.class != 0 || b.PreviousLikeness > sameShape
}

// goesOn holds through a few odd intervals, as an ectopic, a missed or a false beat makes them.
func (t *tachycardia) goesOn(beats []Beat, verdicts []Verdict) bool {
	const aheadBeats, fewestFitting = 6, 3
	if t.cycleMs > t.slowestMs || beats[0].RRMs > LongestRRMs {
		return false
	}
	if t.label == result.Supraventricular && verdicts[0].isInEpisode() {
		return false
	}
	keepsOn := func(i int) bool {
		hasShape := t.label != result.Ventricular || verdicts[i].Label == t.label || t.keepsShape(&beats[i])
		return t.fits(&beats[i]) && hasShape
	}
	if keepsOn(0) {
		return true
	}
	fitting := 0
	for i := 1; i < min(len(beats), aheadBeats); i++ {
		if keepsOn(i) && (t.label != result.Ventricular || verdicts[i].Label == t.label || beats[i].Class == t.class) {
			fitting++
		}
	}
	return fitting >= fewestFitting
}

// begin starts to follow a tachycardia if a beat is its first.
func (t *tachycardia) begin(beats []Beat, verdicts []Verdict, first int) {
	const beforeBeats, warmUpBeats, mostOddBeats = 4, 2, 1
	end := first + warmUpBeats + steadyBeats
	if first < beforeBeats || end > len(beats) || !(beats[first].RRMs < slowRRMs) {
		return
	}
	var buffer [steadyBeats]float32
	medianRRMs := func(from, to int) float32 {
		intervals := buffer[:0]
		for i := from; i < to; i++ {
			if !beats[i].continues() {
				return vec.NaN()
			}
			intervals = append(intervals, beats[i].RRMs)
		}
		return vec.Median(intervals)
	}
	beforeMs := medianRRMs(first-beforeBeats, first)
	found := tachycardia{cycleMs: medianRRMs(first+warmUpBeats, end), class: beats[end-1].Class}
	if !(found.cycleMs < fastRRMs && beforeMs > 0) {
		return
	}
	var ventricular, odd, early int
	for i := first; i < end; i++ {
		if i >= first+warmUpBeats && !found.fits(&beats[i]) {
			odd++
		}
		if verdicts[i].Label == result.Ventricular {
			ventricular++
		}
		if i <= first+warmUpBeats && verdicts[i].Label == result.Supraventricular {
			early++
		}
	}
	// One that warms up shows by its first P waves that the sinus node did not start it.
	isAbrupt := found.cycleMs < abruptShare*beforeMs && beats[first].RRMs < endShare*beforeMs &&
		(beats[first+1].RRMs < abruptShare*beforeMs || early >= warmUpBeats)
	switch isWide := 2*ventricular > end-first; {
	case odd > mostOddBeats:
	case isWide && verdicts[first].Label == result.Ventricular:
		found.label, found.slowestMs = result.Ventricular, slowRRMs
		*t = found
	case !isWide && isAbrupt && !verdicts[first].isInEpisode():
		found.label, found.slowestMs = result.Supraventricular, min(slowRRMs, endShare*beforeMs)
		*t = found
	}
}
