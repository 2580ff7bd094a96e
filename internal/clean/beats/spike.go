package beats

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// A pacing spike is briefer than a sample of the track, so it has as much energy above 32 Hz as
// below 16 Hz, where a QRS complex has a tenth. An infant's complex comes near a spike, so a spike
// must also lack the waves that a beat would bring.

const (
	// spikeReach, in samples, holds a spike and the ringing of a monitor's filters.
	spikeReach = 6
	// spikeSharpness is the least energy that a spike has above 32 Hz, against that at 4 to 16 Hz.
	spikeSharpness = 0.4
	// A bare spike is followed, for captureReach samples, by less than bareShare of a usual QRS
	// complex's energy at 4 to 16 Hz.
	captureReach = 20
	bareShare    = 0.2
	// smallestSpikeUV is the root of the least energy above 32 Hz. A lead's last trace of a QRS complex has less.
	smallestSpikeUV = 35
	// isolation is the ratio of a spike's energy to that just before and after it, which muscle does not reach.
	isolation = 12
)

// sharpEnergy sums the squares of the fourth difference of the leads, which has little below 32 Hz.
func sharpEnergy(leads [][]float32, from, to int) (energy float32) {
	for _, x := range leads {
		for i := max(2, from); i < min(len(x)-2, to); i++ {
			sharp := (x[i-2] - 4*x[i-1] + 6*x[i] - 4*x[i+1] + x[i+2]) / 16
			energy += sharp * sharp
		}
	}
	return energy
}

// slowPower sums the power at 4 to 16 Hz, given that of each channel.
func slowPower(power []float32) float32 { return vec.Sum(power) * (1 - fastShare(power, 1)) }

// slowEnergy is the energy at 4 to 16 Hz between two samples.
func (s *bandTrack) slowEnergy(from, to int) (energy float32) {
	for c, x := range s.channels {
		if part := track.Clip(x, from, to); c%bands > 0 {
			energy += vec.Dot(part, part)
		}
	}
	return energy
}

// isBareSpike reports whether a peak is a pacing spike that no QRS complex follows at once.
func (s *bandTrack) isBareSpike(at int) bool {
	if s.slowEnergy(at-spikeReach, at+captureReach) > bareShare*qrsLength*slowPower(s.usual) {
		return false
	}
	from, to := at-spikeReach, at+spikeReach+1
	sharp := sharpEnergy(s.Leads, from, to)
	flanks := sharpEnergy(s.Leads, from-2*spikeReach, from) + sharpEnergy(s.Leads, to, to+spikeReach)
	return sharp > max(spikeSharpness*s.slowEnergy(from, to), isolation*flanks, smallestSpikeUV*smallestSpikeUV)
}

// isBareSpike reports whether a shape is a pacing spike on a baseline with no waves at all.
func (s template) isBareSpike() bool {
	// Averaging leaves less than ripple of P waves that keep their own time, and of a spike's ringing.
	const rippleUV, rippleShare, beyond = 25, 0.04, 2 * spikeReach
	sharp := sharpEnergy(s.wave, waveBefore-spikeReach, waveBefore+spikeReach+1)
	if sharp < spikeSharpness*qrsLength*slowPower(s.power) {
		return false
	}
	size := func(x []float32) float32 { return vec.Max(x) - vec.Min(x) }
	var spikeUV, wavesUV float32
	for _, wave := range s.wave {
		spikeUV = max(spikeUV, size(wave))
		wavesUV = max(wavesUV, size(wave[:waveBefore-beyond]), size(wave[waveBefore+beyond:]))
	}
	return wavesUV < rippleUV+rippleShare*spikeUV
}
