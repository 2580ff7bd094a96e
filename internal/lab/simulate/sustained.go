package simulate

import (
	"cmp"
	"math"
)

// sustainedWave is the activity of fibrillation or flutter: a sawtooth whose rate and size wander, after
// Stridh and Sörnmo (IEEE Trans. Biomed. Eng. 48, 2001), on a dipole that turns.
type sustainedWave struct {
	majorUV, minorUV vector
	rateHz           float64
	// disorder scales the wandering, and sawtooth the harmonics.
	disorder, sawtooth float64
}

func (w *sustainedWave) vary(turn func(vector) vector, size, rateHz float64) {
	w.majorUV, w.minorUV, w.rateHz = turn(w.majorUV).times(size), turn(w.minorUV).times(size), rateHz
}

// drawSustainedWaves adds those of every episode that has any.
func (s *Simulation) drawSustainedWaves(c canvas, axis vector) {
	for i, episode := range s.Rhythms {
		switch endS := s.episodeEndS(i); episode.Rhythm {
		case AtrialFibrillation:
			s.patient.fWaves.draw(c, episode.AtS, endS, axis)
		case AtrialFlutter, VaryingFlutter:
			waves := s.patient.atrialFlutterWaves
			rule, _ := ruleOf(episode.Rhythm)
			waves.rateHz, _ = s.patient.flutterOf(rule.name, cmp.Or(episode.BPM, rule.usualBPM))
			waves.draw(c, episode.AtS, endS, axis)
		case VentricularFibrillation, FibrillationUnderPacing:
			s.patient.fibrillationWaves.draw(c, episode.AtS, endS, axis)
		case VentricularFlutter:
			s.patient.flutterWaves.draw(c, episode.AtS, endS, axis)
		}
	}
}

func (w sustainedWave) draw(c canvas, startS, endS float64, axis vector) {
	const fadeS, harmonics = 0.1, 3
	majorUV, minorUV, lengthS := w.majorUV.dot(axis), w.minorUV.dot(axis), endS-startS
	c.add(startS, 0, lengthS, func(t float64) float64 {
		// The wandering is made of sines whose rates never line up.
		sine := func(hz float64) float64 { return w.disorder * math.Sin(2*math.Pi*hz*(startS+t)) }
		phase := 2*math.Pi*w.rateHz*t + 3*sine(0.11) + 1.2*sine(0.47) + 0.5*sine(1.31)
		size := (1 + 0.3*sine(0.19) + 0.2*sine(0.83)) * smoothStep(t/fadeS) * smoothStep((lengthS-t)/fadeS)
		sumUV := minorUV*math.Sin(phase+2*sine(0.29)) + majorUV*math.Sin(phase)
		for harmonic := 2.0; harmonic <= harmonics; harmonic++ {
			sumUV += w.sawtooth * majorUV * math.Sin(harmonic*phase) / (harmonic * harmonic)
		}
		return size * sumUV
	})
}
