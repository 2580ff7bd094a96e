package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store/export"
	"github.com/holter-ica/holter/internal/store/folder"
)

func convertCommand() *cli.Command {
	return &cli.Command{
		Name:      "convert",
		Usage:     "change a recording's format without cleaning it",
		ArgsUsage: "IN... OUT",
		Description: "OUT ends in .edf, .bdf, .hea, .parquet or .csv. " +
			"Without --leads it gets every signal, ECG or not.",
		Flags:  append(spanFlags(), resampleFlag(), keepPatientFlag(), fillGapsFlag(), replaceFlag()),
		Action: convert,
	}
}

func convert(c *cli.Context) error {
	last := max(0, c.NArg()-1)
	output := c.Args().Get(last)
	parts, err := partsOf(c, c.Args().Slice()[:last],
		"name a recording and a file to write, as in `holter convert day.ecg day.edf`, or several parts with --join")
	if err != nil {
		return err
	}
	resampleHz, err := parseResample(c)
	if err != nil {
		return err
	}
	if err := export.CheckPath(output); err != nil {
		return usageError(err.Error())
	}
	from, to, err := parseSpan(c)
	if err != nil {
		return err
	}
	stated, err := parseStated(c)
	if err != nil {
		return err
	}
	recording, err := input.Join(parts, stated)
	if err != nil {
		return err
	}
	defer recording.Close()
	files := folder.Files{Protected: recording.Files}
	defer files.Discard()
	if err := checkReplaceable(c, &files, output); err != nil {
		return err
	}
	job := export.Job{
		Recording: recording, Span: result.Span{StartS: from.Seconds(), EndS: recording.DurationS},
		KeepPatient: c.Bool("keep-patient"), FillGaps: c.Bool("fill-gaps"), Warn: warner(c, output),
	}
	if to > 0 {
		job.Span.EndS = min(to.Seconds(), recording.DurationS)
	}
	job.Signals, err = recording.Waveforms(list(c.String("leads")))
	if err != nil {
		return err
	}
	if resampleHz != 0 {
		job.Recording = recording.Resampled(job.Signals, resampleHz)
	}
	if err := job.ToFiles(c.Context, &files, output); err != nil {
		return err
	}
	for _, warning := range recording.Warnings() {
		warner(c, recording.Path)(warning)
	}
	return publish(c, &files)
}

func fillGapsFlag() cli.Flag {
	return switchFlag("fill-gaps", "write EDF as continuous, with gaps filled and marked, which more programs read")
}

func replaceFlag() cli.Flag {
	return switchFlag("force", "replace a recording that holter did not write")
}

// checkReplaceable keeps a slip of the arguments from destroying what may be the only copy of a recording.
func checkReplaceable(c *cli.Context, files *folder.Files, path string) error {
	if err := files.Check(path); err != nil {
		return err
	}
	if _, missing := os.Stat(path); missing != nil || c.Bool("force") {
		return nil
	}
	if input.IsOthersRecording(path) {
		return fmt.Errorf("%s: it is a recording that holter did not write; "+
			"choose another name, or replace it with --force", path)
	}
	return nil
}

func publish(c *cli.Context, files *folder.Files) error {
	paths, err := files.Publish()
	if err == nil {
		fmt.Fprintln(c.App.Writer, "wrote", text.Printable(strings.Join(paths, ", ")))
	}
	return err
}
