package wfdb

import (
	"encoding/binary"
	"math"
)

// codec describes a storage format. Samples are packed in groups that ignore signals and frames.
type codec struct {
	groupSamples, groupBytes int64
	bits                     int
	// unpack decodes whole groups. It is nil for format 0 and for FLAC.
	unpack func(dst []int32, src []byte)
}

const (
	formatNull       = 0
	formatDifference = 8
)

var codecs = map[int]codec{
	formatNull:       {},
	formatDifference: {1, 1, 8, unpack8},
	16:               {1, 2, 16, unpack16},
	24:               {1, 3, 24, unpack24},
	32:               {1, 4, 32, unpack32},
	61:               {1, 2, 16, unpack61},
	80:               {1, 1, 8, unpack80},
	160:              {1, 2, 16, unpack160},
	212:              {2, 3, 12, unpack212},
	310:              {3, 4, 10, unpack310},
	311:              {3, 4, 10, unpack311},
	508:              {bits: 8},
	516:              {bits: 16},
	524:              {bits: 24},
}

func isFLAC(format int) bool { return format > 500 }

// invalidCode is the stored value that marks a missing sample. Format 8 has none.
func invalidCode(format int) int32 {
	if format == formatDifference || format == formatNull {
		return math.MinInt32
	}
	return -1 << (codecs[format].bits - 1)
}

// samplesIn counts the whole samples in so many bytes, those of a last, partial group included.
func samplesIn(format int, bytes int64) int64 {
	c := codecs[format]
	samples := bytes / c.groupBytes * c.groupSamples
	rest := bytes % c.groupBytes
	switch {
	case format == 311 && rest == 3:
		return samples + 2
	case c.groupSamples > 1 && rest >= 2:
		return samples + 1
	}
	return samples
}

func signExtend(value uint32, bits uint) int32 { return int32(value<<(32-bits)) >> (32 - bits) }

func unpack8(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(int8(src[i]))
	}
}

func unpack16(dst []int32, src []byte) {
	for len(dst) >= 4 && len(src) >= 8 {
		four := binary.LittleEndian.Uint64(src)
		dst[0], dst[1] = int32(int16(four)), int32(int16(four>>16))
		dst[2], dst[3] = int32(int16(four>>32)), int32(int16(four>>48))
		dst, src = dst[4:], src[8:]
	}
	for i := range dst {
		dst[i] = int32(int16(binary.LittleEndian.Uint16(src[2*i:])))
	}
}

func unpack24(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = signExtend(uint32(src[3*i])|uint32(src[3*i+1])<<8|uint32(src[3*i+2])<<16, 24)
	}
}

func unpack32(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(binary.LittleEndian.Uint32(src[4*i:]))
	}
}

func unpack61(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(int16(binary.BigEndian.Uint16(src[2*i:])))
	}
}

func unpack80(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(src[i]) - 128
	}
}

func unpack160(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(binary.LittleEndian.Uint16(src[2*i:])) - 32768
	}
}

func unpack212(dst []int32, src []byte) {
	for ; len(dst) >= 2; dst, src = dst[2:], src[3:] {
		dst[0] = signExtend(uint32(src[0])|uint32(src[1])<<8, 12)
		dst[1] = signExtend(uint32(src[2])|uint32(src[1]>>4)<<8, 12)
	}
}

func unpack310(dst []int32, src []byte) {
	for ; len(dst) >= 3; dst, src = dst[3:], src[4:] {
		first := uint32(binary.LittleEndian.Uint16(src))
		second := uint32(binary.LittleEndian.Uint16(src[2:]))
		dst[0] = signExtend(first>>1, 10)
		dst[1] = signExtend(second>>1, 10)
		dst[2] = signExtend(first>>11|second>>11<<5, 10)
	}
}

func unpack311(dst []int32, src []byte) {
	for ; len(dst) >= 3; dst, src = dst[3:], src[4:] {
		word := binary.LittleEndian.Uint32(src)
		dst[0] = signExtend(word, 10)
		dst[1] = signExtend(word>>10, 10)
		dst[2] = signExtend(word>>20, 10)
	}
}
