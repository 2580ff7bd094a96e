// Package fit fits the product's weights to annotated databases, and scores them on patients that
// they never saw. What the weights read is computed by the product's own code.
package fit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/lab/bench"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// Config describes a fit.
type Config struct {
	// DataDir has a folder for each database, in PhysioNet's layout.
	DataDir string
	// LeaveOut is a fold whose patients the weights are not to see, or NoFold.
	LeaveOut int
	// Steps is how long the waveform net is trained, or 0 for WaveformSteps or ResumedSteps.
	Steps int
	// Resume starts the waveform net from that of Detector, and not at random.
	Resume bool
	// Detector finds the beats for the parts that come after it.
	Detector detect.Model
	// Note is told of each step as it begins.
	Note func(step string)
}

// plan has what the nets are taught, and for how long.
type plan struct {
	ventricular, intervals, atrial, fibrillation schedule
	simulatedPatients                            int
}

// Labels fits the nets that label beats and rhythms, and returns figures on the fold that is left out, if any.
// Equal data give equal weights on one kind of processor.
func Labels(ctx context.Context, c Config) (*labels.Model, []bench.Table, error) {
	return fullPlan.fit(ctx, c)
}

func (s plan) fit(ctx context.Context, c Config) (*labels.Model, []bench.Table, error) {
	sources, err := findSources(c.DataDir)
	if err != nil {
		return nil, nil, err
	}
	sources = slices.DeleteFunc(sources, func(s source) bool { return !s.teachesLabels() })
	days, err := readDays(c.DataDir)
	if err != nil {
		return nil, nil, err
	}
	if len(days) == 0 || !slices.ContainsFunc(sources, func(s source) bool { return s.knowledge == beatsAndRhythms }) {
		return nil, nil, fmt.Errorf("%s: fitting needs at least PhysioNet's mitdb, nstdb "+
			"and the annotations of ltafdb, each in a folder of that name; download them", c.DataDir)
	}
	c.Note(fmt.Sprintf("cleaning %d records, with and without noise", len(sources)))
	examples, err := s.examples(ctx, c, sources)
	if err != nil {
		return nil, nil, err
	}
	c.Note(fmt.Sprintf("learning rhythms from the intervals of %d records", len(days)))
	shared := labels.Model{Credit: creditOf(sources, intervalsCredit, noiseCredit)}
	if shared.Intervals, err = s.intervals.train(ctx, excerpts(intervalSeries(days))); err != nil {
		return nil, nil, err
	}
	c.Note("learning from the beats' shapes")
	model, err := s.complete(ctx, shared, examples, c.LeaveOut)
	if err != nil || c.LeaveOut == NoFold {
		return model, nil, err
	}
	outcomes, err := scoreFold(ctx, trial{model: model, detector: c.Detector}, sources, c.LeaveOut)
	return model, tablesOf(outcomes), err
}

func (s plan) examples(ctx context.Context, c Config, sources []source) (_ []example, err error) {
	var n noises
	for i, kind := range [...]string{"em", "ma"} {
		if n[i], err = stress.LoadNoise(c.DataDir, kind); err != nil {
			return nil, err
		}
	}
	return inParallel(ctx, s.simulatedPatients+len(sources), func(ctx context.Context, i int) ([]example, error) {
		if i < s.simulatedPatients {
			return simulatedExample(ctx, c.Detector, i)
		}
		if source := sources[i-s.simulatedPatients]; source.fold != c.LeaveOut {
			return n.examplesOf(ctx, c.Detector, source)
		}
		return nil, nil
	})
}

// complete adds the nets that learn from signals to a model that has the others.
func (s plan) complete(ctx context.Context, model labels.Model, examples []example, leaveOut int,
) (_ *labels.Model, err error) {
	if leaveOut != NoFold {
		examples = slices.DeleteFunc(slices.Clone(examples), func(e example) bool { return e.fold == leaveOut })
	}
	if model.Ventricular, err = trainVentricular(ctx, s.ventricular, examples); err != nil {
		return nil, err
	}
	atrial, fibrillation := atrialSeries(examples, &model)
	if model.Atrial, err = s.atrial.train(ctx, excerpts(atrial)); err != nil {
		return nil, err
	}
	model.Fibrillation, err = s.fibrillation.train(ctx, excerpts(fibrillation))
	return &model, err
}

func creditOf(sources []source, more ...string) string {
	var credits []string
	for _, s := range sources {
		credits = append(credits, s.credit)
	}
	return "Fitted to these databases, which their authors' teams annotated: " +
		strings.Join(slices.Concat(slices.Compact(credits), more), "; ")
}
