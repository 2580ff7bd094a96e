package base

import "strings"

// optionFlags pairs each option of the library with the flag that sets it. The library's errors name
// options, and the command rewrites those as flags. A name comes before any that it begins with.
var optionFlags = []struct{ option, flag string }{
	{"Options.RestFrom to Options.RestTo", "rest"},
	{"Options.Leads", "leads"},
	{"Options.From", "from"},
	{"Options.To", "to"},
	{"Options.Mains", "mains"},
	{"Options.HighpassHz", "highpass"},
	{"Options.ResampleHz", "resample"},
	{"Options.Formats", "format"},
	{"Options.Jobs", "jobs"},
	{"Stated.RateHz", "rate"},
	{"Stated.Unit", "unit"},
	{"Stated.CountsPerMV", "gain"},
	{"Options.Thresholds.PauseS", "pause"},
	{"Options.Thresholds.SlowBPM", "slow"},
	{"Options.Thresholds.FastBPM", "fast"},
	{"Exercise.Protocol", "protocol"},
	{"Exercise.Stages", "stages"},
	{"Exercise.Start", "start"},
	{"Exercise.Stop", "stop"},
	{"Exercise.AgeYears", "age"},
	{"Exercise.WeightKg", "weight"},
	{"Exercise.Angina", "angina"},
	{"Method.Variant", "variant"},
	{"Method.HighpassHz", "ica-highpass"},
	{"Method.Rules.NoiseRatio", "noise-ratio"},
	{"Method.Rules.GaussianBelow", "gaussian-below"},
	{"Method.Rules.WhiteningAbove", "whitening-above"},
	{"Method.QRSFactor", "qrs-factor"},
	{"Method.SegmentS", "segment"},
	{"Method.Alpha", "alpha"},
	{"Method.IntervalShare", "interval-share"},
	{"Method.Family", "wavelet"},
	{"Method.Threshold", "threshold"},
	{"Method.Xi", "xi"},
	{"Method.Limiter", "limiter"},
	{"Method.Eta", "eta"},
	{"Method.MuscleFactor", "muscle"},
}

// OptionOf returns the library's name for a flag, given without its dashes. It panics if there is none.
func OptionOf(flag string) string {
	for _, pair := range optionFlags {
		if pair.flag == flag {
			return pair.option
		}
	}
	panic("base: no option for the flag " + flag)
}

// CleanAgain is the remedy for damaged results. The command redoes results only with a flag.
const CleanAgain = "clean the recording again"

// NameFlags rewrites a message of the library for a user of the command.
func NameFlags(message string) string {
	for _, pair := range optionFlags {
		message = strings.ReplaceAll(message, pair.option, "--"+pair.flag)
	}
	return strings.NewReplacer("HighpassOff", "off", "; "+CleanAgain, "; "+CleanAgain+" with --force").Replace(message)
}
