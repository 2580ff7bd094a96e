package table

import (
	"encoding/binary"
	"sync"

	"github.com/klauspost/compress/zstd"
	parquetzstd "github.com/parquet-go/parquet-go/compress/zstd"
)

// windowBytes is how far back a page is searched for repeats. The library's own window takes 16 MB an encoder,
// and finds no more in columns of numbers.
const windowBytes = 128 << 10

// smallCodec is Zstandard at its fastest, in little memory.
type smallCodec struct {
	parquetzstd.Codec
	encoders sync.Pool
}

var codec = new(smallCodec)

func (c *smallCodec) Encode(dst, src []byte) ([]byte, error) {
	encoder, isPooled := c.encoders.Get().(*zstd.Encoder)
	if !isPooled {
		var err error
		encoder, err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(windowBytes),
			zstd.WithEncoderConcurrency(1), zstd.WithZeroFrames(true), zstd.WithEncoderCRC(false))
		if err != nil {
			return nil, err
		}
	}
	defer c.encoders.Put(encoder)
	return encoder.EncodeAll(src, dst[:0]), nil
}

// appendStored appends a Zstandard frame that holds content as it is (RFC 8878, section 3.1.1).
func appendStored(dst, content []byte) []byte {
	const frameMagic, oneSegmentWithSize, longestBlock = 0xFD2FB528, 0xA0, 128 << 10
	dst = append(binary.LittleEndian.AppendUint32(dst, frameMagic), oneSegmentWithSize)
	dst = binary.LittleEndian.AppendUint32(dst, uint32(len(content)))
	for isLast := false; !isLast; {
		length := min(len(content), longestBlock)
		header := length << 3
		if isLast = length == len(content); isLast {
			header++
		}
		dst = append(append(dst, byte(header), byte(header>>8), byte(header>>16)), content[:length]...)
		content = content[length:]
	}
	return dst
}
