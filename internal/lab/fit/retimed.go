package fit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// retimed gives real sinus beats the timing of rhythms of which the databases have one patient or
// none: strong sinus arrhythmia, and atrial bigeminy, trigeminy and runs that are only a little early.
func retimed(examples []example) (made []example) {
	const excerptsEach, length = 2, 2 * excerptBeats
	for number, e := range examples {
		if e.database == &simulator || len(e.beats) < length {
			continue
		}
		random := randomFor(fmt.Sprint(e.path, number))
		for kind := range excerptsEach {
			from := random.IntN(len(e.beats) - length + 1)
			piece := example{source{database: &simulator, fold: e.fold}, nil, nil}
			for i, t := range e.truths[from : from+length] {
				if t.ventricular == 0 && t.supraventricular == 0 && t.fibrillation != 1 {
					// The waveform net heard the beat at its own time.
					b := e.beats[from+i]
					b.Waveform = store.Waveform{}
					piece.beats, piece.truths = append(piece.beats, b), append(piece.truths, truth{})
				}
			}
			if len(piece.beats) < length*9/10 || !hasPlainP(piece.beats) {
				continue
			}
			if kind == 0 {
				piece.breathe(random)
			} else {
				piece.addAtrialEctopy(random)
			}
			made = append(made, piece)
		}
	}
	return made
}

func hasPlainP(beats []labels.Beat) bool {
	const leastCoherence = 0.35 // above that of nearly all fibrillation
	var sum float32
	for i := range beats {
		sum += beats[i].PCoherence
	}
	return sum > leastCoherence*float32(len(beats))
}

// breathe sets intervals that swing with breaths of uneven length and depth. Slowing is the more abrupt.
func (e *example) breathe(random *rand.Rand) {
	meanMs, depth := between(random, 700, 1200), between(random, 0.02, 0.25)
	breathBeats, scatter := between(random, 3, 7), between(random, 0.01, 0.07)
	var phase, pace, size, drift, arousal, aroused float64
	for i := range e.beats {
		if phase >= 1 || i == 0 {
			phase, pace, size = phase-math.Floor(phase), between(random, 0.75, 1.3), between(random, 0.4, 1.4)
		}
		drift = 0.95*drift + 0.02*random.NormFloat64()
		// On waking or standing the rate rises by up to two fifths within a few beats, and falls back slowly.
		arousal *= 0.93
		if random.IntN(80) == 0 {
			arousal = between(random, 0.15, 0.45)
		}
		aroused += (arousal - aroused) / 2
		swing := math.Sin(2*math.Pi*phase) + 0.3*math.Sin(4*math.Pi*phase)
		e.beats[i].RRMs = float32(meanMs * math.Exp(depth*size*swing+drift-aroused+scatter*random.NormFloat64()))
		phase += pace / breathBeats
	}
}

// addAtrialEctopy makes some beats early, from one focus.
func (e *example) addAtrialEctopy(random *rand.Rand) {
	coupling, recovery := between(random, 0.6, 0.9), between(random, 1, 1.15)
	// The focus's P wave keeps this share of its likeness to the sinus one.
	kept := float32(between(random, -0.4, 1))
	isEctopic := make([]bool, len(e.beats))
	period := 1 + random.IntN(3)
	for i := random.IntN(60) + 1; i < len(isEctopic); i += 5 + random.IntN(80) {
		for range 3 + random.IntN(30) {
			if i < len(isEctopic) {
				isEctopic[i] = true
			}
			i += period
		}
	}
	if period == 1 {
		// A slower run with the same P wave could as well be the sinus node's own.
		coupling, kept = min(coupling, 0.72), min(kept, 0.5)
	}
	sinus := slices.Clone(e.beats)
	for i := 1; i < len(e.beats); i++ {
		b := &e.beats[i]
		if isEctopic[i] != isEctopic[i-1] {
			b.PPreviousLikeness *= kept
		}
		if isEctopic[i] {
			b.RRMs = sinus[i].RRMs * float32(coupling*(1+0.02*random.NormFloat64()))
			b.PLikeness, b.PNearbyLikeness = kept*b.PLikeness, kept*b.PNearbyLikeness
			b.PShiftedLikeness *= vec.Magnitude(kept)
			e.truths[i].supraventricular = 1
		} else if isEctopic[i-1] {
			b.RRMs *= float32(recovery)
		}
	}
}
