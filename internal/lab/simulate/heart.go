// Package simulate makes synthetic ECG recordings with a known truth.
//
// The heart is the model of McSharry, Clifford, Tarassenko and Smith (IEEE Trans. Biomed. Eng. 50,
// 2003): each wave is a Gaussian around its place in the cycle, which is the closed form of their
// differential equation. Here each wave also has a direction, so that together they make a moving
// dipole, and every lead sees that dipole along its own axis.
package simulate

import (
	"math"
	"math/rand/v2"
)

// vector points left, down and back.
type vector [3]float64

func (v vector) dot(w vector) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }

// wave is a Gaussian of the dipole. Its times are seconds from the R peak, at 60 bpm.
type wave struct {
	atS, widthS float64
	peakUV      vector
	// followsRate is set for the waves that move closer to the R peak as the heart speeds up.
	followsRate bool
}

var (
	pWave       = wave{-0.17, 0.024, vector{70, 90, -20}, true}
	normalWaves = []wave{
		{-0.025, 0.008, vector{-110, -40, -160}, false},
		{0, 0.0105, vector{1000, 750, 150}, false},
		{0.026, 0.0095, vector{-180, -170, 620}, false},
		{0.25, 0.055, vector{170, 110, -120}, true},
		{0.3, 0.035, vector{140, 100, -110}, true},
	}
	ventricularWaves = []wave{
		{0, 0.028, vector{-700, -1300, -800}, false},
		{0.055, 0.02, vector{250, -150, -300}, false},
		{0.28, 0.07, vector{230, 480, 330}, true},
	}
	// stDirection shifts lead V5 by about 1, and the inferior leads by less.
	stDirection = vector{0.8, 0.5, -0.1}
)

// A beat's waves reach this far from its R peak.
const (
	beatBeforeS = 0.5
	beatAfterS  = 0.9
)

// Beat is a simulated heartbeat.
type Beat struct {
	AtS         float64
	Ventricular bool
	// cycleS is the sinus interval at the time.
	cycleS float64
}

// rhythm yields the beats in order, the same ones every time.
func (c Config) rhythm(yield func(Beat) bool) {
	const (
		// The interval swings by these shares with breathing and with blood pressure, and a little at random.
		breathHz, breathShare = 0.25, 0.025
		mayerHz, mayerShare   = 0.1, 0.02
		jitterShare           = 0.008
		coupling              = 0.62
	)
	random := rand.New(rand.NewPCG(c.Seed, 0))
	wasEctopic := true
	for sinusS, lastS := 0.5, 0.0; sinusS < c.DurationS; {
		cycleS := 60 / c.HeartRate.At(sinusS)
		b := Beat{AtS: sinusS, cycleS: cycleS}
		// An ectopic beat takes the place of a sinus one, which leaves the compensatory pause.
		wasEctopic = random.Float64()*(1-c.EctopicShare) < c.EctopicShare && !wasEctopic
		if wasEctopic {
			b.AtS = lastS + max(coupling*cycleS, min(0.3, 0.9*cycleS))
			b.Ventricular = true
		}
		if !yield(b) {
			return
		}
		swing := breathShare*math.Sin(2*math.Pi*breathHz*sinusS) + mayerShare*math.Sin(2*math.Pi*mayerHz*sinusS) + jitterShare*random.NormFloat64()
		lastS = sinusS
		sinusS += cycleS * (1 + swing*min(1, cycleS))
	}
}

// addBeat adds one beat, as seen along an axis, to samples that begin at first.
func (c Config) addBeat(dst []float64, first int64, b Beat, axis vector) {
	const breathHz, breathTurn = 0.25, 0.04 // radians in the frontal plane
	sin, cos := math.Sincos(breathTurn * math.Sin(2*math.Pi*breathHz*b.AtS))
	axis = vector{cos*axis[0] - sin*axis[1], sin*axis[0] + cos*axis[1], axis[2]}
	stretch := math.Sqrt(min(b.cycleS, 1.5)) // Bazett
	add := func(w wave) {
		if w.followsRate && w.atS > 0 && !b.Ventricular && stretch < 1 {
			// The T wave closes up on the end of the ST segment and no further, so that the ST level stays the one asked for.
			const stEndS, steepness = 0.13, 1.7
			squeeze := math.Pow(stretch, steepness)
			w.atS = stEndS + (w.atS-stEndS)*squeeze
			w.widthS *= squeeze
		} else if w.followsRate {
			w.atS *= stretch
			w.widthS *= stretch
		}
		size := w.peakUV.dot(axis)
		c.addShape(dst, first, b.AtS+w.atS, -4.5*w.widthS, 4.5*w.widthS, func(t float64) float64 { return size * math.Exp(-t*t/(2*w.widthS*w.widthS)) })
	}
	if b.Ventricular {
		for _, w := range ventricularWaves {
			add(w)
		}
		return
	}
	add(pWave)
	for _, w := range normalWaves {
		add(w)
	}
	// The shift is whole from the J point into the T wave.
	const riseFromS, jPointS = 0.02, 0.05
	if size := c.STShiftUV.At(b.AtS) * stDirection.dot(axis); size != 0 {
		flatToS, endS := max(0.14, 0.2*stretch), max(0.2, 0.34*stretch)
		c.addShape(dst, first, b.AtS, riseFromS, endS, func(t float64) float64 {
			return size * smoothStep((t-riseFromS)/(jPointS-riseFromS)) * smoothStep((endS-t)/(endS-flatToS))
		})
	}
}

// addShape adds a function of the time from atS, between two such times.
func (c Config) addShape(dst []float64, first int64, atS, fromS, toS float64, shape func(t float64) float64) {
	for i := max(0, int64(math.Ceil((atS+fromS)*c.RateHz))-first); i < int64(len(dst)); i++ {
		t := float64(first+i)/c.RateHz - atS
		if t > toS {
			return
		}
		dst[i] += shape(t)
	}
}

func smoothStep(x float64) float64 {
	x = max(0, min(x, 1))
	return x * x * (3 - 2*x)
}
