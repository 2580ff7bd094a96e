package st

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// stepS is the time that one level stands for.
const stepS = 2 * result.WindowS

// step sums up the normal beats of stepS seconds. What they do not give is NaN.
type step struct {
	bpm, qrsMs float32
	// class is that of the middle beat.
	class int
	leads []leadStep
}

type leadStep struct {
	// levelUV is the beats' median, and noiseUV what the beats did not explain before cleaning.
	levelUV, noiseUV float32
}

// collector gathers the windows of a step.
type collector struct {
	levelsUV          [][]float32
	noiseUV, widthsMs []float32
	classes           []int
	intervals, sumMs  float32
}

func (c *collector) add(window store.Window) {
	for lead, w := range window.Leads {
		if w.ResidualRMSUV > c.noiseUV[lead] {
			c.noiseUV[lead] = w.ResidualRMSUV
		}
	}
	for i := range window.Beats {
		beat := &window.Beats[i]
		if !vec.IsNaN(beat.RRMs) {
			c.intervals++
			c.sumMs += beat.RRMs
		}
		if beat.Label != result.Normal || vec.IsNaN(beat.QRSEndMs) {
			continue
		}
		c.widthsMs = append(c.widthsMs, beat.QRSEndMs-beat.QRSOnsetMs)
		c.classes = append(c.classes, beat.Class)
		for lead, uv := range beat.STUV {
			if !vec.IsNaN(uv) {
				c.levelsUV[lead] = append(c.levelsUV[lead], uv)
			}
		}
	}
}

// moveTo fills a step, whose storage it reuses, and starts anew.
func (c *collector) moveTo(s *step) {
	const fewestBeats = 3
	s.bpm, s.qrsMs, s.class = 60_000*c.intervals/c.sumMs, median(c.widthsMs, fewestBeats), 0
	if len(c.classes) > 0 {
		slices.Sort(c.classes)
		s.class = c.classes[len(c.classes)/2]
	}
	s.leads = s.leads[:0]
	for lead, levels := range c.levelsUV {
		s.leads = append(s.leads, leadStep{median(levels, fewestBeats), c.noiseUV[lead]})
		c.levelsUV[lead] = levels[:0]
	}
	clear(c.noiseUV)
	c.widthsMs, c.classes, c.intervals, c.sumMs = c.widthsMs[:0], c.classes[:0], 0, 0
}

// median reorders x. It is NaN for fewer values than the fewest.
func median(x []float32, fewest int) float32 {
	if len(x) < fewest {
		return vec.NaN()
	}
	return vec.Median(x)
}

// history holds the latest steps, by their number from the recording's start.
type history struct {
	ring       []step
	first, end int
	scratch    []float32
}

// at returns nil for a step that is not held.
func (h *history) at(i int) *step {
	if i < max(h.first, h.end-len(h.ring)) || i >= h.end {
		return nil
	}
	return &h.ring[i%len(h.ring)]
}

// median is that of a value over the steps from one up to another that have it, or NaN if none has.
func (h *history) median(from, to int, value func(*step) float32) float64 {
	h.scratch = h.scratch[:0]
	for i := from; i < to; i++ {
		if s := h.at(i); s != nil && !vec.IsNaN(value(s)) {
			h.scratch = append(h.scratch, value(s))
		}
	}
	return float64(median(h.scratch, 1))
}

func (h *history) medianLevel(lead, from, to int) float64 {
	return h.median(from, to, func(s *step) float32 { return s.leads[lead].levelUV })
}

// level is a lead's over the 30 s around a step, or NaN if most of that is missing.
func (h *history) level(lead, i int) float64 {
	var sum, count float64
	for k := i - 1; k <= i+1; k++ {
		if s := h.at(k); s != nil && !vec.IsNaN(s.leads[lead].levelUV) {
			sum += float64(s.leads[lead].levelUV)
			count++
		}
	}
	if count < 2 {
		return math.NaN()
	}
	return sum / count
}
