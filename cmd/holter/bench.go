package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/lab/bench"
	"github.com/holter-ica/holter/internal/lab/ec57"
)

func benchCommand() *cli.Command {
	experiments, methods := bench.Names()
	return &cli.Command{
		Name:      "bench",
		Usage:     "measure the methods on annotated databases",
		ArgsUsage: "[RECORD...]",
		Description: "Without --data it runs the synthetic experiments alone. " +
			"Annotated records of your own take the place of mitdb.",
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name: "data", Usage: "a `DIR` with PhysioNet's nstdb, and any of mitdb, svdb, ptbdb and ecgiddb",
			},
			&cli.StringFlag{
				Name:  "only",
				Usage: "a `LIST` of experiments: " + strings.Join(experiments, ", "), DefaultText: "all",
			},
			&cli.StringFlag{
				Name:  "methods",
				Usage: "a `LIST` of methods for stress and beats: " + strings.Join(methods, ", "), DefaultText: "all",
			},
			&cli.StringFlag{
				Name: "learning", Value: fmt.Sprint(ec57.StandardLearningS),
				Usage: "the `TIME` at each record's start that beats and ec57 leave unscored",
			},
			&cli.BoolFlag{Name: "json", Usage: "print JSON", DisableDefaultText: true},
		},
		Action: runBench,
	}
}

func runBench(c *cli.Context) error {
	experiments, methods := bench.Names()
	for flag, allowed := range map[string][]string{"only": experiments, "methods": methods} {
		for _, name := range list(c.String(flag)) {
			if !slices.Contains(allowed, name) {
				return usageError(fmt.Sprintf("--%s has %q and takes %s", flag, name, strings.Join(allowed, ", ")))
			}
		}
	}
	learning, err := parseTime("learning", c.String("learning"))
	if err != nil {
		return err
	}
	config := bench.Config{
		DataDir: c.String("data"), Records: c.Args().Slice(), LearningS: learning.Seconds(),
		Experiments: list(c.String("only")), Methods: list(c.String("methods")),
		Note: func(message string) { printProblem(c.App.ErrWriter, message) },
	}
	if !c.Bool("json") {
		return bench.Run(c.Context, config, func(t bench.Table) error { return t.Print(c.App.Writer) })
	}
	report := struct {
		Version string        `json:"version"`
		Tables  []bench.Table `json:"tables"`
	}{Version: base.Release}
	err = bench.Run(c.Context, config, func(t bench.Table) error {
		report.Tables = append(report.Tables, t)
		return nil
	})
	if err != nil {
		return err
	}
	return json.NewEncoder(c.App.Writer).Encode(report)
}
