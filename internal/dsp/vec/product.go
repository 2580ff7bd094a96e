package vec

// ProductColumns is the number of columns that AddProduct works on at once.
const ProductColumns = 16

// Gathered is a matrix whose value in row i and column k is Values[i*RowStride+Offsets[k]]. It can stand
// for a transpose, or for the windows that a convolution slides over a series, with no copy.
type Gathered struct {
	Values    []float32
	RowStride int
	Offsets   []int32
}

// AddProduct adds the matrix product of a and b to dst, and bias to each of its rows. dst and b hold rows
// as long as bias, which must be a multiple of ProductColumns. dst may overlap nothing else.
// It panics if an index lies outside a or b.
func AddProduct(dst []float32, a Gathered, b, bias []float32) {
	width := len(bias)
	if width == 0 || width%ProductColumns != 0 || len(dst)%width != 0 || len(a.Offsets) == 0 || a.RowStride < 0 {
		panic("vec: the matrices do not fit together")
	}
	rows := len(dst) / width
	if rows == 0 {
		return
	}
	b = b[: len(a.Offsets)*width : len(b)]
	highest := len(a.Values) - 1 - (rows-1)*a.RowStride
	checkOffsets(a.Offsets, highest)
	if done := productVector(dst, a, b, bias); done < rows {
		a.Values = a.Values[done*a.RowStride:]
		productGo(dst[done*width:], a, b, bias)
	}
}

// productGo keeps eight sums in registers, which makes it several times faster than a loop over one.
func productGo(dst []float32, a Gathered, b, bias []float32) {
	width := len(bias)
	for row := range len(dst) / width {
		values := a.Values[row*a.RowStride:]
		for column := 0; column < width; column += 8 {
			sums := (*[8]float32)(dst[row*width+column:])
			Add(sums[:], sums[:], bias[column:column+8])
			s0, s1, s2, s3, s4, s5, s6, s7 := sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7]
			for k, offset := range a.Offsets {
				x, w := values[offset], (*[8]float32)(b[k*width+column:])
				s0, s1, s2, s3 = s0+x*w[0], s1+x*w[1], s2+x*w[2], s3+x*w[3]
				s4, s5, s6, s7 = s4+x*w[4], s5+x*w[5], s6+x*w[6], s7+x*w[7]
			}
			*sums = [8]float32{s0, s1, s2, s3, s4, s5, s6, s7}
		}
	}
}
