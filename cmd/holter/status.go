package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/batch"
)

func statusCommand() *cli.Command {
	return &cli.Command{
		Name:        "status",
		Usage:       "show what is done, failed or missing, and rebuild the index",
		ArgsUsage:   "[DIR]",
		Description: "DIR is an output folder; the default is holter-out.",
		Flags:       []cli.Flag{switchFlag("json", "print JSON")},
		Action: func(c *cli.Context) error {
			if c.NArg() > 1 {
				return usageError("name one folder of results, as in `holter status holter-out`")
			}
			_, err := showStatus(c, cmp.Or(c.Args().First(), defaultOut))
			return err
		},
	}
}

// showStatus also reports on a folder that it may not write to, and then returns that error.
func showStatus(c *cli.Context, outDir string) ([]batch.Row, error) {
	rows, indexErr := batch.Reindex(c.Context, outDir)
	if rows == nil {
		var err error
		rows, err = batch.Survey(outDir)
		if err != nil {
			return nil, err
		}
	}
	tally := map[batch.Status]int{}
	for _, status := range []batch.Status{batch.Done, batch.Failed, batch.Missing} {
		tally[status] = batch.Count(rows, status)
	}
	if c.Bool("json") {
		return rows, cmp.Or(indexErr, json.NewEncoder(c.App.Writer).Encode(struct {
			Counts     map[batch.Status]int `json:"counts"`
			Recordings []batch.Row          `json:"recordings"`
		}{tally, rows}))
	}
	printAttention(c.App.Writer, rows)
	fmt.Fprintln(c.App.Writer, counts(tally, batch.Done, batch.Failed, batch.Missing))
	if indexErr == nil {
		fmt.Fprintln(c.App.Writer, "index:", text.Printable(filepath.Join(outDir, batch.IndexPage)))
	}
	return rows, indexErr
}

func printAttention(out io.Writer, rows []batch.Row) {
	const mostShown = 40
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer w.Flush()
	for i, row := range rows {
		if row.Attention == "" {
			return
		}
		if i == mostShown {
			fmt.Fprintln(w, "and more, which the index lists")
			return
		}
		fmt.Fprintf(w, "%s\t%s\t%s\n",
			row.Status, text.Printable(row.Record), text.Printable(cmp.Or(row.Error, row.Attention)))
	}
}
