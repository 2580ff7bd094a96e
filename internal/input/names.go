package input

import (
	"regexp"
	"strconv"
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

var (
	// leadAffixPattern matches what devices put around a lead's name, once separators are gone.
	leadAffixPattern = regexp.MustCompile(
		`^(?:ECG|EKG)?(?:LEAD|ABL(?:EITUNG)?|DERIV(?:ATION)?)?(.*?)(?:ECG|EKG|REF)?$`)
	ecgPattern = regexp.MustCompile(`(?i)E[CK]G|electrocardio`)
	// notWaveformPattern matches what is derived from an ECG and named after it.
	notWaveformPattern = regexp.MustCompile(`(?i)` + word(`hr|hrv|rr|rate|bpm|resp\w*|imp\w*|quality|status|marker`))
	// placeholderPattern matches a label that only numbers a channel, once separators are gone.
	placeholderPattern = regexp.MustCompile(
		`^((CH|CHAN|CHANNEL|KANAL|CANAL|LEAD|SIG|SIGNAL|RECORD.*SIGNAL)?\d*|(SIG|SIGNAL)\d+FMT\d+)$`)
	otherSignalPattern = regexp.MustCompile(
		`(?i)eeg|eog|emg|resp|pleth|ppg|spo2|sao2|co2|flow|temp|acc|gyro|angle|marker|status|trig|sound|pcg|eda|gsr|` +
			word(`a?bp|art|pap|cvp|icp|sv|so2|hrv?|rr`))
)

// word returns a pattern that matches any of the alternatives where no letter adjoins it.
func word(alternatives string) string { return `(^|[^a-z])(` + alternatives + `)([^a-z]|$)` }

// squeeze returns a label in upper case with only its letters and digits.
func squeeze(label string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToUpper(r)
		}
		return -1
	}, label)
}

// standardName recognises a lead in spellings such as "ECG II", "avr" or "Lead_V2".
func standardName(label string) (string, bool) {
	name, ok := standardNames[leadAffixPattern.FindStringSubmatch(squeeze(label))[1]]
	return name, ok
}

// ColumnName returns a label with an underscore for anything but letters and digits. A signal
// with no label is named by its position, which counts from 0.
func ColumnName(label string, position int) string {
	if squeeze(label) == "" {
		return "signal" + strconv.Itoa(position+1)
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '_'
	}, strings.TrimSpace(label))
}

// MakeUnique appends _2, _3... to repeated names. Letter case does not tell names apart, since it
// does not in SQL.
func MakeUnique(names []string) {
	taken := map[string]bool{}
	for i, name := range names {
		for copies := 2; taken[strings.ToUpper(names[i])]; copies++ {
			names[i] = name + "_" + strconv.Itoa(copies)
		}
		taken[strings.ToUpper(names[i])] = true
	}
}

var unitAbbreviator = strings.NewReplacer(
	"µ", "u", "μ", "u", "micro", "u", "milli", "m", "nano", "n", "volts", "v", "volt", "v")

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
