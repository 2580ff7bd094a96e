// Package tabular makes a recording of a table with a row per sample. It tells the columns of time from
// those of signals, finds the rate and the lost samples, and keeps the values in a temporary file so
// that any part can be read again.
package tabular

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input/label"
)

// Source reads a table's rows in order, whatever its format.
type Source interface {
	Header() Header
	// Next fills a value per column, NaN where there is none. It returns io.EOF after the last row.
	Next(row []float64) error
	// Ignore tells that a column's values are no longer looked at.
	Ignore(column int)
	// TextOf returns the text behind a value of a Text column, if it is one of the first few that the column had.
	TextOf(column int, value float64) string
	// Warnings lists what was assumed or repaired so far.
	Warnings() []string
}

// Header is what a table says of itself.
type Header struct {
	Columns []Column
	// RateHz is 0 if none is stated. RateDoubt says why, if the table states several.
	RateHz    float64
	RateDoubt string
	// Unit is that of the signals whose columns state none. It may be empty.
	Unit string
	// Start has no zone. It is the zero time if the date is unknown, and may lack the time of day.
	Start   time.Time
	HasTime bool
	// Patient may identify a person.
	Patient string
}

// Column describes a column. Name and Unit may be empty.
type Column struct {
	Name, Unit string
	Kind       Kind
	// IsZoned is set for a Clock that says its zone, and so never jumps with summer time.
	IsZoned bool
}

// Kind is what a column's values stand for.
type Kind int

const (
	Number Kind = iota
	// Clock values are seconds on the recorder's clock: from 1970, or from the first midnight if the date is unknown.
	Clock
	// Text values only tell one text from another; see Texts.
	Text
)

// Texts gives the cells of a Text column their values, and remembers the first few. The zero value is ready.
type Texts struct {
	values []float64
	texts  []string
}

// Value is a cell's FNV hash.
func (t *Texts) Value(cell []byte) float64 {
	hash := uint32(2166136261)
	for _, b := range cell {
		hash = (hash ^ uint32(b)) * 16777619
	}
	if len(t.values) < mostKeys && !slices.Contains(t.values, float64(hash)) {
		decoded, _ := text.Field(cell)
		t.values, t.texts = append(t.values, float64(hash)), append(t.texts, decoded)
	}
	return float64(hash)
}

// Of undoes Value, or returns "".
func (t *Texts) Of(value float64) string {
	if i := slices.Index(t.values, value); i >= 0 {
		return t.texts[i]
	}
	return ""
}

// MostBytes bounds what a file of some size may unpack to, and the temporary file. An ECG packs by a
// factor of 3 to 10, and a file that is made to fill a disk by 1000.
func MostBytes(fileBytes int64) int64 { return max(256<<20, 100*fileBytes) }

var secondsIn = func() map[string]float64 {
	units := map[string]float64{}
	for seconds, spellings := range map[float64]string{
		1e-9: "ns nsec nanos nanosecond nanoseconds", 1e-6: "us µs μs usec micros microsecond microseconds",
		1e-3: "ms msec msecs millis millisecond milliseconds", 1: "s sec secs second seconds sek",
		60: "min minute minutes", 3600: "h hour hours",
	} {
		for spelling := range strings.FieldsSeq(spellings) {
			units[spelling] = seconds
		}
	}
	return units
}()

// SecondsIn returns the length of a unit of time, or 0 for any other unit.
func SecondsIn(unit string) float64 { return secondsIn[strings.ToLower(strings.Trim(unit, " []()"))] }

// IsUnit reports whether a text is a unit of time or of a lead.
func IsUnit(text string) bool {
	_, isVoltage := label.MicrovoltsPer(text)
	return isVoltage || SecondsIn(text) != 0 || label.IsCounts(text)
}

var (
	bracketedPattern = regexp.MustCompile(`^(.*?)[\s_]*([\[(])([^\[\]()]*)[\])]$`)
	suffixPattern    = regexp.MustCompile(`^(?:(.*?)(?:\s+in)?[\s_/.,-]+)?(\pL+)$`)
	camelPattern     = regexp.MustCompile(`^(.*\p{Ll})(Ms|Us|Ns|Sec|Millis|Micros|Nanos|Mv|MV|Uv|UV)$`)
	timePattern      = regexp.MustCompile(`(?i)time|stamp|zeit|temps|tiempo|tijd|elapsed|clock|epoch|^(t|ts|date)$`)
)

// Named makes a column of a heading such as "ecg [uV]", "II_mv" or "time in s".
func Named(heading string) Column {
	heading = strings.TrimSpace(heading)
	if m := bracketedPattern.FindStringSubmatch(heading); m != nil && (m[2] == "[" || IsUnit(m[3])) {
		return Column{Name: m[1], Unit: strings.TrimSpace(m[3])}
	}
	for _, pattern := range []*regexp.Regexp{suffixPattern, camelPattern} {
		// A capital V is more often a chest lead than a unit, and "raw" is part of a name.
		if m := pattern.FindStringSubmatch(heading); m != nil && IsUnit(m[2]) && m[2] != "V" && !label.IsCounts(m[2]) {
			return Column{Name: m[1], Unit: m[2]}
		}
	}
	return Column{Name: heading}
}

// IsTime reports whether a heading names a time or a count of rows.
func IsTime(heading string) bool {
	return timePattern.MatchString(Named(heading).Name) || counterPattern.MatchString(heading)
}

// IsFamiliar reports whether a heading is one that columns of recordings have, as a title or a person's name is not.
func IsFamiliar(heading string) bool {
	c := Named(heading)
	_, isStandard := label.Standard(c.Name)
	isNamed := strings.ContainsFunc(c.Name, func(r rune) bool { return r > '9' })
	return IsUnit(c.Unit) || isStandard || label.MentionsECG(c.Name) || timePattern.MatchString(c.Name) ||
		isNamed && (label.IsGeneric(c.Name) || counterPattern.MatchString(c.Name))
}
