package dsp

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func TestButterworthAgreesWithSciPy(t *testing.T) {
	x := fixture.Reference(t, "x")
	for name, f := range map[string]*IIR{"lowpass": Lowpass(4, 15, 250), "highpass": Highpass(2, 0.67, 250)} {
		y := make([]float32, len(x))
		f.ZeroPhase(y, x, 100)
		fixture.Near(t, name, y, fixture.Reference(t, name), 1e-3)
	}
}

func TestSmoothersEqualTheirDefinitions(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		x := rapid.SliceOfN(rapid.Float32Range(-9, 9), 1, 150).Draw(c, "x")
		width := 1 << rapid.IntRange(0, 5).Draw(c, "log width")
		quantiles := slices.Clone(x)
		triangles := slices.Clone(x)
		means := make([]float32, (len(x)+width-1)/width)
		RunningQuantile(new(vec.Arena), quantiles, quantiles, width, 0.5)
		Triangle(new(vec.Arena), triangles, triangles, width)
		Means(means, x, width)
		for i := range x {
			var window []float32
			var triangle float32
			for k := -width; k <= width; k++ {
				window = append(window, x[Reflect(i+k, len(x))])
				triangle += window[len(window)-1] * float32(width-max(k, -k)) / float32(width*width)
			}
			mean := vec.Mean(x[i/width*width : min(len(x), (i/width+1)*width)])
			if quantiles[i] != vec.Median(window) {
				c.Fatalf("median at %d: %g, want %g", i, quantiles[i], vec.Median(window))
			}
			if vec.Magnitude(triangles[i]-triangle) > 1e-4 {
				c.Fatalf("triangle at %d: %g, want %g", i, triangles[i], triangle)
			}
			if vec.Magnitude(means[i/width]-mean) > 1e-4 {
				c.Fatalf("mean at %d: %g, want %g", i, means[i/width], mean)
			}
		}
	})
}

func TestHalfbandEqualsItsDefinition(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		x := make([]float32, rapid.IntRange(1, 400).Draw(c, "n"))
		spacing := rapid.IntRange(1, 32).Draw(c, "spacing")
		for i := range x {
			x[i] = float32(i * i % 19)
		}
		got := make([]float32, len(x))
		Halfband(new(vec.Arena), got, x, spacing)
		for i := range x {
			pair := func(k int) float32 { return x[Reflect(i-k*spacing, len(x))] + x[Reflect(i+k*spacing, len(x))] }
			if want := x[i]/2 + (9*pair(1)-pair(3))/32; got[i] != want {
				c.Fatalf("at %d: %g, want %g", i, got[i], want)
			}
		}
	})
}

func TestResamplerFollowsASine(t *testing.T) {
	wave := func(position float64) float32 { return float32(math.Sin(0.4 * position)) }
	x := make([]float32, 3000)
	for i := range x {
		x[i] = wave(float64(i))
	}
	for _, step := range []float64{0.256, 1, 1.953125} {
		got, want := make([]float32, 1000), make([]float32, 1000)
		NewResampler(0.5, 8).Resample(got, x, 20.3, step)
		for i := range want {
			want[i] = wave(20.3 + float64(i)*step)
		}
		fixture.Near(t, "sine", got, want, 3e-3)
	}
}

func TestSpreadUndoesTheMeansOfALine(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		size := rapid.IntRange(1, 70).Draw(c, "size")
		means := make([]float32, rapid.IntRange(1, 9).Draw(c, "runs"))
		firstCentre := float32(size-1) / 2
		for k := range means {
			means[k] = firstCentre + float32(k*size)
		}
		got := make([]float32, rapid.IntRange(0, 700).Draw(c, "n"))
		Spread(got, means, size)
		for i := range got {
			want := min(max(float32(i), firstCentre), means[len(means)-1])
			if vec.Magnitude(got[i]-want) > 1e-3 {
				c.Fatalf("at %d: %g, want %g", i, got[i], want)
			}
		}
	})
}

func TestFiltersKeepOrRemoveAConstantAtAnyLengthAndRate(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		x := slices.Repeat([]float32{100}, rapid.IntRange(1, 300).Draw(c, "n"))
		rateHz := rapid.Float64Range(50, 10_000).Draw(c, "rate")
		y := make([]float32, len(x))
		check := func(name string, want float32) {
			if !(vec.Min(y) > want-0.01 && vec.Max(y) < want+0.01) {
				c.Fatalf("%s gives %v, want %g", name, y, want)
			}
		}
		NewFIRHighpass(50, rateHz).Apply(new(vec.Arena), y, x)
		check("FIRHighpass", 0)
		Lowpass(4, 15, rateHz).ZeroPhase(y, x, rapid.IntRange(0, 400).Draw(c, "mirror"))
		check("Lowpass", 100)
		NewResampler(0.5, 8).Resample(y, x, rapid.Float64Range(-400, 400).Draw(c, "first"), 128/rateHz)
		check("Resample", 100)
	})
}

func TestFIRHighpassHalvesItsCorner(t *testing.T) {
	const rateHz = 500
	for hz, gain := range map[float64]float32{30: 0, 50: 0.5, 70: 1} {
		x := make([]float32, 1000)
		for i := range x {
			x[i] = float32(math.Sin(2 * math.Pi * hz * float64(i) / rateHz))
		}
		y := make([]float32, len(x))
		NewFIRHighpass(50, rateHz).Apply(new(vec.Arena), y, x)
		vec.Scale(x, gain, x)
		fixture.Near(t, "sine", y[100:900], x[100:900], 0.01)
	}
}
