package simulate

import "math"

// delayed conducts a beat later after its P wave, which stays where it was.
func (b Beat) delayed(byS float64) Beat {
	p := *b.pWave
	p.atS -= byS / bazettStretch(b.cycleS)
	b.AtS, b.pWave = b.AtS+byS, &p
	return b
}

func (b Beat) blocked() Beat {
	b.Symbol, b.conducted = blockedPSymbol, nil
	return b
}

// pWaveS is the time of the P wave's peak.
func (b Beat) pWaveS() float64 { return b.AtS + b.pWave.atS*bazettStretch(b.cycleS) }

func (c *conductor) avBlock() {
	const (
		// The AV node adds at most longDelayS, or delayShare of a short cycle.
		longDelayS, delayShare = 0.14, 0.25
		wenckebachWaves        = 4
	)
	b, name := c.sinusBeat(), c.rule.name
	mostS := min(longDelayS, delayShare*b.cycleS)
	switch {
	case name == BlockedP && c.occasionally(), name == Block2To1 && c.every(2),
		name == Wenckebach && c.every(wenckebachWaves), name == HighGradeBlock && c.cycles%3 != 0:
		b, c.wasEctopic = b.blocked(), true
	case name == LongPR:
		b = b.delayed(mostS)
	case name == Wenckebach:
		// Each step is half of the one before, so the intervals shorten up to the pause.
		b = b.delayed(mostS * (1 - math.Pow(0.5, float64(c.cycles%wenckebachWaves))))
	}
	c.emit(b)
	c.advanceSinus()
}

// completeBlock emits a P wave, and the escape beats that are due before it.
func (c *conductor) completeBlock() {
	const jitterShare = 0.005
	p, cycleS := c.sinusBeat().blocked(), 60/c.patient.escapeBPM
	if c.cycles == 0 {
		c.escapeS = max(c.lastS+cycleS, c.dueS)
	}
	for ; c.escapeS < p.pWaveS() && !c.stopped; c.escapeS += cycleS * c.wobble(jitterShare) {
		c.emit(Beat{AtS: c.escapeS, Symbol: "j", cycleS: cycleS, conducted: c.patient.normal})
	}
	c.emit(p)
	c.advanceSinus()
	c.wasEctopic = true
}

// flutterOf returns the rate of an episode's waves, and how many of them go to a beat. That rate is the
// patient's own, as near as the episode's allows.
func (p *patient) flutterOf(rhythm Rhythm, bpm float64) (rateHz, ratio float64) {
	beatsHz := bpm / 60
	if rhythm == VaryingFlutter {
		return p.atrialFlutterWaves.rateHz, max(1, p.atrialFlutterWaves.rateHz/beatsHz)
	}
	ratio = max(1, math.Round(p.atrialFlutterWaves.rateHz/beatsHz))
	return ratio * beatsHz, ratio
}

func (c *conductor) flutter() {
	rateHz, ratio := c.patient.flutterOf(c.rule.name, c.episodeBPM)
	c.emit(Beat{AtS: c.dueS, Symbol: "N", cycleS: ratio / rateHz, conducted: c.patient.normal})
	if c.rule.name == VaryingFlutter {
		ratio = math.Round(ratio + min(1, ratio-1)*(2*c.random.Float64()-1))
	}
	c.dueS += ratio / rateHz
	c.wasEctopic = true
}
