package corpus

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// exampleS leaves most frames with all the context that the net can see.
const exampleS = 20

// excerpt is an example in the making.
type excerpt struct {
	Recording
	dice
	corpus  *Corpus
	scratch *vec.Arena
	// sizesUV has the RMS of the heart in each lead, and noiseUV that of the noise in each frame of each lead.
	sizesUV []float64
	noiseUV [][]float32
}

func (e *excerpt) begin() {
	leadCounts, shares := [...]int{1, 2, 3, 6, 12}, [...]float64{32, 50, 13, 3.5, 1.5}
	source := e.corpus.pick(e.dice)
	speed := max(0.75, min(e.factor(0.12), 1.35))
	if source.fibrillates && e.chance(0.4) {
		speed = e.scale(0.7, 1.4)
	}
	seconds := min(exampleS, int(float64(source.Len())/speed/track.Rate))
	e.Recording = e.cut(source, leadCounts[e.weighted(shares[:]...)], seconds*track.Rate, speed)
	for _, x := range e.Leads {
		e.sizesUV = append(e.sizesUV, max(10, float64(sizeOf(e.scratch, x))))
	}
	e.noiseUV = e.scratch.ZeroRows(len(e.Leads), len(e.Moments))
}

// cut takes n samples of a recording at another speed, as some leads would have seen them.
func (e *excerpt) cut(r *Recording, leads, n int, speed float64) Recording {
	room := max(0, float64(r.Len())-float64(n)*speed)
	start := room * e.Float64()
	if len(r.eventful) > 0 && e.chance(min(0.6, float64(len(r.eventful))/20)) {
		start = max(0, min(oneOf(e.dice, r.eventful)-float64(n)*e.Float64(), room))
	}
	part := Recording{Track: e.cutLeads(r.Track, leads, n, start, speed)}
	for frame := range n / waveform.Frame {
		at := start + waveform.Centre(frame)*speed
		part.Moments = append(part.Moments, r.Moments[min(int(at/waveform.Frame), len(r.Moments)-1)])
	}
	// Beats just outside tell whether the first and the last interval are long.
	const margin = 3 * track.Rate
	for _, b := range r.Beats[r.beatFrom(start-margin):r.beatFrom(start+float64(n)*speed+margin)] {
		b.At = (b.At - start) / speed
		part.Beats = append(part.Beats, b)
	}
	for _, p := range r.pWavesIn(start-margin, start+float64(n)*speed+margin) {
		part.PWaves = append(part.PWaves, PWave{(p.At - start) / speed, p.IsBlocked})
	}
	first, _ := slices.BinarySearch(r.Spikes, start)
	end, _ := slices.BinarySearch(r.Spikes, start+float64(n)*speed)
	for _, at := range r.Spikes[first:end] {
		part.Spikes = append(part.Spikes, (at-start)/speed)
	}
	return part
}

// cutLeads takes the recorded leads in any order, and mixes them for other leads.
func (e *excerpt) cutLeads(t track.Track, leads, n int, start, speed float64) track.Track {
	order := e.Perm(len(t.Leads))
	order = order[:min(len(order), max(leads, 2))]
	recorded, usable := e.scratch.Rows(len(order), n), e.scratch.Rows(len(order), n/track.Cell)
	for k, lead := range order {
		track.Interpolator.Resample(recorded[k], t.Leads[lead], start, speed)
		for cell := range usable[k] {
			at := int(start/track.Cell + (float64(cell)+0.5)*speed)
			usable[k][cell] = t.Usable[lead][min(at, len(t.Usable[lead])-1)]
		}
	}
	part := track.Track{Leads: e.scratch.Rows(leads, n), Usable: e.scratch.Rows(leads, n/track.Cell)}
	isMixed := e.chance(0.3)
	for lead, x := range part.Leads {
		own, other := lead%len(order), (lead+1)%len(order)
		vec.Scale(x, float32(e.sign()), recorded[own])
		copy(part.Usable[lead], usable[own])
		if own != other && (isMixed || lead != own) && vec.Min(usable[other]) == 1 {
			vec.AddScaled(x, float32(0.6*e.NormFloat64()), recorded[other])
		}
	}
	return part
}

// someSpan returns one of a length between two in seconds, which may reach beyond either end.
func (e *excerpt) someSpan(shortestS, longestS float64) (from, to float64) {
	length := e.scale(shortestS, longestS) * track.Rate
	from = e.between(-length/2, float64(e.Len())-length/2)
	return from, from + length
}

func (e *excerpt) races() bool { return slices.ContainsFunc(e.Moments, Moment.races) }

func samplesOf(x []float32, from, to float64) []float32 {
	return track.Clip(x, int(math.Ceil(from)), int(math.Ceil(to)))
}

func (e *excerpt) sizesTimes(factor float64) (sizesUV []float64) {
	for _, sizeUV := range e.sizesUV {
		sizesUV = append(sizesUV, factor*sizeUV)
	}
	return sizesUV
}
