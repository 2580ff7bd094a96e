// Package simulate makes synthetic ECG recordings with a known truth.
//
// The heart is the model of McSharry, Clifford, Tarassenko and Smith (IEEE Trans. Biomed. Eng. 50,
// 2003): each wave is a Gaussian around its place in the cycle, which is the closed form of their
// differential equation. Here each wave also has a direction, so that together they make a moving
// dipole, and every lead sees that dipole along its own axis.
//
// Config.Rhythms is a timeline of rhythms, and Config.VaryPatient draws the waves from the seed.
// Simulation.Beats and Simulation.Marks give the truth.
package simulate

import "math"

// A beat's waves reach no further than this from its R peak.
const (
	beatBeforeS = 0.7
	beatAfterS  = 1.1
)

// reachSigmas is where a Gaussian wave of a few millivolts has fallen well below a microvolt.
const reachSigmas = 4.5

// stDirection shifts lead V5 by about 1, and the inferior leads by less.
var stDirection = vector{0.8, 0.5, -0.1}

// canvas is a run of one lead's samples, to which shapes are added.
type canvas struct {
	samples []float64
	// first is the position of samples[0] in the recording.
	first  int64
	rateHz float64
}

// add adds a function of the time since atS, between two such times.
func (c canvas) add(atS, fromS, toS float64, shape func(t float64) float64) {
	for i := max(0, int64(math.Ceil((atS+fromS)*c.rateHz))-c.first); i < int64(len(c.samples)); i++ {
		t := c.timeS(i) - atS
		if t > toS {
			return
		}
		c.samples[i] += shape(t)
	}
}

// addGaussian adds a bell that is cut off a number of sigmas from its peak.
func (c canvas) addGaussian(atS, sigmaS, peakUV, sigmas float64) {
	c.add(atS, -sigmas*sigmaS, sigmas*sigmaS, func(t float64) float64 {
		return peakUV * math.Exp(-t*t/(2*sigmaS*sigmaS))
	})
}

func (c canvas) timeS(i int64) float64 { return float64(c.first+i) / c.rateHz }

// drawBeat adds a beat, a blocked P wave or a lone pacing spike, as seen along a lead's axis.
func (s *Simulation) drawBeat(c canvas, b Beat, axis vector) {
	const breathTurnRadians = 0.04 // breathing turns the heart in the frontal plane
	axis = axis.turned(left, down, breathTurnRadians*math.Sin(2*math.Pi*breathHz*b.AtS))
	stretch := bazettStretch(b.cycleS)
	draw := func(share float64, isVentricular bool, waves ...wave) {
		for _, w := range waves {
			w = w.atRate(stretch, isVentricular)
			c.addGaussian(b.AtS+w.atS, w.sigmaS, share*w.peakUV.dot(axis), reachSigmas)
		}
	}
	if b.pWave != nil {
		draw(1, false, *b.pWave)
	}
	for _, spike := range b.spikes {
		spike.draw(c, b.AtS, axis)
	}
	draw(1-b.ectopicShare, false, b.conducted...)
	if b.twistRadians != 0 {
		axis = axis.turned(left, down, b.twistRadians).turned(left, back, b.twistRadians/2)
	}
	draw(b.ectopicShare, true, b.ectopic...)
	if b.conducted != nil {
		drawSTShift(c, b.AtS, stretch, (1-b.ectopicShare)*s.STShiftUV.At(b.AtS)*stDirection.dot(axis))
	}
}

// bazettStretch is how much longer than at 60 bpm the slow waves are. Below 40 bpm they grow no more.
func bazettStretch(cycleS float64) float64 { return math.Sqrt(min(cycleS, 1.5)) }

// atRate returns the wave at another heart rate, given by its Bazett stretch.
func (w wave) atRate(stretch float64, isVentricular bool) wave {
	switch {
	case !w.followsRate:
	case w.atS > 0 && !isVentricular && stretch < 1:
		// The T wave closes up on the end of the ST segment and no further, so that the ST level stays the
		// one asked for.
		const stEndS, steepness = 0.13, 1.7
		squeeze := math.Pow(stretch, steepness)
		w.atS = stEndS + (w.atS-stEndS)*squeeze
		w.sigmaS *= squeeze
	default:
		w.atS *= stretch
		w.sigmaS *= stretch
	}
	return w
}

// drawSTShift adds a shift that is whole from the J point into the T wave.
func drawSTShift(c canvas, peakS, stretch, shiftUV float64) {
	if shiftUV == 0 {
		return
	}
	const riseFromS, jPointS = 0.02, 0.05
	flatToS := max(0.14, 0.2*stretch)
	endS := max(0.2, 0.34*stretch)
	c.add(peakS, riseFromS, endS, func(t float64) float64 {
		return shiftUV * smoothStep((t-riseFromS)/(jPointS-riseFromS)) * smoothStep((endS-t)/(endS-flatToS))
	})
}

func smoothStep(x float64) float64 {
	x = max(0, min(x, 1))
	return x * x * (3 - 2*x)
}
