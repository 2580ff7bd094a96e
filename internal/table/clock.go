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

// Samples adds the sample and time columns of n rows, from a first sample on. It returns numbers
// for use as scratch in the next call.
func (w *Writer) Samples(sampleColumn, timeColumn int, c Clock, first int64, n int, numbers []int64) []int64 {
	numbers = numbers[:0]
	for i := range int64(n) {
		numbers = append(numbers, first+i)
	}
	w.Int64s(sampleColumn, numbers)
	start, periodUS := c.Start.UnixMicro(), 1e6/c.RateHz
	for i, sample := range numbers {
		numbers[i] = start + int64(float64(sample)*periodUS+0.5)
	}
	w.Int64s(timeColumn, numbers)
	return numbers
}
