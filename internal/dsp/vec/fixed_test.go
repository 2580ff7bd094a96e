package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAFixedProductIsNearTheTrueOneAndEqualToItsPlainTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	normal := func(n int, size float64) []float32 {
		x := make([]float32, n)
		for i := range x {
			x[i] = float32(size * random.NormFloat64())
		}
		return x
	}
	for range 200 {
		in, out, rows := 16+16*random.IntN(3), 16+16*random.IntN(3), random.IntN(14)
		taps, dilation := 1+random.IntN(3), 1+random.IntN(4)
		x, b, bias := normal((rows+(taps-1)*dilation)*in, 3), normal(taps*in*out, 0.2), normal(out, 1)
		a := Windows{make([]int16, len(x)), in, dilation, 1.0 / 256}
		RectifyFixed(a.Values, x, a.Unit)
		before := normal(rows*out, 1)
		got, plain := slices.Clone(before), slices.Clone(before)
		AddFixedProduct(got, a, NewFixed(b, out), bias)
		fixedProductGo(plain, a, NewFixed(b, out), bias)
		for i, want := range before {
			want += bias[i%out]
			for k := range taps * in {
				want += max(0, x[(i/out+k/in*dilation)*in+k%in]) * b[k*out+i%out]
			}
			if got[i] != plain[i] || Magnitude(got[i]-want) > 0.02 {
				t.Fatalf("value %d is %g, by the plain form %g, and truly %g", i, got[i], plain[i], want)
			}
		}
	}
}

func TestFixedPointSaturatesAndDoesNotOverflow(t *testing.T) {
	x := slices.Repeat([]float32{1e20, -1e20, NaN(), float32(math.Inf(1)), 2.5}, 4)
	got := make([]int16, len(x))
	if RectifyFixed(got, x, 1); !slices.Equal(got, slices.Repeat([]int16{32767, 0, 0, 32767, 2}, 4)) {
		t.Errorf("rectified: %v", got)
	}
	a := Windows{slices.Repeat([]int16{math.MaxInt16}, 4*128), 128, 1, 1}
	sums := make([]float32, 4*16)
	AddFixedProduct(sums, a, NewFixed(slices.Repeat([]float32{1}, 128*16), 16), make([]float32, 16))
	if Magnitude(sums[0]/128/math.MaxInt16-1) > 0.002 {
		t.Errorf("the largest sum is %g", sums[0])
	}
}
