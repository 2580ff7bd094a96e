package fit

import (
	"bytes"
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

// Detector fits the weights by which the beat search tells beats from noise, and returns them as the
// Go source of DetectorFile. They never see the fold leaveOut, unless that is negative. The table
// scores that fold, or else each fold in turn with weights that were fitted to the others.
func Detector(ctx context.Context, dataDir string, leaveOut int) ([]byte, bench.Table, error) {
	table := bench.Table{
		Name: "detector", Title: "beats found in patients that the weights never saw, %",
		Keys: []string{"signal"}, Figures: []string{"sensitivity", "predictivity"},
	}
	if leaveOut >= Folds {
		return nil, table, fmt.Errorf("there is no fold %d; leave out one of 0 to %d", leaveOut, Folds-1)
	}
	data, err := detectorDataIn(dataDir)
	if err != nil {
		return nil, table, err
	}
	peaks := make([][]detectorPeak, len(data.records))
	err = data.forEach(ctx, func(int) bool { return true }, func(record int, c detectorCase) error {
		found, err := c.peaks()
		peaks[record] = append(peaks[record], found...)
		return err
	})
	if err != nil {
		return nil, table, err
	}
	fitWithout := func(fold int) (beats.Weights, error) {
		var seen []detectorPeak
		for i, record := range data.records {
			if record.fold != fold {
				seen = append(seen, peaks[i]...)
			}
		}
		return detectorWeights(seen)
	}
	isScored := func(fold int) bool { return leaveOut < 0 || fold == leaveOut }
	var unseen [Folds]beats.Weights
	for fold := range unseen {
		if !isScored(fold) {
			continue
		}
		if unseen[fold], err = fitWithout(fold); err != nil {
			return nil, table, err
		}
	}
	if table.Rows, err = data.score(ctx, isScored, unseen); err != nil {
		return nil, table, err
	}
	weights, err := fitWithout(leaveOut)
	if err != nil {
		return nil, table, err
	}
	source, err := detectorSource(weights, data.credits)
	return source, table, err
}

func (c detectorCase) search(options beats.Options) (*detect.Detector, []beats.Beat, error) {
	d := &detect.Detector{RateHz: c.RateHz, Samples: int64(c.Len()), Options: options}
	found, err := d.Find(detect.TrackOf(c.Leads, c.RateHz))
	return d, found, err
}

// detectorPeak is a peak of the QRS envelope whose truth is known.
type detectorPeak struct {
	beats.Evidence
	isBeat bool
}

// peaks returns the peaks whose truth the annotations settle.
func (c detectorCase) peaks() (known []detectorPeak, err error) {
	const (
		// The nearest peak within beatS of a mark is its beat. Others within complexS may be part of it.
		beatS, complexS = 0.1, 0.2
		// A peak that matches a template with more than plainOdds and has no mark is a beat that the
		// annotators left out.
		plainOdds = 15
	)
	// These weights only pick the peaks, and keep the result from depending on the present ones.
	d, _, err := c.search(beats.Options{Weights: beats.TemplateAlone, KeepPeaks: true})
	peaks, marks := d.Peaks(), c.Beats()
	distanceS := func(peak, mark int) float64 {
		if peak < 0 || peak >= len(peaks) || mark >= len(marks) {
			return math.Inf(1)
		}
		return math.Abs(peaks[peak].Anchor/track.Rate - float64(marks[mark].Sample)/c.RateHz)
	}
	mark := 0
	for i, p := range peaks {
		for distanceS(i, mark+1) < distanceS(i, mark) {
			mark++
		}
		offS := distanceS(i, mark)
		isBeat := offS < min(beatS, distanceS(i-1, mark), distanceS(i+1, mark))
		isNoise := offS > complexS && beats.TemplateAlone.Odds(p.Evidence) < plainOdds
		if (isBeat || isNoise) && c.isScored(c.At(p.Anchor/track.Rate)) {
			known = append(known, detectorPeak{p.Evidence, isBeat})
		}
	}
	return known, err
}

// detectorTally counts beats: those annotated, those found, and those that are both.
type detectorTally struct{ annotated, found, matched float64 }

func (c detectorCase) tally(weights beats.Weights) (t detectorTally, err error) {
	d, found, err := c.search(beats.Options{Weights: weights})
	marks := slices.DeleteFunc(c.Beats(), func(m stress.Mark) bool { return !c.isScored(m.Sample) })
	var samples []int
	for _, b := range found {
		if sample := int(d.SampleOf(b)); c.isScored(sample) {
			samples = append(samples, sample)
		}
	}
	pairs := slices.DeleteFunc(stress.Match(marks, samples, c.RateHz), func(pair int) bool { return pair < 0 })
	return detectorTally{float64(len(marks)), float64(len(samples)), float64(len(pairs))}, err
}

// score returns a row for each condition, with each fold searched by its own weights.
func (d detectorData) score(
	ctx context.Context, isScored func(fold int) bool, weights [Folds]beats.Weights,
) (rows []bench.Row, err error) {
	tallies := make([][len(detectorConditions)]detectorTally, len(d.records))
	err = d.forEach(ctx, isScored, func(record int, c detectorCase) (err error) {
		tallies[record][c.condition], err = c.tally(weights[d.records[record].fold])
		return err
	})
	for i, condition := range detectorConditions {
		var sum detectorTally
		for _, t := range tallies {
			sum = detectorTally{sum.annotated + t[i].annotated, sum.found + t[i].found, sum.matched + t[i].matched}
		}
		figures := []float64{100 * sum.matched / sum.annotated, 100 * sum.matched / sum.found}
		rows = append(rows, bench.Row{Keys: []string{condition.name}, Figures: figures})
	}
	return rows, err
}

func detectorSource(weights beats.Weights, credits []string) ([]byte, error) {
	var source bytes.Buffer
	source.WriteString("// Code generated by holter fit. DO NOT EDIT.\n\npackage beats\n\n")
	source.WriteString("// fittedWeights rest on these PhysioNet databases, which their authors' teams annotated:\n")
	fmt.Fprintf(&source, "//   - %s\nvar fittedWeights = Weights{\n", strings.Join(credits, "\n//   - "))
	for term, weight := range weights {
		fmt.Fprintf(&source, "%.2f, // %s\n", weight, beats.Terms[term])
	}
	source.WriteString("}\n")
	return format.Source(source.Bytes())
}
