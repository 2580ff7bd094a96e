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
			if quantiles[i] != vec.Median(window) || vec.Magnitude(triangles[i]-triangle) > 1e-4 || vec.Magnitude(means[i/width]-mean) > 1e-4 {
				c.Fatalf("at %d: %g %g %g, want %g %g %g", i, quantiles[i], triangles[i], means[i/width], vec.Median(window), triangle, mean)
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
