// Package model predicts each heartbeat by a template: a weighted mean of the other beats of its class.
//
// A beat takes no part in its own prediction. What the model leaves over is then an honest measure
// of noise and of change, and a burst of noise cannot explain itself.
package model

import (
	"cmp"
	"math"

	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/tuning"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Input is what a model is built from.
type Input struct {
	track.Track
	// Beats are those of the whole track, in order.
	Beats []beats.Beat
	// Noise has each lead's noise power per cell. If it is nil, SearchNoise stands in.
	Noise [][]float32
	// SearchNoise has each lead's noise power in the band of the beat search, per slot.
	SearchNoise [][]float32
	// Thorough looks further for clean beats, and follows changes more closely. It costs several
	// times as much, and pays only in noise.
	Thorough bool
	Tuning   tuning.Values
}

// Model is the prediction for a stretch. Its vectors live in the arena that Build was given.
type Model struct {
	// Leads has the predicted samples.
	Leads [][]float32
	// Error has the expected power of the prediction's own noise, per lead and cell.
	Error [][]float32
	// Support has, per beat of the input, about how many others stand behind its prediction.
	Support []float32
}

// A beat's row spans these samples around its anchor: from before the P wave of a long PR interval
// to after the U wave of a slow rhythm.
const (
	rowBefore = 52
	rowLength = 168
	// fadeSamples is the length of the cross-fade from one beat to the next.
	fadeSamples = 8
	rowCells    = rowLength / track.Cell
)

// A beat is stored with its weights, which have a value per cell. Its record has the cells' means
// times those, then the weights, and then the samples times the weights. Each part begins on a vector's border.
const (
	meansAt      = 0
	weightsAt    = (rowCells + 7) &^ 7
	samplesAt    = 2 * weightsAt
	recordLength = samplesAt + rowLength
)

// Builder holds the storage that building reuses. The zero value is ready. It is not safe for concurrent use.
type Builder struct {
	Input
	scratch *vec.Arena
	near    neighbours
	pFits   []pWaveFit
	offsets []int32
	// tolerance has, per lead, the power by which even clean neighbouring beats differ.
	tolerance []float32

	stChange stChange

	// The rest describes the beats. A record is made when it is first needed, and its beat has no mask until then.
	atS     []float32
	classes []int
	hasQRS  []bool
	rhythms []rhythm
	// masks are 1 over the part of each beat's row that belongs to it.
	masks [][]float32
	// records has, per lead, the record of each beat.
	records [][]float32
	// noise is, per lead, the noise power that the weights come to on average, and st the ST level.
	noise, st [][]float32
	qrsWaves  []qrsWaves
	// sampleOffsets has the start of each sample's beats in qrsWaves.bySample.
	sampleOffsets [qrsLength]int32
	maskRoom      []float32
}

// Build predicts the samples of the input from one to another. It panics unless those are multiples of
// a cell that lie in the input.
func (b *Builder) Build(scratch *vec.Arena, in Input, from, to int) Model {
	if from < 0 || to < from || to > in.Len() || from%track.Cell != 0 || to%track.Cell != 0 {
		panic("model: the stretch is not whole cells of the input")
	}
	leads := len(in.Leads)
	m := Model{
		Leads:   scratch.ZeroRows(leads, to-from),
		Error:   scratch.ZeroRows(leads, (to-from)/track.Cell),
		Support: scratch.Zeros(len(in.Beats)),
	}
	defer scratch.Release(scratch.Mark())
	b.Input, b.scratch = in, scratch
	if in.Noise == nil {
		b.guessNoise()
	}
	b.measureTolerance()
	b.makeRoom()
	for i, beat := range in.Beats {
		start := in.Index(beat.Anchor) - rowBefore
		if start+rowLength > float64(from) && start < float64(to) {
			b.predict(m, i, start-float64(from))
		}
	}
	if in.Thorough {
		b.shrinkPWaves(m, from)
	}
	return m
}

func (b *Builder) makeRoom() {
	scratch := b.scratch
	leads := len(b.Leads)
	count := len(b.Beats)
	b.atS = scratch.Vector(count)
	b.masks = scratch.List(count)
	b.stChange = stChange{}
	b.maskRoom = scratch.Vector(count * rowLength)
	b.records = scratch.Rows(leads, count*recordLength)
	b.noise = scratch.Rows(leads, count)
	b.st = scratch.ZeroRows(leads, count)
	b.rhythms, b.qrsWaves = vec.Resize(b.rhythms, count), vec.Resize(b.qrsWaves, leads)
	b.classes, b.hasQRS = vec.Resize(b.classes, count), vec.Resize(b.hasQRS, count)
	for i := range b.Beats {
		b.atS[i] = float32(b.Index(b.Beats[i].Anchor) / track.Rate)
		b.classes[i], b.hasQRS[i] = b.Beats[i].Class, false
	}
	for lead := range b.qrsWaves {
		vec.Fill(b.noise[lead], 1)
		b.qrsWaves[lead] = qrsWaves{
			byBeat:   scratch.Zeros(count * qrsLength),
			bySample: scratch.Zeros(count*qrsLength + vec.ShortestFastCombine),
			power:    scratch.Zeros(count),
			noise:    scratch.Zeros(count),
		}
	}
	for k := range b.sampleOffsets {
		b.sampleOffsets[k] = int32(k * count)
	}
}

func (b *Builder) guessNoise() {
	const wholeBand = 4 // motion has most of its power below the band of the search
	b.Noise = b.scratch.Rows(len(b.Leads), b.Len()/track.Cell)
	for lead, cells := range b.Noise {
		dsp.Spread(cells, b.SearchNoise[lead], beats.Slot/track.Cell)
		vec.Scale(cells, wholeBand, cells)
	}
}

func (b *Builder) measureTolerance() {
	b.tolerance = b.scratch.Vector(len(b.Leads))
	defer b.scratch.Release(b.scratch.Mark())
	const enough = 31                       // beats for a median
	step := max(1, len(b.Beats)/enough) | 1 // odd, so that bigeminy shows both of its shapes
	powers := b.scratch.Vector((len(b.Beats) + step - 1) / step)
	for lead, x := range b.Leads {
		for k := range powers {
			at := int(b.Index(b.Beats[k*step].Anchor))
			qrs := track.Clip(x, at-12, at+12)
			mean := vec.Mean(qrs)
			powers[k] = (vec.Power(qrs) - mean*mean) / 4 // the QRS complex lasts about a quarter of a beat
		}
		b.tolerance[lead] = b.Tuning.Tolerance*max(0, vec.Median(powers)) + 4
	}
}

// Extent returns how many samples before and after its anchor belong to a beat.
func Extent(beat beats.Beat) (before, after float32) {
	// The border lies after the T wave and before the P wave, as far as the rate allows.
	border := func(rr float32) float32 { return max(0.62*rr, rr-(rowBefore-fadeSamples)) }
	const usualAfter = 0.55 * track.Rate
	before = 0.28 * track.Rate
	after = usualAfter
	if beat.RR > 0 {
		before = beat.RR - border(beat.RR)
	}
	if beat.NextRR > 0 {
		after = min(border(beat.NextRR), rowLength-rowBefore-fadeSamples)
	}
	return before, after
}

// rowSpan returns the part of a beat's row that holds its mask and its ST segment. It begins on a vector's border.
func rowSpan(beat beats.Beat) (from, to int) {
	const shortestBefore, shortestAfter = 16, 20
	before, after := Extent(beat)
	from = max(0, rowBefore-max(shortestBefore, int(before)+fadeSamples/2+1)) &^ 7
	to = min(rowLength, rowBefore+max(shortestAfter, int(after)+fadeSamples/2+track.Cell))
	return from, to
}

// QT returns how many samples after its anchor a beat's T wave has ended, by Bazett's formula.
func QT(beat beats.Beat) float32 {
	const at60S = 0.45
	return at60S * vec.Root(track.Rate*cmp.Or(beat.RR, track.Rate))
}

// cut makes a beat's records, unless it has them.
func (b *Builder) cut(i int) {
	if b.masks[i] != nil {
		return
	}
	defer b.scratch.Release(b.scratch.Mark())
	beat, mask := b.Beats[i], b.maskRoom[i*rowLength:][:rowLength]
	b.masks[i], b.rhythms[i] = mask, rhythmAt(b.Beats, i)
	before, after := Extent(beat)
	setMask(b.scratch, mask, -rowBefore, before, after)
	cellMask, spread := b.scratch.Vector(rowCells), b.scratch.Vector(rowLength)
	vec.Quarter(cellMask, mask)
	cells := vec.Sum(cellMask)

	start := b.Index(beat.Anchor) - rowBefore
	from, to := rowSpan(beat)
	firstCell := int(math.Floor(start/track.Cell + 0.5))
	for lead, x := range b.Leads {
		record := b.records[lead][i*recordLength:][:recordLength]
		clear(record)
		weights, samples := record[weightsAt:][:rowCells], record[samplesAt:]
		noise := track.Clip(b.Noise[lead], firstCell, firstCell+rowCells)
		inside := track.Clip(weights, -firstCell, rowCells)[:len(noise)]
		vec.Affine(inside, 1, noise, b.tolerance[lead])
		vec.Div(inside, track.Clip(b.Usable[lead], firstCell, firstCell+rowCells), inside)
		vec.Mul(weights, weights, cellMask)
		b.noise[lead][i] = cells / (vec.Sum(weights) + 1e-20)
		track.Interpolator.Shift(samples[from:to], x, start+float64(from))
		if b.Thorough {
			means := record[meansAt:][:rowCells]
			b.st[lead][i] = stLevel(samples)
			vec.Quarter(means, samples)
			vec.Mul(means, means, weights)
		}
		dsp.Spread(spread, weights, track.Cell)
		vec.Mul(samples, samples, spread)
	}
}

// setMask sets mask, which begins so many samples from a beat's anchor, to 1 over the beat's extent,
// with a fade at each end.
func setMask(scratch *vec.Arena, mask []float32, start, before, after float32) {
	defer scratch.Release(scratch.Mark())
	falling := scratch.Vector(len(mask))
	vec.Affine(mask, 1.0/fadeSamples, counting[:len(mask)], (before+start)/fadeSamples+0.5)
	vec.Affine(falling, -1.0/fadeSamples, counting[:len(mask)], (after-start)/fadeSamples+0.5)
	vec.Clamp(mask, mask, 0, 1)
	vec.Clamp(falling, falling, 0, 1)
	vec.Mul(mask, mask, falling)
}

// counting holds 0, 1, 2... for the longest extent and its fades.
var counting = func() (c [rowLength + 2*fadeSamples]float32) {
	for i := range c {
		c[i] = float32(i)
	}
	return c
}()

// predict adds beat i's prediction to the model, in which its row begins at a position.
func (b *Builder) predict(m Model, i int, start float64) {
	defer b.scratch.Release(b.scratch.Mark())
	m.Support[i] = b.findNeighbours(i)
	if m.Support[i] == 0 {
		return
	}
	var stPower float32
	if b.Thorough {
		b.measureDepartures()
		stPower = b.recentSTChangePower()
	}
	pad := 2 * track.Interpolator.Reach()
	padded := b.scratch.Zeros(rowLength + 2*pad + 1)
	placed := b.scratch.Vector(rowLength)
	mean := padded[pad:][:rowLength]
	first := int(math.Ceil(start))
	before, after := Extent(b.Beats[i])
	for lead := range b.Leads {
		errorPower := b.average(mean, lead)
		if b.Thorough {
			b.followST(mean, lead, stPower)
		}
		vec.Mul(mean, mean, b.masks[i])
		dst := track.Clip(m.Leads[lead], first+b.near.from, first+b.near.to)
		track.Interpolator.Shift(placed[:len(dst)], padded, float64(pad+max(0, first+b.near.from))-start)
		vec.Add(dst, dst, placed[:len(dst)])
		vec.Fill(track.Cells(m.Error[lead], first+rowBefore-int(before), first+rowBefore+int(after)), errorPower)
	}
}
