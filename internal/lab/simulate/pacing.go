package simulate

import "math"

// spike is a pacing pulse. Its time is in seconds from the R peak.
type spike struct {
	atS    float64
	peakUV vector
	// The electrode's charge then drains: a tail of tailShare of the peak, and of the other sign, that fades in tailS.
	tailShare, tailS float64
}

func (s spike) at(atS float64) spike {
	s.atS = atS
	return s
}

func (s spike) draw(c canvas, peakS float64, axis vector) {
	// A recorder's anti-alias filter spreads the pulse over a sample or two.
	const pulseSigmaS, tailLengths = 0.0005, 9
	sigmaS, peakUV := max(pulseSigmaS, 0.5/c.rateHz), s.peakUV.dot(axis)
	c.addGaussian(peakS+s.atS, sigmaS, peakUV, reachSigmas)
	if s.tailShare > 0 {
		c.add(peakS+s.atS, 0, tailLengths*s.tailS, func(t float64) float64 {
			return -s.tailShare * peakUV * smoothStep(t/(4*sigmaS)) * math.Exp(-t/s.tailS)
		})
	}
}

// pacemaker has the spikes of each way of pacing.
type pacemaker struct {
	bipolar, unipolar, atrial spike
	// blindBPM is its rate when it does not sense the heart.
	blindBPM float64
}

func standardPacemaker() pacemaker {
	return pacemaker{
		bipolar:  spike{atS: -0.068, peakUV: vector{900, -1100, 700}},
		unipolar: spike{peakUV: vector{2500, -4200, 1500}, tailShare: 0.3, tailS: 0.03},
		atrial:   spike{peakUV: vector{300, 900, -500}},
		blindBPM: 63,
	}
}

func (p *pacemaker) vary(d dice) {
	p.unipolar.peakUV = d.turn(60)(p.unipolar.peakUV).times(d.factor(2))
	p.unipolar.tailShare *= d.factor(2)
	p.unipolar.tailS *= d.factor(1.7)
	p.atrial.peakUV = d.turn(90)(p.atrial.peakUV).times(d.factor(3))
	p.blindBPM = d.between(50, 80)
}

func (c *conductor) pacedBeat(cycleS float64) Beat {
	b := ventricularBeat(c.dueS, cycleS, c.patient.paced)
	b.Symbol = "/"
	b.spikes = []spike{c.patient.pacemaker.bipolar}
	return b
}

// withPacedAtria gives a beat a P wave that a spike begins.
func (c *conductor) withPacedAtria(b Beat) Beat {
	const onsetSigmas = 2.5
	b.pWave = &c.patient.sinusP
	p := b.pWave.atRate(bazettStretch(b.cycleS), false)
	b.spikes = append([]spike{c.patient.pacemaker.atrial.at(p.atS - onsetSigmas*p.sigmaS)}, b.spikes...)
	return b
}

// pacing is a pacemaker, whose interval is exact.
func (c *conductor) pacing() {
	const (
		fusionChance, conductedChance = 0.3, 0.2
		// A conducted beat inhibits the pacemaker by coming this much before the paced one would.
		inhibitingS = 0.05
		// Pacing the left ventricle too, this much later, takes over leftShare of the muscle.
		leftDelayS, leftShare = 0.02, 0.4
	)
	cycleS, device := 60/c.episodeBPM, c.patient.pacemaker
	conducted := c.sinusBeat()
	conducted.cycleS = cycleS
	b := c.pacedBeat(cycleS)
	switch chance := c.random.Float64(); {
	case c.rule.name == NoCapture:
		b = Beat{AtS: c.dueS, Symbol: loneSpikeSymbol, cycleS: cycleS, spikes: b.spikes}
	case c.rule.name == PacedUnipolar:
		b.spikes[0] = device.unipolar.at(device.bipolar.atS)
	case c.rule.name == PacedAtrial:
		b = c.withPacedAtria(conducted)
	case c.rule.name == PacedDual:
		b = c.withPacedAtria(b)
	case c.rule.name == PacedBiventricular:
		b.conducted, b.ectopicShare = c.patient.rightBlock, 1-leftShare
		b.spikes = append(b.spikes, device.bipolar.at(device.bipolar.atS+leftDelayS))
	case c.rule.name == PacedFusion && chance < fusionChance:
		conducted.spikes = b.spikes
		b = c.fused(conducted, "f", c.patient.paced)
	case c.rule.name == PacedFusion && chance < fusionChance+conductedChance:
		b = conducted
		b.AtS -= inhibitingS
	}
	c.emit(b)
	c.dueS = b.AtS + cycleS
	c.wasEctopic = true
}

// tracking paces the ventricles after each sinus P wave.
func (c *conductor) tracking() {
	b := c.pacedBeat(c.sinusCycleS())
	b.pWave = &c.patient.sinusP
	if c.drawsEctopic() {
		b = c.prematureVentricular(c.patient.ventricularCoupling, c.patient.ventricular)
	}
	c.emit(b)
	c.advanceSinus()
}

// fireBlindly emits the spikes that a pacemaker which does not sense the heart has made by some time.
func (c *conductor) fireBlindly(untilS float64) {
	device := c.patient.pacemaker
	for ; c.blindSpikeS < untilS && !c.stopped; c.blindSpikeS += 60 / device.blindBPM {
		c.emit(Beat{AtS: c.blindSpikeS, Symbol: loneSpikeSymbol, spikes: []spike{device.unipolar}})
	}
}
