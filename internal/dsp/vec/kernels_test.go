package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func noise(seed uint64, n int) []float32 {
	random := rand.New(rand.NewPCG(seed, 0))
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(random.NormFloat64())
	}
	return x
}

// twins runs a kernel and its plain form, each into a vector with NaN on both sides to catch stray writes.
func twins(c *rapid.T, name string, n int, kernel, plain func(dst []float32)) {
	const pad = 16
	got := slices.Repeat([]float32{NaN()}, n+2*pad)
	want := slices.Repeat([]float32{NaN()}, n+2*pad)
	kernel(got[pad : pad+n : pad+n])
	plain(want[pad : pad+n : pad+n])
	if !slices.EqualFunc(got, want, func(a, b float32) bool { return IsNaN(a) && IsNaN(b) || Magnitude(a-b) < 1e-4 }) {
		c.Fatalf("%s: %v, want %v", name, got, want)
	}
}

func TestKernelsEqualTheirPlainForms(t *testing.T) { checkKernels(t) }

func checkKernels(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		n := rapid.IntRange(0, 300).Draw(c, "n")
		seed := rapid.Uint64().Draw(c, "seed")
		x := noise(seed, 4*n+100)
		y := noise(seed+1, 257*16)
		offsets := rapid.SliceOfN(rapid.Int32Range(0, 100), 0, 9).Draw(c, "offsets")
		twins(c, "Combine", n,
			func(dst []float32) { Combine(dst, x, offsets, y) },
			func(dst []float32) { combineGo(dst, x, offsets, y) })
		twins(c, "CombineTwo", 2*n,
			func(dst []float32) { CombineTwo(dst[:n], dst[n:], x, offsets, y, y[9:]) },
			func(dst []float32) {
				combineGo(dst[:n], x, offsets, y)
				combineGo(dst[n:], x, offsets, y[9:])
			})
		checkElementwise(c, x[:n], y[:n])
		checkProduct(c, seed)
		position := rapid.Int64Range(0, 9<<FractionBits).Draw(c, "position")
		step := rapid.Int64Range(0, 4<<FractionBits).Draw(c, "step")
		twins(c, "Polyphase", n,
			func(dst []float32) { Polyphase(dst, x, y, 16, position, step) },
			func(dst []float32) { polyphaseGo(dst, x, y, 16, position, step) })
		twins(c, "Quarter", n, func(dst []float32) { Quarter(dst, x) }, func(dst []float32) { quarterGo(dst, x) })
		size := rapid.IntRange(1, 20).Draw(c, "size")
		twins(c, "Ramps", n,
			func(dst []float32) { Ramps(dst, x, size, 0.5) },
			func(dst []float32) { rampsGo(dst, x, size, 0.5) })
		leastThenMost := func(dst []float32) {
			Least(dst, x[:n], y[:n])
			Most(dst, dst, x[1:n+1])
		}
		twins(c, "Least and Most", n, leastThenMost, func(dst []float32) {
			for i := range dst {
				dst[i] = max(min(x[i], y[i]), x[i+1])
			}
		})
		rows := make([][]float32, size)
		for r := range rows {
			rows[r] = y[r*7:][:n]
		}
		twins(c, "Interleave", size*n, func(dst []float32) { Interleave(dst, rows) }, func(dst []float32) {
			for i := range dst {
				dst[i] = rows[i%size][i/size]
			}
		})
		rank := rapid.IntRange(0, size-1).Draw(c, "rank")
		padded := append(slices.Repeat([]float32{float32(math.Inf(1))}, size*Lanes), y...)
		slide := func(dst []float32) { SlideRank(new(Arena), dst, y, size, rank) }
		twins(c, "SlideRank", n*Lanes, slide, func(dst []float32) {
			all := make([]float32, len(dst)+(size-1)*Lanes)
			slideRankGo(all, padded, make([]float32, size), size, rank)
			copy(dst, all[(size-1)*Lanes:])
		})
	})
}

// checkElementwise runs each operation in place, where a register that overlaps another could do it twice.
func checkElementwise(c *rapid.T, a, b []float32) {
	check := func(name string, kernel func(dst []float32), want func(a, b float32) float32) {
		inPlace := func(dst []float32) {
			copy(dst, a)
			kernel(dst)
		}
		twins(c, name, len(a), inPlace, func(dst []float32) {
			for i := range dst {
				dst[i] = want(a[i], b[i])
			}
		})
	}
	check("Add", func(dst []float32) { Add(dst, dst, b) }, func(a, b float32) float32 { return a + b })
	check("Sub", func(dst []float32) { Sub(dst, dst, b) }, func(a, b float32) float32 { return a - b })
	check("Mul", func(dst []float32) { Mul(dst, dst, b) }, func(a, b float32) float32 { return a * b })
	check("Div", func(dst []float32) { Div(dst, dst, b) }, func(a, b float32) float32 { return a / b })
	check("MulAdd", func(dst []float32) { MulAdd(dst, dst, b) }, func(a, b float32) float32 { return a + a*b })
	check("Affine", func(dst []float32) { Affine(dst, 2, dst, 3) }, func(a, _ float32) float32 { return 2*a + 3 })
	check("AddScaled", func(dst []float32) { AddScaled(dst, 2, b) }, func(a, b float32) float32 { return a + 2*b })
	check("Fill", func(dst []float32) { Fill(dst, 2) }, func(_, _ float32) float32 { return 2 })
	check("SumOfProducts",
		func(dst []float32) { SumOfProducts(dst, nil, 0.5, [][]float32{a, a, b, b}, [][]float32{a, b, b, b}) },
		func(a, b float32) float32 { return (a*a + a*b + 2*b*b) / 2 })
	check("SumOfProducts on a base", func(dst []float32) {
		SumOfProducts(dst, dst, -1, [][]float32{a},
			[][]float32{b})
	},
		func(a, b float32) float32 { return a - a*b })
	check("Mix", func(dst []float32) { Mix(dst, b, []float32{2, -3}, [][]float32{dst, b}) },
		func(a, b float32) float32 { return 2*a - 2*b })
	check("Clamp", func(dst []float32) { Clamp(dst, dst, -0.5, 1) }, func(a, _ float32) float32 {
		return max(-0.5, min(a, 1))
	})
	within := slices.DeleteFunc(slices.Clone(a), func(x float32) bool { return Magnitude(x) >= 0.5 })
	if got := CountWithin(a, 0.5); got != len(within) {
		c.Fatalf("CountWithin: %d, want %d", got, len(within))
	}
	ab, aa, bb := Products(a, b)
	if Magnitude(ab-Dot(a, b))+Magnitude(aa-Dot(a, a))+Magnitude(bb-Dot(b, b)) > 1e-3 {
		c.Fatalf("Products: %g, %g and %g", ab, aa, bb)
	}
}

func TestEveryLengthEndsWhereItShould(t *testing.T) {
	x, y := noise(1, 320), noise(2, 320)
	for n := range 300 {
		// What lies beyond the vectors would spoil a sum that took it in.
		a := append(slices.Clone(x[:n]), NaN())
		got := slices.Repeat([]float32{NaN()}, n+1)
		want := make([]float32, n)
		var dot, sum float32
		for i := range n {
			dot += x[i] * y[i]
			sum += x[i]
			want[i] = 2*x[i] - x[i+7]
		}
		Combine(got[:n], x, []int32{0, 7}, []float32{2, -1})
		near := func(a, b float32) bool { return Magnitude(a-b) < 1e-3 }
		if !near(Dot(a[:n], y[:n]), dot) || !near(Dot(y[:n], a[:n]), dot) || !near(Sum(a[:n]), sum) {
			t.Fatalf("length %d: dot %g and sum %g, want %g and %g", n, Dot(a[:n], y[:n]), Sum(a[:n]), dot, sum)
		}
		if !slices.Equal(got[:n], want) || !IsNaN(got[n]) {
			t.Fatalf("length %d: combined %v, want %v", n, got, want)
		}
	}
}

func TestQuantileIsThatOfTheSortedValues(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		x := rapid.SliceOfN(rapid.Float32Range(-3, 3), 1, 40).Draw(c, "x")
		share := rapid.Float64Range(0, 1).Draw(c, "share")
		sorted := slices.Sorted(slices.Values(x))
		quantile := sorted[int(share*float64(len(x)-1)+0.5)]
		median := (sorted[len(x)/2] + sorted[(len(x)-1)/2]) / 2
		if Quantile(x, share) != quantile || Median(x) != median {
			c.Fatal(sorted)
		}
	})
}

func BenchmarkCombine(b *testing.B) {
	const rows, length = 100, 336
	x := noise(1, rows*length)
	dst := make([]float32, length)
	offsets := make([]int32, rows)
	for k := range offsets {
		offsets[k] = int32(k * length)
	}
	type combiner func(dst, x []float32, offsets []int32, weights []float32)
	for name, kernel := range map[string]combiner{"kernel": Combine, "plain": combineGo} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel(dst, x, offsets, x)
			}
		})
	}
}
