package simulate

import (
	"cmp"
	"math"
	"math/rand/v2"
)

const (
	// breathHz is the rate of breathing, which swings both the sinus interval and the heart's axis.
	breathHz = 0.25
	// firstBeatS leaves room for the first P wave.
	firstBeatS = 0.5
	// refractoryS is the least time from a beat to a premature one, except at very high rates.
	refractoryS = 0.3
	// occasionalChance is how often a cycle has the event of a rhythm that has it now and then.
	occasionalChance = 0.15
)

// conductor times the heart's activity, one cycle after another.
type conductor struct {
	Config
	patient *patient
	random  *rand.Rand
	yield   func(Beat) bool
	stopped bool

	// index is the current episode's in Rhythms, or -1 before the first. cycles counts its cycles so far.
	index, cycles int
	rule          rhythmRule
	// episodeBPM is the current episode's rate, or 0 if it follows HeartRate.
	episodeBPM float64
	// sinusShiftBPM is how far the sinus node has moved from HeartRate.
	sinusShiftBPM float64

	// dueS is when the next R peak is due if nothing comes early, and lastS is the latest one.
	dueS, lastS, lastIntervalS float64
	// lastEventS is later than lastS after a cycle with no beat.
	lastEventS float64
	// wasEctopic keeps an occasional event from following another, or from opening the recording.
	wasEctopic bool
	// bundleBlocked is the state of an intermittent block.
	bundleBlocked bool
	// blindSpikeS is when a pacemaker that does not sense the heart fires next.
	blindSpikeS float64
	// escapeS is when the junction fires next in complete block.
	escapeS float64
}

// activity yields the beats, blocked P waves and lone spikes in order, the same ones every time.
func (s *Simulation) activity(yield func(Beat) bool) {
	c := conductor{
		Config: s.Config, patient: &s.patient, random: rand.New(rand.NewPCG(s.Seed, 0)), yield: yield,
		index: -1, rule: rhythmRules[0], dueS: firstBeatS, wasEctopic: true,
	}
	for !c.stopped && c.dueS < c.DurationS {
		if c.dueS >= c.episodeEndS(c.index) {
			c.nextEpisode()
			continue
		}
		c.rule.cycle(&c)
		c.cycles++
	}
}

func (c *conductor) nextEpisode() {
	previous := c.rule
	c.index++
	episode := c.Rhythms[c.index]
	c.rule, _ = ruleOf(episode.Rhythm)
	c.episodeBPM = cmp.Or(episode.BPM, c.rule.usualBPM)
	c.cycles = 0
	const (
		// A sinus node that was overdriven is slow to wake.
		recoveryCycles = 1.15
		// pWaveS leaves room for a P wave after the last f wave.
		pWaveS = 0.3
	)
	switch {
	case c.lastEventS == 0:
		c.sinusShiftBPM = c.sinusGoalBPM()
	case previous.overridesSinus && !c.rule.overridesSinus:
		c.dueS = max(c.lastS+recoveryCycles*c.sinusCycleS(), episode.AtS+pWaveS, c.lastEventS+pWaveS)
	case c.rule.overridesSinus && c.rule.name != AtrialFibrillation && c.lastS == c.lastEventS:
		// A faster focus breaks in, and a slower one escapes.
		c.dueS = c.lastS + max(60/c.episodeBPM, min(refractoryS, c.lastIntervalS))
	}
	c.blindSpikeS = c.dueS + refractoryS
}

// emit hands over an event, unless the recording has ended.
func (c *conductor) emit(b Beat) {
	b.Rhythm = c.rule.name
	b.Ventricular = b.Symbol == "V"
	c.lastEventS = b.AtS
	if b.isBeat() {
		c.lastIntervalS = b.AtS - c.lastS
		c.lastS = b.AtS
	}
	c.stopped = c.stopped || b.AtS >= c.DurationS || !c.yield(b)
}

func (c *conductor) sinusCycleS() float64 {
	return 60 / max(minBPM, c.HeartRate.At(c.dueS)+c.sinusShiftBPM)
}

// sinusGoalBPM is the shift from HeartRate that the current episode asks of the sinus node.
func (c *conductor) sinusGoalBPM() float64 {
	if c.rule.overridesSinus || c.episodeBPM == 0 {
		return 0
	}
	return c.episodeBPM - c.HeartRate.At(c.dueS)
}

// advanceSinus moves dueS on by one sinus interval.
func (c *conductor) advanceSinus() {
	const (
		// The interval swings by these shares with breathing and with blood pressure, and a little at random.
		breathShare         = 0.025
		mayerHz, mayerShare = 0.1, 0.02
		jitterShare         = 0.008
		// In sinus arrhythmia it swings much further, with breaths that vary in depth and in length.
		deepBreathHz, deepBreathShare = 0.17, 0.17
		// settlingS is the time constant with which the node takes up a new rate.
		settlingS = 8
	)
	sine := func(hz float64) float64 { return math.Sin(2 * math.Pi * hz * c.dueS) }
	cycleS := c.sinusCycleS()
	swing := breathShare*sine(breathHz) + mayerShare*sine(mayerHz) + jitterShare*c.random.NormFloat64()
	swing *= c.patient.sinusSwing
	if c.rule.name == SinusArrhythmia {
		swing += deepBreathShare * (1 + 0.3*sine(0.031)) * math.Sin(2*math.Pi*deepBreathHz*c.dueS+1.5*sine(0.023))
	}
	c.sinusShiftBPM += (c.sinusGoalBPM() - c.sinusShiftBPM) * (1 - math.Exp(-cycleS/settlingS))
	c.dueS += cycleS * (1 + swing*min(1, cycleS))
}

// advanceFocus moves dueS on by one interval of an ectopic focus, which is nearly regular.
func (c *conductor) advanceFocus() {
	const jitterShare = 0.012
	c.dueS += 60 / c.episodeBPM * (1 + jitterShare*c.random.NormFloat64())
}

// occasionally draws whether this cycle has the rhythm's event, which never comes twice in a row.
func (c *conductor) occasionally() bool {
	c.wasEctopic = c.random.Float64() < occasionalChance && !c.wasEctopic
	return c.wasEctopic
}

// every reports whether this cycle is the last of a group of n.
func (c *conductor) every(n int) bool {
	c.wasEctopic = c.cycles%n == n-1
	return c.wasEctopic
}

// drawsEctopic draws whether this beat is one of Config.EctopicShare.
func (c *conductor) drawsEctopic() bool {
	c.wasEctopic = c.random.Float64()*(1-c.EctopicShare) < c.EctopicShare && !c.wasEctopic
	return c.wasEctopic
}

// prematureS is the time of a beat that comes after a share of the cycle.
func (c *conductor) prematureS(coupling, cycleS float64) float64 {
	return c.lastS + max(coupling*cycleS, min(refractoryS, 0.9*cycleS))
}

// wobble returns a factor near 1, with the given standard deviation.
func (c *conductor) wobble(share float64) float64 {
	return 1 + share*max(-2, min(c.random.NormFloat64(), 2))
}
