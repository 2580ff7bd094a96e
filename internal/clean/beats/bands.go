package beats

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// The search looks at three octaves of each lead: 16-32, 8-16 and 4-8 Hz. Electrode motion is
// weakest in the first, muscle noise in the last. A channel is one band of one lead.
const bands = 3

// A QRS complex is compared over these samples around its anchor: 94 ms before and 156 ms after.
const (
	qrsBefore = 12
	qrsLength = 32
)

// degreesOfFreedom is the number of independent values that each band has in qrsLength samples.
var degreesOfFreedom = [bands]float32{8, 4, 2}

const (
	// Slot is the number of samples over which the noise level is constant.
	Slot = 16
	// noiseReach, in slots, makes the level follow a burst of noise but not a single beat.
	noiseReach = 10
	// floorPower, in µV², is about the rounding noise of the finest recorders.
	floorPower = 0.25
	// unusablePower is the noise of a lead that holds no signal. It takes away the lead's vote.
	unusablePower = 1e12
)

func channelCount(leads int) int { return bands * leads }

// splitBands returns the channels of the leads, in scratch.
func splitBands(scratch *vec.Arena, leads [][]float32) [][]float32 {
	channels := scratch.Rows(channelCount(len(leads)), len(leads[0]))
	defer scratch.Release(scratch.Mark())
	slowest := scratch.Vector(len(leads[0]))
	for lead, x := range leads {
		own := channels[lead*bands:][:bands]
		dsp.Halfband(scratch, own[0], x, 1)
		for band, dst := range own {
			smoother := slowest
			if band+1 < bands {
				smoother = own[band+1]
			}
			dsp.Halfband(scratch, smoother, dst, 2<<band)
			vec.Sub(dst, dst, smoother)
		}
	}
	return channels
}

// interleave lays channels out sample by sample, with pad zero samples at each end. A stretch of
// all channels is then one vector.
func interleave(dst []float32, channels [][]float32, pad int) {
	count := len(channels)
	clear(dst[:pad*count])
	clear(dst[len(dst)-pad*count:])
	vec.Interleave(dst[pad*count:len(dst)-pad*count], channels)
}

// bandTrack is a track as the search sees it.
type bandTrack struct {
	track.Track
	scratch  *vec.Arena
	channels [][]float32
	frames   []float32 // the channels, interleaved and padded by framePad
	// noise has each channel's background power, per slot.
	noise [][]float32
	// usual has each channel's power over a usual QRS complex.
	usual []float32
}

// framePad lets a beat at the very edge be compared.
const framePad = qrsLength + 3*maxLag

func newBandTrack(scratch *vec.Arena, t track.Track) *bandTrack {
	s := &bandTrack{Track: t, scratch: scratch, channels: splitBands(scratch, t.Leads)}
	s.frames = scratch.Vector((t.Len() + 2*framePad) * len(s.channels))
	interleave(s.frames, s.channels, framePad)
	return s
}

// qrsAt returns the frames of a QRS complex anchored at a sample.
func (s *bandTrack) qrsAt(anchor int) []float32 {
	count := len(s.channels)
	return s.frames[(anchor+framePad-qrsBefore)*count:][:qrsLength*count]
}

func (s *bandTrack) slots() int { return (s.Len() + Slot - 1) / Slot }

// noiseAt fills dst with the noise of each channel around a sample, and reports whether some lead is usable there.
func (s *bandTrack) noiseAt(dst []float32, at int) (isUsable bool) {
	for lead := range s.Leads {
		usable := s.UsableShare(lead, at-qrsBefore/2, at+qrsBefore/2) == 1
		isUsable = isUsable || usable
		for c := lead * bands; c < (lead+1)*bands; c++ {
			dst[c] = s.noise[c][max(0, min(at/Slot, s.slots()-1))]
			if !usable {
				dst[c] = unusablePower
			}
		}
	}
	return isUsable
}

// sumBands adds up the values of the lead whose first channel is given.
func sumBands(channels []float32, first int) float32 {
	return channels[first] + channels[first+1] + channels[first+2]
}

// slotPowers returns the mean square of each slot of x, in scratch.
func slotPowers(scratch *vec.Arena, x []float32) []float32 {
	powers := scratch.Vector((len(x) + Slot - 1) / Slot)
	defer scratch.Release(scratch.Mark())
	squares := scratch.Vector(len(x))
	vec.Mul(squares, x, x)
	dsp.Means(powers, squares, Slot)
	return powers
}

// measureNoise sets the noise to a running quantile of the channels' power, times gain. Unusable
// slots count as loud, so that the edge of a dead stretch does not pass for the quietest signal.
func (s *bandTrack) measureNoise(share float64, gain float32) {
	s.noise = s.scratch.Rows(len(s.channels), s.slots())
	for c, x := range s.channels {
		mark := s.scratch.Mark()
		powers := slotPowers(s.scratch, x)
		if usable := s.Usable[c/bands]; vec.Min(usable) == 0 {
			loud := vec.Mean(powers)
			for i := range powers {
				if vec.Min(track.Cells(usable, i*Slot, (i+1)*Slot)) == 0 {
					powers[i] = max(powers[i], loud)
				}
			}
		}
		dsp.RunningQuantile(s.scratch, s.noise[c], powers, noiseReach, share)
		dsp.Triangle(s.scratch, s.noise[c], s.noise[c], 4)
		vec.Affine(s.noise[c], gain, s.noise[c], floorPower)
		s.scratch.Release(mark)
	}
}

// fold sums frames into one value per channel, divided by qrsLength. It overwrites frames.
func fold(frames []float32) []float32 {
	count := len(frames) / qrsLength
	for len(frames) > count {
		half := len(frames) / 2
		vec.Add(frames[:half], frames[:half], frames[half:])
		frames = frames[:half]
	}
	vec.Scale(frames, 1.0/qrsLength, frames)
	return frames
}

// tile repeats the first count values of frames until it is full.
func tile(frames []float32, count int) {
	for ; count < len(frames); count *= 2 {
		copy(frames[count:], frames[:count])
	}
}

// LeadNoise adds up the noise of each lead's channels, in scratch.
func LeadNoise(scratch *vec.Arena, noise [][]float32) [][]float32 {
	sums := scratch.ZeroRows(len(noise)/bands, len(noise[0]))
	for c, row := range noise[:channelCount(len(sums))] {
		vec.Add(sums[c/bands], sums[c/bands], row)
	}
	return sums
}
