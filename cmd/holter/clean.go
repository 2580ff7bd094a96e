package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
)

const defaultOut = "holter-out"

func cleanCommand() *cli.Command {
	return &cli.Command{
		Name:      "clean",
		Usage:     "clean and score recordings",
		ArgsUsage: "INPUT...",
		Description: "An INPUT is a recording, a folder to search, or @FILE with one of those on each line. " +
			"Results that are up to date are kept.",
		Flags:  cleanFlags(),
		Action: clean,
	}
}

func cleanFlags() []cli.Flag {
	flags := []cli.Flag{
		&cli.StringFlag{
			Name: "out", Aliases: []string{"o"}, Value: defaultOut,
			Usage: "write a folder per recording into `DIR`",
		},
		&cli.StringFlag{Name: "format", Value: "parquet", Usage: "`FORMATS` of the cleaned leads: parquet, edf, wfdb"},
	}
	flags = append(flags, spanFlags()...)
	flags = append(flags,
		&cli.StringFlag{
			Name:  "rest",
			Usage: "a stretch at rest, `FROM-TO`, as the noise gate's reference", DefaultText: "quiet windows nearby",
		},
		&cli.StringFlag{Name: "mains", Value: "auto", Usage: "hum to remove, in `HZ`: auto, 50, 60 or off"},
		&cli.StringFlag{Name: "highpass", Value: "0.14", Usage: "corner of the high-pass in `HZ`, or off"},
		&cli.Float64Flag{Name: "pause", Usage: "an interval over so many `SECONDS` is a pause", DefaultText: "2.5"},
		&cli.Float64Flag{Name: "slow", Usage: "a rate below `BPM` for 30 s is bradycardia", DefaultText: "50"},
		&cli.Float64Flag{Name: "fast", Usage: "a rate above `BPM` for 30 s is tachycardia", DefaultText: "100"},
		resampleFlag(),
		keepPatientFlag(),
		fillGapsFlag(),
		&cli.IntFlag{Name: "jobs", Usage: "use `N` cores", DefaultText: "all"},
		&cli.StringFlag{Name: "shard", Usage: "take share `I/N` of the inputs, with I from 0"},
		&cli.StringFlag{Name: "items", Hidden: true}, // the list of a task that submit made
		&cli.BoolFlag{Name: "force", Usage: "redo results that are up to date", DisableDefaultText: true},
		&cli.BoolFlag{Name: "no-report", Usage: "write no report.html", DisableDefaultText: true},
		&cli.BoolFlag{Name: "json", Usage: "print events as lines of JSON", DisableDefaultText: true},
	)
	return append(flags, methodFlags()...)
}

func cleanOptions(c *cli.Context) (opt holter.Options, err error) {
	opt = holter.Options{
		Leads: list(c.String("leads")), Mains: holter.Mains(strings.ToLower(c.String("mains"))),
		KeepPatient: c.Bool("keep-patient"), NoReport: c.Bool("no-report"), Jobs: c.Int("jobs"),
		FillGaps: c.Bool("fill-gaps"),
	}
	opt.Thresholds = result.Thresholds{PauseS: c.Float64("pause"), SlowBPM: c.Float64("slow"),
		FastBPM: c.Float64("fast")}
	for _, name := range []string{"pause", "slow", "fast"} {
		// The library would take 0 for the default.
		if c.IsSet(name) && c.Float64(name) == 0 {
			return opt, usageError(fmt.Sprintf("--%s is 0 and must be above that", name))
		}
	}
	for _, format := range list(strings.ToLower(c.String("format"))) {
		opt.Formats = append(opt.Formats, holter.Format(format))
	}
	if opt.Method, err = parseMethod(c); err != nil {
		return opt, err
	}
	if opt.ResampleHz, err = parseResample(c); err != nil {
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
	opt.HighpassHz, err = strconv.ParseFloat(highpass, 64)
	if strings.EqualFold(highpass, "off") || (err == nil && opt.HighpassHz == 0) {
		opt.HighpassHz = holter.HighpassOff
	} else if err != nil || opt.HighpassHz < 0 {
		return opt, usageError(fmt.Sprintf("--highpass is %q and must be a frequency in Hz, or off", highpass))
	}
	return opt, opt.Check()
}

func clean(c *cli.Context) error {
	opt, err := cleanOptions(c)
	if err != nil {
		return err
	}
	return runBatch(c, opt)
}
