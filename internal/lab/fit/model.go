package fit

import (
	"context"
	"iter"
	"slices"

	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/analysis/net"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// The sizes are what half a second for a day allows. The other numbers did best out of fold.
var fullSyllabus = syllabus{
	simulatedPatients: 72,
	ventricular: course{
		name: "ventricular", nets: 2, width: 32, dilations: []int{0}, steps: 2500, draws: 2, decay: 0.3, blur: 0.5,
	},
	intervals: course{
		name: "intervals", nets: 1, width: 20, dilations: []int{1, 2, 4, 8, 16, 32}, steps: 16000, draws: 8,
		decay: 0.02, blur: 0.05,
	},
	atrial: course{
		name: "atrial", nets: 2, width: 16, dilations: []int{1, 2, 4, 8}, steps: 2500, draws: 12, decay: 0.1,
		blur: 0.3,
	},
	fibrillation: course{name: "fibrillation", nets: 1, width: 12, steps: 2500, draws: 24, decay: 0.1, blur: 0.2},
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

func trainVentricular(ctx context.Context, c course, examples []example) ([]net.Net, error) {
	// Most beats are plainly normal. One in thinning of those is kept, and is drawn less often still.
	const plainLikeness, thinning, plainShare = 0.95, 4, 0.25
	var beats singleBeats
	var features labels.Features
	for _, e := range examples {
		var lessons []*lesson
		for piece, truths := range e.pieces() {
			l := &lesson{share: e.share()}
			features.Reset(piece)
			features.Ventricular(&l.input)
			l.setTargets(truths, func(t truth) float32 { return t.ventricular })
			lessons = append(lessons, l)
		}
		balance(lessons, 0, plentyOfBeats)
		beat := 0
		for _, l := range lessons {
			for i, weight := range l.weight.Row(0) {
				t := e.truths[beat]
				isPlain := t.ventricular == 0 && t.supraventricular != 1 && e.beats[beat].Likeness > plainLikeness
				if weight > 0 && !isPlain {
					beats.add(l, i, 1)
				} else if weight > 0 && beat%thinning == 0 {
					l.weight.Row(0)[i] *= thinning
					beats.add(l, i, plainShare)
				}
				beat++
			}
		}
	}
	return c.train(ctx, beats.draw)
}

// atrialLessons needs a model that has its first two groups of nets.
func atrialLessons(examples []example, model *labels.Model) (atrial, fibrillation []*lesson) {
	// A strip has few beats, but is another patient.
	const stripShare, ectopicShare = 0.25, 2
	scorer := labels.Scorer{Model: model}
	for _, e := range slices.Concat(examples, retimed(examples)) {
		first := len(atrial)
		for piece, truths := range e.pieces() {
			odds := scorer.Early(piece)
			single, whole := &lesson{share: e.share()}, &lesson{share: e.share()}
			scorer.Features.Atrial(&single.input, odds)
			single.setTargets(truths, func(t truth) float32 { return t.supraventricular })
			scorer.Features.Fibrillation(&whole.input, odds)
			whole.setTargets(truths, func(t truth) float32 { return t.fibrillation })
			e.weighFibrillation(whole.weight.Row(0), piece, odds)
			if e.knowledge == oneVerdict {
				single.share *= stripShare
			} else if slices.Contains(single.target.Row(0), 1) {
				single.share *= ectopicShare
			}
			atrial, fibrillation = appendIfTaught(atrial, single), appendIfTaught(fibrillation, whole)
		}
		balance(atrial[first:], 0, plentyOfBeats)
	}
	return atrial, fibrillation
}

func appendIfTaught(lessons []*lesson, l *lesson) []*lesson {
	if vec.Sum(l.weight.Row(0)) == 0 {
		return lessons
	}
	return append(lessons, l)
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
