// Package fit fits the product's weights to annotated databases, and scores them on patients that
// they never saw. What the weights read is computed by the product's own code.
package fit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/lab/bench"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// Config describes a fit.
type Config struct {
	// DataDir has a folder for each database, in PhysioNet's layout.
	DataDir string
	// LeaveOut is a fold whose patients the weights are not to see, or NoFold.
	LeaveOut int
	// Note is told of each step as it begins.
	Note func(step string)
}

// syllabus has what the nets are taught, and for how long.
type syllabus struct {
	ventricular, intervals, atrial, fibrillation course
	simulatedPatients                            int
}

// Labels fits the nets that label beats and rhythms, and returns figures on patients that they never
// saw. If no fold is left out of the model, each is left out of another in turn for those figures.
// Equal data give equal weights on one kind of processor.
func Labels(ctx context.Context, c Config) (*labels.Model, []bench.Table, error) {
	return fullSyllabus.fit(ctx, c)
}

func (s syllabus) fit(ctx context.Context, c Config) (*labels.Model, []bench.Table, error) {
	sources, err := findSources(c.DataDir)
	if err != nil {
		return nil, nil, err
	}
	days, err := readDays(c.DataDir)
	if err != nil {
		return nil, nil, err
	}
	if len(days) == 0 || !slices.ContainsFunc(sources, func(s source) bool { return s.knowledge == beatsAndRhythms }) {
		return nil, nil, fmt.Errorf("%s: fitting needs at least PhysioNet's mitdb, nstdb "+
			"and the annotations of ltafdb, each in a folder of that name; download them", c.DataDir)
	}
	c.Note(fmt.Sprintf("cleaning %d records, with and without noise", len(sources)))
	examples, err := s.examples(ctx, c.DataDir, sources)
	if err != nil {
		return nil, nil, err
	}
	c.Note(fmt.Sprintf("learning rhythms from the intervals of %d records", len(days)))
	shared := labels.Model{Credit: creditOf(sources)}
	if shared.Intervals, err = s.intervals.train(ctx, excerpts(intervalLessons(days))); err != nil {
		return nil, nil, err
	}
	var outcomes []outcome
	var model *labels.Model
	for fold := range Folds {
		if c.LeaveOut != NoFold && fold != c.LeaveOut {
			continue
		}
		c.Note(fmt.Sprintf("fitting without fold %d, and scoring that fold", fold))
		if model, err = s.complete(ctx, shared, examples, fold); err != nil {
			return nil, nil, err
		}
		scored, err := scoreFold(ctx, model, sources, fold)
		if err != nil {
			return nil, nil, err
		}
		outcomes = append(outcomes, scored...)
	}
	if c.LeaveOut == NoFold {
		c.Note("fitting to all patients")
		model, err = s.complete(ctx, shared, examples, NoFold)
	}
	return model, tablesOf(outcomes), err
}

func (s syllabus) examples(ctx context.Context, dataDir string, sources []source) (_ []example, err error) {
	var n noises
	for i, kind := range [...]string{"em", "ma"} {
		if n[i], err = stress.LoadNoise(dataDir, kind); err != nil {
			return nil, err
		}
	}
	return inParallel(ctx, s.simulatedPatients+len(sources), func(ctx context.Context, i int) ([]example, error) {
		if i < s.simulatedPatients {
			return simulatedExample(ctx, i)
		}
		return n.examplesOf(ctx, sources[i-s.simulatedPatients])
	})
}

// complete adds the nets that learn from signals to a model that has the others.
func (s syllabus) complete(ctx context.Context, model labels.Model, examples []example, leaveOut int,
) (_ *labels.Model, err error) {
	if leaveOut != NoFold {
		examples = slices.DeleteFunc(slices.Clone(examples), func(e example) bool { return e.fold == leaveOut })
	}
	if model.Ventricular, err = trainVentricular(ctx, s.ventricular, examples); err != nil {
		return nil, err
	}
	atrial, fibrillation := atrialLessons(examples, &model)
	if model.Atrial, err = s.atrial.train(ctx, excerpts(atrial)); err != nil {
		return nil, err
	}
	model.Fibrillation, err = s.fibrillation.train(ctx, excerpts(fibrillation))
	return &model, err
}

func creditOf(sources []source) string {
	var credits []string
	for _, s := range sources {
		credits = append(credits, s.credit)
	}
	return "Fitted to these PhysioNet databases, which their authors' teams annotated: " +
		strings.Join(append(slices.Compact(credits), intervalsCredit, noiseCredit), "; ")
}
