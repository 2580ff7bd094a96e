package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/clean/tuning"
	"github.com/holter-ica/holter/internal/lab/fit"
	"github.com/holter-ica/holter/internal/lab/tune"
)

// These are where the source tree keeps what labels.Fitted and waveform.Fitted embed.
const (
	labelWeights    = "internal/analysis/labels/weights.gob"
	waveformWeights = "internal/clean/waveform/weights.gob"
)

const partNames = "waveform, detector, cleaning or labels"

func fitCommand() *cli.Command {
	return &cli.Command{
		Name:  "fit",
		Usage: "fit the weights to annotated databases",
		Description: "It replaces the weights in holter's source tree, from which you then build again. " +
			"docs/development.md lists the databases.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "data", Usage: "a `DIR` with a folder for each of PhysioNet's databases"},
			&cli.StringFlag{Name: "source", Value: ".", Usage: "the `DIR` of holter's source tree"},
			&cli.StringFlag{Name: "only", Usage: "fit one `PART`: " + partNames, DefaultText: "all"},
			&cli.IntFlag{
				Name: "leave-out", Usage: "keep the patients of `FOLD` unseen, and score them", DefaultText: "none",
			},
			&cli.IntFlag{
				Name: "steps", Usage: "train the waveform net for `N` steps",
				DefaultText: fmt.Sprintf("%d, or %d with --resume", fit.WaveformSteps, fit.ResumedSteps),
			},
			&cli.BoolFlag{Name: "resume", Usage: "train the built-in waveform net further, and not a new one"},
		},
		Action: runFit,
	}
}

func runFit(c *cli.Context) error {
	config := fit.Config{
		DataDir: c.String("data"), LeaveOut: fit.NoFold, Steps: c.Int("steps"), Detector: detect.Fitted(),
		Resume: c.Bool("resume"), Note: func(step string) { printProblem(c.App.ErrWriter, step) },
	}
	if c.IsSet("leave-out") {
		if config.LeaveOut = c.Int("leave-out"); config.LeaveOut < 0 || config.LeaveOut >= fit.Folds {
			return usageError(fmt.Sprintf("--leave-out is %d and must be 0, 1 or 2", config.LeaveOut))
		}
	}
	if config.Resume && config.LeaveOut != fit.NoFold {
		return usageError("the built-in net has seen every fold, so --resume cannot go with --leave-out; drop one")
	}
	if config.DataDir == "" || c.Args().Present() {
		return usageError("fit takes its databases from --data DIR, and no other arguments")
	}
	only := c.String("only")
	if only != "" && !slices.ContainsFunc(fittedParts, func(part fittedPart) bool { return part.name == only }) {
		return usageError(fmt.Sprintf("--only is %q and must be %s", only, partNames))
	}
	if c.IsSet("steps") && config.Steps < 1 {
		return usageError(fmt.Sprintf("--steps is %d and must be 1 or more", config.Steps))
	}
	if _, err := os.Stat(inSource(c, labelWeights)); err != nil {
		return usageError(c.String("source") + ": it is not holter's source tree; name that with --source")
	}
	for _, part := range fittedParts {
		if only != "" && only != part.name {
			continue
		}
		if err := part.fit(c, &config); err != nil {
			return err
		}
	}
	return nil
}

type fittedPart struct {
	name string
	// fit leaves in the configuration what the later parts need.
	fit func(*cli.Context, *fit.Config) error
}

// fittedParts are in the order of the signal's path.
var fittedParts = []fittedPart{
	{"waveform", fitWaveform}, {"detector", fitDetector}, {"cleaning", fitCleaning}, {"labels", fitLabels},
}

func inSource(c *cli.Context, file string) string {
	return filepath.Join(c.String("source"), filepath.FromSlash(file))
}

func fitWaveform(c *cli.Context, config *fit.Config) (err error) {
	config.Note("fitting the waveform net")
	if config.Detector.Net, err = fit.Waveform(c.Context, *config); err != nil {
		return err
	}
	var weights bytes.Buffer
	if err := config.Detector.Net.Write(&weights); err != nil {
		return err
	}
	return replaceSource(c, inSource(c, waveformWeights), weights.Bytes())
}

func fitDetector(c *cli.Context, config *fit.Config) error {
	config.Note("fitting the beat search")
	fitted, err := fit.Detector(c.Context, *config)
	if err != nil {
		return err
	}
	config.Detector.Weights = fitted.Weights
	if len(fitted.Unseen.Rows) > 0 {
		if err := fitted.Unseen.Print(c.App.Writer); err != nil {
			return err
		}
	}
	return replaceSource(c, inSource(c, fit.DetectorFile), fitted.Source)
}

func fitCleaning(c *cli.Context, config *fit.Config) error {
	config.Note("fitting the beat model and the filter")
	objective, err := tune.NoiseStress(config.DataDir, config.Detector, func(record string) bool {
		return fit.FoldOf(record) != config.LeaveOut
	})
	if err != nil {
		return err
	}
	values, err := tune.Search(c.Context, tuning.Fitted, objective, config.Note)
	if err != nil {
		return err
	}
	source, err := tune.Source(values)
	if err != nil {
		return err
	}
	return replaceSource(c, inSource(c, tune.File), source)
}

func fitLabels(c *cli.Context, config *fit.Config) error {
	model, tables, err := fit.Labels(c.Context, *config)
	if err != nil {
		return err
	}
	for _, table := range tables {
		if err := table.Print(c.App.Writer); err != nil {
			return err
		}
	}
	var weights bytes.Buffer
	if err := model.Write(&weights); err != nil {
		return err
	}
	return replaceSource(c, inSource(c, labelWeights), weights.Bytes())
}

// replaceSource replaces a file of the source tree whole or not at all.
func replaceSource(c *cli.Context, file string, content []byte) error {
	draft := file + ".new"
	err := os.WriteFile(draft, content, 0o666)
	if err == nil {
		err = os.Rename(draft, file)
	}
	if err != nil {
		os.Remove(draft)
		return err
	}
	_, err = fmt.Fprintln(c.App.Writer, "wrote", file)
	return err
}
