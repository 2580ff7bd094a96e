package analysis

import (
	"slices"

	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// Beats are labelled half an hour at a time, with five minutes of context to each side.
const segmentChunks, marginChunks = 30, 5

// segments holds chunks back until their labels are final.
type segments struct {
	rateHz   float64
	labeller *labels.Labeller
	// labelled receives a chunk, and the verdicts that its beats have taken.
	labelled func(*store.Chunk, []labels.Verdict) error

	queue store.Queue
	// beats has those of the queue. Its first done chunks have been handed over.
	beats []labels.Beat
	done  int
}

func (s *segments) add(chunk *store.Chunk) error {
	s.queue.Push(&store.Chunk{Samples: chunk.Samples, Windows: chunk.Windows, Beats: chunk.Beats})
	kept := s.queue.Chunks[len(s.queue.Chunks)-1]
	for i := range kept.Beats {
		if beat := &kept.Beats[i]; beat.RRMs > 1000*silenceS {
			beat.RRMs = vec.NaN()
		}
	}
	s.beats = labels.AppendBeats(s.beats, kept, s.rateHz)
	if len(s.queue.Chunks) < s.done+segmentChunks+marginChunks {
		return nil
	}
	return s.label(s.done + segmentChunks)
}

func (s *segments) flush() error { return s.label(len(s.queue.Chunks)) }

// beatsBefore counts the beats of the queue's first chunks.
func (s *segments) beatsBefore(chunks int) (count int) {
	for _, chunk := range s.queue.Chunks[:chunks] {
		count += len(chunk.Beats)
	}
	return count
}

// label hands over the queue's chunks up to end.
func (s *segments) label(end int) error {
	verdicts := s.labeller.Label(s.beats, s.beatsBefore(s.done), s.beatsBefore(end))
	for _, chunk := range s.queue.Chunks[s.done:end] {
		for i := range chunk.Beats {
			verdicts[i].ApplyTo(&chunk.Beats[i].Beat)
		}
		if err := s.labelled(chunk, verdicts[:len(chunk.Beats)]); err != nil {
			return err
		}
		verdicts = verdicts[len(chunk.Beats):]
	}
	past := max(0, end-marginChunks)
	s.beats = slices.Delete(s.beats, 0, s.beatsBefore(past))
	s.queue.Drop(past)
	s.done = end - past
	return nil
}
