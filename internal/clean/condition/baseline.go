// Package condition prepares one lead for analysis: it finds the spans that hold no signal, and
// removes drift and mains hum.
package condition

import (
	"math/bits"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// DefaultHighpassHz is about the highest corner that passes the pulse test of IEC 60601-2-47 at
// order 2. The popular 0.5 and 0.67 Hz fail it, and bend the ST segment.
const DefaultHighpassHz = 0.14

const highpassOrder = 2

// SettleS is how long a high-pass needs until what it saw before has faded to 1e-4.
func SettleS(cornerHz float64) float64 { return 2.1 / cornerHz }

// Baseline sets dst to what a zero-phase Butterworth high-pass takes from x. first is the number of
// x's first sample in the recording, so that overlapping stretches give the same result. It panics
// unless dst is as long as x, which may not be empty, and the corner is positive.
//
// Run both ways, a Butterworth high-pass and the low-pass with the same corner add up to 1. The
// low-pass can work on means of many samples, which is far cheaper.
func Baseline(scratch *vec.Arena, dst, x []float32, first int64, cornerHz, rateHz float64) {
	if len(x) == 0 || len(dst) != len(x) || !(cornerHz > 0) {
		panic("condition: Baseline needs samples, as many in dst, and a positive corner")
	}
	defer scratch.Release(scratch.Mark())
	const oversampling = 100 // means at this multiple of the corner alias less than 1 %
	size := max(1, min(int(rateHz/(oversampling*cornerHz)), len(x)/4))
	if size > 4 {
		size = 1 << min(6, bits.Len(uint(size))-1) // these means are the fastest
	}
	// Whole runs on the recording's own grid; the few samples outside them take the nearest value.
	head := (size - int(first%int64(size))) % size
	means := scratch.Vector((len(x) - head) / size)
	dsp.Means(means, x[head:], size)
	slowHz := rateHz / float64(size)
	dsp.Lowpass(highpassOrder, cornerHz, slowHz).ZeroPhase(means, means, int(SettleS(cornerHz)*slowHz))
	vec.Fill(dst[:head], means[0])
	dsp.Spread(dst[head:], means, size)
}
