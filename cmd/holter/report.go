package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/internal/batch"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "analyse stored results again, and rewrite the figures, the report and the index",
		ArgsUsage: "DIR/NAME...",
		Description: "DIR/NAME is the folder of one recording's results, such as holter-out/day. An output folder " +
			"stands for all in it. The input need not be there, and nothing is cleaned again.",
		Action: reportAgain,
	}
}

func reportAgain(c *cli.Context) error {
	if c.NArg() == 0 {
		return usageError("name a folder of results, as in `holter report holter-out/day`")
	}
	var dirs []string
	for _, path := range c.Args().Slice() {
		dirs = append(dirs, batch.ResultsIn(path)...)
	}
	failed := 0
	outDirs := map[string]bool{}
	for _, dir := range dirs {
		summary, err := holter.Report(c.Context, dir)
		if c.Context.Err() != nil {
			return c.Context.Err()
		}
		if err != nil {
			printProblem(c.App.ErrWriter, err.Error())
			failed++
			continue
		}
		outDirs[filepath.Join(dir, "..")] = true
		printSummary(c.App.Writer, summary, dir)
		warnOfMisfits(c.App.ErrWriter, dir, summary.Review)
	}
	for _, outDir := range slices.Sorted(maps.Keys(outDirs)) {
		if err := batch.RefreshIndex(c.Context, outDir); err != nil {
			return err
		}
	}
	return failureOf(failed, len(dirs))
}

func failureOf(failed, all int) error {
	switch failed {
	case 0:
		return nil
	case all:
		return exitError{code: exitFailed}
	}
	return exitError{exitSomeFailed, fmt.Sprintf("%d of %d recordings failed", failed, all)}
}
