// Package denoise splits what the beat model leaves over into artifact, and change that is the heart's own.
//
// In each band of a stationary wavelet transform and at each moment, the residual r of the leads is
// taken to be the sum of two parts: the heart's, with covariance H, and noise, with covariance N.
// The artifact is then N(H+N)⁻¹r, a multichannel Wiener filter. N is measured around the moment. H is
// learnt where the recording is quiet, and the guard raises it wherever the model may lack something
// that the heart did. Where a few sources account for the noise, N has their directions alone.
package denoise

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/wavelet"
)

// The bands are the rows of wavelet.ATrous: octaves from above 32 Hz down to below 0.5 Hz. All are held
// at the rate of cells: a fast band as one vector per position within a cell, and a slow band as one vector.
const (
	bandCount = 8
	fastBands = 3
)

// band has the coefficients of one octave, by position within the cell and then by lead.
type band [][][]float32

func phasesOf(j int) int {
	if j < fastBands {
		return track.Cell
	}
	return 1
}

func newBand(scratch *vec.Arena, j, leads, cells int) band {
	b := band(scratch.Lists(phasesOf(j)))
	for phase := range b {
		b[phase] = scratch.Rows(leads, cells)
	}
	return b
}

// decompose returns the bands of the leads, in scratch. The leads hold whole cells.
func decompose(scratch *vec.Arena, leads [][]float32) (bands [bandCount]band) {
	n := len(leads[0])
	for j := range bands {
		bands[j] = newBand(scratch, j, len(leads), n/track.Cell)
	}
	defer scratch.Release(scratch.Mark())
	rows := newRows(scratch, n)
	for lead, x := range leads {
		for j := fastBands; j < bandCount; j++ {
			rows[j] = bands[j][0][lead]
		}
		wavelet.ATrous(rows, x, bandCount-1)
		for j, b := range bands[:fastBands] {
			vec.Deinterleave(b.phases(scratch, lead), rows[j])
		}
	}
	return bands
}

// compose sets dst to the sum of one lead's bands.
func compose(scratch *vec.Arena, dst []float32, bands [bandCount]band, lead int) {
	defer scratch.Release(scratch.Mark())
	rows := newRows(scratch, len(dst))
	for j, b := range bands {
		if j < fastBands {
			vec.Interleave(rows[j], b.phases(scratch, lead))
		} else {
			rows[j] = b[0][lead]
		}
	}
	wavelet.InverseATrous(dst, rows)
}

// newRows returns, in scratch, the rows of one lead's transform. Only the fast ones have storage:
// the slow ones already have a value per cell, and use that of the bands.
func newRows(scratch *vec.Arena, n int) [][]float32 {
	rows := scratch.List(bandCount)
	for j := range fastBands {
		rows[j] = scratch.Vector(n)
	}
	return rows
}

// phases lists, in scratch, one lead's vector for each position within a cell.
func (b band) phases(scratch *vec.Arena, lead int) [][]float32 {
	list := scratch.List(len(b))
	for phase := range list {
		list[phase] = b[phase][lead]
	}
	return list
}

// joinWindows returns, in scratch, the windows of a row that begin at some cells, one after another.
func joinWindows(scratch *vec.Arena, row []float32, starts []int) []float32 {
	joined := scratch.Vector(len(starts) * track.WindowCells)[:0]
	for _, start := range starts {
		joined = append(joined, track.Clip(row, start, start+track.WindowCells)...)
	}
	return joined
}

func (b band) joinWindows(scratch *vec.Arena, starts []int) band {
	joined := band(scratch.Lists(len(b)))
	for phase, leads := range b {
		joined[phase] = scratch.List(len(leads))
		for lead, x := range leads {
			joined[phase][lead] = joinWindows(scratch, x, starts)
		}
	}
	return joined
}

// product sets dst to the mean over each cell of lead a of x times lead b of y.
func product(dst []float32, x band, a int, y band, b int) {
	if len(x) == 1 {
		vec.Mul(dst, x[0][a], y[0][b])
		return
	}
	vec.SumOfProducts(dst, nil, 1.0/track.Cell,
		[][]float32{x[0][a], x[1][a], x[2][a], x[3][a]}, [][]float32{y[0][b], y[1][b], y[2][b], y[3][b]})
}

// power returns the sum over leads of each cell's mean square, in scratch.
func (b band) power(scratch *vec.Arena) []float32 {
	total := scratch.Vector(len(b[0][0]))
	var earlier []float32
	for _, leads := range b {
		vec.SumOfProducts(total, earlier, 1/float32(len(b)), leads, leads)
		earlier = total
	}
	return total
}

// periodCells is the length of one wave of a band, as a power of two, and at least a cell.
func periodCells(j int) int { return max(1, 1<<j/2) }

// waveCells is the width over which the heart's power in a band is smoothed: about a wave, but within a beat.
func waveCells(j int) int { return max(2, min(periodCells(j), 8)) }
