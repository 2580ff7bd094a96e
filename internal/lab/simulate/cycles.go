package simulate

import "math"

// Each method here that a rhythmRule names makes one cycle: it emits what happens, and moves dueS on.

func (c *conductor) sinusBeat() Beat {
	p := c.patient
	return Beat{AtS: c.dueS, Symbol: "N", cycleS: c.sinusCycleS(), pWave: &p.sinusP, conducted: p.normal}
}

func ventricularBeat(atS, cycleS float64, focus []wave) Beat {
	return Beat{AtS: atS, Symbol: "V", cycleS: cycleS, ectopic: focus, ectopicShare: 1}
}

// prematureVentricular takes the place of a sinus beat, which leaves the compensatory pause.
func (c *conductor) prematureVentricular(coupling float64, focus []wave) Beat {
	return ventricularBeat(c.prematureS(coupling, c.sinusCycleS()), c.sinusCycleS(), focus)
}

func (c *conductor) sinus() {
	const switchChance = 0.12 // an intermittent block comes or goes after about eight beats
	if c.rule.name == IntermittentBlock && c.random.Float64() < switchChance {
		c.bundleBlocked = !c.bundleBlocked
	}
	b := c.sinusBeat()
	isBlocked := c.rule.name == BundleBranchBlock || (c.rule.name == IntermittentBlock && c.bundleBlocked)
	switch {
	case c.drawsEctopic():
		b = c.prematureVentricular(c.patient.ventricularCoupling, c.patient.ventricular)
	case isBlocked && c.patient.blocksLeft:
		b.Symbol = "L"
		b.conducted = c.patient.leftBlock
	case isBlocked:
		b.Symbol = "R"
		b.conducted = c.patient.rightBlock
	}
	c.emit(b)
	c.advanceSinus()
}

// beatless emits an event with no waves, which carries the rhythm's mark.
func (c *conductor) beatless() {
	c.emit(Beat{AtS: c.dueS})
	c.dueS = max(c.episodeEndS(c.index), c.dueS+refractoryS)
	if c.rule.name == FibrillationUnderPacing {
		c.fireBlindly(c.dueS - refractoryS)
	}
	c.wasEctopic = true
}

func (c *conductor) atrialEctopy() {
	const (
		couplingSpread = 0.05
		// The earlier a beat, the likelier it finds the right bundle branch refractory.
		aberrantCoupling = 0.88
		// The beat resets the sinus node, which takes this share of a cycle to reach and to leave.
		resetShare = 0.08
	)
	b := c.sinusBeat()
	isBigeminy := c.rule.name == AtrialBigeminy
	if (isBigeminy && c.every(2)) || (!isBigeminy && c.occasionally()) {
		coupling := c.patient.atrialCoupling * c.wobble(couplingSpread)
		b.Symbol = "A"
		b.pWave = &c.patient.ectopicP
		if c.rule.name == AtrialAberrant {
			coupling *= aberrantCoupling
			b.Symbol = "a"
			b.conducted = c.patient.rightBlock
		}
		if c.rule.name == AtrialBlocked {
			coupling *= aberrantCoupling
			b.Symbol, b.conducted = blockedPSymbol, nil
		}
		b.AtS = c.prematureS(coupling, b.cycleS)
		c.dueS = b.AtS + resetShare*b.cycleS
	}
	c.emit(b)
	c.advanceSinus()
}

func (c *conductor) atrialFocus() {
	c.emit(Beat{
		AtS: c.dueS, Symbol: "A", cycleS: 60 / c.episodeBPM, pWave: &c.patient.ectopicP, conducted: c.patient.normal,
	})
	c.advanceFocus()
	c.wasEctopic = true
}

// fibrillation draws independent, log-normal intervals.
func (c *conductor) fibrillation() {
	const (
		// Ashman's phenomenon: a short interval after a long one is often conducted aberrantly.
		ashmanRatio, ashmanChance = 0.65, 0.4
		// The AV node passes nothing sooner than this, unless the mean rate demands it.
		nodeRefractoryS = 0.28
	)
	meanS := 60 / c.episodeBPM
	intervalS := c.dueS - c.lastS
	// The QT interval follows the mean rate more than the last interval.
	b := Beat{AtS: c.dueS, Symbol: "N", cycleS: (3*meanS + min(intervalS, 2*meanS)) / 4, conducted: c.patient.normal}
	switch {
	case c.drawsEctopic():
		atS := min(c.dueS, c.prematureS(c.patient.ventricularCoupling, meanS))
		b = ventricularBeat(atS, meanS, c.patient.ventricular)
	case intervalS < ashmanRatio*c.lastIntervalS && intervalS < meanS && c.random.Float64() < ashmanChance:
		b.Symbol = "R"
		b.conducted = c.patient.rightBlock
	}
	c.emit(b)
	spread := c.patient.afSpread
	c.dueS += max(meanS*math.Exp(spread*c.random.NormFloat64()-spread*spread/2), min(nodeRefractoryS, 0.8*meanS))
}

func (c *conductor) ventricularEctopy() {
	const couplingSpread, secondFocusChance, secondFocusDelay = 0.02, 0.3, 1.1
	var isEctopic bool
	switch c.rule.name {
	case Bigeminy:
		isEctopic = c.every(2)
	case Trigeminy:
		isEctopic = c.every(3)
	default:
		isEctopic = c.occasionally()
	}
	coupling := c.patient.ventricularCoupling * c.wobble(couplingSpread)
	switch {
	case !isEctopic:
		c.emit(c.sinusBeat())
	case c.rule.name == NarrowVentricular:
		c.emit(c.prematureVentricular(coupling, c.patient.narrowFocus))
	case c.rule.name == VentricularPremature && c.random.Float64() < secondFocusChance:
		c.emit(c.prematureVentricular(coupling*secondFocusDelay, c.patient.secondFocus))
	default:
		c.emit(c.prematureVentricular(coupling, c.patient.ventricular))
	}
	c.advanceSinus()
}

func (c *conductor) couplets() {
	const (
		secondCoupling, couplingSpread = 0.52, 0.06
		// A sinus beat needs this share of a cycle after the pair to find the ventricles ready.
		recoveryShare = 0.9
	)
	if !c.occasionally() {
		c.emit(c.sinusBeat())
		c.advanceSinus()
		return
	}
	first := c.prematureVentricular(c.patient.ventricularCoupling, c.patient.ventricular)
	c.emit(first)
	secondS := c.prematureS(secondCoupling*c.wobble(couplingSpread), first.cycleS)
	c.emit(ventricularBeat(secondS, secondS-first.AtS, c.patient.ventricular))
	for c.dueS < secondS+recoveryShare*first.cycleS {
		c.advanceSinus()
	}
}

// fusion has a ventricular focus that fires so late that the sinus beat is often under way.
func (c *conductor) fusion() {
	const pureChance, pureCoupling = 0.3, 0.82
	switch {
	case !c.occasionally():
		c.emit(c.sinusBeat())
	case c.random.Float64() < pureChance:
		c.emit(c.prematureVentricular(pureCoupling, c.patient.ventricular))
	default:
		c.emit(c.fused(c.sinusBeat(), "F", c.patient.ventricular))
	}
	c.advanceSinus()
}

// fused lets a focus take a part of the ventricles from a conducted beat.
func (c *conductor) fused(b Beat, symbol string, focus []wave) Beat {
	const leastShare, mostShare = 0.25, 0.65
	b.Symbol = symbol
	b.ectopic = focus
	b.ectopicShare = leastShare + (mostShare-leastShare)*c.random.Float64()
	return b
}

func (c *conductor) ventricularFocus() {
	// In torsade de pointes the axis turns once in about so many beats.
	const beatsPerTurn = 17
	b := ventricularBeat(c.dueS, 60/c.episodeBPM, c.patient.ventricular)
	if c.rule.name == Torsade {
		b.twistRadians = 2 * math.Pi * float64(c.cycles) / beatsPerTurn
	}
	if c.rule.name == TachycardiaUnderPacing {
		c.fireBlindly(b.AtS)
	}
	c.emit(b)
	c.advanceFocus()
	c.wasEctopic = true
}
