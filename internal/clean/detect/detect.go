// Package detect wires the beat search into stages that work on a minute at a time.
//
// Cleaning runs these stages between its own. Find runs them alone, on a track in memory.
package detect

import (
	"context"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/activity"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/flow"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// BlockLength is the number of track samples in every block but the last.
const BlockLength = 60 * track.Rate

// Block is a minute of the track, and what the search finds in it.
type Block struct {
	// The caller sets Track, Searchable and Roughness: for each step, the mean square of the differences
	// between the recorder's samples, before any hum is removed.
	// Searchable stands in for the track's Usable: a beat can be found where its waves are clipped.
	Track      track.Track
	Searchable [][]float32
	Roughness  []float32

	// Beats are in order, with the interval before each. One may lie just beyond the block.
	Beats    []beats.Beat
	Suspects []beats.Suspect
	Steps    []beats.Step

	// odds has the net's outputs.
	odds     [][]float32
	proposal beats.Proposal
	classes  []beats.Class
	lattice  beats.Lattice
}

// Span is the part of the track that the block holds.
func (b *Block) Span() base.Span { return base.Between(0, int64(b.Track.Len())).Shift(b.Track.First) }

// Noise has the background power of each channel, per beats.Slot.
func (b *Block) Noise() [][]float32 { return b.proposal.Noise }

// Worker holds what one goroutine reuses from block to block.
type Worker struct {
	// Scratch may be shared with other stages that run on the same goroutine.
	Scratch *vec.Arena
}

// Detector holds the search of one recording.
type Detector struct {
	// RateHz and Samples describe the recording. No beat is reported outside it.
	RateHz  float64
	Samples int64
	Model

	library beats.Library
	// learnt counts the blocks that the library has seen.
	learnt     int
	viterbi    beats.Search
	tracker    activity.Tracker
	candidates []beats.Beat
	// beatRoughness is the usual roughness of a step with a beat.
	beatRoughness float32
}

// Model is all that is fitted of the search.
type Model struct {
	Net     *waveform.Model
	Weights beats.Weights
}

// Fitted returns the model that is built in.
func Fitted() Model { return Model{waveform.Fitted(), beats.Fitted()} }

// Stage is a step of the search.
type Stage = flow.Stage[Block, Worker]

type around = flow.Around[Block]

// Stages returns the steps of the search, in order.
func (d *Detector) Stages() []Stage {
	return []Stage{
		{Reach: 1, Run: d.propose},
		{Reach: furthestLookahead, InOrder: true, Run: d.learn},
		{Reach: 1, Run: d.weigh},
		{Reach: 1, InOrder: true, Run: d.search},
	}
}

// Resume prepares for another run of the stages, on later blocks. The templates stay.
func (d *Detector) Resume() { d.learnt = 0 }

// SampleOf returns the sample of the recording that is nearest to a beat's R peak.
func (d *Detector) SampleOf(b beats.Beat) int64 { return base.Samples(b.R()/track.Rate, d.RateHz) }

// Beatless returns the pauses and oscillations, once the stages have run.
func (d *Detector) Beatless() []store.Beatless { return d.tracker.Beatless() }

// Find runs the stages over a whole track, which begins with the recording, and returns its beats
// and all that they were chosen from.
func (d *Detector) Find(t track.Track) (all []beats.Beat, lattice beats.Lattice, err error) {
	var scratch vec.Arena
	load := func(w *Worker, blocks around) error {
		w.Scratch = &scratch
		from := blocks.Index * BlockLength
		b := blocks.Own()
		b.Track = t.Slice(from, min(from+BlockLength, t.Len()))
		b.Searchable = b.Track.Usable
		b.Roughness = roughnessOf(b.Roughness[:0], b.Track)
		return nil
	}
	collect := func(_ *Worker, blocks around) error {
		all = append(all, blocks.Own().Beats...)
		lattice.Candidates = append(lattice.Candidates, blocks.Own().lattice.Candidates...)
		lattice.Steps = append(lattice.Steps, blocks.Own().Steps...)
		return nil
	}
	stages := append([]Stage{{Run: load}}, d.Stages()...)
	stages = append(stages, Stage{InOrder: true, Run: collect})
	err = flow.Run(context.Background(), (t.Len()+BlockLength-1)/BlockLength, 1, stages)
	return all, lattice, err
}
