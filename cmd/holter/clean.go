package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
)

func cleanCommand() *cli.Command {
	return &cli.Command{
		Name:      "clean",
		Usage:     "clean and score recordings",
		ArgsUsage: "INPUT...",
		Flags:     cleanFlags(),
		Action:    clean,
	}
}

func cleanFlags() []cli.Flag {
	flags := []cli.Flag{
		&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Value: "holter-out", Usage: "write a folder per recording into `DIR`"},
		&cli.StringFlag{Name: "format", Value: "parquet", Usage: "`FORMATS` of the cleaned leads: parquet, edf, wfdb"},
	}
	flags = append(flags, spanFlags()...)
	flags = append(flags,
		&cli.StringFlag{Name: "rest", Usage: "a stretch at rest, `FROM-TO`, as the noise gate's reference", DefaultText: "quiet windows nearby"},
		&cli.StringFlag{Name: "mains", Value: "auto", Usage: "hum to remove, in `HZ`: auto, 50, 60 or off"},
		&cli.StringFlag{Name: "highpass", Value: "0.14", Usage: "corner of the high-pass in `HZ`, or off"},
		keepPatientFlag(),
		&cli.IntFlag{Name: "jobs", Usage: "use `N` cores", DefaultText: "all"},
		&cli.BoolFlag{Name: "json", Usage: "print a line of JSON per recording", DisableDefaultText: true},
	)
	return append(flags, methodFlags()...)
}

func cleanOptions(c *cli.Context) (opt holter.Options, err error) {
	opt = holter.Options{Leads: list(c.String("leads")), Mains: holter.Mains(strings.ToLower(c.String("mains"))), KeepPatient: c.Bool("keep-patient"), Jobs: c.Int("jobs")}
	for _, format := range list(strings.ToLower(c.String("format"))) {
		opt.Formats = append(opt.Formats, holter.Format(format))
	}
	if opt.Method, err = parseMethod(c); err != nil {
		return opt, err
	}
	if opt.From, opt.To, err = parseSpan(c); err != nil {
		return opt, err
	}
	if c.IsSet("rest") {
		if opt.RestFrom, opt.RestTo, err = parseRange("rest", c.String("rest")); err != nil {
			return opt, err
		}
	}
	highpass := c.String("highpass")
	if opt.HighpassHz, err = strconv.ParseFloat(highpass, 64); strings.EqualFold(highpass, "off") || (err == nil && opt.HighpassHz == 0) {
		opt.HighpassHz = holter.HighpassOff
	} else if err != nil || opt.HighpassHz < 0 {
		return opt, usageError(fmt.Sprintf("--highpass is %q and must be a frequency in Hz, or off", highpass))
	}
	return opt, opt.Check()
}

// outcome is a line of the --json output.
type outcome struct {
	Type    string          `json:"type"`
	Input   string          `json:"input"`
	Folder  string          `json:"folder,omitempty"`
	Error   string          `json:"error,omitempty"`
	Summary *result.Summary `json:"summary,omitempty"`
}

func clean(c *cli.Context) error {
	opt, err := cleanOptions(c)
	if err != nil {
		return err
	}
	if c.NArg() == 0 {
		return usageError("name a recording to clean, as in `holter clean day.edf`")
	}
	if caution := methodCaution(opt.Method); caution != "" {
		printProblem(c.App.ErrWriter, "warning: "+caution)
	}
	failed, taken := 0, map[string]string{}
	for _, input := range c.Args().Slice() {
		dir, summary, err := cleanOne(c, input, opt, taken)
		if c.Err() != nil {
			return c.Err()
		}
		line := outcome{Type: "done", Input: input, Folder: dir, Summary: &summary}
		if err != nil {
			failed, line = failed+1, outcome{Type: "failed", Input: input, Error: err.Error()}
			printProblem(c.App.ErrWriter, err.Error())
		}
		for _, warning := range summary.Warnings {
			warner(c, input)(warning)
		}
		if c.Bool("json") {
			if err := json.NewEncoder(c.App.Writer).Encode(line); err != nil {
				return err
			}
		} else if err == nil {
			printSummary(c.App.Writer, summary, dir)
		}
	}
	switch failed {
	case 0:
		return nil
	case c.NArg():
		return exitError{code: exitFailed}
	}
	return exitError{exitSomeFailed, fmt.Sprintf("%d of %d recordings failed", failed, c.NArg())}
}

// cleanOne cleans an input into its folder. taken has the input that each folder of this run came from.
func cleanOne(c *cli.Context, input string, opt holter.Options, taken map[string]string) (dir string, summary result.Summary, err error) {
	recording, err := holter.Open(input)
	if err != nil {
		return "", summary, err
	}
	defer func() { err = errors.Join(err, recording.Close()) }()
	info := recording.Info()
	dir = filepath.Join(c.String("out"), info.Name)
	if other, ok := taken[dir]; ok && other != info.Path {
		return "", summary, fmt.Errorf("%s: its results would replace those of %s, which has the same name; clean it with another --out", input, other)
	}
	taken[dir] = info.Path
	bar := newProgress(c.App.ErrWriter, info.Name)
	defer bar.close()
	opt.Progress = bar.update
	summary, err = recording.Save(c.Context, dir, opt)
	return dir, summary, err
}
