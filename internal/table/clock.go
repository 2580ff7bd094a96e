package table

import (
	"math"
	"strconv"
	"time"

	"github.com/holter-ica/holter/internal/version"
)

// StartLayout prints a recorder's clock, which has no zone.
const StartLayout = "2006-01-02T15:04:05.999999"

// Clock places samples in time.
type Clock struct {
	Start      time.Time
	StartKnown bool
	RateHz     float64
}

// At returns the value of a Timestamp column for a time in seconds from the start.
func (c Clock) At(seconds float64) int64 { return c.Start.UnixMicro() + int64(math.Round(seconds*1e6)) }

// Metadata returns what every table says about its recording.
func (c Clock) Metadata(record, units string) map[string]string {
	return map[string]string{
		"holter.schema_version": strconv.Itoa(version.Schema),
		"holter.version":        version.Release,
		"holter.record":         record,
		"holter.rate_hz":        strconv.FormatFloat(c.RateHz, 'f', -1, 64),
		"holter.units":          units,
		"holter.start":          c.Start.Format(StartLayout),
		"holter.start_known":    strconv.FormatBool(c.StartKnown),
	}
}
