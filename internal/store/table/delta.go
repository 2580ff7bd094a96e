package table

import (
	"encoding/binary"
	"slices"
)

// deltaBlock is the number of differences in a block of the library's delta encoding.
const deltaBlock = 128

// deltaEncoder packs a short last block as narrowly as the others. The library pads it with zeros, whose
// differences from a timestamp take over 50 bits, and fastparquet reads those as wrong dates.
type deltaEncoder[T int32 | int64] struct{ padded []T }

func (e *deltaEncoder[T]) encode(dst []byte, values []T, pack func([]byte, []T) ([]byte, error)) ([]byte, error) {
	count := len(values)
	inLast := max(0, count-1) % deltaBlock
	if inLast == 0 {
		return pack(dst, values)
	}
	least := values[count-1] - values[count-2]
	for i := count - inLast; i < count; i++ {
		least = min(least, values[i]-values[i-1])
	}
	// Steps of the block's least difference take no bits, as the format wants of padding.
	e.padded = append(e.padded[:0], values...)
	for range deltaBlock - inLast {
		e.padded = append(e.padded, e.padded[len(e.padded)-1]+least)
	}
	dst, err := pack(dst, e.padded)
	if err != nil {
		return nil, err
	}
	// The count follows the size of a block and its number of miniblocks.
	at := 0
	for range 2 {
		_, size := binary.Uvarint(dst[at:])
		at += size
	}
	_, size := binary.Uvarint(dst[at:])
	return slices.Replace(dst, at, at+size, binary.AppendUvarint(nil, uint64(count))...), nil
}

// appendSteady appends the delta encoding of count values with equal steps. Each block is its least
// difference, and a width of no bits for each miniblock.
func appendSteady(dst []byte, first, step int64, count int) []byte {
	const miniblocks = 4
	for _, size := range [...]int{deltaBlock, miniblocks, count} {
		dst = binary.AppendUvarint(dst, uint64(size))
	}
	dst = binary.AppendVarint(dst, first)
	for left := count - 1; left > 0; left -= deltaBlock {
		dst = append(binary.AppendVarint(dst, step), make([]byte, miniblocks)...)
	}
	return dst
}
