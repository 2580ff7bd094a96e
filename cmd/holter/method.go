package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/wavelet"
)

// methodFlags has the methods that a parameter belongs to as its category.
func methodFlags() []cli.Flag {
	number := func(methods, name, usage, standard string) cli.Flag {
		return &cli.Float64Flag{Category: methodCategory + methods, Name: name, Usage: usage, DefaultText: standard}
	}
	word := func(methods, name, usage, standard string) cli.Flag {
		return &cli.StringFlag{Category: methodCategory + methods, Name: name, Usage: usage, DefaultText: standard}
	}
	toggle := func(methods, name, usage string) cli.Flag {
		return &cli.BoolFlag{Category: methodCategory + methods, Name: name, Usage: usage, DisableDefaultText: true}
	}
	return []cli.Flag{
		&cli.StringFlag{Name: "method", Value: "auto", Usage: "`METHOD` of cleaning: " + methodNames},
		toggle("auto", "no-guard", "run the route as it was published, on the signal itself"),
		toggle("auto", "no-borrow", "only separate the leads, so that no part of a beat comes from other beats"),
		word("yoon", "variant", "`NAME`: prop, cprop, con or mcon", "prop"),
		number("yoon", "ica-highpass", "corner of the high-pass on the artifact's component, in `HZ`", "15"),
		number("yoon", "noise-ratio", "a lead is noisy below this `SHARE` of its negentropy at rest", "0.8"),
		number("yoon", "gaussian-below", "a lead is Gaussian below this `NEGENTROPY`", "5e-5"),
		number("yoon", "whitening-above", "the `CHANGE` that whitening must exceed", "0.01"),
		number("strasser", "qrs-factor", "the QRS threshold lies `C` deviations below the median peak", "2"),
		number("strasser, nagai, limit", "segment",
			"thresholds come from the extremes of segments of so many `SECONDS`", "1; 2 for limit"),
		number("nagai", "alpha", "least energy of a QRS complex, as a `SHARE` of the median peak", "0.6"),
		number("nagai", "interval-share", "least interval around a QRS complex, as a `SHARE` of the median", "0.4"),
		word("grey, limit", "wavelet", "`NAME`: db4, db5, db6, db8 or sym8", "db5; sym8 for limit"),
		word("grey", "threshold", "`RULE`: universal, level or bayes", "level"),
		toggle("grey", "soft", "shrink the coefficients that are kept"),
		toggle("grey", "no-gid", "leave out the grey incidence degree"),
		number("grey", "xi", "the distinguishing `COEFFICIENT` of that degree", "0.5"),
		word("limit", "limiter", "`FUNCTION`: hard, linear, sinusoidal or parabolic", "hard"),
		number("limit", "eta", "the limit lies `ETA` deviations below the mean of the segments' peaks", "0"),
		number("limit", "muscle", "threshold against muscle noise, in `DEVIATIONS` of the noise; 0 for none", "2"),
	}
}

const (
	methodCategory = "--method "
	methodNames    = "auto, yoon, strasser, nagai, grey or limit"
)

func parseMethod(c *cli.Context) (holter.Method, error) {
	name := strings.ToLower(c.String("method"))
	word := func(flag string) string { return strings.ToLower(c.String(flag)) }
	limit := holter.Limit{
		Family: wavelet.Family(word("wavelet")), Limiter: wavelet.Limiter(word("limiter")),
		Eta: c.Float64("eta"), SegmentS: c.Float64("segment"), MuscleFactor: c.Float64("muscle"),
	}
	if c.IsSet("muscle") && limit.MuscleFactor == 0 {
		limit.MuscleFactor = -1
	}
	method, ok := map[string]holter.Method{
		"auto": holter.Auto{NoGuard: c.Bool("no-guard"), NoBorrow: c.Bool("no-borrow")},
		"yoon": holter.Yoon{
			Variant: holter.Variant(word("variant")), HighpassHz: c.Float64("ica-highpass"),
			Rules: gate.Rules{
				NoiseRatio: c.Float64("noise-ratio"), GaussianBelow: c.Float64("gaussian-below"),
				WhiteningAbove: c.Float64("whitening-above"),
			},
		},
		"strasser": holter.Strasser{QRSFactor: c.Float64("qrs-factor"), SegmentS: c.Float64("segment")},
		"nagai": holter.Nagai{
			Alpha: c.Float64("alpha"), IntervalShare: c.Float64("interval-share"), SegmentS: c.Float64("segment"),
		},
		"grey": holter.Grey{
			Family: wavelet.Family(word("wavelet")), Threshold: wavelet.Threshold(word("threshold")),
			Soft: c.Bool("soft"), NoIncidence: c.Bool("no-gid"), Xi: c.Float64("xi"),
		},
		"limit": limit,
	}[name]
	if !ok {
		return nil, usageError(fmt.Sprintf("--method is %q and must be %s", name, methodNames))
	}
	return method, checkMethodFlags(c, name)
}

func checkMethodFlags(c *cli.Context, method string) error {
	for _, flag := range methodFlags() {
		name := flag.Names()[0]
		owners, isParameter := strings.CutPrefix(flag.(cli.CategorizableFlag).GetCategory(), methodCategory)
		if !isParameter || !c.IsSet(name) {
			continue
		}
		if !slices.Contains(list(owners), method) {
			return usageError(fmt.Sprintf("--%s belongs to --method %s, and the method is %s; "+
				"drop the flag or change the method", name, owners, method))
		}
		// The library would take 0 for the default.
		_, isNumber := flag.(*cli.Float64Flag)
		if isNumber && name != "eta" && (c.Float64(name) < 0 || c.Float64(name) == 0 && name != "muscle") {
			return usageError(fmt.Sprintf("--%s is %g and must be above 0", name, c.Float64(name)))
		}
	}
	return nil
}

// methodCaution says in one line what a method may take from the heart.
func methodCaution(method holter.Method) string {
	const advice = "; the default method keeps them"
	switch m := method.(type) {
	case holter.Auto:
		if m.NoGuard {
			return "--no-guard erases some ventricular beats and flattens some fibrillation" + advice
		}
	case holter.Nagai:
		return "this method erases some premature beats, as its paper says" + advice
	case holter.Grey:
		return "this method blunts QRS complexes and erases some small waves" + advice
	case holter.Yoon, holter.Strasser, holter.Limit:
		return "this method erases some ventricular beats" + advice
	}
	return ""
}
