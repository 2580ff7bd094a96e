package table

import (
	"cmp"
	"encoding/binary"
	"math"

	"github.com/parquet-go/parquet-go/format"
)

type bounds[T int64 | float64] struct {
	low, high T
	known     bool
}

// include passes over NaN.
func (b *bounds[T]) include(low, high T) {
	if !b.known && low <= high {
		*b = bounds[T]{low, high, true}
	}
	if low < b.low {
		b.low = low
	}
	if high > b.high {
		b.high = high
	}
}

// statistics let a reader pass over the chunks and pages that it has no use for.
type statistics struct {
	whole bounds[int64]
	real  bounds[float64]
	// texts are in order.
	texts []string
	// byPage has the bounds of plain Int64 pages, by which beats and windows are sought.
	byPage format.ColumnIndex
}

func (s *statistics) addPage(t Type, p page) {
	if p.whole.known {
		s.whole.include(p.whole.low, p.whole.high)
	}
	if p.real.known {
		s.real.include(p.real.low, p.real.high)
	}
	if t == Int64 && p.encoding == format.Plain {
		s.byPage.NullPages = append(s.byPage.NullPages, false)
		s.byPage.MinValues = append(s.byPage.MinValues, plain(t, uint64(p.whole.low)))
		s.byPage.MaxValues = append(s.byPage.MaxValues, plain(t, uint64(p.whole.high)))
	}
}

func (s *statistics) ofChunk(t Type) format.Statistics {
	var low, high uint64
	switch {
	case len(s.texts) > 0:
		return format.Statistics{MinValue: []byte(s.texts[0]), MaxValue: []byte(s.texts[len(s.texts)-1])}
	case s.whole.known:
		low, high = uint64(s.whole.low), uint64(s.whole.high)
	case s.real.known:
		// The format wants a bound of zero to cover both of its signs.
		lowest, highest := s.real.low, cmp.Or(s.real.high, 0)
		if lowest == 0 {
			lowest = math.Copysign(0, -1)
		}
		if low, high = math.Float64bits(lowest), math.Float64bits(highest); t == NullableFloat32 {
			low, high = uint64(math.Float32bits(float32(lowest))), uint64(math.Float32bits(float32(highest)))
		}
	default:
		return format.Statistics{}
	}
	return format.Statistics{MinValue: plain(t, low), MaxValue: plain(t, high)}
}

// plain encodes the bits of a number.
func plain(t Type, bits uint64) []byte {
	if t == Int32 || t == NullableInt32 || t == NullableFloat32 {
		return binary.LittleEndian.AppendUint32(nil, uint32(bits))
	}
	return binary.LittleEndian.AppendUint64(nil, bits)
}
