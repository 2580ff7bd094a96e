//go:build !purego

package vec

// fixedTiles adds to ProductColumns columns of so many tiles of 4 rows. Strides are in bytes.
//
//go:noescape
func fixedTiles(dst *float32, a, b *int16, bias *float32, tiles, taps, rowStride, tapGap, widthStride int,
	unit float32)

//go:noescape
func rectifyFixed16(dst *int16, x *float32, blocks int, scale float32)

func fixedProductVector(dst []float32, a Windows, b Fixed, bias []float32) (doneRows int) {
	const tileRows, shortBytes, floatBytes = 4, 2, 4
	width := len(bias)
	tiles := len(dst) / width / tileRows
	if !hasVectors || tiles == 0 {
		return 0
	}
	rowStride := a.Width * shortBytes
	for at := 0; at < width; at += ProductColumns {
		fixedTiles(&dst[at], &a.Values[0], &b.pairs[at*b.rows], &bias[at], tiles, b.rows/a.Width,
			rowStride, (a.Dilation-1)*rowStride, width*floatBytes, a.Unit*b.unit)
	}
	return tiles * tileRows
}

func rectifyFixedVector(dst []int16, x []float32, scale float32) (done int) {
	if !hasVectors || len(x) < 16 {
		return 0
	}
	rectifyFixed16(&dst[0], &x[0], len(x)/16, scale)
	return len(x) &^ 15
}
