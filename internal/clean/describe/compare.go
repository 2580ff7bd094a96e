package describe

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// aheadChunks is how many minutes a Comparer sees of what follows a beat. With shortMemory, that
// centres each template on the minute that it serves.
const aheadChunks = 3

// Comparer sets the shapes of the beats, for which it must see the chunks in order and some way ahead.
type Comparer struct {
	rateHz    float64
	described func(*store.Chunk) error

	queue store.Queue
	// beats has those of the queue. The first done chunks of the queue have been handed over.
	beats, spare []*beat
	done         int
	templates    templates
	shifter      *dsp.Resampler
	matcher      matcher
	atrial       atrial
	weights      []float32
	scratch      vec.Arena
	// The main normal class has this outline and onset under the weights outlined.
	outlined      []float32
	normalOutline store.Outline
	normalOnset   float32
}

// beat is a detection with its waves.
type beat struct {
	*store.Detection
	form
	// noiseUV2 has the power of each lead's noise, per sample.
	noiseUV2 []float32
	// earliness is half the log of the next interval against the beat's own.
	earliness, logRR float32
	isEarly          bool

	// These are set when the beat's shape is. pFrom is where its P wave is sought in its wave, and p
	// holds that part with a sum of squares of 1.
	pFrom   int
	p       []float32
	isSinus bool
}

// NewComparer returns a comparer that hands each chunk on to described, without its leads.
func NewComparer(rateHz float64, described func(*store.Chunk) error) *Comparer {
	const taps = 4 // to each side; the band is far below half its rate
	return &Comparer{rateHz: rateHz, described: described, shifter: dsp.NewResampler(0.5, taps)}
}

// Add takes the next chunk, which a Measurer has measured, and keeps none of its storage.
func (c *Comparer) Add(chunk *store.Chunk) error {
	c.queue.Push(chunk)
	c.templates.age()
	first := len(c.beats)
	chunk = c.queue.Chunks[len(c.queue.Chunks)-1]
	for window := range chunk.ByWindow(c.rateHz) {
		for i := range window.Beats {
			c.beats = append(c.beats, c.cut(&window.Beats[i], window.Leads, chunk.Band))
		}
	}
	for i := first; i < len(c.beats); i++ {
		c.time(i)
		c.templates.add(c.beats[i])
	}
	if len(c.queue.Chunks)-c.done > aheadChunks {
		return c.describeNext()
	}
	return nil
}

// Flush hands over the chunks that are left.
func (c *Comparer) Flush() error {
	for c.done < len(c.queue.Chunks) {
		if err := c.describeNext(); err != nil {
			return err
		}
	}
	return nil
}

// quietUV2 is the noise power, 30 µV squared, below which one lead is as good as another.
const quietUV2 = 30 * 30

func (c *Comparer) cut(d *store.Detection, leads []result.Window, band store.Band) *beat {
	const unreadableUV2 = 1e9 // such a lead counts only where all are so
	b := new(beat)
	if last := len(c.spare) - 1; last >= 0 {
		b, c.spare = c.spare[last], c.spare[:last]
	}
	b.Detection = d
	b.resize(len(leads))
	b.noiseUV2 = vec.Resize(b.noiseUV2, len(leads))
	first := c.placeOf(d) - float64(band.First) - waveR
	for lead, window := range leads {
		c.shifter.Shift(b.waveOf(lead), band.LeadsUV[lead], first)
		b.noiseUV2[lead] = window.ResidualRMSUV * window.ResidualRMSUV
		if window.Quality == result.Unreadable || vec.IsNaN(window.ResidualRMSUV) {
			b.noiseUV2[lead] = unreadableUV2
		}
	}
	b.prepare()
	return b
}

// placeOf is the position of a beat's R peak in the band.
func (c *Comparer) placeOf(d *store.Detection) float64 {
	return float64(d.Sample) * bandRateHz / c.rateHz
}

// time sets how early a beat comes.
func (c *Comparer) time(i int) {
	const (
		usualLogRR    = -0.2 // 73 bpm, where no interval is known
		mostEarliness = 0.4
		// A beat is early if its interval is below this share of the one before or after it.
		earlyShare = 0.88
	)
	b := c.beats[i]
	b.earliness, b.logRR, b.isEarly = 0, usualLogRR, false
	if vec.IsNaN(b.RRMs) {
		return
	}
	b.logRR = vec.Ln(b.RRMs / 1000)
	b.isEarly = i > 0 && b.RRMs < earlyShare*c.beats[i-1].RRMs
	if i+1 < len(c.beats) && !vec.IsNaN(c.beats[i+1].RRMs) {
		b.earliness = max(-mostEarliness/2, min(vec.Ln(c.beats[i+1].RRMs/b.RRMs)/2, mostEarliness))
		b.isEarly = b.RRMs < earlyShare*c.beats[i+1].RRMs
	}
}

// describeNext sets the shapes of the earliest chunk that lacks them, and hands it over. The chunk
// before it stays in the queue, as context.
func (c *Comparer) describeNext() error {
	chunk, from := c.queue.Chunks[c.done], 0
	if c.done > 0 {
		from = len(c.queue.Chunks[0].Beats)
	}
	if to := from + len(chunk.Beats); to > from {
		c.templates.chooseNormal()
		c.outlined = c.outlined[:0]
		// The beats that follow lend their P waves. They are described again with their own chunk.
		end := min(len(c.beats), to+nearbyBeats)
		for i := from; i < end; i++ {
			c.describeComplex(i)
		}
		c.atrial.describe(c.beats[:end], from, to)
		for i := max(1, from); i < to; i++ {
			c.seekBlockedP(c.beats[i-1], c.beats[i])
		}
		for _, b := range c.beats[from:to] {
			b.Shape.Round()
		}
	}
	if c.done > 0 {
		c.spare = append(c.spare, c.beats[:from]...)
		c.beats = slices.Delete(c.beats, 0, from)
		c.queue.Drop(1)
	}
	c.done = 1
	return c.described(chunk)
}

// weigh gives each lead a factor that brings its normal complex to a power of about 1, or less in
// noise. It returns the noise's weighted power.
func (c *Comparer) weigh(b *beat, normal *form) (noise float32) {
	const (
		// noiseGain halves the weight of a lead whose noise has a fifth of the size of its complex.
		noiseGain = 25
		// A small lead's shape changes with every breath, so it is weighed as if it had this share of
		// the mean power more.
		smallShare = 0.3
	)
	c.weights = vec.Resize(c.weights, len(b.noiseUV2))
	floor := smallShare*vec.Mean(normal.qrsPower) + tinyUV2
	for lead, noiseUV2 := range b.noiseUV2 {
		c.weights[lead] = 1 / (normal.qrsPower[lead] + floor + noiseGain*qrsLength*noiseUV2)
	}
	// Scaled so that the leading lead keeps its own size, and the guards against zero mean the same everywhere.
	vec.Scale(c.weights, 1/vec.Max(c.weights), c.weights)
	return qrsLength * vec.Dot(c.weights, b.noiseUV2)
}

// sameShape is the likeness from which two complexes took the same path through the ventricles.
const sameShape = 0.85

// describeComplex sets the part of a beat's shape that needs no other beat's P wave.
func (c *Comparer) describeComplex(i int) {
	b, normal := c.beats[i], &c.templates.normal[0].form
	s := &b.Shape
	noise := c.weigh(b, normal)
	normalPower := vec.Dot(c.weights, normal.qrsPower)
	found := c.matcher.match(&b.form, normal, c.weights)
	s.Likeness, s.BestLikeness, s.WorstLikeness = found.likeness, found.best, found.worst
	s.SizeRatio = logRatio(vec.Dot(c.weights, b.qrsPower), normalPower)
	s.Noise = logRatio(noise, normalPower)
	c.compareWithOthers(i)
	c.compareWaves(b, normal, found.lag, normalPower)

	// The weights change only from one window to the next.
	if !slices.Equal(c.weights, c.outlined) {
		c.outlined = append(c.outlined[:0], c.weights...)
		c.normalOutline, c.normalOnset = normal.outline(&c.scratch, c.weights)
	}
	outline, onset := b.outline(&c.scratch, c.weights)
	s.Outline, s.NormalOutline = outline, c.normalOutline
	normalOnset := c.normalOnset
	// The lag is the surer guide to the P wave, as long as the complex is the normal one.
	shift := found.lag
	if found.likeness < sameShape {
		shift = int(onset+0.5) - int(normalOnset+0.5)
	}
	b.isSinus = !b.isEarly && s.NearestLikeness >= sameShape
	s.OnsetLikeness = c.compareOnsets(b, normal, int(normalOnset+0.5), shift)
	c.atrial.cut(b, c.templates.normal[0], shift)
	sinceBefore := waveLength
	if i > 0 && c.beats[i-1].Shape.Likeness >= sameShape {
		sinceBefore = int(c.placeOf(b.Detection) - c.placeOf(c.beats[i-1].Detection) + 0.5)
	}
	c.atrial.measureResidue(b, c.templates.normal[0], sinceBefore)
}

// compareOnsets returns the likeness of a complex's first slopes to the normal ones, which begin shift
// samples earlier.
func (c *Comparer) compareOnsets(b *beat, normal *form, normalOnset, shift int) float32 {
	const ahead, length = 3, 7 // 25 ms before the outline's onset, which misses a small first wave
	var first products
	for lead, weight := range c.weights {
		from := normalOnset - ahead
		first.add(weight, b.slopeOf(lead)[from+shift:][:length], normal.slopeOf(lead)[from:][:length])
	}
	return first.likeness()
}

// compareWithOthers sets the likenesses to the other normal classes, the beat's own, and the beat before.
func (c *Comparer) compareWithOthers(i int) {
	const plainlyNormal = 0.98 // spares the other comparisons for most beats
	b := c.beats[i]
	s := &b.Shape
	s.Normality, s.NearestLikeness, s.ClassLikeness, s.PreviousLikeness = 0, s.Likeness, 0, s.Likeness
	for rank, normal := range c.templates.normal {
		if normal.class == b.Class {
			s.Normality = 1 / float32(1+min(rank, 1))
		}
		if rank > 0 && s.Likeness < plainlyNormal {
			s.NearestLikeness = max(s.NearestLikeness, c.matcher.match(&b.form, &normal.form, c.weights).likeness)
		}
	}
	s.ClassPLikeness = 0
	if s.Normality == 1 {
		s.ClassLikeness, s.ClassPLikeness = s.Likeness, 1
	} else if own := c.templates.find(b.Class); own != nil {
		s.ClassLikeness = c.matcher.match(&b.form, &own.ready().form, c.weights).likeness
		s.ClassPLikeness = own.pLikeness
	}
	if i > 0 {
		s.PreviousLikeness = c.matcher.match(&b.form, &c.beats[i-1].form, c.weights).likeness
	}
}

// compareWaves compares the complex's slope, the T wave and the baseline before the complex with the normal ones.
func (c *Comparer) compareWaves(b *beat, normal *form, lag int, normalPower float32) {
	const unrestFrom, unrestLength = qrsFrom - 16, 16
	var slope, t products
	var unrest float32
	defer c.scratch.Release(c.scratch.Mark())
	difference := c.scratch.Vector(unrestLength)
	for lead, weight := range c.weights {
		slope.add(weight, b.slopeOf(lead)[qrsFrom+lag:][:qrsLength], normal.slopeOf(lead)[qrsFrom:][:qrsLength])
		t.add(weight, b.tOf(lead), normal.tOf(lead))
		own := b.slopeOf(lead)[unrestFrom+lag:][:unrestLength]
		vec.Sub(difference, own, normal.slopeOf(lead)[unrestFrom:][:unrestLength])
		unrest += weight * vec.Dot(difference, difference)
	}
	s := &b.Shape
	s.SlopeLikeness, s.TLikeness = slope.likeness(), t.likeness()
	s.TDeparture = logRatio(max(0, t.own+t.other-2*t.cross), normalPower)
	s.Unrest = logRatio(unrest, normalPower)
}

// products adds up what a correlation needs, over leads.
type products struct{ cross, own, other float32 }

func (p *products) add(weight float32, own, other []float32) {
	cross, ownPower, otherPower := vec.Products(own, other)
	p.cross += weight * cross
	p.own += weight * ownPower
	p.other += weight * otherPower
}

func (p products) likeness() float32 { return correlation(p.cross, p.own, p.other) }
