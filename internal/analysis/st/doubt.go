package st

import "math"

// What else can have made an episode. They are the text of its event.
const (
	doubtConduction = "doubtful: the QRS complex changes with it"
	doubtPosture    = "doubtful: a sudden step, as from a change of posture"
	doubtMotion     = "doubtful: during motion"
	doubtUnseen     = "doubtful: no steady level before it"
	doubtReturn     = "doubtful: the level only returns to the PQ level"
)

// doubtOf says why an episode may not be what it seems, or returns nothing.
func (f *Finder) doubtOf(e *episode) string {
	// The calm before it is sought this far back.
	const calmSteps = 3 * minute
	beforeUV := e.sign * (f.medianLevel(e.lead, e.first-calmSteps, e.first) - e.referenceUV)
	noiseUV := f.median(e.first, e.last+1, func(s *step) float32 { return s.leads[e.lead].noiseUV })
	switch {
	case f.changesConduction(e, e.first-calmSteps):
		return doubtConduction
	case f.isSudden(e):
		return doubtPosture
	case noiseUV > e.peakUV:
		// Artifact that keeps time with the heart can be about as large as that which does not.
		return doubtMotion
	case !(beforeUV < edgeUV):
		return doubtUnseen
	case e.sign*e.referenceUV+e.peakUV < edgeUV/2:
		// As when a quicker pulse flattens an early repolarisation.
		return doubtReturn
	}
	return ""
}

// changesConduction reports whether the beats at the peak are of another class and width than before. A
// large ST deviation alone can bring about either.
func (f *Finder) changesConduction(e *episode, calm int) bool {
	const widerMs = 25
	width := func(s *step) float32 { return s.qrsMs }
	class := func(s *step) float32 { return float32(s.class) }
	return math.Abs(f.median(e.peak-1, e.peak+2, width)-f.median(calm, e.first, width)) >= widerMs &&
		f.median(e.peak-1, e.peak+2, class) != f.median(calm, e.first, class)
}

// isSudden reports whether most of the deviation comes within 20 s, or while the lead gives no level, as it
// does when the patient turns over. Ischaemia takes longer to build up.
func (f *Finder) isSudden(e *episode) bool {
	const suddenShare, riseSteps, sideSteps = 0.7, 1, 3
	for i := e.first - lostSteps; i <= e.first+sideSteps; i++ {
		after := i + riseSteps
		for after < e.last && math.IsNaN(f.medianLevel(e.lead, after, after+1)) {
			after++
		}
		fromUV, toUV := f.medianLevel(e.lead, i-1, i), f.medianLevel(e.lead, after, after+1)
		// Both sides must hold their level, so that one stray step makes no jump.
		fromUV = max(e.sign*fromUV, e.sign*f.medianLevel(e.lead, i-sideSteps, i))
		toUV = min(e.sign*toUV, e.sign*f.medianLevel(e.lead, after, after+sideSteps))
		plateauUV := e.sign * (f.medianLevel(e.lead, after, after+2*minute) - e.referenceUV)
		if toUV-fromUV >= suddenShare*max(deepUV, plateauUV) {
			return true
		}
	}
	return false
}
