package table

import (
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
