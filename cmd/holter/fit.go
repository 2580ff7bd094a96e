package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/internal/lab/fit"
)

// labelWeights is where the source tree keeps what labels.Fitted embeds.
const labelWeights = "internal/analysis/labels/weights.gob"

func fitCommand() *cli.Command {
	return &cli.Command{
		Name:  "fit",
		Usage: "fit the weights to annotated databases, and score them out of fold",
		Description: "It replaces the weights in holter's source tree, from which you then build again. " +
			"docs/development.md lists the databases.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "data", Usage: "a `DIR` with a folder for each of PhysioNet's databases"},
			&cli.StringFlag{Name: "source", Value: ".", Usage: "the `DIR` of holter's source tree"},
			&cli.IntFlag{Name: "leave-out", Usage: "keep the patients of `FOLD` unseen", DefaultText: "none"},
		},
		Action: runFit,
	}
}

func runFit(c *cli.Context) error {
	config := fit.Config{
		DataDir: c.String("data"), LeaveOut: fit.NoFold,
		Note: func(step string) { printProblem(c.App.ErrWriter, step) },
	}
	if c.IsSet("leave-out") {
		if config.LeaveOut = c.Int("leave-out"); config.LeaveOut < 0 || config.LeaveOut >= fit.Folds {
			return usageError(fmt.Sprintf("--leave-out is %d and must be 0, 1 or 2", config.LeaveOut))
		}
	}
	if config.DataDir == "" || c.Args().Present() {
		return usageError("fit takes its databases from --data DIR, and no other arguments")
	}
	file := filepath.Join(c.String("source"), filepath.FromSlash(labelWeights))
	if _, err := os.Stat(file); err != nil {
		return usageError(fmt.Sprintf("%s: it is not holter's source tree; name that with --source",
			c.String("source")))
	}
	model, tables, err := fit.Labels(c.Context, config)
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
	return replaceSource(c, file, weights.Bytes())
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
