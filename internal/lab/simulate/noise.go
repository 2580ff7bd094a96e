package simulate

import (
	"math"
	"math/rand/v2"
)

// addMotion adds one electrode's motion artifact, times gain. Each second has its own random
// numbers, so any part of the recording can be made without the rest.
func (c Config) addMotion(dst canvas, electrode int, gain float64) {
	const reachS = 3
	if len(c.StepRate) > 0 {
		c.addSteps(dst, electrode, gain)
	}
	firstS := int64(dst.timeS(0)) - reachS
	lastS := int64(dst.timeS(int64(len(dst.samples)))) + reachS
	for second := max(0, firstS); second <= lastS; second++ {
		random := rand.New(rand.NewPCG(c.Seed+uint64(electrode+1)<<32, uint64(second)))
		// Skin that stretches makes slow swells, and gel that slips makes a jolt which then decays.
		const swells, joltChance = 7, 0.7
		for range swells {
			widthS := 0.015 * math.Pow(30, random.Float64())
			atS := float64(second) + random.Float64()
			size := gain * random.NormFloat64() * math.Sqrt(widthS)
			size *= c.motionAt(atS)
			if size != 0 {
				dst.addGaussian(atS, widthS, size, 4)
			}
		}
		atS := float64(second) + random.Float64()
		riseS := 0.02 + 0.05*random.Float64()
		decayS := 0.05 + 0.25*random.Float64()
		size := gain * random.NormFloat64() * c.motionAt(atS)
		if random.Float64() < joltChance && size != 0 {
			dst.add(atS, 0, 8*decayS, func(t float64) float64 {
				return size * smoothStep(t/riseS) * math.Exp(-t/decayS)
			})
		}
	}
}

// addSteps adds the part of an electrode's motion that repeats with each step, in a shape of its own.
func (c Config) addSteps(dst canvas, electrode int, gain float64) {
	const (
		// size gives the steps about the power of the other motion.
		size = 0.3
		// No two steps are alike: their timing and their force sway, at rates that never line up.
		swayHz, swaySteps, forceHz, forceShare = 0.13, 0.12, 0.37, 0.3
	)
	random := rand.New(rand.NewPCG(c.Seed, 100+uint64(electrode)))
	phases := [...]float64{random.Float64(), random.Float64(), random.Float64(), random.Float64()}
	for i := range dst.samples {
		atS := dst.timeS(int64(i))
		if c.motionAt(atS) == 0 {
			continue
		}
		steps := c.StepRate.integral(atS)/60 + swaySteps*math.Sin(2*math.Pi*swayHz*atS)
		force := gain * size * (1 + forceShare*math.Sin(2*math.Pi*(forceHz*atS+phases[0])))
		for harmonic := 1.0; int(harmonic) < len(phases); harmonic++ {
			dst.samples[i] += force / harmonic * math.Sin(2*math.Pi*(harmonic*steps+phases[int(harmonic)]))
		}
	}
}

func (c Config) motionAt(atS float64) float64 {
	for _, span := range c.Motion {
		if atS >= span.StartS && atS < span.EndS {
			return 1
		}
	}
	return 0
}

// addHiss adds one electrode's share of amplifier noise, times gain.
func (c Config) addHiss(dst []float64, first int64, electrode int, gain float64) {
	const hissUV = 3
	var source rand.PCG
	for i := range dst {
		source.Seed(c.Seed^uint64(electrode+1)<<40, uint64(first+int64(i))*0x9E3779B97F4A7C15)
		bits := source.Uint64() // the sum of two uniform numbers, scaled to variance 1
		dst[i] += gain * hissUV * math.Sqrt(6) * (float64(bits>>32)/(1<<32) + float64(uint32(bits))/(1<<32) - 1)
	}
}
