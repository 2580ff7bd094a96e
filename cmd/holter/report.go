package main

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/batch"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/folder"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "analyse stored results again, and rewrite the figures, the report and the index",
		ArgsUsage: "DIR/NAME...",
		Description: "DIR/NAME is the folder of one recording's results, such as holter-out/day. An output folder " +
			"stands for all in it. The input need not be there, and nothing is cleaned again.",
		Flags: []cli.Flag{
			switchFlag("pdf", "also print report.pdf, with an installed Chrome, Chromium or Edge"),
			switchFlag("disclosure", "also print disclosure.pdf: the whole signal, at an hour a page"),
			&cli.StringFlag{Name: "paper", Value: "a4", Usage: "print on paper of this `SIZE`: a4 or letter"},
		},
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
		summary, printed, err := reportOne(c, dir)
		if c.Context.Err() != nil {
			return c.Context.Err()
		}
		if errors.Is(err, holter.ErrNoBrowser) || errors.Is(err, holter.ErrOptions) {
			return err
		}
		if err != nil {
			printProblem(c.App.ErrWriter, err.Error())
			failed++
			continue
		}
		outDirs[filepath.Dir(folder.Canonical(dir))] = true
		printSummary(c.App.Writer, summary, dir)
		for _, name := range printed {
			printLine(c.App.Writer, "printed", filepath.Join(dir, name))
		}
		warnOfMisfits(c.App.ErrWriter, dir, summary)
	}
	for _, outDir := range slices.Sorted(maps.Keys(outDirs)) {
		if err := batch.RefreshIndex(c.Context, outDir); err != nil {
			return err
		}
	}
	return failureOf(failed, len(dirs))
}

// reportOne also returns the names of the PDFs that it wrote.
func reportOne(c *cli.Context, dir string) (summary result.Summary, printed []string, err error) {
	opt := holter.PrintOptions{Disclosure: c.Bool("disclosure"), Paper: c.String("paper")}
	if !c.Bool("pdf") && !opt.Disclosure {
		summary, err = holter.Report(c.Context, dir)
		return summary, nil, err
	}
	if printed = []string{store.ReportPDF}; opt.Disclosure {
		printed = append(printed, store.DisclosurePDF)
	}
	summary, err = holter.Print(c.Context, dir, opt)
	return summary, printed, err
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
