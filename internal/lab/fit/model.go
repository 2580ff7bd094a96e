package fit

import (
	"context"
	"iter"
	"slices"

	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/net"
)

// The sizes are what half a second for a day allows. The other numbers did best out of fold.
var fullPlan = plan{
	simulatedPatients: 72,
	ventricular: schedule{
		name: "ventricular", nets: 2, width: 32, dilations: []int{0}, steps: 1500, draws: 2, decay: 0.3, blur: 0.5,
	},
	intervals: schedule{
		name: "intervals", nets: 1, width: 16, dilations: []int{1, 2, 4, 8, 16, 32}, steps: 16000, draws: 8,
		decay: 0.02, blur: 0.05,
	},
	atrial: schedule{
		name: "atrial", nets: 2, width: 16, dilations: []int{1, 2, 4, 8}, steps: 2500, draws: 12, decay: 0.1,
		blur: 0.45,
	},
	fibrillation: schedule{name: "fibrillation", nets: 1, width: 16, steps: 2500, draws: 24, decay: 0.1, blur: 0.2},
}

// pieces cuts an example into parts of about the length that is labelled at once.
func (e example) pieces() iter.Seq2[[]labels.Beat, []truth] {
	const longestBeats = 3600
	return func(yield func([]labels.Beat, []truth) bool) {
		count := (len(e.beats) + longestBeats - 1) / longestBeats
		for i := range count {
			from, to := i*len(e.beats)/count, (i+1)*len(e.beats)/count
			if !yield(e.beats[from:to], e.truths[from:to]) {
				return
			}
		}
	}
}

// simulatedShare keeps the simulator, whose hearts are simpler than real ones, from teaching too much.
const simulatedShare = 0.3

// plentyOfBeats is the number of ectopic beats in a recording beyond which more of them teach less.
const plentyOfBeats = 100

func (e example) share() float64 {
	if e.database == &simulator {
		return simulatedShare
	}
	return 1
}

func trainVentricular(ctx context.Context, c schedule, examples []example) ([]net.Net, error) {
	// Most beats are plainly normal. One in thinning of those is kept, and is drawn less often still.
	const plainLikeness, thinning, plainShare = 0.95, 4, 0.25
	var beats singleBeats
	var features labels.Features
	for _, e := range examples {
		var all []*series
		for piece, truths := range e.pieces() {
			s := &series{share: e.share()}
			features.Reset(piece)
			s.input = cloneRows(features.Ventricular())
			s.setTargets(truths, func(t truth) float32 { return t.ventricular })
			all = append(all, s)
		}
		balance(all, 0, plentyOfBeats)
		beat := 0
		for _, s := range all {
			for i, weight := range s.weight[0] {
				t := e.truths[beat]
				isPlain := t.ventricular == 0 && t.supraventricular != 1 && e.beats[beat].Likeness > plainLikeness
				if weight > 0 && !isPlain {
					beats.add(s, i, 1)
				} else if weight > 0 && beat%thinning == 0 {
					s.weight[0][i] *= thinning
					beats.add(s, i, plainShare)
				}
				beat++
			}
		}
	}
	return c.train(ctx, beats.draw)
}

// atrialSeries needs a model that has its first two groups of nets.
func atrialSeries(examples []example, model *labels.Model) (atrial, fibrillation []*series) {
	// A strip has few beats, but is another patient.
	const stripShare, ectopicShare = 0.25, 2
	scorer := labels.Scorer{Model: model}
	for _, e := range slices.Concat(examples, retimed(examples)) {
		first := len(atrial)
		for piece, truths := range e.pieces() {
			odds := scorer.Early(piece)
			single, whole := &series{share: e.share()}, &series{share: e.share()}
			single.input = cloneRows(scorer.Features.Atrial(odds))
			single.setTargets(truths, func(t truth) float32 { return t.supraventricular })
			whole.input = cloneRows(scorer.Features.Fibrillation(odds))
			whole.setTargets(truths, func(t truth) float32 { return t.fibrillation })
			e.weighFibrillation(whole.weight[0], piece, odds)
			if e.knowledge == oneVerdict {
				single.share *= stripShare
			} else if slices.Contains(single.target[0], 1) {
				single.share *= ectopicShare
			}
			atrial, fibrillation = appendIfKnown(atrial, single), appendIfKnown(fibrillation, whole)
		}
		balance(atrial[first:], 0, plentyOfBeats)
	}
	return atrial, fibrillation
}

func appendIfKnown(all []*series, s *series) []*series {
	if vec.Sum(s.weight[0]) == 0 {
		return all
	}
	return append(all, s)
}

// weighFibrillation makes a strip count as much as an excerpt, and drops the targets that are in doubt.
func (e example) weighFibrillation(weights []float32, beats []labels.Beat, odds labels.Odds) {
	const leastCoherence = 0.25
	vec.Scale(weights, max(1, excerptBeats/float32(max(len(beats), excerptBeats/8))), weights)
	// In afpdb an episode begins with the record, and may be over within seconds.
	if e.name == "afpdb" && e.verdict == allFibrillation && vec.Mean(odds.Irregular) < 0 {
		clear(weights)
	}
	// Where nobody marked rhythms, only P waves show that there is no fibrillation.
	for i := range beats {
		if e.knowledge == beatsAlone && beats[i].PCoherence < leastCoherence {
			weights[i] = 0
		}
	}
}
