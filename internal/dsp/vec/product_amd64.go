//go:build !purego

package vec

// These add to a tile of ProductColumns columns, and of 16 or 4 rows. Strides are in bytes.

//go:noescape
func productTile16(dst, a, b, bias *float32, offsets *int32, count, rowStride, widthStride int)

//go:noescape
func productTile4(dst, a, b, bias *float32, offsets *int32, count, rowStride, widthStride int)

func productVector(dst []float32, a Gathered, b, bias []float32) (row int) {
	const valueBytes = 4
	width := len(bias)
	rows := len(dst) / width
	count, rowStride, widthStride := len(a.Offsets), a.RowStride*valueBytes, width*valueBytes
	for ; hasWideVectors && row+16 <= rows; row += 16 {
		for at := 0; at < width; at += ProductColumns {
			values := &a.Values[row*a.RowStride]
			productTile16(&dst[row*width+at], values, &b[at], &bias[at], &a.Offsets[0], count, rowStride, widthStride)
		}
	}
	for ; hasVectors && row+4 <= rows; row += 4 {
		for at := 0; at < width; at += ProductColumns {
			values := &a.Values[row*a.RowStride]
			productTile4(&dst[row*width+at], values, &b[at], &bias[at], &a.Offsets[0], count, rowStride, widthStride)
		}
	}
	return row
}
