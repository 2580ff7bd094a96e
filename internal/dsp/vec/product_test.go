package vec

import (
	"testing"

	"pgregory.net/rapid"
)

// checkProduct holds both forms to the definition.
func checkProduct(c *rapid.T, seed uint64) {
	rows := rapid.IntRange(0, 40).Draw(c, "rows")
	width := ProductColumns * rapid.IntRange(1, 3).Draw(c, "tiles")
	a := Gathered{
		RowStride: rapid.IntRange(0, 7).Draw(c, "stride"),
		Offsets:   rapid.SliceOfN(rapid.Int32Range(0, 20), 1, 9).Draw(c, "columns"),
	}
	a.Values = noise(seed, rows*a.RowStride+21)
	b, bias, before := noise(seed+1, len(a.Offsets)*width), noise(seed+2, width), noise(seed+3, rows*width)
	definition := func(dst []float32) {
		for i := range dst {
			dst[i] = before[i] + bias[i%width]
			for k, offset := range a.Offsets {
				dst[i] += a.Values[i/width*a.RowStride+int(offset)] * b[k*width+i%width]
			}
		}
	}
	for name, add := range productForms {
		twins(c, name, len(before), func(dst []float32) { add(dst[:copy(dst, before)], a, b, bias) }, definition)
	}
}

var productForms = map[string]func(dst []float32, a Gathered, b, bias []float32){
	"kernel": AddProduct, "plain": productGo,
}

func TestAProductThatWouldReadBeyondItsValuesPanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("it did not panic")
		}
	}()
	const rows = 16
	row := make([]float32, ProductColumns)
	AddProduct(make([]float32, rows*ProductColumns), Gathered{make([]float32, rows), 1, []int32{1}}, row, row)
}

func BenchmarkProduct(b *testing.B) {
	const rows, width, taps = 1024, 32, 3
	a := Gathered{noise(1, (rows+taps)*width), width, successive[:taps*width]}
	dst, weights := make([]float32, rows*width), noise(2, taps*width*width)
	for name, add := range productForms {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				add(dst, a, weights, weights[:width])
			}
			b.ReportMetric(rows*taps*width*width*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gmadd/s")
		})
	}
}
