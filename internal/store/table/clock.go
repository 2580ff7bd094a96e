package table

import (
	"strconv"

	"github.com/holter-ica/holter/internal/base"
)

// Clock places the samples of a table in time.
type Clock struct {
	base.Clock
	RateHz float64
}

// At returns the value of a Timestamp column for a time in seconds from the start.
func (c Clock) At(seconds float64) int64 { return c.Time(seconds).UnixMicro() }

// Metadata returns what every table says about its recording.
func (c Clock) Metadata(record, units string) map[string]string {
	return map[string]string{
		"holter.schema_version": strconv.Itoa(base.Schema),
		"holter.version":        base.Release,
		"holter.record":         record,
		"holter.rate_hz":        strconv.FormatFloat(c.RateHz, 'f', -1, 64),
		"holter.units":          units,
		"holter.start":          c.Start.Format(base.ClockLayout),
		"holter.start_known":    strconv.FormatBool(c.DateKnown),
	}
}
