package condition

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// humFrameS sets the width of the notch: a grid that is 0.2 Hz off still loses 25 dB.
	humFrameS = 1
	// humSideHz is how far from the mains frequency the background is measured.
	humSideHz = 4
	// humOverBackground is the ratio of median powers that noise and heartbeats do not reach by chance.
	humOverBackground = 8
	// faintestHumUV is an amplitude that no reader can see on ECG paper.
	faintestHumUV = 5
	// humVoteFrames is how many half-overlapping frames on each side decide whether hum is there.
	humVoteFrames = 5
	harmonics     = 3
)

// MainsFilter finds mains hum and subtracts it, leaving alone the stretches that have none. It is
// safe for concurrent use.
type MainsFilter struct {
	hop int
	// families has, per mains frequency, the fundamental and its harmonics.
	families [][]humLine
	always   bool
}

type humLine struct {
	tone       tone
	hz         float64
	background []tone
}

// tone is a sinusoid under a Hann window, scaled so that dot products give its amplitude.
type tone struct{ cos, sin []float32 }

func (t tone) measure(frame []float32) (cos, sin, power float32) {
	cos, sin = vec.Dot(frame, t.cos), vec.Dot(frame, t.sin)
	return cos, sin, cos*cos + sin*sin
}

func (l humLine) backgroundPower(frame []float32) (mean float32) {
	for _, side := range l.background {
		_, _, power := side.measure(frame)
		mean += power / float32(len(l.background))
	}
	return mean
}

// NewMainsFilter returns a filter for the given mains frequencies. With always set, it subtracts
// the fundamentals whether or not it finds them.
func NewMainsFilter(rateHz float64, mainsHz []float64, always bool) *MainsFilter {
	f := &MainsFilter{hop: int(humFrameS * rateHz / 2), always: always}
	highestHz := rateHz/2 - 2/humFrameS // nearer to half the rate, a tone overlaps its own alias
	for _, fundamental := range mainsHz {
		var family []humLine
		for hz := fundamental; hz <= min(harmonics*fundamental, highestHz); hz += fundamental {
			line := humLine{tone: f.newTone(hz / rateHz), hz: hz}
			for _, side := range []float64{hz - humSideHz, hz + humSideHz} {
				if side <= highestHz {
					line.background = append(line.background, f.newTone(side/rateHz))
				}
			}
			family = append(family, line)
		}
		f.families = append(f.families, family)
	}
	return f
}

func (f *MainsFilter) newTone(cyclesPerSample float64) tone {
	n := 2 * f.hop
	t := tone{make([]float32, n), make([]float32, n)}
	for i := range n {
		window := 2 * (1 - math.Cos(2*math.Pi*float64(i)/float64(n))) / float64(n)
		sin, cos := math.Sincos(2 * math.Pi * cyclesPerSample * float64(i))
		t.cos[i], t.sin[i] = float32(window*cos), float32(window*sin)
	}
	return t
}

// Remove subtracts hum from x in place, and calls found for each mains frequency that it met. first
// is the number of x's first sample in the recording.
func (f *MainsFilter) Remove(scratch *vec.Arena, x []float32, first int64, found func(hz float64)) {
	if len(x) < 2*f.hop {
		return
	}
	for _, family := range f.families {
		for harmonic, line := range family {
			if !f.removeLine(scratch, x, int(first%int64(f.hop)), line, f.always && harmonic == 0) {
				break
			}
			if harmonic == 0 {
				found(line.hz)
			}
		}
	}
}

// removeLine estimates the tone in half-overlapping frames, and subtracts their windowed sum. The
// frames that stick out of x take their estimate from the nearest whole frame.
func (f *MainsFilter) removeLine(scratch *vec.Arena, x []float32, offset int, line humLine, always bool) bool {
	defer scratch.Release(scratch.Mark())
	size, frames := 2*f.hop, (len(x)+offset+f.hop-1)/f.hop+1
	start := func(frame int) int { return (frame-1)*f.hop - offset }
	inside := func(frame int) int { return max(0, min(start(frame), len(x)-size)) }

	cos := scratch.Vector(frames)
	sin := scratch.Vector(frames)
	power := scratch.Vector(frames)
	// Hum that wins a vote fills some frames in a row, so every third is enough to tell that there is none.
	const stride = 3
	suspected := always
	for k := 0; k < frames; k += stride {
		cos[k], sin[k], power[k] = line.tone.measure(x[inside(k):][:size])
		if suspected || k == 0 || min(power[k], power[k-stride]) <= faintestHumUV*faintestHumUV/2 {
			continue
		}
		beside := line.backgroundPower(x[inside(k):][:size]) + line.backgroundPower(x[inside(k-stride):][:size])
		suspected = power[k]+power[k-stride] > humOverBackground/2*beside
	}
	if !suspected && frames > 2*stride {
		return false
	}
	for k := range frames {
		if k%stride != 0 {
			cos[k], sin[k], power[k] = line.tone.measure(x[inside(k):][:size])
		}
	}
	present := scratch.Vector(frames)
	vec.Fill(present, 1)
	if !always {
		vote(scratch, present, power, func(k int) float32 { return line.backgroundPower(x[inside(k):][:size]) })
	}
	radiansPerSample := math.Atan2(float64(line.tone.sin[1]), float64(line.tone.cos[1]))
	for k := range frames {
		if present[k] == 0 {
			continue
		}
		turnSin, turnCos := math.Sincos(radiansPerSample * float64(start(k)-inside(k)))
		gain := -float32(size) / 4 // undoes the tone's scaling
		a := cos[k]*float32(turnCos) + sin[k]*float32(turnSin)
		b := sin[k]*float32(turnCos) - cos[k]*float32(turnSin)
		skip := max(0, -start(k))
		piece := x[start(k)+skip : min(len(x), start(k)+size)]
		vec.AddScaled(piece, gain*a, line.tone.cos[skip:][:len(piece)])
		vec.AddScaled(piece, gain*b, line.tone.sin[skip:][:len(piece)])
	}
	return vec.Max(present) > 0
}

// vote zeroes present in the frames around which a tone's power is faint, or no higher than its background.
func vote(scratch *vec.Arena, present, power []float32, backgroundOf func(frame int) float32) {
	const faintest = faintestHumUV * faintestHumUV
	defer scratch.Release(scratch.Mark())
	usual, background := scratch.Vector(len(power)), scratch.Zeros(len(power))
	dsp.RunningQuantile(scratch, usual, power, humVoteFrames, 0.5)
	// The background is measured only where it is needed.
	measured := 0
	for k := range present {
		if min(power[k], usual[k]) < faintest {
			present[k] = 0
			continue
		}
		for measured = max(measured, k-humVoteFrames); measured < min(len(power), k+humVoteFrames+1); measured++ {
			background[measured] = backgroundOf(measured)
		}
	}
	dsp.RunningQuantile(scratch, background, background, humVoteFrames, 0.5)
	for k := range present {
		if usual[k] < humOverBackground*background[k] {
			present[k] = 0
		}
	}
}
