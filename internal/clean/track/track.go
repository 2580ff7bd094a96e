// Package track defines the signal that analysis works on: every lead at one fixed rate.
//
// Beats, the beat model and the artifact are all found at this rate, so their constants mean the
// same for every recorder, and their cost does not grow with the recorder's rate. The artifact is
// then brought back to the recorder's rate and subtracted there.
package track

import (
	"math"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// Rate, in Hz, holds the ECG's band and halves evenly down to the slowest wavelet level.
	Rate = 128
	// Cell is the number of samples over which weights and masks are constant.
	Cell = 4
	// CellRate is the number of cells in a second.
	CellRate = Rate / Cell
	// Window is the number of samples in the 5 s that are gated and graded together.
	Window = 5 * Rate
	// WindowCells is the number of cells in a window.
	WindowCells = Window / Cell

	// CutoffHz keeps 40 Hz whole, and leaves little at half the rate.
	CutoffHz = 52
)

// Track is a stretch of all leads, in microvolts, without their slowest drift.
type Track struct {
	// First is the number of the first sample, counted from the recording's start. It and the
	// length are multiples of Cell.
	First int64
	Leads [][]float32
	// Usable has a value per lead and cell: 0 where the lead is invalid, flat or saturated, else 1.
	Usable [][]float32
}

// Len is the number of samples per lead.
func (t Track) Len() int { return len(t.Leads[0]) }

// Slice returns the part between two multiples of Cell, in the same storage.
func (t Track) Slice(from, to int) Track {
	part := Track{First: t.First + int64(from)}
	for lead := range t.Leads {
		part.Leads = append(part.Leads, t.Leads[lead][from:to])
		part.Usable = append(part.Usable, Cells(t.Usable[lead], from, to))
	}
	return part
}

// Index converts a position in the recording to one in the track.
func (t Track) Index(position float64) float64 { return position - float64(t.First) }

// UsableShare is the usable share of a lead between two samples of the track, which may lie outside it.
func (t Track) UsableShare(lead, from, to int) float32 {
	return vec.Mean(Cells(t.Usable[lead], from, to))
}

// Cells returns the part of a row of cells that holds the samples from one to another.
func Cells(row []float32, from, to int) []float32 {
	return Clip(row, from/Cell, (to+Cell-1)/Cell)
}

// Clip returns as much of x[from:to] as exists.
func Clip(x []float32, from, to int) []float32 {
	from = max(0, min(from, len(x)))
	return x[from:max(from, min(to, len(x)))]
}

// Samples converts seconds to samples.
func Samples(seconds float64) int { return int(base.Samples(seconds, Rate)) }

// Interpolator reads a track between its samples.
var Interpolator = dsp.NewResampler(0.5, 8)

// Converter moves signals between a recorder's rate and Rate. It is safe for concurrent use.
type Converter struct {
	rateHz float64
	down   *dsp.Resampler
}

// NewConverter returns a converter for a recorder's rate. It panics unless that is positive.
func NewConverter(rateHz float64) Converter {
	if !(rateHz > 0) {
		panic("track: the rate is not positive")
	}
	const reachS = 0.08 // makes the edge of the low-pass about 20 Hz wide
	return Converter{rateHz, dsp.NewResampler(min(CutoffHz/rateHz, 0.5), int(math.Ceil(reachS*rateHz)))}
}

// Down fills dst, which begins at sample dstFirst of the track, from x, which begins at sample xFirst
// of the recording.
func (c Converter) Down(dst []float32, dstFirst int64, x []float32, xFirst int64) {
	step := c.rateHz / Rate
	c.down.Resample(dst, x, float64(dstFirst)*step-float64(xFirst), step)
}

// Up fills dst, which begins at sample dstFirst of the recording, from x, which begins at sample xFirst of the track.
func (c Converter) Up(dst []float32, dstFirst int64, x []float32, xFirst int64) {
	step := Rate / c.rateHz
	Interpolator.Resample(dst, x, float64(dstFirst)*step-float64(xFirst), step)
}

// UpCells is Up for a smooth signal with a value per cell. It interpolates linearly.
func (c Converter) UpCells(dst []float32, dstFirst int64, cells []float32, xFirst int64) {
	interpolateCells(dst, cells, c.cellOf(dstFirst, xFirst), CellRate/c.rateHz)
}

// cellOf places a sample of the recording among the centres of cells that begin at sample xFirst of the track.
func (c Converter) cellOf(sample, xFirst int64) float64 {
	return (float64(sample)*Rate/c.rateHz - float64(xFirst) - (Cell-1)/2.0) / Cell
}

func interpolateCells(dst, cells []float32, first, step float64) {
	const one = 1 << 32
	position, stride := int64(first*one), int64(step*one)
	for i := range dst {
		k := int(position >> 32)
		left := cells[max(0, min(k, len(cells)-1))]
		right := cells[max(0, min(k+1, len(cells)-1))]
		dst[i] = left + (right-left)*float32(uint32(position))*(1.0/one)
		position += stride
	}
}

// UpSlow is UpCells for wander, which needs a true value only a few times a second.
func (c Converter) UpSlow(scratch *vec.Arena, dst []float32, dstFirst int64, cells []float32, xFirst int64) {
	defer scratch.Release(scratch.Mark())
	const knotsPerS = 16
	size := max(1, int(c.rateHz/knotsPerS))
	knots := scratch.Vector((len(dst)+size-1)/size + 1)
	interpolateCells(knots, cells, c.cellOf(dstFirst, xFirst), float64(size)*CellRate/c.rateHz)
	vec.Ramps(dst, knots, size, 0)
}
