// Package page has what the report, the index and the viewer share: their style and their way to write times.
package page

import (
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/holter-ica/holter/internal/base"
)

// Style is the style sheet of every page.
//
//go:embed style.css
var Style string

//go:embed page.html
var shared string

// Generator is in the head of every page, and marks it as ours.
const Generator = `<meta name="generator" content="holter">`

// New parses a page's template, with the shared parts "head", "meta", "figure" and "grades".
func New(source string) *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style":    func() template.CSS { return template.CSS(Style) },
		"duration": Duration,
		"count":    Count,
		"join":     strings.Join,
		"percent":  func(share float64) string { return fmt.Sprintf("%.1f\u202F%%", 100*share) },
		"readable": Readable,
		"share":    Share,
		"plural":   Plural,
		"number":   Number,
	}).Parse(shared + source))
}

// Number writes a figure that may be missing.
func Number(decimals int, x *float64) string {
	if x == nil || math.IsNaN(*x) {
		return "–"
	}
	scale := math.Pow10(decimals)
	return strings.Replace(strconv.FormatFloat(math.Round(*x*scale)/scale+0, 'f', decimals, 64), "-", "−", 1)
}

// Millivolts writes microvolts as millivolts, to the hundredth.
func Millivolts(uv float64) string { return Number(2, new(uv/1000)) }

// BPM writes a rate with its unit. Unlike %.0f it rounds a half up, as Number does.
func BPM(bpm float64) string { return Number(0, &bpm) + "\u00A0bpm" }

// Count groups the digits of a number in threes, from 10,000 on.
func Count(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0 && n >= 10_000; i -= 3 {
		digits = digits[:i] + "\u202F" + digits[i:]
	}
	return digits
}

// Plural writes a count with its noun.
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Duration writes a length of time in its two largest units.
func Duration(seconds float64) string {
	switch whole := int(math.Round(seconds)); {
	case whole < 60:
		return strconv.FormatFloat(math.Round(10*seconds)/10, 'f', -1, 64) + "\u00A0s"
	case whole < 3600:
		return fmt.Sprintf("%d\u00A0min %02d\u00A0s", whole/60, whole%60)
	default:
		return fmt.Sprintf("%d\u00A0h %02d\u00A0min", (whole+30)/3600, (whole+30)/60%60)
	}
}

// Clock writes times of a recording by the recorder's clock.
type Clock struct{ base.Clock }

// Time returns the clock to the millisecond, so that rounding cannot turn a whole second into the one before.
func (c Clock) Time(atS float64) time.Time { return c.Clock.Time(base.Milliseconds(atS)) }

// At writes a time, with its day if that is not the first.
func (c Clock) At(atS float64) string {
	if t := c.Time(atS); c.Day(atS) != c.Day(0) {
		return c.Day(atS) + " " + t.Format(time.TimeOnly)
	}
	return c.Time(atS).Format(time.TimeOnly)
}

// Minute is At without the seconds.
func (c Clock) Minute(atS float64) string {
	text := c.At(atS)
	return text[:len(text)-len(":05")]
}

// Day names the day of a time.
func (c Clock) Day(atS float64) string {
	if c.DateKnown {
		return c.Time(atS).Format("2\u00A0Jan")
	}
	const day = 24 * time.Hour
	return fmt.Sprint("day\u00A0", 1+int(c.Time(atS).Truncate(day).Sub(c.Start.Truncate(day))/day))
}

// Title says what the times are.
func (c Clock) Title() string {
	if !c.TellsTimeOfDay() {
		return "time from the start (h:min:s)"
	}
	return "clock time (h:min:s)"
}

// Readable writes the readable share in percent. It rounds down, so that 100 % means all.
func Readable(share float64) string { return fmt.Sprintf("%.1f %%", math.Floor(1000*share+1e-6)/10) }

// Share writes a part of a whole in percent, so that 0 means none and 100 all.
func Share(share float64) string {
	switch percent := math.Round(1000*share) / 10; {
	case share > 0 && percent == 0:
		return "under 0.1\u00A0%"
	case share < 1 && percent == 100:
		return "99.9\u00A0%"
	default:
		return fmt.Sprintf("%g\u00A0%%", percent)
	}
}
