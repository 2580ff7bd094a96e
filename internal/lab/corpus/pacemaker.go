package corpus

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// pacemaker adds spikes, as some recorder's filters leave them.
type pacemaker struct {
	wave    []float32
	sizesUV []float64
	// sway is how much the spikes differ. A recorder that samples too slowly catches each differently.
	sway float64
}

const spikeBefore, spikeLength = 10, 64

// newPacemaker draws a spike that may be a bare pulse, or as broad as a QRS complex with a long tail.
func newPacemaker(d dice, sizesUV []float64, broadChance float64) pacemaker {
	p := pacemaker{wave: make([]float32, spikeLength), sway: 0.5 * math.Pow(d.Float64(), 3)}
	pulse, tail, rise, fade := 1.0, d.between(-0.5, 0.2)*d.Float64(), 1.0, d.scale(0.5, 7)
	if d.chance(broadChance) {
		pulse, tail, rise, fade = d.between(-1, 0.4), 1, d.between(1, 3.5), d.scale(1.5, 9)
	}
	p.wave[spikeBefore-1] = float32(pulse * d.between(-0.2, 0.5))
	p.wave[spikeBefore] = float32(pulse)
	for i := 1; spikeBefore+i < spikeLength-1; i++ {
		t := float64(i)
		value := tail * math.Exp(-(t-rise)/fade)
		if t < rise {
			value = pulse + (tail-pulse)*t/rise
		}
		p.wave[spikeBefore+i] = float32(value)
	}
	for _, sizeUV := range sizesUV {
		p.sizesUV = append(p.sizesUV, d.sign()*sizeUV*d.factor(0.35))
	}
	return p
}

func (p pacemaker) fire(scratch *vec.Arena, r *Recording, d dice, at float64) {
	gain := d.factor(p.sway)
	for lead, x := range r.Leads {
		addAt(scratch, x, p.wave, at-spikeBefore, gain*p.sizesUV[lead])
	}
	place, _ := slices.BinarySearch(r.Spikes, at)
	r.Spikes = slices.Insert(r.Spikes, place, at)
}

// fireBlindly adds spikes that keep their own time, for one chamber or two.
func (p pacemaker) fireBlindly(scratch *vec.Arena, r *Recording, d dice, from, to float64) {
	cycle := 60 * track.Rate / d.between(45, 100)
	isDual, delay := d.chance(0.15), d.between(0.12, 0.25)*track.Rate
	missing := max(0, d.between(-1, 0.5))
	for at := from + cycle*d.Float64(); at < to; at += cycle {
		if d.chance(missing) {
			continue
		}
		p.fire(scratch, r, d, at)
		if isDual {
			p.fire(scratch, r, d, at+delay)
		}
	}
}
