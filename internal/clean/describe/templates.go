package describe

import (
	"cmp"
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// What is known of a class fades by these factors each minute. The short memory follows posture and
// rate, and the long one keeps the normal class in mind through a ventricular tachycardia.
const (
	shortMemory = 0.75
	longMemory  = 0.97
	// forgottenCount is the long count below which a class is dropped: after 75 minutes for a single beat.
	forgottenCount = 0.1
)

// template is the running average of a class, and its habits.
type template struct {
	class int
	form
	// leadWeights has the sum of the weights in each lead's average.
	leadWeights []float32
	// count is that of the short memory. earliness and logRR are means over it.
	count, longCount, earliness, logRR float32
	// The complex's width, and its onset in samples of the wave, are valid once the form has been prepared.
	widthS, onset float32
	isPrepared    bool
	scratch       *vec.Arena
	// pLikeness is that of its P wave to the main normal one, as of the last choice.
	pLikeness float32
}

// templates has one for each class that has been seen of late.
type templates struct {
	all []*template
	// normal has the main normal class, and then the other normal ones.
	normal []*template
	// loose averages the beats of no class, and is the normal one only where there is no other.
	loose   *template
	scratch vec.Arena
	matcher matcher
}

func (t *templates) find(class int) *template {
	if i := slices.IndexFunc(t.all, func(c *template) bool { return c.class == class }); i >= 0 {
		return t.all[i]
	}
	return nil
}

func (t *templates) start(class, leads int) *template {
	c := &template{class: class, scratch: &t.scratch, leadWeights: make([]float32, leads)}
	c.resize(leads)
	return c
}

// age lets a minute pass.
func (t *templates) age() {
	const least = 1e-6 // far above the subnormal numbers, which are slow
	t.all = slices.DeleteFunc(t.all, func(c *template) bool { return c.longCount < forgottenCount })
	fade := func(c *template) {
		c.count = max(least, c.count*shortMemory)
		c.longCount *= longMemory
		vec.Affine(c.leadWeights, shortMemory, c.leadWeights, least)
	}
	for _, c := range t.all {
		fade(c)
	}
	if t.loose != nil {
		fade(t.loose)
	}
}

// earlyWeight is what an early beat counts in its class's average, whose P wave should be the sinus one.
const earlyWeight = 0.1

func (t *templates) add(b *beat) {
	c := t.find(b.Class)
	switch leads := len(b.noiseUV2); {
	case b.Class == 0:
		if t.loose == nil {
			t.loose = t.start(0, leads)
		}
		c = t.loose
	case c == nil:
		c = t.start(b.Class, leads)
		t.all = append(t.all, c)
	}
	c.isPrepared = false
	c.count++
	c.longCount++
	c.earliness += (b.earliness - c.earliness) / c.count
	c.logRR += (b.logRR - c.logRR) / c.count
	for lead, noiseUV2 := range b.noiseUV2 {
		weight := quietUV2 / (quietUV2 + noiseUV2)
		if b.isEarly {
			weight *= earlyWeight
		}
		c.leadWeights[lead] += weight
		share, mean := weight/c.leadWeights[lead], c.waveOf(lead)
		vec.Scale(mean, 1-share, mean)
		vec.AddScaled(mean, share, b.waveOf(lead))
	}
}

func (c *template) ready() *template {
	if !c.isPrepared {
		c.prepare()
		weights := make([]float32, 0, 16)
		for _, power := range c.qrsPower {
			weights = append(weights, 1/vec.Root(power+tinyUV2))
		}
		outline, onset := c.outline(c.scratch, weights)
		c.widthS, c.onset, c.isPrepared = outline.WidthS, onset, true
	}
	return c
}

// presence is the class's count of late, with a little for its past.
func (c *template) presence() float32 {
	const pastShare = 0.02 // of a long count that is 8 times the short one
	return c.count + pastShare*c.longCount
}

// merit is the log of a class's presence, less 1 for each step by which it is early, wide or fast.
func (c *template) merit() float32 {
	const (
		earlyStep = 0.06
		wideStepS = 0.02
		// A class is fast above 110 bpm, and a step is a quarter more.
		fastLogRR, fastStep = -0.6, 0.22
	)
	return vec.Ln(c.presence()) - max(0, c.earliness)/earlyStep - c.ready().widthS/wideStepS -
		max(0, fastLogRR-c.logRR)/fastStep
}

// chooseNormal picks the classes that the present minute's beats are compared with.
func (t *templates) chooseNormal() {
	const (
		// The main normal class has at least rareShare of the presence of the commonest.
		rareShare  = 0.03
		mostNormal = 4
	)
	t.normal = t.normal[:0]
	if len(t.all) == 0 {
		t.normal = append(t.normal, t.loose.ready())
		return
	}
	slices.SortStableFunc(t.all, func(a, b *template) int { return cmp.Compare(b.presence(), a.presence()) })
	main := t.all[0].ready()
	for _, c := range t.all {
		if c.presence() >= rareShare*t.all[0].presence() && c.merit() > main.merit() {
			main = c
		}
	}
	t.normal = append(t.normal, main)
	for _, c := range t.all {
		c.pLikeness = likenessOfP(c.ready(), main)
		if c != main && len(t.normal) < mostNormal && t.isConductedBeside(c, main) {
			t.normal = append(t.normal, c)
		}
	}
}

// isConductedBeside reports whether a class is a second shape of sinus beats: one that comes on time,
// and that follows the same P wave, or is narrower, or is a like shape as narrow and no faster.
func (t *templates) isConductedBeside(c, main *template) bool {
	const (
		establishedBeats, onTime = 15, 0.03
		sameP, noWiderS          = 0.8, 0.016
		// A bundle fails at a rate up to a third above the present one. A narrow tachycardia is a tenth faster.
		blockedStep, fasterStep = 0.3, 0.1
		// A change of posture turns the axis, but leaves this likeness.
		turnedLikeness = 0.8
	)
	if c.longCount <= establishedBeats || c.earliness >= onTime {
		return false
	}
	faster := main.logRR - c.logRR
	if c.pLikeness > sameP && faster < blockedStep {
		return true
	}
	return c.widthS < main.widthS+noWiderS && (c.pLikeness > sameP/2 ||
		faster < fasterStep && (c.widthS < main.widthS-noWiderS || t.likeness(c, main) > turnedLikeness))
}

// likeness is that of two classes' complexes.
func (t *templates) likeness(c, main *template) float32 {
	defer t.scratch.Release(t.scratch.Mark())
	weights := t.scratch.Vector(len(main.qrsPower))
	vec.Fill(weights, 1)
	return t.matcher.match(&c.form, &main.form, weights).likeness
}
