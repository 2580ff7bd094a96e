package corpus

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// atrialComposer takes a patient's P wave from the complexes, and sets the two in every relation: the
// databases have hardly any flutter or block. It makes their look-alikes from the same parts.
type atrialComposer struct {
	composer
	// sinusP and ectopicP have their centre where a beat has its own.
	sinusP, ectopicP shape
	// aberrant is the complex with a late bundle branch.
	aberrant shape
	// pr is the time from a P wave's centre to the beat's, and pUV about the height of one.
	pr, pUV float64
	// qrsUV is the height of the complexes in their largest lead.
	qrsUV float64
	// lastP is the position of the last P wave, and until that at which the episode ends.
	lastP, until float64
}

func composeAtrial(scratch *vec.Arena, d dice, conducted, ectopy []shape) *Recording {
	leads := len(conducted[0])
	c := atrialComposer{
		composer: composer{Recording: blank(leads), dice: d, scratch: scratch, ectopy: ectopy, squeeze: 1},
		pr:       d.between(0.12, 0.2) * track.Rate, pUV: d.scale(70, 240),
	}
	if d.chance(0.2) {
		c.pr = d.between(0.2, 0.4) * track.Rate
	}
	c.takeApart(conducted)
	c.last = -track.Rate * (1 + d.Float64())
	episodes := []func(){
		c.sinus, c.focal, c.junctional, c.fibrillate, c.flutter, c.wenckebach, c.mobitz, c.dissociate,
	}
	for c.until < float64(c.Len()) {
		from := c.last
		c.lastP, c.until = c.last-c.pr, c.until+d.scale(8, 90)*track.Rate
		during := c.During(from, math.Inf(1))
		for i := range during {
			during[i].Atria, during[i].Conduction, during[i].HasPWaves = Calm, ListedBlocks, true
		}
		c.until = min(c.until, float64(c.Len()))
		episodes[d.weighted(27, 9, 3, 13, 25, 8, 7, 8)]()
	}
	c.dropBeats(math.Inf(-1), 0)
	c.CentreBeats()
	return c.Recording
}

// takeApart keeps the patient's own P wave if it is plain, and gives some patients a U wave, which mimics one.
func (c *atrialComposer) takeApart(conducted []shape) {
	c.sinusP, c.ectopicP = c.drawnP(), c.drawnP()
	mean := meanShape(conducted)
	if ahead := mean.centreOfP(); ahead > 0 && c.chance(0.7) {
		whole := Recording{Track: track.Track{Leads: mean}}
		c.sinusP = cutShape(&whole, float64(shapeBefore-ahead), min(12, shapeBefore-ahead), ahead-pWaveEnd+5)
	}
	for _, x := range mean {
		c.qrsUV = max(c.qrsUV, float64(vec.Max(x)-vec.Min(x)))
	}
	u := shape(vec.ResizeRows(nil, len(c.Leads), shapeLength))
	if c.chance(0.25) {
		u.addBell(c.between(0.38, 0.46), c.between(0.03, 0.045), c.pUV*c.between(0.3, 1), c.direction(len(c.Leads)))
	}
	for _, s := range conducted {
		complexes := shape(vec.ResizeRows(nil, len(s), shapeLength))
		for lead, x := range s {
			for i := range x {
				complexes[lead][i] = u[lead][i] + x[i]*vec.Ramp(float32(shapeBefore-i), pWaveEnd+1, pWaveEnd-4)
			}
		}
		c.conducted = append(c.conducted, complexes)
	}
	c.aberrant = meanShape(c.conducted[:1])
	late, lateUV := c.direction(len(c.Leads)), c.qrsUV*c.between(0.2, 0.7)
	for _, x := range c.aberrant {
		vec.Scale(x, float32(c.between(0.35, 1)), x)
	}
	c.aberrant.addBell(c.between(0.03, 0.06), c.between(0.013, 0.024), lateUV, late)
	c.aberrant.addBell(c.between(0.22, 0.3), 0.055, -lateUV*c.between(0.1, 0.4), late)
}

func (c *atrialComposer) drawnP() shape {
	p, widthS := shape(vec.ResizeRows(nil, len(c.Leads), shapeLength)), c.between(0.015, 0.03)
	p.addBell(0, widthS, c.pUV*c.factor(0.2), c.direction(len(c.Leads)))
	if c.chance(0.5) {
		p.addBell(c.sign()*1.6*widthS, 0.8*widthS, c.pUV*c.between(0, 0.7), c.direction(len(c.Leads)))
	}
	return p
}

// pWave adds one after an interval.
func (c *atrialComposer) pWave(p shape, pp float64, isBlocked bool) {
	c.lastP += pp
	for lead, x := range c.Leads {
		p.place(c.scratch, x, lead, c.lastP, c.factor(0.08), 1)
	}
	c.addPWave(PWave{c.lastP, isBlocked})
}

// conduct adds a beat at a position. Its T wave is that of a cycle.
func (c *atrialComposer) conduct(at, cycle float64, trigger Trigger) {
	c.beat(oneOf(c.dice, c.conducted), Conducted, at-c.last, cycle, 1)
	c.Beats[len(c.Beats)-1].Trigger = trigger
}

// sinusNode returns its intervals, which swing with breathing.
func (c *atrialComposer) sinusNode(bpm, mostSwing float64) func() float64 {
	swing, breath, phase := c.scale(0.005, mostSwing)*min(1, 70/bpm), c.between(3, 7)*track.Rate, c.between(0, 7)
	return func() float64 {
		return rrOf(bpm) * math.Exp(swing*math.Sin(2*math.Pi*c.lastP/breath+phase)) * c.factor(0.004+swing/4)
	}
}

// sinus has premature beats, blocked ones and pauses, or a pacemaker in the atria.
func (c *atrialComposer) sinus() {
	bpm := max(28, min(72*c.factor(0.4), 175))
	node, pr := c.sinusNode(bpm, 0.22), min(c.pr, 0.42*rrOf(bpm))
	if c.chance(0.1) {
		c.paceAtria(rrOf(c.between(45, 100)))
		return
	}
	atrial, ventricular := max(0, c.between(-0.5, 0.6)), max(0, c.between(-0.9, 0.3))
	coupling, blockedChance, pauses := c.between(0.45, 0.88), max(0, c.between(-1.5, 1)), max(0, c.between(-0.5, 0.15))
	aberrantChance := max(0, c.between(-1, 1))
	for c.last < c.until {
		pp := node()
		if c.chance(pauses) {
			pp *= oneOf(c.dice, []float64{2, c.between(1.5, 3)})
		}
		c.pWave(c.sinusP, pp, false)
		c.conduct(c.lastP+pr, rrOf(bpm), OnTime)
		early := max(coupling*rrOf(bpm)*c.factor(0.05), 0.28*track.Rate)
		switch {
		case early > 0.9*rrOf(bpm):
		case c.chance(ventricular):
			// The P wave that the beat hides is not conducted, and that is no block.
			c.beat(oneOf(c.dice, c.ectopy), Ventricular, early, rrOf(bpm), 1)
			c.pWave(c.sinusP, node(), false)
		case c.chance(atrial) && c.chance(blockedChance):
			c.pWave(c.ectopicP, min(early, max(0.3*track.Rate, 0.6*rrOf(bpm))), false)
			c.lastP += c.between(0, 0.15) * pp
		case c.chance(atrial):
			c.pWave(c.ectopicP, early, false)
			at := c.lastP + pr*c.factor(0.1)
			if c.chance(aberrantChance) {
				c.beat(c.aberrant, Conducted, at-c.last, rrOf(bpm), 1)
				c.Beats[len(c.Beats)-1].Trigger = Premature
			} else {
				c.conduct(at, rrOf(bpm), Premature)
			}
			c.lastP += c.between(0, 0.2) * pp
		}
	}
}

func (c *atrialComposer) paceAtria(cycle float64) {
	device := newPacemaker(c.dice, slices.Repeat([]float64{c.scale(120, 2500)}, len(c.Leads)), 0)
	for c.last < c.until {
		c.pWave(c.ectopicP, cycle, false)
		device.fire(c.scratch, c.Recording, c.dice, c.lastP-0.06*track.Rate)
		c.conduct(c.lastP+min(c.pr, 0.4*cycle), cycle, PacedAtria)
	}
}

// focal is a tachycardia that conducts every P wave, or that shows none.
func (c *atrialComposer) focal() {
	cycle, spread, showsP := rrOf(c.between(105, 215)), c.scale(0.003, 0.04), c.chance(0.75)
	from, pr := c.last, min(c.pr, 0.5*cycle)
	for c.last < c.until {
		if showsP {
			c.pWave(c.ectopicP, cycle*c.factor(spread), false)
		} else {
			c.lastP += cycle * c.factor(spread)
		}
		c.conduct(c.lastP+pr, cycle, AnyTrigger)
	}
	c.forgetPWaves(from)
}

// forgetPWaves leaves open where they are, from a position up to the last beat.
func (c *atrialComposer) forgetPWaves(from float64) {
	during := c.During(from, c.last)
	for i := range during {
		during[i].HasPWaves = false
	}
}

func (c *atrialComposer) junctional() {
	for cycle := rrOf(c.between(33, 100)); c.last < c.until; {
		c.conduct(c.last+cycle*c.factor(0.01), cycle, OnTime)
	}
}

func (c *atrialComposer) wenckebach() {
	bpm, growth := c.between(52, 115), c.between(0.05, 0.2)*track.Rate
	node, group := c.sinusNode(bpm, 0.05), 2+c.IntN(4)
	for c.last < c.until {
		for beat := range max(2, group+c.IntN(3)-1) {
			c.pWave(c.sinusP, node(), false)
			delay := min(c.pr+growth*(1-math.Pow(0.55, float64(beat))), 0.65*rrOf(bpm))
			c.conduct(c.lastP+delay, rrOf(bpm), OnTime)
		}
		c.pWave(c.sinusP, node(), true)
	}
	c.pWave(c.sinusP, node(), false)
	c.conduct(c.lastP+min(c.pr, 0.65*rrOf(bpm)), rrOf(bpm), OnTime)
}

// mobitz drops beats with no warning: some, every second one, or several in a row.
func (c *atrialComposer) mobitz() {
	bpm, chance, mostInRow := c.between(55, 130), min(1, c.between(0.1, 2.2)), oneOf(c.dice, []int{1, 1, 1, 2, 4})
	node, pr := c.sinusNode(bpm, 0.05), min(c.pr, 0.5*rrOf(bpm))
	for c.last < c.until {
		if c.chance(chance) {
			for range max(1, mostInRow-c.IntN(1+mostInRow/2)) {
				c.pWave(c.sinusP, node(), true)
			}
		}
		c.pWave(c.sinusP, node(), false)
		c.conduct(c.lastP+pr, (1+chance)*rrOf(bpm), OnTime)
	}
}

// dissociate is complete block, with a narrow or a wide escape rhythm.
func (c *atrialComposer) dissociate() {
	escapeBPM, from := c.between(25, 56), c.last
	node, cycle := c.sinusNode(escapeBPM*c.between(1.35, 3), 0.05), rrOf(escapeBPM)
	focus, isWide := oneOf(c.dice, c.ectopy), c.chance(0.3)
	for c.last < c.until {
		if isWide {
			c.beat(focus, AnyOrigin, cycle*c.factor(0.008), cycle, 1)
		} else {
			c.conduct(c.last+cycle*c.factor(0.008), cycle, OnTime)
		}
	}
	for c.lastP < c.last {
		c.pWave(c.sinusP, node(), true)
	}
	c.SetAtria(from, c.last, Calm, Dissociated)
}
