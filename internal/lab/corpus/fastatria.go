package corpus

import (
	"math"

	"github.com/holter-ica/holter/internal/clean/track"
)

// fibrillate has intervals at random, and f waves that may be coarse or too fine to see.
func (c *atrialComposer) fibrillate() {
	from, cycle, spread := c.last, rrOf(max(35, min(90*c.factor(0.35), 180))), c.between(0.1, 0.3)
	for c.last < c.until {
		c.conductFast(c.last+max(cycle*c.factor(spread), 0.26*track.Rate), cycle)
	}
	c.addAtrialWaves(from, c.last, track.Rate/c.between(4.8, 9), c.scale(4, 70), c.between(0.25, 1.3))
	c.SetAtria(from, c.last, Fibrillating, ListedBlocks)
}

// flutter conducts every second, third or fourth wave, or alternates, or keeps no order.
func (c *atrialComposer) flutter() {
	from, cycle := c.last, rrOf(c.between(215, 350))
	if c.chance(0.2) {
		cycle = rrOf(c.between(175, 420))
	}
	ratios := oneOf(c.dice, [][]float64{{2}, {2}, {2}, {3}, {4}, {4}, {2, 2, 2, 3}, {2, 4}, {2, 3, 4}, {3, 4, 4, 5},
		{4, 6}})
	// The AV node takes longer after a short interval, which blurs the ratios.
	slowing, wave := c.between(0, 0.5)*cycle, c.last
	for c.last < c.until {
		ratio := oneOf(c.dice, ratios)
		wave += ratio * cycle
		delay := 2 * slowing / ratio * c.factor(0.02+0.08*float64(len(ratios)-1))
		c.conductFast(wave+delay, ratios[len(ratios)/2]*cycle)
	}
	c.addAtrialWaves(from, c.last, cycle, max(32, c.qrsUV*c.scale(0.025, 0.13)), max(0, c.between(-0.2, 0.06)))
	c.SetAtria(from, c.last, Fluttering, ListedBlocks)
	c.forgetPWaves(from)
}

// conductFast adds a beat, which now and then is a ventricular one.
func (c *atrialComposer) conductFast(at, cycle float64) {
	if c.chance(0.02) {
		c.beat(oneOf(c.dice, c.ectopy), Ventricular, at-c.last, cycle, 1)
		return
	}
	c.conduct(at, cycle, AnyTrigger)
}

// addAtrialWaves adds waves of some RMS, whose pace, size and shape wander by a disorder of up to about 1.
// Each lead has a shape of its own, from a sine over a sawtooth to humps on a flat line.
func (c *atrialComposer) addAtrialWaves(from, to, cycle, rmsUV, disorder float64) {
	const harmonics = 5
	length := len(samplesOf(c.Leads[0], from, to))
	pace, start := c.wandering(length, 0.2*disorder), c.between(0, 2*math.Pi)
	for lead, share := range c.direction(len(c.Leads)) {
		x := samplesOf(c.Leads[lead], from, to)
		size, turn := c.wandering(length, 0.03+0.5*disorder), c.wandering(length, disorder)
		decay, skew := c.between(0.15, 0.62), oneOf(c.dice, []float64{0, 1, 2, 3})*math.Pi/2+0.5*c.NormFloat64()
		var weights, phases [harmonics]float64
		var power float64
		for k := range weights {
			weights[k], phases[k] = math.Pow(decay, float64(k))*c.factor(0.25), skew+0.3*c.NormFloat64()
			power += weights[k] * weights[k] / 2
		}
		phase, gain := start+c.NormFloat64(), share*rmsUV/math.Sqrt(power)
		for i := range x {
			phase += 2 * math.Pi / cycle * math.Exp(pace[i])
			var wave float64
			for k, weight := range weights {
				wave += weight * math.Cos(float64(k+1)*(phase+turn[i])+phases[k])
			}
			x[i] += float32(gain * math.Exp(size[i]) * wave * min(1, float64(min(i, length-1-i))/8))
		}
	}
}
