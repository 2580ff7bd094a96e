package beats

import (
	"math"
	"math/rand/v2"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// hiss returns a track of two usable leads that hold only noise.
func hiss(seconds int, rmsUV float64) track.Track {
	const leads = 2
	n := seconds * track.Rate
	t := track.Track{Leads: vec.ResizeRows(nil, leads, n), Usable: vec.ResizeRows(nil, leads, n/track.Cell)}
	random := rand.New(rand.NewPCG(1, 2))
	for lead, x := range t.Leads {
		vec.Fill(t.Usable[lead], 1)
		for i := range x {
			x[i] = float32(rmsUV * random.NormFloat64())
		}
	}
	return t
}

// addWave adds a Gaussian with a height in each lead.
func addWave(leads [][]float32, at int, widthS float64, heightsUV ...float64) {
	for lead, x := range leads {
		for i := max(0, at-track.Rate); i < min(len(x), at+track.Rate); i++ {
			z := float64(i-at) / track.Rate / widthS
			x[i] += float32(heightsUV[lead] * math.Exp(-z*z/2))
		}
	}
}

const qrsWidthS = 0.012

// classOf returns the class of a noise-free complex.
func classOf(id int, widthS float64, heightsUV ...float64) Class {
	var scratch vec.Arena
	c := Class{ID: id, template: newTemplate(len(heightsUV)), count: 60}
	addWave(c.wave, waveBefore, widthS, heightsUV...)
	vec.Fill(c.weight, 1)
	c.refresh(&scratch)
	c.Outline = c.outline(&scratch)
	return c
}
