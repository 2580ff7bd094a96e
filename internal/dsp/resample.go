package dsp

import (
	"math"
	"sync"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// phases is how finely a Resampler places its output between two inputs. The timing error then
// stays below 0.3 % of a wave at a quarter of the input rate.
const phases = 1 << vec.PhaseBits

// Resampler reads a band-limited signal at any position, with a Kaiser-windowed sinc. It is safe
// for concurrent use.
type Resampler struct {
	taps    int
	kernels []float32 // phases+1 rows of taps
}

// NewResampler returns a resampler that halves amplitudes at cutoff, in cycles per input sample,
// and that looks at least reach input samples to each side.
func NewResampler(cutoff float64, reach int) *Resampler {
	// Making one takes longer than a strip of ten seconds does to read.
	const mostKept = 16
	made.Lock()
	defer made.Unlock()
	key := resamplerDesign{cutoff, reach}
	if made.byDesign[key] == nil {
		if len(made.byDesign) == mostKept {
			clear(made.byDesign)
		}
		made.byDesign[key] = key.make()
	}
	return made.byDesign[key]
}

type resamplerDesign struct {
	cutoff float64
	reach  int
}

var made = struct {
	sync.Mutex
	byDesign map[resamplerDesign]*Resampler
}{byDesign: map[resamplerDesign]*Resampler{}}

func (d resamplerDesign) make() *Resampler {
	const (
		beta  = 5.5 // 60 dB in the stop band
		lanes = 4   // twice this fills a vector register
	)
	half := (d.reach + lanes - 1) / lanes * lanes
	r := &Resampler{taps: 2 * half, kernels: make([]float32, (phases+1)*2*half)}
	for phase := range phases + 1 {
		kernel := r.kernels[phase*r.taps:][:r.taps]
		for k := range kernel {
			t := float64(k-half+1) - float64(phase)/phases
			edge := t / float64(half)
			kernel[k] = float32(sinc(2*d.cutoff*t) * besselI0(beta*math.Sqrt(max(0, 1-edge*edge))))
		}
		vec.Scale(kernel, 1/vec.Sum(kernel), kernel)
	}
	return r
}

// NewBandResampler returns a resampler that also halves amplitudes at a lower cutoff, and passes no offset.
func NewBandResampler(low, high float64, reach int) *Resampler {
	r := resamplerDesign{high, reach}.make()
	vec.Sub(r.kernels, r.kernels, NewResampler(low, reach).kernels)
	return r
}

// Reach is how many input samples on each side of a position the resampler reads.
func (r *Resampler) Reach() int { return r.taps / 2 }

// Resample sets dst[i] to x at position first + i*step. Beyond its ends x keeps its last value.
// x may not be empty or overlap dst, and step must be positive.
func (r *Resampler) Resample(dst, x []float32, first, step float64) {
	// Fixed point holds positions this far from the start of a piece.
	const one, longest = 1 << vec.FractionBits, 1 << 20
	for i := 0; i < len(dst); {
		position := first + float64(i)*step
		from, kernel := r.locate(position)
		inside := int(float64(min(len(x)-r.taps-from, longest)-1) / step)
		if from >= 0 && inside > 0 {
			n := min(inside, len(dst)-i)
			fraction := position - math.Floor(position)
			vec.Polyphase(dst[i:i+n], x[from:], r.kernels, r.taps, int64(fraction*one), int64(step*one))
			i += n
			continue
		}
		dst[i] = 0
		for k, weight := range kernel {
			dst[i] += weight * x[max(0, min(from+k, len(x)-1))]
		}
		i++
	}
}

// Shift is Resample with a step of 1, which is much faster.
func (r *Resampler) Shift(dst, x []float32, first float64) {
	from, kernel := r.locate(first)
	if from >= 0 && from+r.taps+len(dst) <= len(x) {
		vec.Correlate(dst, x[from:], kernel)
		return
	}
	r.Resample(dst, x, first, 1)
}

// locate returns the kernel for a position, and the input sample under its first tap.
func (r *Resampler) locate(position float64) (from int, kernel []float32) {
	whole := math.Floor(position)
	phase := int((position-whole)*phases + 0.5)
	return int(whole) - r.taps/2 + 1, r.kernels[phase*r.taps:][:r.taps]
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-12*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

// FIRHighpass is a linear-phase high-pass with no delay. It is safe for concurrent use.
type FIRHighpass struct{ lowpass *Resampler }

// NewFIRHighpass returns a filter that halves amplitudes at the corner, with an edge about 20 Hz wide.
func NewFIRHighpass(cornerHz, rateHz float64) FIRHighpass {
	const reachS = 0.06
	return FIRHighpass{NewResampler(min(cornerHz/rateHz, 0.5), int(math.Ceil(reachS*rateHz)))}
}

// Apply filters x into dst, which has the same length and may be x. x may not be empty.
func (f FIRHighpass) Apply(scratch *vec.Arena, dst, x []float32) {
	defer scratch.Release(scratch.Mark())
	pad := f.lowpass.Reach() + 1
	slow := scratch.Vector(len(x))
	f.lowpass.Shift(slow, Mirror(scratch, x, pad), float64(pad))
	vec.Sub(dst, x, slow)
}
