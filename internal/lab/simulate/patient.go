package simulate

import (
	"math"
	"math/rand/v2"
	"slices"
)

// vector is a direction in the body, by its components to the left, down and to the back.
type vector [3]float64

const left, down, back = 0, 1, 2

func (v vector) dot(w vector) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }

func (v vector) times(factor float64) vector {
	return vector{v[0] * factor, v[1] * factor, v[2] * factor}
}

// turned rotates the vector from one axis towards another.
func (v vector) turned(from, towards int, radians float64) vector {
	sin, cos := math.Sincos(radians)
	v[from], v[towards] = cos*v[from]-sin*v[towards], sin*v[from]+cos*v[towards]
	return v
}

// wave is a Gaussian of the dipole. Its times are seconds from the R peak, at 60 bpm.
type wave struct {
	atS, sigmaS float64
	peakUV      vector
	// followsRate is set for P and T waves, which move closer to the R peak as the heart speeds up.
	followsRate bool
}

// patient is what sets one heart apart from another: the shapes of its beats and its habits of timing.
type patient struct {
	sinusP, ectopicP wave
	// Each of these is a QRS complex with its T wave.
	normal, rightBlock, leftBlock                []wave
	ventricular, secondFocus, narrowFocus, paced []wave

	pacemaker                               pacemaker
	fWaves, fibrillationWaves, flutterWaves sustainedWave
	atrialFlutterWaves                      sustainedWave
	escapeBPM                               float64
	// blocksLeft says which bundle branch fails. Aberrant beats always have the right one's shape.
	blocksLeft bool
	// A premature beat comes after this share of the sinus interval.
	ventricularCoupling, atrialCoupling float64
	// sinusSwing scales the sinus node's variability. afSpread is the standard deviation of log RR in AF.
	sinusSwing, afSpread float64
}

func standardPatient() patient {
	septalQ := wave{-0.025, 0.008, vector{-110, -40, -160}, false}
	return patient{
		sinusP: wave{-0.17, 0.024, vector{70, 90, -20}, true},
		// A focus low in the atria: inverted in the inferior leads, and nearer to the AV node.
		ectopicP: wave{-0.14, 0.02, vector{25, -95, -45}, true},
		normal: []wave{
			septalQ,
			{0, 0.0105, vector{1000, 750, 150}, false},
			{0.026, 0.0095, vector{-180, -170, 620}, false},
			{0.25, 0.055, vector{170, 110, -120}, true},
			{0.3, 0.035, vector{140, 100, -110}, true},
		},
		// The right ventricle comes late: rSR' in V1, and a broad S wave in I and V6.
		rightBlock: []wave{
			septalQ,
			{0, 0.0105, vector{900, 650, 200}, false},
			{0.022, 0.0095, vector{-80, -100, 380}, false},
			{0.056, 0.017, vector{-430, -170, -520}, false},
			{0.29, 0.055, vector{230, 140, 130}, true},
		},
		// No septal Q wave, a broad notched R wave in I and V6, and a T wave that points the other way.
		leftBlock: []wave{
			{0, 0.018, vector{800, 300, 900}, false},
			{0.05, 0.02, vector{750, 100, 550}, false},
			{0.29, 0.06, vector{-260, -70, -360}, true},
		},
		ventricular: []wave{
			{0, 0.028, vector{-700, -1300, -800}, false},
			{0.055, 0.02, vector{250, -150, -300}, false},
			{0.28, 0.07, vector{230, 480, 330}, true},
		},
		// The right ventricle's outflow tract: tall in the inferior leads, negative in V1.
		secondFocus: []wave{
			{0, 0.026, vector{350, 1500, 900}, false},
			{0.05, 0.02, vector{200, 300, 250}, false},
			{0.28, 0.065, vector{-130, -480, -330}, true},
		},
		// A focus in a fascicle, which reaches the conduction system early.
		narrowFocus: []wave{
			{-0.022, 0.009, vector{60, 190, -60}, false},
			{0, 0.014, vector{850, -520, -200}, false},
			{0.032, 0.012, vector{-330, -260, -150}, false},
			{0.27, 0.055, vector{-40, 240, 90}, true},
		},
		// The right ventricle's apex: upwards, to the left and to the back.
		paced: []wave{
			{0, 0.027, vector{450, -1100, 850}, false},
			{0.055, 0.023, vector{400, -450, 350}, false},
			{0.3, 0.065, vector{-190, 430, -330}, true},
		},
		pacemaker:           standardPacemaker(),
		fWaves:              sustainedWave{vector{8, 38, -45}, vector{20, -12, -10}, 6.3, 1, 1},
		fibrillationWaves:   sustainedWave{vector{150, 380, -260}, vector{260, -120, -170}, 5.2, 1.7, 0.8},
		flutterWaves:        sustainedWave{vector{-350, -700, -450}, vector{60, -40, 20}, 4.5, 0.1, 0.6},
		atrialFlutterWaves:  sustainedWave{vector{-10, -105, -50}, vector{8, 0, -15}, 4.7, 0, 1.6},
		escapeBPM:           38,
		blocksLeft:          true,
		ventricularCoupling: 0.62,
		atrialCoupling:      0.68,
		sinusSwing:          1,
		afSpread:            0.23,
	}
}

// dice draws the traits of a patient.
type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// factor is as likely to shrink as to grow, by up to most.
func (d dice) factor(most float64) float64 { return math.Pow(most, d.between(-1, 1)) }

// turn returns a rotation by up to some degrees in each of the three planes.
func (d dice) turn(degrees float64) func(vector) vector {
	angle := func() float64 { return d.between(-degrees, degrees) * math.Pi / 180 }
	frontal, horizontal, sagittal := angle(), angle(), angle()/2
	return func(v vector) vector {
		return v.turned(left, down, frontal).turned(left, back, horizontal).turned(down, back, sagittal)
	}
}

// variation is how a group of waves differs from the standard patient's.
type variation struct {
	turn func(vector) vector
	// qrsWidth scales the times of the fast waves, and qt those of the slow ones.
	size, qrsWidth, qt float64
}

// vary applies a variation, and gives each deflection a size and direction of its own on top.
func (d dice) vary(waves []wave, v variation) []wave {
	waves = slices.Clone(waves)
	turnT := d.turn(35)
	sizeT := d.factor(1.7)
	for i := range waves {
		w := &waves[i]
		scale := v.qrsWidth
		switch {
		case w.followsRate:
			scale = v.qt
			w.peakUV = turnT(w.peakUV).times(sizeT)
		case w.atS != 0:
			w.peakUV = d.turn(20)(w.peakUV).times(d.factor(1.7))
		}
		w.atS *= scale
		w.sigmaS *= scale
		w.peakUV = v.turn(w.peakUV).times(v.size)
	}
	return waves
}

// variedPatient draws a patient from a seed. The ranges are meant to span the adults of a Holter lab.
func variedPatient(seed uint64) patient {
	const stream = 2
	d := dice{rand.New(rand.NewPCG(seed, stream))}
	p := standardPatient()
	heart := variation{d.turn(45), d.factor(1.7), d.between(0.8, 1.25), d.between(0.9, 1.15)}
	for _, conducted := range []*[]wave{&p.normal, &p.rightBlock, &p.leftBlock} {
		*conducted = d.vary(*conducted, heart)
	}
	focus := func(waves []wave, degrees float64) []wave {
		return d.vary(waves, variation{d.turn(degrees), heart.size * d.factor(1.5), d.between(0.8, 1.15), heart.qt})
	}
	p.ventricular = focus(p.ventricular, 180)
	p.secondFocus = focus(p.secondFocus, 180)
	p.narrowFocus = focus(p.narrowFocus, 40)
	p.paced = focus(p.paced, 40)
	// The complex begins this many sigmas before its first peak.
	const onsetSigmas = 2.5
	bipolar := &p.pacemaker.bipolar
	bipolar.atS = -onsetSigmas * p.paced[0].sigmaS
	bipolar.peakUV = d.turn(90)(bipolar.peakUV).times(d.factor(3))

	p.sinusP.atS = -d.between(0.135, 0.23)
	p.sinusP.sigmaS *= d.between(0.8, 1.15)
	p.sinusP.peakUV = d.turn(25)(p.sinusP.peakUV).times(d.factor(1.6))
	p.ectopicP.atS = p.sinusP.atS * d.between(0.78, 1.1)
	p.ectopicP.sigmaS *= d.factor(1.2)
	p.ectopicP.peakUV = d.turn(60)(p.ectopicP.peakUV).times(d.factor(1.5))
	p.fWaves.vary(d.turn(45), 0.65*d.factor(2.5), d.between(4.8, 8))

	p.blocksLeft = d.Float64() < 0.5
	p.ventricularCoupling = d.between(0.52, 0.76)
	p.atrialCoupling = d.between(0.58, 0.8)
	p.sinusSwing = d.between(0.3, 1.6)
	p.afSpread = d.between(0.15, 0.3)

	p.pacemaker.vary(d)
	p.fibrillationWaves.vary(d.turn(180), 0.8*d.factor(2.5), d.between(3, 8))
	p.flutterWaves.vary(d.turn(180), d.factor(2), d.between(3, 7))
	p.flutterWaves.sawtooth = d.between(0, 1.2)
	p.atrialFlutterWaves.vary(d.turn(90), 0.8*d.factor(1.8), d.between(3.8, 5.6))
	p.escapeBPM = d.between(30, 48)
	return p
}
