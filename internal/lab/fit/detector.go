package fit

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"go/format"
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/lab/bench"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// DetectorFile is where the source tree keeps what Detector generates.
const DetectorFile = "internal/clean/beats/weights.go"

// FittedSearch is the result of fitting the beat search.
type FittedSearch struct {
	Weights beats.Weights
	// Source is that of DetectorFile.
	Source []byte
	// Unseen scores the fold that was left out, if any.
	Unseen bench.Table
}

// Detector fits the weights by which the search joins the waveform net, the templates and the rhythm.
func Detector(ctx context.Context, c Config) (f FittedSearch, err error) {
	if c.LeaveOut >= Folds {
		return f, fmt.Errorf("there is no fold %d; leave out one of 0 to %d", c.LeaveOut, Folds-1)
	}
	data, err := detectorDataIn(c.DataDir)
	if err != nil {
		return f, err
	}
	cases, err := data.weigh(ctx, c.Detector)
	if err != nil {
		return f, err
	}
	isUnseen := func(w weighedCase) bool { return w.fold == c.LeaveOut }
	seen := slices.DeleteFunc(slices.Clone(cases), isUnseen)
	var known []knownCandidate
	for _, w := range seen {
		known = append(known, w.known()...)
	}
	if f.Weights.Terms, err = detectorRegression(known); err != nil {
		return f, err
	}
	for term, weight := range f.Weights.Terms {
		f.Weights.Terms[term] = float32(math.Round(100*float64(weight)) / 100) // as the file has them
	}
	if err := fitRhythmCosts(ctx, &f.Weights, seen); err != nil {
		return f, err
	}
	f.Unseen = detectorTable(slices.DeleteFunc(cases, func(w weighedCase) bool { return !isUnseen(w) }), f.Weights)
	f.Source, err = detectorSource(f.Weights, data.credits)
	return f, err
}

// weighedCase is a case with all that the search can choose from, and without its samples.
type weighedCase struct {
	beats.Lattice
	condition, fold int
	rateHz          float64
	marks           []stress.Mark
	isScored        func(sample int) bool
}

func (c detectorCase) weigh(model detect.Model) (weighedCase, error) {
	d := &detect.Detector{RateHz: c.RateHz, Samples: int64(c.Len()), Model: model}
	_, lattice, err := d.Find(detect.TrackOf(c.Leads, c.RateHz))
	slices.SortStableFunc(lattice.Candidates, func(a, b beats.Beat) int { return cmp.Compare(a.Anchor, b.Anchor) })
	return weighedCase{
		Lattice: lattice, condition: c.condition, rateHz: c.RateHz, marks: c.Beats(), isScored: c.isScored,
	}, err
}

func (w weighedCase) sampleOf(position float64) int {
	return int(math.Round(position / track.Rate * w.rateHz))
}

// knownCandidate is one whose truth the annotations settle.
type knownCandidate struct {
	beats.Evidence
	isBeat bool
}

func (w weighedCase) known() (known []knownCandidate) {
	// The nearest candidate within beatS of a mark is its beat. Others within complexS may be part of it.
	const beatS, complexS = 0.1, 0.17
	distanceS := func(candidate, mark int) float64 {
		if candidate < 0 || candidate >= len(w.Candidates) || mark >= len(w.marks) {
			return math.Inf(1)
		}
		return math.Abs(w.Candidates[candidate].Anchor/track.Rate - float64(w.marks[mark].Sample)/w.rateHz)
	}
	mark := 0
	for i, c := range w.Candidates {
		for distanceS(i, mark+1) < distanceS(i, mark) {
			mark++
		}
		offS := distanceS(i, mark)
		isBeat := offS < min(beatS, distanceS(i-1, mark), distanceS(i+1, mark))
		if (isBeat || offS > complexS) && w.isScored(w.sampleOf(c.Anchor)) {
			known = append(known, knownCandidate{c.Evidence, isBeat})
		}
	}
	return known
}

// detectorTally counts beats: those annotated, those found, and those that are both.
type detectorTally struct{ annotated, found, matched float64 }

func (t detectorTally) plus(other detectorTally) detectorTally {
	return detectorTally{t.annotated + other.annotated, t.found + other.found, t.matched + other.matched}
}

func (w weighedCase) tally(weights beats.Weights) detectorTally {
	for i := range w.Candidates {
		w.Candidates[i].Odds = weights.Odds(w.Candidates[i].Evidence)
	}
	var samples []int
	for _, b := range new(beats.Search).Advance(nil, &weights, 0, w.Candidates, w.Steps, len(w.Steps)) {
		if sample := w.sampleOf(b.R()); w.isScored(sample) {
			samples = append(samples, sample)
		}
	}
	marks := slices.DeleteFunc(slices.Clone(w.marks), func(m stress.Mark) bool { return !w.isScored(m.Sample) })
	pairs := slices.DeleteFunc(stress.Match(marks, samples, w.rateHz), func(pair int) bool { return pair < 0 })
	return detectorTally{float64(len(marks)), float64(len(samples)), float64(len(pairs))}
}

// fitRhythmCosts moves each cost in turn for as long as that lowers the number of beats missed and added.
func fitRhythmCosts(ctx context.Context, w *beats.Weights, cases []weighedCase) error {
	// A change must mend more than leastGain of the mistakes. Less would only fit these records more closely.
	const rounds, step, leastGain = 2, 0.5, 0.004
	// Cleaning spares a beat that is missed, as a suspect, but it draws one that is added.
	const addedCost = 2
	mistakesOf := func() (mistakes float64, err error) {
		tallies, err := inParallel(ctx, len(cases), func(_ context.Context, i int) ([]detectorTally, error) {
			return []detectorTally{cases[i].tally(*w)}, nil
		})
		for _, t := range tallies {
			mistakes += t.annotated - t.matched + addedCost*(t.found-t.matched)
		}
		return mistakes, err
	}
	w.BeatReward, w.ChangeCost, w.LargestChangeCost, w.CloseCost = 0.5, 2, 1, 0.5
	fewest, err := mistakesOf()
	costs := []*float32{&w.BeatReward, &w.LargestChangeCost, &w.ChangeCost, &w.CloseCost}
	for _, cost := range slices.Repeat(costs, rounds) {
		for _, change := range [...]float32{step, -step} {
			for err == nil && *cost+change >= 0 {
				*cost += change
				var mistakes float64
				if mistakes, err = mistakesOf(); mistakes >= (1-leastGain)*fewest {
					*cost -= change
					break
				}
				fewest = mistakes
			}
		}
	}
	return err
}

func detectorTable(cases []weighedCase, weights beats.Weights) bench.Table {
	table := bench.Table{
		Name: "detector", Title: "beats found in the fold that was left out, %",
		Keys: []string{"signal"}, Figures: []string{"sensitivity", "predictivity"},
	}
	var sums [len(detectorConditions)]detectorTally
	for _, w := range cases {
		sums[w.condition] = sums[w.condition].plus(w.tally(weights))
	}
	for i, sum := range sums {
		if sum.annotated > 0 {
			figures := []float64{100 * sum.matched / sum.annotated, 100 * sum.matched / sum.found}
			table.Rows = append(table.Rows, bench.Row{Keys: []string{detectorConditions[i].name}, Figures: figures})
		}
	}
	return table
}

func detectorSource(w beats.Weights, credits []string) ([]byte, error) {
	var source bytes.Buffer
	source.WriteString("// Code generated by holter fit. DO NOT EDIT.\n\npackage beats\n\n")
	source.WriteString("// fittedWeights rest on these PhysioNet databases, which their authors' teams annotated:\n")
	fmt.Fprintf(&source, "//   - %s\n", strings.Join(credits, "\n//   - "))
	source.WriteString("var fittedWeights = Weights{\nTerms: Evidence{\n")
	for term, weight := range w.Terms {
		fmt.Fprintf(&source, "%.2f, // %s\n", weight, beats.Terms[term])
	}
	fmt.Fprintf(&source, "},\nBeatReward: %g, ChangeCost: %g, LargestChangeCost: %g, CloseCost: %g,\n}\n",
		w.BeatReward, w.ChangeCost, w.LargestChangeCost, w.CloseCost)
	return format.Source(source.Bytes())
}
