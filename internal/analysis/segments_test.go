package analysis

import (
	"math/rand/v2"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/store"
)

// fibrillationAround returns how much of 50 s of irregular beats around some time is found to be fibrillation.
func fibrillationAround(t *testing.T, middleS int) (fibrillatingS float32) {
	const reachS = 25 // neither half has the 30 s that make an episode
	s, random := new(script).sinus(middleS-reachS, 1000), rand.New(rand.NewPCG(1, 1))
	for s.nowMs < 1000*int64(middleS+reachS) {
		s.sinus(1, 400+random.Int64N(450))
	}
	s.sinus(300, 1000)
	for i := range s.beats {
		s.beats[i].Confidence = 1
		s.beats[i].Shape = store.Shape{
			Normality: 1, Likeness: 1, BestLikeness: 1, WorstLikeness: 1, SlopeLikeness: 1, NearestLikeness: 1,
			ClassLikeness: 1, PreviousLikeness: 1, OnsetLikeness: 1, TLikeness: 1,
			TDeparture: -5, Noise: -5, PSize: -5,
		}
	}
	segments := segments{rateHz: rateHz, labeller: labels.New(labels.Fitted())}
	segments.labelled = func(chunk *store.Chunk, _ []labels.Verdict) error {
		for _, beat := range chunk.Beats {
			if beat.Rhythm == result.RhythmFibrillation {
				fibrillatingS += beat.RRMs / 1000
			}
		}
		return nil
	}
	for _, chunk := range s.chunks() {
		if err := segments.add(chunk); err != nil {
			t.Fatal(err)
		}
	}
	if err := segments.flush(); err != nil {
		t.Fatal(err)
	}
	return fibrillatingS
}

func TestTheBorderOfASegmentCutsNoEpisode(t *testing.T) {
	inside, across := fibrillationAround(t, 600), fibrillationAround(t, 60*segmentChunks)
	if inside < 30 || across < inside-2 || across > inside+2 {
		t.Errorf("an episode lasts %.0f s inside a segment, and %.0f s across its border", inside, across)
	}
}
