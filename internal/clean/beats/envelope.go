package beats

import (
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// energyWidth, in samples, merges the waves of one QRS complex into one peak.
	energyWidth = 8
	// peakToMean is the usual ratio of that peak to the mean power over qrsLength.
	peakToMean = 2.2
	// energyCap caps one channel's vote, against a usual QRS complex.
	energyCap = 3.0
	// energyNoiseFloor keeps the quietest channel from taking the whole vote.
	energyNoiseFloor = 0.04
	// lowestPeak is the smallest peak of the QRS envelope that is looked at.
	lowestPeak = 0.15
	// peakSpacing, in samples, is the distance within which only the higher of two peaks counts.
	peakSpacing = 12
)

// estimateUsual sets the usual QRS power from the stretches whose peak stands out most. Those hold
// a beat even when most of the track is noise or an arrest.
func (s *bandTrack) estimateUsual() {
	const stretch, clearestShare = 2 * track.Rate / Slot, 0.4
	const spillOver = 1.2 // for the part of a complex that lies outside its loudest slot
	s.usual = s.scratch.Vector(len(s.channels))
	defer s.scratch.Release(s.scratch.Mark())
	count := max(1, s.slots()/stretch)
	for lead := range s.Leads {
		peaks := s.scratch.Rows(bands, count)
		contrast := s.scratch.Zeros(count)
		for band := range bands {
			c := lead*bands + band
			powers := slotPowers(s.scratch, s.channels[c])
			for i := range count {
				peaks[band][i] = vec.Max(track.Clip(powers, i*stretch, (i+1)*stretch))
				if s.UsableShare(lead, (i*stretch-2)*Slot, ((i+1)*stretch+2)*Slot) == 1 {
					contrast[i] += peaks[band][i] / vec.Mean(track.Clip(s.noise[c], i*stretch, (i+1)*stretch))
				}
			}
		}
		// Stretches that were not recorded have no say, however many they are.
		recorded := slices.DeleteFunc(append(s.scratch.Vector(count)[:0], contrast...),
			func(c float32) bool { return c == 0 })
		var least float32
		if len(recorded) > 0 {
			least = vec.Quantile(recorded, 1-clearestShare)
		}
		for band, candidates := range peaks {
			clearest := candidates[:0]
			for i, peak := range candidates {
				if contrast[i] >= least {
					clearest = append(clearest, peak)
				}
			}
			s.usual[lead*bands+band] = vec.Median(clearest)*Slot/qrsLength*spillOver + floorPower
		}
	}
}

// envelope returns the amplitude of QRS-like activity, near 1 at a usual beat. Each channel counts
// by its local signal-to-noise ratio. It also returns the background of that amplitude, per slot.
func (s *bandTrack) envelope() (envelope, background []float32) {
	n := s.Len()
	slots := s.slots()
	envelope, background = s.scratch.Zeros(n), s.scratch.Zeros(slots)
	defer s.scratch.Release(s.scratch.Mark())
	weights := s.scratch.Rows(len(s.channels), slots)
	total := s.scratch.Vector(slots)
	usable := s.scratch.Vector(slots)
	vec.Fill(total, 1e-12)
	for c, w := range weights {
		if c%bands == 0 {
			dsp.Means(usable, s.Usable[c/bands], Slot/track.Cell)
			vec.Affine(usable, Slot, usable, 1-Slot)
			vec.Clamp(usable, usable, 0, 1)
		}
		vec.Affine(w, 1/s.usual[c], s.noise[c], energyNoiseFloor)
		vec.Mul(w, w, w)
		vec.Div(w, usable, w)
		vec.Add(total, total, w)
	}
	energy, perSample := s.scratch.Vector(n), s.scratch.Vector(n)
	for c, w := range weights {
		vec.Div(w, w, total)
		scale := 1 / (peakToMean * s.usual[c])
		vec.Mul(energy, s.channels[c], s.channels[c])
		dsp.Triangle(s.scratch, energy, energy, energyWidth)
		vec.Clamp(energy, energy, 0, energyCap/scale)
		vec.Scale(w, scale, w)
		dsp.Spread(perSample, w, Slot)
		vec.MulAdd(envelope, perSample, energy)
		vec.MulAdd(background, w, s.noise[c])
	}
	vec.Sqrt(envelope, envelope)
	vec.Sqrt(background, background)
	dsp.Triangle(s.scratch, envelope, envelope, 2)
	return envelope, background
}

// findPeaks appends the peaks of the envelope to dst.
func findPeaks(dst []int, envelope []float32) []int {
	for i := 1; i+1 < len(envelope); i++ {
		height := envelope[i]
		if height > lowestPeak && height > envelope[i-1] && height >= envelope[i+1] &&
			height >= vec.Max(track.Clip(envelope, i-peakSpacing, i+peakSpacing+1)) {
			dst = append(dst, i)
			i += peakSpacing
		}
	}
	return dst
}
