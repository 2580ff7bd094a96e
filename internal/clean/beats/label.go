package beats

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Labeller gives provisional labels to the beats of a recording, one stretch after another. The zero
// value is ready.
type Labeller struct {
	stats map[int]*classStats
	// sinusRR has the last intervals between normal beats, and runLength counts the early beats since.
	sinusRR   []float32
	runLength int
}

// classStats has sums over the beats of a class, the older ones counting for less.
type classStats struct{ count, earliness, spikes float32 }

func (h *classStats) meanEarliness() float32 { return h.earliness / (h.count + 1) }

// statsMemory, per stretch, keeps the normal class normal through some minutes of ventricular tachycardia.
const statsMemory = 0.93

// Label labels the first count beats. The others follow them, and are context.
func (l *Labeller) Label(scratch *vec.Arena, all []Beat, count int, classes []Class) {
	defer scratch.Release(scratch.Mark())
	earliness := scratch.Vector(count)
	for i := range earliness {
		earliness[i] = earlinessOf(all, i)
	}
	l.observe(all[:count], earliness, classes)
	normal := l.normalClasses(classes)
	shapeOdds := map[int]float32{}
	for i := range all[:count] {
		b := &all[i]
		h := l.stats[all[i].Class]
		odds, known := shapeOdds[b.Class]
		if b.single != nil {
			h = &classStats{1, earliness[i], b.Spike}
			odds = ventricularShape(scratch, Class{Outline: b.Outline, template: *b.single}, normal)
		} else if !known {
			class := slices.IndexFunc(classes, func(c Class) bool { return c.ID == b.Class })
			odds = ventricularShape(scratch, classes[class], normal)
			shapeOdds[b.Class] = odds
		}
		odds += classEarlyWeight*h.meanEarliness() + l.ventricularTiming(*b)
		switch {
		case h.spikes > h.count/2 && b.width() >= pacedWidth:
			b.Label = result.Unknown
		case odds > 0 && b.single != nil && b.Odds < sureOdds/2: // an odd shape that may be noise
			b.Label = result.Unknown
		case odds > 0:
			b.Label = result.Ventricular
		default:
			b.Label = l.timing(all, i)
		}
	}
}

// pacedWidth, in samples, is the 110 ms that a complex paced in the ventricle exceeds.
const pacedWidth = 14

// earlinessOf is positive for a beat that comes early, and more so if a longer interval follows.
func earlinessOf(all []Beat, i int) float32 {
	const reach, most = 10, 0.5
	var buffer [2*reach + 1]float32
	cycles := buffer[:0]
	for _, b := range all[max(0, i-reach):min(len(all), i+reach+1)] {
		if b.RR > 0 && b.NextRR > 0 {
			cycles = append(cycles, (b.RR+b.NextRR)/2) // even in bigeminy, this is near the sinus interval
		}
	}
	if all[i].RR == 0 || len(cycles) == 0 {
		return 0
	}
	early := vec.Ln(vec.Quantile(cycles, 0.7) / all[i].RR)
	if all[i].NextRR > 0 {
		early = (early + vec.Ln(all[i].NextRR/all[i].RR)/2) / 2
	}
	return max(-most/2, min(early, most))
}

func (l *Labeller) observe(fresh []Beat, earliness []float32, classes []Class) {
	kept := map[int]*classStats{}
	for _, c := range classes {
		kept[c.ID] = new(classStats)
		if h := l.stats[c.ID]; h != nil {
			*kept[c.ID] = classStats{h.count * statsMemory, h.earliness * statsMemory, h.spikes * statsMemory}
		}
	}
	l.stats = kept
	for i, b := range fresh {
		if h := kept[b.Class]; h != nil {
			h.count++
			h.earliness += earliness[i]
			h.spikes += b.Spike
		}
	}
}

// normalClasses returns the main normal class, and then the others that come on time and are no wider.
func (l *Labeller) normalClasses(classes []Class) []Class {
	if len(classes) == 0 {
		return nil
	}
	// Against its count, a class loses a factor of e for every 6 % that it is early or 20 ms that it is wide.
	const earlyScale, widthScale = 0.06, 2.5
	normality := func(c Class) float64 {
		h := l.stats[c.ID]
		penalty := max(0, h.meanEarliness())/earlyScale + c.width()/widthScale
		return math.Log(float64(h.count)+1e-3) - float64(penalty)
	}
	const leastShare = 0.05 // of the most common class's beats
	normal := []Class{classes[0]}
	for _, c := range classes {
		if normality(c) > normality(normal[0]) && l.stats[c.ID].count >= leastShare*l.stats[classes[0].ID].count {
			normal[0] = c
		}
	}
	const established, onTime, noWider = 20, 0.04, 2.5
	for _, c := range classes {
		h := l.stats[c.ID]
		isNarrow := c.width() < normal[0].width()+noWider
		if c.ID != normal[0].ID && h.count > established && h.meanEarliness() < onTime && isNarrow {
			normal = append(normal, c)
		}
	}
	return normal
}

// rememberedRR is how many intervals the sinus rate is taken from.
const rememberedRR = 9

// sinusInterval returns the median and the spread of the last intervals between normal beats, or 0.
func (l *Labeller) sinusInterval() (usual, spread float32) {
	var buffer [rememberedRR]float32
	return vec.MedianSpread(append(buffer[:0], l.sinusRR...))
}

// timing tells an early beat of normal shape from one on time. In an irregular rhythm none is early.
func (l *Labeller) timing(all []Beat, i int) result.Label {
	const (
		// An early beat's interval is below this share of the sinus interval, and that of the next
		// in its run below the second.
		earlyShare, runShare = 0.82, 0.85
		// irregular is a spread of sinus intervals that breathing does not reach, against their median.
		irregular = 0.11
		// longestRun is where a fast rhythm stops being a run, and becomes the rhythm.
		longestRun = 60
	)
	rr := all[i].RR
	if rr == 0 || rr > LongestRR {
		return result.Normal
	}
	usual, spread := l.sinusInterval()
	limit := earlyShare * usual
	if l.runLength > 0 {
		limit = runShare * usual
	}
	steadyRun := l.runLength < 2 || i == 0 || vec.Magnitude(rr-all[i-1].RR) < irregular*rr
	isRegular := len(l.sinusRR) >= rememberedRR/2 && spread < irregular*usual
	if isRegular && rr < limit && l.runLength < longestRun && steadyRun {
		l.runLength++
		return result.Supraventricular
	}
	// The interval after one early beat is a compensation, and says nothing of the sinus rate.
	if afterEctopic := l.runLength == 1 || (i > 0 && all[i-1].Label == result.Ventricular); !afterEctopic {
		if l.runLength >= longestRun {
			l.sinusRR = l.sinusRR[:0]
		}
		l.sinusRR = append(slices.Delete(l.sinusRR, 0, max(0, len(l.sinusRR)+1-rememberedRR)), rr)
	}
	l.runLength = 0
	return result.Normal
}
