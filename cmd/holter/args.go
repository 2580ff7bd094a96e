package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input"
)

// flagsFirst moves a command's flags before its arguments, since the parser stops at the first argument.
func flagsFirst(app *cli.App, args []string) []string {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args
	}
	needsValue := func(arg string) bool {
		flag := flagOf(app.Command(args[1]), strings.TrimLeft(arg, "-"))
		return flag != nil && takesValue(flag)
	}
	flags := slices.Clone(args[:2])
	var operands []string
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		switch arg := rest[0]; {
		case arg == "--":
			return slices.Concat(flags, []string{"--"}, operands, rest[1:])
		case arg == "--help" || arg == "-h":
			return append(flags[:2], arg)
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			operands = append(operands, arg)
		case !needsValue(arg):
			flags = append(flags, arg)
		case len(rest) == 1:
			return append(flags, arg) // the parser reports the missing value
		default:
			flags = append(flags, arg, rest[1])
			rest = rest[1:]
		}
	}
	return slices.Concat(flags, []string{"--"}, operands)
}

// parseTime reads seconds, M:SS or H:MM:SS.
func parseTime(flag, value string) (time.Duration, error) {
	parts := strings.Split(strings.TrimSpace(value), ":")
	var seconds float64
	for i, part := range parts {
		number, err := strconv.ParseFloat(part, 64)
		seconds = seconds*60 + number
		if err != nil || !(number >= 0) || (i > 0 && number >= 60) || len(parts) > 3 || seconds > 100*base.MaxSeconds {
			return 0, usageError(fmt.Sprintf("--%s is %q and must be seconds or H:MM:SS from the recording's start",
				flag, value))
		}
	}
	return time.Duration(math.Round(seconds * float64(time.Second))), nil
}

// parseRange reads two times joined by a hyphen.
func parseRange(flag, value string) (from, to time.Duration, err error) {
	first, second, _ := strings.Cut(value, "-")
	from, badFrom := parseTime(flag, first)
	to, badTo := parseTime(flag, second)
	if badFrom != nil || badTo != nil || to <= from {
		return 0, 0, usageError(fmt.Sprintf("--%s is %q and must be FROM-TO, as in 0-30 or 0:05:00-0:06:00",
			flag, value))
	}
	return from, to, nil
}

func spanFlags() []cli.Flag {
	return append([]cli.Flag{
		&cli.StringFlag{
			Name:  "leads",
			Usage: "signals to use, as a `LIST` of labels, lead names or numbers from 1; A-B is a difference",
		},
		&cli.StringFlag{Name: "from", Usage: "begin at this `TIME`"},
		&cli.StringFlag{Name: "to", Usage: "end at this `TIME`"},
	}, statedFlags()...)
}

// statedFlags give what a file does not say, or says wrongly.
func statedFlags() []cli.Flag {
	const own = "the file's"
	return []cli.Flag{
		switchFlag("join", "the files named, or those of each folder, are the parts of one recording"),
		&cli.Float64Flag{
			Name: "rate", DefaultText: own,
			Usage: "the `HZ` at which the leads were recorded; it relabels time, where --resample converts",
		},
		&cli.StringFlag{Name: "unit", Usage: "the leads' `UNIT`: uV, mV, V, or auto by their size", DefaultText: own},
		&cli.Float64Flag{Name: "gain", Usage: "the leads' `COUNTS` in a millivolt", DefaultText: own},
	}
}

func parseStated(c *cli.Context) (result.Stated, error) {
	stated := result.Stated{RateHz: c.Float64("rate"), Unit: c.String("unit"), CountsPerMV: c.Float64("gain")}
	for _, name := range []string{"rate", "gain"} {
		if c.IsSet(name) && c.Float64(name) == 0 { // the library would take 0 for the file's own
			return stated, usageError(fmt.Sprintf("--%s is 0 and must be above that", name))
		}
	}
	if err := input.CheckStated(stated); err != nil {
		return stated, usageError(err.Error())
	}
	return stated, nil
}

// switchFlag is a flag that takes no value.
func switchFlag(name, usage string) *cli.BoolFlag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}

func keepPatientFlag() cli.Flag {
	return switchFlag("keep-patient", "carry the patient's name and id, and the header's comments, into the outputs")
}

func resampleFlag() cli.Flag {
	return &cli.Float64Flag{Name: "resample", Usage: "write the signals at a rate of `HZ`", DefaultText: "their own"}
}

func parseResample(c *cli.Context) (float64, error) {
	rateHz := c.Float64("resample")
	if c.IsSet("resample") && rateHz == 0 { // the library would take 0 for the signals' own
		return 0, usageError("--resample is 0 and must be above that")
	}
	if err := input.CheckResample(rateHz); err != nil {
		return 0, usageError(err.Error())
	}
	return rateHz, nil
}

// parseSpan reads --from and --to. A to of 0 means the end.
func parseSpan(c *cli.Context) (from, to time.Duration, err error) {
	if c.IsSet("from") {
		from, err = parseTime("from", c.String("from"))
	}
	if c.IsSet("to") && err == nil {
		to, err = parseTime("to", c.String("to"))
		if err == nil && to <= from {
			err = usageError("--to must come after --from")
		}
	}
	return from, to, err
}

// list splits a flag's value at its commas.
func list(value string) []string {
	var items []string
	for item := range strings.SplitSeq(value, ",") {
		item = strings.TrimSpace(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items
}

// clock prints a duration as H:MM:SS, with a fraction only below a minute.
func clock(seconds float64) string {
	if seconds < 60 {
		return strconv.FormatFloat(math.Round(seconds*100)/100, 'f', -1, 64) + " s"
	}
	whole := int(math.Round(seconds))
	return fmt.Sprintf("%d:%02d:%02d", whole/3600, whole/60%60, whole%60)
}
