package columnar

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // Windows and small containers have no zones of their own

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

const dayS = 86400

// pastMidnight makes a time of day go on rising.
func pastMidnight(seconds func(parquet.Value) float64) func(parquet.Value) float64 {
	var lastS, daysS float64
	return func(v parquet.Value) float64 {
		nowS := seconds(v)
		if lastS-nowS > dayS/2 {
			daysS += dayS
		}
		lastS = nowS
		return daysS + nowS
	}
}

// isInterval reports a column of durations as DuckDB writes them.
func (r *Reader) isInterval(name string) bool {
	return slices.ContainsFunc(r.file.Metadata().Schema, func(e format.SchemaElement) bool {
		return e.Name == name && e.ConvertedType.Valid && e.ConvertedType.V == deprecated.Interval
	})
}

// intervalSeconds reads the days and the milliseconds that follow the months.
func intervalSeconds(v parquet.Value) float64 {
	raw := v.ByteArray()
	return dayS*float64(binary.LittleEndian.Uint32(raw[4:])) + float64(binary.LittleEndian.Uint32(raw[8:]))/1000
}

// durationUnit returns that of a column of pandas's durations, which Parquet holds as bare numbers, or "".
func (r *Reader) durationUnit(name string) string {
	var frame struct {
		Columns []struct {
			Field string `json:"field_name"`
			Type  string `json:"numpy_type"`
		}
	}
	raw, _ := r.file.Lookup("pandas")
	json.Unmarshal([]byte(raw), &frame) // other writers leave none
	for _, c := range frame.Columns {
		if unit, isDuration := strings.CutPrefix(c.Type, "timedelta64["); isDuration && c.Field == name {
			return strings.TrimSuffix(unit, "]")
		}
	}
	return ""
}

// isInstant reports stamps that are stored in UTC.
func isInstant(logical *format.LogicalType) bool {
	if logical == nil {
		return false
	}
	stamp, isStamp := logical.Value.(*format.TimestampType)
	return isStamp && stamp.IsAdjustedToUTC
}

var zonePattern = regexp.MustCompile(`[A-Z][A-Za-z]+(/[A-Za-z][\w+-]*)+|[-+]\d\d:\d\d`)

// zone returns the one that Arrow or pandas noted beside the stamps, or nil. Parquet itself keeps none.
func (r *Reader) zone() *time.Location {
	encoded, _ := r.file.Lookup("ARROW:schema")
	schema, _ := base64.StdEncoding.DecodeString(encoded)
	frame, _ := r.file.Lookup("pandas")
	for _, name := range zonePattern.FindAllString(string(schema)+" "+frame, -1) {
		if offset, err := time.Parse("-07:00", name); err == nil {
			return offset.Location()
		}
		if zone, err := time.LoadLocation(name); err == nil {
			return zone
		}
	}
	return nil
}

// inZone gives instants by the local clock as it was at the first one.
func (r *Reader) inZone(seconds func(parquet.Value) float64) func(parquet.Value) float64 {
	zone := r.zone()
	if zone == nil {
		r.warnings = append(r.warnings, "its stamps are in UTC and name no other zone, so the start and the night "+
			"go by UTC; `holter edit --recorded` sets the local time")
		return seconds
	}
	var offsetS *int
	return func(v parquet.Value) float64 {
		if offsetS == nil {
			_, ahead := time.Unix(int64(seconds(v)), 0).In(zone).Zone()
			offsetS = &ahead
		}
		return seconds(v) + float64(*offsetS)
	}
}
