package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/exercise"
)

func exerciseCommand() *cli.Command {
	return &cli.Command{
		Name:      "exercise",
		Usage:     "clean an exercise test, and measure heart rate and ST level by stage",
		ArgsUsage: "INPUT...",
		Description: "With neither --protocol nor --stages, the stages come from the recording's annotations, " +
			"or else from its heart rate.",
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "protocol", Usage: "`NAME`: " + exercise.ProtocolNames},
			&cli.StringFlag{
				Name:  "start",
				Usage: "the `TIME` at which the protocol's first stage begins", DefaultText: "from the annotations",
			},
			&cli.StringFlag{
				Name:  "stop",
				Usage: "the `TIME` at which the exercise ends", DefaultText: "where the heart rate leaves its peak",
			},
			&cli.StringFlag{Name: "stages", Usage: "a CSV `FILE` with each stage's name, start and any load"},
			&cli.Float64Flag{
				Name: "age", Usage: "age in `YEARS`, for the predicted peak rate", DefaultText: "unknown",
			},
			&cli.Float64Flag{
				Name: "weight", Usage: "weight in `KG`, for the METs on a bicycle", DefaultText: "unknown",
			},
			&cli.StringFlag{Name: "stop-reason", Usage: "why the exercise was stopped, as `TEXT`"},
			&cli.StringFlag{
				Name: "angina", Usage: "its `GRADE`: none, non-limiting or limiting", DefaultText: "from the remarks",
			},
		}, cleanFlags()...),
		Action: func(c *cli.Context) error {
			opt, err := cleanOptions(c)
			if err == nil {
				opt.Exercise, err = exerciseOptions(c)
			}
			if err == nil {
				err = opt.Check()
			}
			if err != nil {
				return err
			}
			return runBatch(c, opt)
		},
	}
}

func exerciseOptions(c *cli.Context) (e *holter.Exercise, err error) {
	e = &holter.Exercise{
		Protocol: strings.ToLower(c.String("protocol")), AgeYears: c.Float64("age"), WeightKg: c.Float64("weight"),
		Annotated: c.IsSet("protocol") && !c.IsSet("start"), StopReason: c.String("stop-reason"),
		Angina: result.Angina(strings.ToLower(c.String("angina"))),
	}
	if c.IsSet("start") && !c.IsSet("protocol") {
		return nil, usageError("--start belongs to --protocol, as in --protocol bruce --start 2:00")
	}
	if c.IsSet("start") {
		e.Start, err = parseTime("start", c.String("start"))
	}
	if c.IsSet("stop") && err == nil {
		e.Stop, err = parseTime("stop", c.String("stop"))
	}
	if c.IsSet("stages") && err == nil {
		e.Stages, err = readStages(c.String("stages"), c.App.ErrWriter)
	}
	return e, err
}

// readSmallFile reads the file that a flag names, which is to have a row for each of something.
func readSmallFile(path, flag, row string) ([]byte, error) {
	const mostBytes = 1 << 20
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; check the path of --%s", path, errors.Unwrap(err), flag)
	}
	if !info.Mode().IsRegular() || info.Size() > mostBytes {
		return nil, fmt.Errorf("%s: it is not a file of up to 1 MB; --%s takes a CSV file with a row per %s",
			path, flag, row)
	}
	return os.ReadFile(path)
}

func readStages(path string, stderr io.Writer) ([]result.Stage, error) {
	raw, err := readSmallFile(path, "stages", "stage")
	if err != nil {
		return nil, err
	}
	stages, warnings, err := exercise.ParseStages(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, warning := range warnings {
		printProblem(stderr, "warning: "+path+": "+warning)
	}
	return stages, nil
}
