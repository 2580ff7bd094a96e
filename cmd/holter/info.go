package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base/text"
)

func infoCommand() *cli.Command {
	return &cli.Command{
		Name:      "info",
		Usage:     "show what is in a file, and which signals count as ECG",
		ArgsUsage: "INPUT...",
		Flags:     append(statedFlags(), switchFlag("json", "print JSON")),
		Action:    info,
	}
}

func info(c *cli.Context) error {
	const remedy = "name one recording, as in `holter info day.edf`, or its parts with --join"
	parts, err := partsOf(c, c.Args().Slice(), remedy)
	if err != nil {
		return err
	}
	stated, err := parseStated(c)
	if err != nil {
		return err
	}
	recording, err := holter.Join(parts, stated)
	if err != nil {
		return err
	}
	defer recording.Close()
	input := recording.Info()
	warnings := append([]string{}, recording.Warnings()...)
	for _, warning := range warnings {
		warner(c, input.Path)(warning)
	}
	if !c.Bool("json") {
		return printInfo(c.App.Writer, input)
	}
	encoder := json.NewEncoder(c.App.Writer)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		result.Input
		Warnings []string `json:"warnings"`
	}{input, warnings})
}

func printInfo(out io.Writer, input result.Input) error {
	day, timeOfDay, _ := strings.Cut(input.Start, "T")
	start := day + " " + timeOfDay
	if !input.StartKnown {
		start = "unknown"
		if timeOfDay != "00:00:00" {
			start = timeOfDay + ", date unknown"
		}
	}
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "file\t%s\nformat\t%s\nstart\t%s\nlength\t%s\n",
		text.Printable(input.Path), input.Format, start, clock(input.DurationS))
	if n := len(input.Parts); n > 0 {
		fmt.Fprintf(w, "parts\t%d, from %s to %s\n", n,
			text.Printable(filepath.Base(input.Parts[0])), text.Printable(filepath.Base(input.Parts[n-1])))
	}
	for _, comment := range input.Comments {
		fmt.Fprintf(w, "comment\t%s\n", text.Printable(strings.Join(strings.Fields(comment), " ")))
	}
	const gapsShown = 10
	for _, gap := range input.Gaps[:min(gapsShown, len(input.Gaps))] {
		fmt.Fprintf(w, "gap\t%s, from %s\n", clock(gap.EndS-gap.StartS), clock(gap.StartS))
	}
	if more := len(input.Gaps) - gapsShown; more > 0 {
		fmt.Fprintf(w, "gap\t%d more, which --json lists\n", more)
	}
	if len(input.Signals) == 0 {
		fmt.Fprintln(w, "\nIt has no waveform, and can hold only annotations.")
		return w.Flush()
	}
	fmt.Fprintln(w, "\n#\tsignal\trate\tsamples\tunit\tECG lead")
	for i, s := range input.Signals {
		fmt.Fprintf(w, "%d\t%s\t%.10g Hz\t%d\t%s\t%s\n",
			i+1, text.Printable(s.Label), s.RateHz, s.Samples, text.Printable(s.Unit), cmp.Or(s.Lead, "-"))
	}
	if len(input.Leads) == 0 {
		fmt.Fprintln(w, "\nNo signal looks like an ECG. To clean some all the same, name them with --leads.")
	}
	return w.Flush()
}
