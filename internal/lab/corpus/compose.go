package corpus

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// composer sets one patient's beats in rhythms that the patient never had. The databases have few
// tachycardias and fewer pacemakers, and many shapes.
type composer struct {
	*Recording
	dice
	scratch           *vec.Arena
	conducted, ectopy []shape
	// last is the position of the last beat, and sinusRR the patient's usual interval.
	last, sinusRR float64
	// squeeze brings the P and T waves closer to the complex, as in a child.
	squeeze float64
}

const composedS = 30

func blank(leads int) *Recording {
	r := NewRecording(track.Track{
		Leads:  vec.ResizeRows(nil, leads, composedS*track.Rate),
		Usable: slices.Repeat([][]float32{slices.Repeat([]float32{1}, composedS*track.CellRate)}, leads),
	}, plain)
	r.isComposed = true
	return r
}

func compose(scratch *vec.Arena, d dice, conducted, ectopy []shape) *Recording {
	c := composer{
		Recording: blank(len(conducted[0])), dice: d, scratch: scratch,
		conducted: conducted, ectopy: ectopy, last: -track.Rate * d.Float64(), sinusRR: rrOf(75 * d.factor(0.35)),
		squeeze: min(1, d.between(0.5, 3)),
	}
	if d.chance(0.2) {
		c.sinusRR = rrOf(d.scale(24, 300))
	}
	c.sinusRR = min(c.sinusRR, rrOf(24))
	episodes := []func(){
		c.sinus, c.tachycardia, c.broadTachycardia, c.supraventricular, c.pacing, c.escape, c.fibrillation, c.chaos,
	}
	shares := []float64{5, 3, 1.2, 2.2, 1.5, 0.2, 0.9, 0.4}
	if d.chance(0.3) {
		shares = []float64{1}
	}
	for c.last < float64(c.Len()) {
		episodes[d.weighted(shares...)]()
	}
	c.dropBeats(math.Inf(-1), 0)
	c.CentreBeats()
	return c.Recording
}

func rrOf(bpm float64) float64 { return 60 * track.Rate / bpm }

// beat adds one after an interval. Its P and T waves are those of a cycle.
func (c *composer) beat(s shape, origin Origin, rr, cycle, gain float64) {
	c.last += max(rr, rrOf(300))
	squeeze := min(1, c.squeeze*math.Pow(cycle/(0.8*track.Rate), 0.6))
	for lead, x := range c.Leads {
		s.place(c.scratch, x, lead, c.last, gain*c.factor(0.03), squeeze)
	}
	c.addBeat(Beat{At: c.last, Origin: origin})
}

func (c *composer) sinus() {
	spread, ectopicShare := c.scale(0.004, 0.25), max(0, c.between(-0.5, 0.4))
	focus, coupling := oneOf(c.dice, c.ectopy), c.between(0.45, 0.85)
	for range 3 + c.IntN(20) {
		rr := c.sinusRR * c.factor(spread)
		if early := max(coupling*c.sinusRR, 0.28*track.Rate); c.chance(ectopicShare) && early < rr {
			c.beat(focus, Ventricular, early, c.sinusRR, 1)
			if rr < early+0.35*track.Rate || c.chance(0.7) {
				rr *= 2
			}
			rr -= early
		}
		c.beat(oneOf(c.dice, c.conducted), Conducted, rr, c.sinusRR, 1)
	}
}

func (c *composer) tachycardia() {
	rr, spread := rrOf(c.scale(120, 290)), c.scale(0.005, 0.1)
	focus, gain, twist := oneOf(c.dice, c.ectopy), c.factor(0.3), 0.0
	if c.chance(0.15) {
		twist = c.between(0.15, 0.5)
	}
	isMultiform, cycle := c.chance(0.15), rr
	if c.chance(0.35) {
		cycle = c.sinusRR // the waves keep their width, and run into one another
	}
	c.last += max(0, c.between(0.3, 0.6)*track.Rate-rr)
	for i := range int(c.scale(3.5, 60)) {
		if isMultiform {
			focus = oneOf(c.dice, c.ectopy)
		}
		turned := math.Cos(twist * float64(i))
		c.beat(focus, Ventricular, rr*c.factor(spread), cycle, gain*math.Copysign(max(0.4, math.Abs(turned)), turned))
	}
	c.last += c.sinusRR * c.between(0, 0.6)
}

// broadTachycardia is slow, and its large complexes fill the cycle, as under a sodium channel blocker.
// With no sharp edge, only its steadiness tells it from a runner's steps.
func (c *composer) broadTachycardia() {
	rr, spread := rrOf(c.scale(118, 190)), c.scale(0.003, 0.03)
	focus, gain := oneOf(c.dice, c.ectopy).widened(c.between(1.2, 2.2)), c.scale(0.7, 2.5)
	cycle := rr * c.between(0.5, 1.2)
	for range int(c.scale(15, 80)) {
		c.beat(focus, Ventricular, rr*c.factor(spread), cycle, gain)
	}
	c.last += c.sinusRR * c.between(0, 0.6)
}

// supraventricular is fast and conducted. Flutter waves, a P wave that comes back, or an ST segment far off
// its level can make it look as wide as a ventricular tachycardia.
func (c *composer) supraventricular() {
	rr, spread := rrOf(c.between(110, 230)), c.scale(0.004, 0.2)
	slow, sizesUV := shape(vec.ResizeRows(nil, len(c.Leads), shapeLength)), c.direction(len(c.Leads))
	for lead, x := range c.conducted[0] {
		sizesUV[lead] *= float64(vec.Max(x)-vec.Min(x)) * max(0, c.between(-0.3, 0.7))
	}
	for range 1 + c.IntN(2) {
		slow.addBell(c.between(0.07, 0.3), c.between(0.025, 0.065), c.sign(), sizesUV)
	}
	for range int(c.scale(5, 70)) {
		c.beat(oneOf(c.dice, c.conducted), Conducted, max(rrOf(250), rr*c.factor(spread)), rr, 1)
		for lead, x := range c.Leads {
			slow.place(c.scratch, x, lead, c.last, 1, 1)
		}
	}
}

func (c *composer) escape() {
	focus, rr := oneOf(c.dice, c.ectopy), rrOf(c.between(28, 85))
	from := c.last
	for range 3 + c.IntN(12) {
		c.beat(focus, Ventricular, rr*c.factor(0.02), rr, 1)
	}
	c.SetAtria(from, c.last, AnyAtria, ListedBlocks)
}

// pacing makes a ventricular shape a paced one, by a spike at its onset.
func (c *composer) pacing() {
	focus, rr := oneOf(c.dice, c.ectopy), rrOf(min(135, 72*c.factor(0.25)))
	var sizesUV []float64
	size := c.scale(0.25, 4)
	for lead := range c.Leads {
		x := focus[lead%len(focus)]
		sizesUV = append(sizesUV, size*float64(vec.Max(x)-vec.Min(x)))
	}
	device := newPacemaker(c.dice, sizesUV, 0.1)
	latency, spread := c.between(0.06, 0.11)*track.Rate, max(0, c.between(-0.06, 0.03))
	isDual, delay := c.chance(0.3), c.between(0.12, 0.22)*track.Rate
	failing := max(0, c.between(-0.3, 0.25))
	for range 5 + c.IntN(30) {
		if c.chance(failing) {
			c.last += rr
		} else {
			c.beat(focus, Paced, rr*c.factor(spread), rr, 1)
		}
		device.fire(c.scratch, c.Recording, c.dice, c.last-latency)
		if isDual {
			device.fire(c.scratch, c.Recording, c.dice, c.last-latency-delay)
		}
	}
}

// fibrillation is a wave whose rate and size wander at random, each lead a little in its own way.
func (c *composer) fibrillation() {
	from := c.last + c.between(0.2, 0.7)*track.Rate
	to := from + c.scale(1.5, 25)*track.Rate
	stepRadians := 2 * math.Pi * c.scale(1.9, 8) / track.Rate
	disorder, sawtooth, peakUV := max(0, c.between(-0.2, 1)), c.between(0, 0.5), c.scale(110, 1300)
	length := len(track.Clip(c.Leads[0], int(from), int(to)))
	pace, size := c.wandering(length, 0.25*disorder), c.wandering(length, 0.5*disorder)
	for lead, share := range c.direction(len(c.Leads)) {
		x, turn := track.Clip(c.Leads[lead], int(from), int(to)), c.wandering(length, disorder)
		phase, skew := c.between(0, 2*math.Pi), c.between(0, 2*math.Pi)
		for i := range x {
			phase += stepRadians * math.Exp(pace[i])
			wave := math.Sin(phase+turn[i]) + sawtooth*math.Sin(2*(phase+turn[i])+skew)
			fade := min(1, float64(min(i, int(to-from)-i))/4)
			x[i] += float32(peakUV * math.Copysign(max(0.5, math.Abs(share)), share) * fade * math.Exp(size[i]) * wave)
		}
	}
	c.SetRhythm(from, to, Fibrillation)
	c.last = to - c.sinusRR*c.between(0, 0.5)
}

// chaos is the fibrillation that has sharp waves of every size.
func (c *composer) chaos() {
	from := c.last + c.between(0.2, 0.5)*track.Rate
	to := from + c.scale(2, 25)*track.Rate
	rr, spread, gain := track.Rate/c.between(4, 7.5), c.between(0.08, 0.3), c.scale(0.2, 0.8)
	focus, sharpness := oneOf(c.dice, c.ectopy), c.between(0.2, 0.6)
	for at := from + rr/2; at < to; at += rr * c.factor(spread) {
		if c.chance(0.1) {
			focus = oneOf(c.dice, c.ectopy)
		}
		for lead, x := range c.Leads {
			focus.place(c.scratch, x, lead, at, gain*c.factor(0.35), sharpness)
		}
	}
	c.SetRhythm(from, to, Fibrillation)
	c.last = to
}

// wandering returns values around 0 that move in straight lines, to a new one every half second or so.
func (d dice) wandering(n int, deviation float64) []float64 {
	x, next := make([]float64, n), deviation*d.NormFloat64()
	for i := 0; i < n; {
		last, length := next, int(d.between(0.2, 0.9)*track.Rate)
		next = deviation * d.NormFloat64()
		for k := 0; k < length && i < n; k, i = k+1, i+1 {
			x[i] = last + (next-last)*float64(k)/float64(length)
		}
	}
	return x
}
