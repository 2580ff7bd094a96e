// Package activity says what a stretch with no beats is: a quiet baseline, an oscillation, pacing
// without capture, or nothing readable.
package activity

import (
	"slices"

	"github.com/holter-ica/holter/internal/clean/beats"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Step is the number of track samples that an Activity describes.
const Step = track.Rate / 2

// StepS is Step in seconds.
const StepS = float64(Step) / track.Rate

// Steps is the number of steps that cover some samples.
func Steps(samples int) int { return (samples + Step - 1) / Step }

// Activity describes the signal over one step, whether or not it holds beats.
type Activity struct {
	// Oscillating is set where a wave of 2.5 to 10 Hz makes up most of the signal.
	Oscillating bool
	// Wavy is set where that may be so.
	Wavy bool
	// Quiet has a bit per lead, set where the lead is live and a QRS complex would stand out in it.
	// Live has a bit for each lead that is usable and is known to show the heart.
	Quiet, Live uint32
	// still stands in for Quiet where no beat is known: no usable lead moves as much as the smallest
	// beat would, nor drifts as an electrode does that is off.
	still bool
	// jolted has a bit for each lead whose baseline has just been thrown far off.
	jolted uint32
	// Roughness is the mean square of the steps between the recorder's samples, before any hum is
	// removed. The caller sets it.
	Roughness float32
}

const (
	// quietShare, of the QRS amplitude, is an RMS that P waves stay below and no QRS complex can hide
	// in. quietUV is the same for a low-voltage lead.
	quietShare = 0.06
	quietUV    = 35
	// showingShare, of the largest QRS amplitude, is the least that a lead needs to vouch for a pause.
	showingShare = 0.2
	// joltShare, of the QRS amplitude, is a throw of the baseline that can block an amplifier for joltS.
	joltShare = 0.3
	joltS     = 4
)

// Describe fills dst for the track from its first sample on, given what the search found in it.
func Describe(scratch *vec.Arena, dst []Activity, t track.Track, found beats.Findings) {
	qrsUV := found.QRSUV
	defer scratch.Release(scratch.Mark())
	clear(dst)
	// wide is 1-32 Hz and middle 2.5-10 Hz, with soft edges.
	wide := scratch.Rows(len(t.Leads), t.Len())
	middle := scratch.Rows(len(t.Leads), t.Len())
	slow, slower := scratch.Vector(t.Len()), scratch.Vector(t.Len())
	seconds := scratch.Rows(len(t.Leads), len(dst))
	fourths := scratch.Rows(len(t.Leads), len(dst))
	for lead, x := range t.Leads {
		dsp.Halfband(scratch, wide[lead], x, 1)
		for _, at := range found.Spikes {
			bridgeSpike(wide[lead], int(t.Index(at)))
		}
		dsp.Halfband(scratch, slow, wide[lead], 2)
		dsp.Halfband(scratch, middle[lead], slow, 3)
		dsp.Halfband(scratch, slow, middle[lead], 6)
		dsp.Halfband(scratch, slower, slow, 12)
		dsp.Halfband(scratch, slow, slower, 16)
		vec.Sub(middle[lead], middle[lead], slow)
		dsp.Halfband(scratch, slower, slow, 32)
		vec.Sub(wide[lead], wide[lead], slower)
		stepMoments(scratch, seconds[lead], fourths[lead], wide[lead])
		if len(qrsUV) > 0 && qrsUV[lead] > showingShare*vec.Max(qrsUV) {
			markQuiet(dst, t, lead, wide[lead], max(quietShare*qrsUV[lead], quietUV))
			markJolted(dst, lead, slower, joltShare*qrsUV[lead])
		}
	}
	if len(qrsUV) > 0 {
		doubtJolted(dst, wide, max(quietShare*vec.Max(qrsUV), quietUV))
	} else {
		markStill(dst, t, wide)
	}
	for i := range dst {
		from, to := i*Step+Step/2-oscillationReach, i*Step+Step/2+oscillationReach
		order := orderOf(found.Beats, float64(t.First+int64(from)), float64(t.First+int64(to)))
		isPlain := order.isPlain()
		var leads, oscillating, wavy int
		for lead := range t.Leads {
			if t.UsableShare(lead, from, to) < 0.5 {
				continue
			}
			leads++
			if isPlain && !mayBeSine(seconds[lead], fourths[lead], i) {
				continue
			}
			w := measureWave(scratch, track.Clip(wide[lead], from, to), track.Clip(middle[lead], from, to))
			// Flutter is so regular that every second or third wave passes for a beat.
			if w.isSine() || !isPlain && !order.isTachycardia() && w.isOscillation() {
				oscillating++
			}
			if w.isSine() || !isPlain && w.isWavy() {
				wavy++
			}
		}
		dst[i].Oscillating = leads > 0 && 2*oscillating > leads-min(1, leads/3)
		dst[i].Wavy = leads > 0 && 2*wavy >= leads
	}
	for _, span := range found.Flutter {
		span = span.Shift(-t.First)
		for i := max(0, span.Start+Step/4) / Step; i < min(int64(len(dst)), (span.End+3*Step/4)/Step); i++ {
			dst[i].Oscillating, dst[i].Wavy = true, true
		}
	}
}

// Excludes reports whether a beat in one of some steps is more likely a wave of an oscillation.
// A salvo yields only to an oscillation that is long enough to be reported.
func Excludes(steps []Activity, step int, beat beats.Beat) bool {
	if !beat.InSalvo {
		return steps[step].Oscillating && !beat.IsClear()
	}
	first, end := step+1, step
	for i := step; i >= 0 && steps[i].Wavy; i-- {
		if steps[i].Oscillating {
			first = i
		}
	}
	for end < len(steps) && steps[end].Wavy {
		end++
	}
	return first <= step && float64(end-first)*StepS >= shortestOscillationS
}

func markQuiet(dst []Activity, t track.Track, lead int, wide []float32, limitUV float32) {
	for i := range dst {
		if start := i * Step; t.UsableShare(lead, start, start+Step) > 0.5 {
			dst[i].Live |= 1 << lead
			if isQuiet(wide, i, limitUV) {
				dst[i].Quiet |= 1 << lead
			}
		}
	}
}

func markStill(dst []Activity, t track.Track, wide [][]float32) {
	const (
		// No amplifier is as quiet as faintestUV, but an ECG in the wrong unit is.
		faintestUV = 5
		// The baseline moves by less than driftUV within driftReach samples.
		driftUV, driftReach = 150, 2 * track.Rate
	)
	rangeOf := func(x []float32) float32 { return vec.Max(x) - vec.Min(x) }
	if !slices.ContainsFunc(wide, func(x []float32) bool { return rangeOf(x) > faintestUV }) {
		return
	}
	for i := range dst {
		start := i * Step
		for lead, x := range t.Leads {
			if t.UsableShare(lead, start, start+Step) <= 0.5 {
				continue
			}
			dst[i].still = rangeOf(track.Clip(wide[lead], start-Step/2, start+3*Step/2)) < beats.SmallestQRSUV &&
				rangeOf(track.Clip(x, start-driftReach, start+Step+driftReach)) < driftUV
			if !dst[i].still {
				break
			}
		}
	}
}

// bridgeSpike draws a straight line across a pacing spike, which says nothing of the heart.
func bridgeSpike(x []float32, at int) {
	const reach = 8
	near := track.Clip(x, at-reach, at+reach+1)
	for i := 1; i < len(near)-1; i++ {
		near[i] = near[0] + (near[len(near)-1]-near[0])*float32(i)/float32(len(near)-1)
	}
}

func markJolted(dst []Activity, lead int, baseline []float32, limitUV float32) {
	for i := range dst {
		past := track.Clip(baseline, i*Step-joltS*track.Rate, (i+1)*Step)
		if dst[i].Quiet&(1<<lead) != 0 && max(vec.Max(past), -vec.Min(past)) > limitUV {
			dst[i].jolted |= 1 << lead
		}
	}
}

// doubtJolted takes a jolted lead's word for a pause only if the others are quiet too. A blocked
// amplifier draws a smooth line whatever the heart does.
func doubtJolted(dst []Activity, wide [][]float32, limitUV float32) {
	for i := range dst {
		if dst[i].jolted != 0 && slices.ContainsFunc(wide, func(x []float32) bool { return !isQuiet(x, i, limitUV) }) {
			dst[i].Quiet &^= dst[i].jolted
		}
	}
}

func isQuiet(wide []float32, step int, limitUV float32) bool {
	return vec.Power(track.Clip(wide, step*Step-Step/2, step*Step+3*Step/2)) < limitUV*limitUV
}
