package corpus

import (
	"math"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Noises has recordings of noise with no heart in it, at the track's rate.
type Noises struct{ Motion, Muscle, Wander [][]float32 }

type noiseKind int

const (
	motion noiseKind = iota
	muscle
	jolts
	steps
	tremor
	hiss
	wander
	noiseKinds
)

// noiseBank has pieces of each kind of noise.
type noiseBank [noiseKinds][][]float32

const (
	// A made-up piece outlasts an example that is played at twice the speed.
	pieceLength = 45 * track.Rate
	// piecesPerKind are more than the net could know by heart.
	piecesPerKind = 400
)

func newNoiseBank(recorded Noises, pieces int, d dice) (bank noiseBank) {
	bank[motion], bank[muscle], bank[wander] = withReversed(recorded.Motion), withReversed(recorded.Muscle),
		withReversed(recorded.Wander)
	for range pieces {
		bank[jolts] = append(bank[jolts], drawJolts(d))
		bank[steps] = append(bank[steps], drawSteps(d, oneOf(d, bank[motion])))
		bank[tremor] = append(bank[tremor], drawTremor(d))
	}
	white := make([]float32, pieces*pieceLength/10+pieceLength)
	for i := range white {
		white[i] = float32(d.NormFloat64())
	}
	bank[hiss] = [][]float32{white}
	return bank
}

func withReversed(rows [][]float32) (both [][]float32) {
	for _, x := range rows {
		reversed := make([]float32, len(x))
		for i, value := range x {
			reversed[len(x)-1-i] = value
		}
		both = append(both, x, reversed)
	}
	return both
}

// drawJolts makes swells of any width, and pops that rise at once and then decay.
func drawJolts(d dice) []float32 {
	x := make([]float32, pieceLength)
	popShare, narrowestS := d.Float64(), d.scale(0.012, 0.08)
	for range int(d.scale(0.3, 9) * pieceLength / track.Rate) {
		at, size := d.IntN(len(x)), d.NormFloat64()
		if d.chance(popShare / 2) {
			rise, decay := d.scale(0.5, 9), d.scale(0.05, 2.5)*track.Rate
			for i, part := 0, track.Clip(x, at, at+int(7*decay)); i < len(part); i++ {
				part[i] += float32(size * min(1, float64(i)/rise) * math.Exp(-float64(i)/decay))
			}
			continue
		}
		widthS := d.scale(narrowestS, 0.45)
		width := widthS * track.Rate
		for i := max(0, at-int(4*width)); i < min(len(x), at+int(4*width)); i++ {
			z := float64(i-at) / width
			x[i] += float32(2 * size * math.Sqrt(widthS) * math.Exp(-z*z/2))
		}
	}
	return x
}

// drawSteps repeats one movement at the pace of walking or running: a piece of recorded motion, or a smooth one.
func drawSteps(d dice, recorded []float32) []float32 {
	x := make([]float32, pieceLength)
	cyclesPerSample := d.between(1.3, 3.3) / track.Rate
	pace, force := d.wandering(len(x), d.scale(0.01, 0.15)), d.wandering(len(x), d.scale(0.05, 0.6))
	isRecorded, reach, drift := d.chance(0.5), d.between(8, 40), d.between(0, 0.05)
	start := d.between(reach, float64(len(recorded))-reach-drift*pieceLength-2)
	var sizes, phases [5]float64
	for k := range sizes {
		sizes[k], phases[k] = d.Float64()/float64(k+1), d.Float64()
	}
	limp := d.between(0, 0.4)
	var cycles float64
	for i := range x {
		cycles += cyclesPerSample * math.Exp(pace[i])
		var value float64
		if isRecorded {
			at := start + drift*float64(i) + reach*math.Sin(2*math.Pi*cycles)
			value = float64(recorded[int(at)]) + (at-math.Floor(at))*float64(recorded[int(at)+1]-recorded[int(at)])
			value -= float64(recorded[int(start+drift*float64(i))])
		} else {
			for k, size := range sizes {
				value += size * math.Sin(2*math.Pi*(float64(k+1)*cycles+phases[k]))
			}
		}
		x[i] = float32(value * math.Exp(force[i]) * (1 + limp*math.Sin(math.Pi*cycles)))
	}
	return x
}

// drawTremor is shivering, scratching or a tooth brush, which look like fibrillation but for the beats beneath.
func drawTremor(d dice) []float32 {
	x := make([]float32, pieceLength)
	stepRadians, disorder, sawtooth := 2*math.Pi*d.scale(3.5, 10)/track.Rate, d.Float64(), d.between(0, 0.6)
	pace, size := d.wandering(len(x), 0.2*disorder), d.wandering(len(x), 0.7*disorder)
	var phase float64
	for i := range x {
		phase += stepRadians * math.Exp(pace[i])
		x[i] = float32(math.Exp(size[i]) * (math.Sin(phase) + sawtooth*math.Sin(2*phase+1)))
	}
	return x
}

// take returns, in scratch, n samples of some noise at another speed. They have an RMS of 1 without their wander.
func (b *noiseBank) take(scratch *vec.Arena, d dice, kind noiseKind, n int) []float32 {
	x, source := scratch.Vector(n), oneOf(d, b[kind])
	defer scratch.Release(scratch.Mark())
	speed := d.factor(0.15)
	if kind == motion {
		speed = d.scale(0.65, 2)
	}
	speed = min(speed, float64(len(source)-1)/float64(n))
	track.Interpolator.Resample(x, source, d.Float64()*(float64(len(source))-speed*float64(n)), speed)
	vec.Affine(x, 1, x, -vec.Mean(x))
	size := vec.Root(vec.Power(x))
	if kind != wander {
		size = sizeOf(scratch, x)
	}
	vec.Scale(x, float32(d.sign())/(size+1e-6), x)
	return x
}

// sizeOf is the RMS above about 0.7 Hz.
func sizeOf(scratch *vec.Arena, x []float32) float32 {
	const run, width = 8, 8
	defer scratch.Release(scratch.Mark())
	means, fast := scratch.Vector(len(x)/run), scratch.Vector(len(x))
	dsp.Means(means, x, run)
	dsp.Triangle(scratch, means, means, width)
	dsp.Spread(fast, means, run)
	vec.Sub(fast, x, fast)
	return vec.Root(vec.Power(fast))
}
