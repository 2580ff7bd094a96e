package main

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/store/export"
	"github.com/holter-ica/holter/internal/store/folder"
)

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name:      "simulate",
		Usage:     "write a synthetic recording with a known truth",
		ArgsUsage: "OUT",
		Description: "OUT ends in .edf, .bdf, .hea, .parquet or .csv.\n" +
			"A PROFILE is one value, or TIME=VALUE points joined by straight lines: 0=60,5:00=150.\n" +
			"A TIMELINE is a list of TIME=RHYTHM or TIME=RHYTHM@BPM: sinus,2:00=af,5:00=vt@180,5:10=sinus.\n" +
			"The rhythms are " + simulate.RhythmNames() + ".",
		Flags: []cli.Flag{
			&cli.BoolFlag{
				Name: "treadmill", DisableDefaultText: true,
				Usage: "start from a 12-lead Bruce test that reaches 180 bpm and -0.2 mV, at 0 dB",
			},
			&cli.StringFlag{Name: "duration", Value: "2:00", Usage: "the recording's length, as a `TIME`"},
			&cli.Float64Flag{Name: "rate", Value: 250, Usage: "sampling rate in `HZ`"},
			&cli.StringFlag{Name: "leads", Value: "I,II,V2", Usage: "a `LIST` of standard leads, or 12 for all"},
			&cli.StringFlag{Name: "heart-rate", Value: "70", Usage: "`PROFILE` in beats a minute"},
			&cli.StringFlag{Name: "rhythm", Usage: "`TIMELINE` of rhythms", DefaultText: "sinus"},
			&cli.BoolFlag{
				Name: "vary-patient", DisableDefaultText: true,
				Usage: "draw the heart's axis, waves, intervals and ectopic shapes from --seed",
			},
			&cli.StringFlag{Name: "st", Value: "0", Usage: "`PROFILE` of the ST shift in mV, as seen in V5"},
			&cli.Float64Flag{
				Name: "ectopic", Value: 0.04, DefaultText: "0.04, or 0 with --rhythm",
				Usage: "`SHARE` of premature ventricular beats",
			},
			&cli.StringFlag{
				Name: "motion", DefaultText: "the middle half", Usage: "when electrodes move, as a `LIST` of FROM-TO",
			},
			&cli.StringFlag{
				Name: "steps", DefaultText: "none", Usage: "`PROFILE` in steps a minute, for motion that follows them",
			},
			&cli.IntFlag{Name: "electrodes", Value: 2, Usage: "`N` electrodes move; 0 for none"},
			&cli.Float64Flag{Name: "snr", Value: 3, Usage: "signal-to-noise ratio during motion, in `DB`"},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "the same `N` gives the same recording"},
			&cli.StringFlag{Name: "truth", Usage: "also write the noise-free leads, beats and rhythms to `FILE`"},
			replaceFlag(),
		},
		Action: runSimulate,
	}
}

func runSimulate(c *cli.Context) error {
	if c.NArg() != 1 {
		return usageError("name one file to write, as in `holter simulate walk.edf`")
	}
	outputs := []string{c.Args().First()}
	if c.IsSet("truth") {
		outputs = append(outputs, c.String("truth"))
		if filepath.Clean(outputs[0]) == filepath.Clean(outputs[1]) {
			return usageError("--truth needs a name of its own")
		}
	}
	var files folder.Files
	defer files.Discard()
	for _, path := range outputs {
		if err := export.CheckPath(path); err != nil {
			return usageError(err.Error())
		}
		if err := checkReplaceable(c, &files, path); err != nil {
			return err
		}
	}
	config, err := simulationConfig(c)
	if err != nil {
		return err
	}
	simulation, err := simulate.New(config)
	if err != nil {
		return usageError(err.Error())
	}
	defer simulation.Close()
	for i, path := range outputs {
		recording := simulation.Recording(i > 0)
		job := export.Job{Recording: recording, Span: result.Span{EndS: recording.DurationS}, Warn: warner(c, path)}
		for position := range recording.Signals {
			job.Signals = append(job.Signals, position)
		}
		if err := job.ToFiles(c.Context, &files, path); err != nil {
			return err
		}
	}
	return publish(c, &files)
}

func simulationConfig(c *cli.Context) (config simulate.Config, err error) {
	if c.Bool("treadmill") {
		config = simulate.Treadmill()
	}
	// Under --treadmill, only the flags that were given count.
	option := func(flag string, set func()) {
		if err == nil && (c.IsSet(flag) || !c.Bool("treadmill")) {
			set()
		}
	}
	const microvoltsPerMV = 1000
	option("rate", func() { config.RateHz = c.Float64("rate") })
	option("ectopic", func() { config.EctopicShare = c.Float64("ectopic") })
	if c.IsSet("rhythm") && !c.IsSet("ectopic") {
		config.EctopicShare = 0
	}
	option("rhythm", func() { config.Rhythms, err = parseTimeline(c.String("rhythm")) })
	option("vary-patient", func() { config.VaryPatient = c.Bool("vary-patient") })
	option("electrodes", func() { config.Moving = c.Int("electrodes") })
	option("snr", func() { config.SNRdB = c.Float64("snr") })
	option("seed", func() { config.Seed = c.Uint64("seed") })
	option("heart-rate", func() { config.HeartRate, err = parseProfile("heart-rate", c.String("heart-rate"), 1) })
	option("steps", func() { config.StepRate, err = parseProfile("steps", c.String("steps"), 1) })
	option("st", func() { config.STShiftUV, err = parseProfile("st", c.String("st"), microvoltsPerMV) })
	option("leads", func() {
		config.Leads = list(c.String("leads"))
		if c.String("leads") == "12" {
			config.Leads = simulate.LeadNames
		}
	})
	option("duration", func() {
		var duration time.Duration
		duration, err = parseTime("duration", c.String("duration"))
		config.DurationS = duration.Seconds()
	})
	option("motion", func() {
		config.Motion, err = parseSpans("motion", c.String("motion"))
		if !c.IsSet("motion") {
			config.Motion = []result.Span{{StartS: config.DurationS / 4, EndS: 3 * config.DurationS / 4}}
		}
	})
	return config, err
}

func parseSpans(flag, text string) (spans []result.Span, err error) {
	for _, item := range list(text) {
		from, to, err := parseRange(flag, item)
		if err != nil {
			return nil, err
		}
		spans = append(spans, result.Span{StartS: from.Seconds(), EndS: to.Seconds()})
	}
	return spans, nil
}

func parseTimeline(text string) (episodes []simulate.Episode, err error) {
	for _, item := range list(text) {
		when, what, timed := strings.Cut(item, "=")
		if !timed {
			when, what = "0", item
		}
		name, rate, hasRate := strings.Cut(what, "@")
		at, err := parseTime("rhythm", when)
		var bpm float64
		if hasRate && err == nil {
			bpm, err = strconv.ParseFloat(rate, 64)
		}
		if err != nil || (hasRate && bpm == 0) {
			return nil, usageError(fmt.Sprintf("--rhythm has %q and takes TIME=RHYTHM or TIME=RHYTHM@BPM", item))
		}
		rhythm := simulate.Rhythm(strings.ToLower(strings.TrimSpace(name)))
		episodes = append(episodes, simulate.Episode{AtS: at.Seconds(), Rhythm: rhythm, BPM: bpm})
	}
	return episodes, nil
}

func parseProfile(flag, text string, scale float64) (profile simulate.Profile, err error) {
	for _, item := range list(text) {
		when, value, timed := strings.Cut(item, "=")
		if !timed {
			when, value = "0", item
		}
		at, timeErr := parseTime(flag, when)
		number, err := strconv.ParseFloat(value, 64)
		if timeErr != nil || err != nil || (len(profile) > 0 && at.Seconds() <= profile[len(profile)-1].AtS) {
			return nil, usageError(
				fmt.Sprintf("--%s is %q and must be a number, or TIME=VALUE points in order of time", flag, text))
		}
		profile = append(profile, simulate.Point{AtS: at.Seconds(), Value: number * scale})
	}
	return profile, nil
}
