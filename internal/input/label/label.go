// Package label knows what recorders and people call signals and their units.
package label

import (
	"regexp"
	"strings"
	"unicode"
)

// standardNames maps the upper-case spelling of each lead that has a standard name to that name.
var standardNames = func() map[string]string {
	names := map[string]string{"ML2": "MLII", "DI": "I", "DII": "II", "DIII": "III"}
	for name := range strings.FieldsSeq(`I II III aVR aVL aVF V V1 V2 V3 V4 V5 V6 V7 V8 V9 V3R V4R V5R V6R
		MLI MLII MLIII MCL MCL1 MCL2 MCL3 MCL4 MCL5 MCL6 CM2 CM4 CM5 CC5 CS5 X Y Z VX VY VZ ES AS AI`) {
		names[strings.ToUpper(name)] = name
	}
	return names
}()

// Minus stands for a minus sign in a lead's name, which may hold only letters, digits and underscores.
const Minus = "minus_"

var (
	// leadAffixPattern matches what devices put around a lead's name, once separators are gone.
	leadAffixPattern = regexp.MustCompile(
		`^(?:ECG|EKG)?(?:LEAD|ABL(?:EITUNG)?|DERIV(?:ATION)?)?(.*?)(?:ECG|EKG|REF)?$`)
	// leadInProsePattern finds a lead that a longer description names.
	leadInProsePattern = regexp.MustCompile(`(?i)\b(?:lead|ableitung|d[eé]rivation)[ :]+([-−]?\w+)[ .)]*(?:$|[,;(])`)
	// signPattern matches the sign of an inverted lead, as in Cabrera's -aVR, and not a hyphen as in ECG-II.
	signPattern = regexp.MustCompile(`(^|\s)([-−–]|` + Minus + `)(\pL)`)
	ecgPattern  = regexp.MustCompile(`(?i)E[CK]G|electrocardio`)
	// notWaveformPattern matches what is derived from an ECG and named after it.
	notWaveformPattern = regexp.MustCompile(
		`(?i)` + Word(`hr|hrv|rr|rate|bpm|resp\w*|imp\w*|quality|status\d*|marker|peaks?|onsets?|offsets?|phase`))
	// placeholderPattern matches a label that only numbers a channel, once separators are gone.
	placeholderPattern = regexp.MustCompile(
		`^((CH|CHAN|CHANNEL|KANAL|CANAL|LEAD|SIG|SIGNAL|RECORD.*SIGNAL)?\d*|(SIG|SIGNAL)\d+FMT\d+)$`)
	// genericPattern matches what a table's author calls the one thing that was measured.
	genericPattern = regexp.MustCompile(
		`^(RAW|FILTERED)?(VAL|VALUES?|SAMPLES?|DATA|VOLTAGE|AMPLITUDE|ADC|SIGNAL|COL|COLUMN|EXG(CHANNEL|CH)?)?\d*$`)
	otherSignalPattern = regexp.MustCompile(
		`(?i)eeg|eog|emg|resp|pleth|ppg|spo2|sao2|co2|flow|temp|acc|gyro|angle|marker|status|trig|sound|pcg|eda|gsr|` +
			Word(`a?bp|art|pap|cvp|icp|sv|so2|hrv?|rri?|ibi|bpm|heart.?rate|batt(ery)?`))
)

// Word returns a pattern that matches any of the alternatives where no letter adjoins it.
func Word(alternatives string) string { return `(^|[^a-z])(` + alternatives + `)([^a-z]|$)` }

// Squeeze returns a label in upper case with only its letters and digits.
func Squeeze(label string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToUpper(r)
		}
		return -1
	}, label)
}

// Standard recognises a lead in spellings such as "ECG II", "avr", "Lead_V2" or "bedside ECG, lead II".
// The name of an inverted lead begins with Minus.
func Standard(label string) (string, bool) {
	if name, ok := signed(label); ok {
		return name, true
	}
	if found := leadInProsePattern.FindAllStringSubmatch(label, 2); len(found) == 1 {
		return signed(found[0][1])
	}
	return "", false
}

func signed(label string) (string, bool) {
	unsigned := signPattern.ReplaceAllString(label, "$1$3")
	if first, second, isPair := strings.Cut(unsigned, "-"); isPair && bare(first) != "" && bare(second) != "" {
		return "", false // I-II is a difference, though its letters spell III
	}
	name := bare(unsigned)
	if name != "" && unsigned != label {
		name = Minus + name
	}
	return name, name != ""
}

func bare(label string) string {
	return standardNames[leadAffixPattern.FindStringSubmatch(Squeeze(label))[1]]
}

// MentionsECG reports whether a text has the word in it.
func MentionsECG(text string) bool { return ecgPattern.MatchString(text) }

// IsECG reports whether a label says that its signal is an ECG, and not something derived from one.
func IsECG(label string) bool { return MentionsECG(label) && !notWaveformPattern.MatchString(label) }

// IsOther reports whether a label names a signal that is plainly no ECG.
func IsOther(label string) bool { return otherSignalPattern.MatchString(label) }

// IsPlaceholder reports whether a label is blank, or only numbers a channel.
func IsPlaceholder(label string) bool { return placeholderPattern.MatchString(Squeeze(label)) }

// IsGeneric is IsPlaceholder for the column of a table, which may also be called "value" or the like.
func IsGeneric(label string) bool {
	return IsPlaceholder(label) || genericPattern.MatchString(Squeeze(label))
}

var unitAbbreviator = strings.NewReplacer(
	"µ", "u", "μ", "u", "micro", "u", "milli", "m", "nano", "n", "volts", "v", "volt", "v", " ", "")

// MicrovoltsPer returns the size of a unit of voltage, in any usual spelling.
func MicrovoltsPer(unit string) (float64, bool) {
	unit = strings.ToLower(strings.Trim(unit, " []()"))
	switch unitAbbreviator.Replace(unit) {
	case "nv":
		return 1e-3, true
	case "uv":
		return 1, true
	case "mv":
		return 1e3, true
	case "v":
		return 1e6, true
	}
	return 0, false
}

// Counts is the unit of a signal whose size in volts is unknown.
const Counts = "counts"

// IsCounts reports whether a unit says that a signal is not calibrated.
func IsCounts(unit string) bool {
	switch Squeeze(unit) {
	case "COUNTS", "COUNT", "ADU", "ADC", "LSB", "AU", "RAW", "BITS":
		return true
	}
	return false
}
