package condition

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

const rateHz = 500

func sine(seconds, hz, peakUV float64) []float32 {
	x := make([]float32, int(seconds*rateHz))
	for i := range x {
		x[i] = float32(peakUV * math.Sin(2*math.Pi*hz*float64(i)/rateHz))
	}
	return x
}

// pulses returns an R wave of 1 mV each second, on 5 µV of hiss.
func pulses(seconds int) []float32 {
	random := rand.New(rand.NewPCG(1, 2))
	x := make([]float32, seconds*rateHz)
	for i := range x {
		t := float64(i%rateHz-rateHz/2) / (0.012 * rateHz)
		x[i] = float32(1000*math.Exp(-t*t/2) + 5*random.NormFloat64())
	}
	return x
}

func TestBaselineIsASecondOrderButterworthRunBothWays(t *testing.T) {
	for _, hz := range []float64{0.03, DefaultHighpassHz, 0.3, 0.67} {
		x := sine(200, hz, 1000)
		baseline := make([]float32, len(x))
		Baseline(new(vec.Arena), baseline, x, 0, DefaultHighpassHz, rateHz)
		want := sine(200, hz, 1000/(1+math.Pow(hz/DefaultHighpassHz, 4)))
		fixture.Near(t, "baseline", baseline[40*rateHz:160*rateHz], want[40*rateHz:160*rateHz], 10)
	}
}

func TestBaselineIsTheSameInOverlappingStretches(t *testing.T) {
	const first = 7*rateHz + 13
	x := pulses(80)
	vec.Add(x, x, sine(80, 0.1, 800))
	whole, part := make([]float32, len(x)), make([]float32, len(x))
	Baseline(new(vec.Arena), whole, x, 0, DefaultHighpassHz, rateHz)
	Baseline(new(vec.Arena), part[first:], x[first:], first, DefaultHighpassHz, rateHz)
	settled := first + int(SettleS(DefaultHighpassHz)*rateHz)
	fixture.Near(t, "baseline", part[settled:], whole[settled:], 0.2)
}

func TestFaultsAreFoundWithTheirKindAndLimits(t *testing.T) {
	for name, c := range map[string]struct {
		samples int64
		levelUV float32
		want    []Fault
	}{
		"invalid":         {3, vec.NaN(), []Fault{Invalid}},
		"flat":            {3 * rateHz, 0, []Fault{Flat}},
		"a rail":          {rateHz / 5, 3000, []Fault{Saturated}},
		"a low rail":      {rateHz / 5, -3000, []Fault{Saturated}},
		"a still second":  {rateHz, -40, nil},
		"a clipped tip":   {rateHz / 12, 3000, nil},
		"a level halfway": {rateHz / 5, 700, nil},
	} {
		x := pulses(12)
		span := base.Between(2000, 2000+c.samples)
		vec.Fill(x[span.Start:span.End], c.levelUV)
		var want []FaultSpan
		for _, fault := range c.want {
			want = append(want, FaultSpan{span, fault})
		}
		if got := FindFaults(nil, x, rateHz); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestBridgeCrossesOnlyShortHolesThatAreNoGaps(t *testing.T) {
	x := make([]float32, 1000)
	for i := range x {
		x[i] = float32(i)
	}
	want := slices.Clone(x)
	vec.Fill(x[100:110], vec.NaN())
	for _, hole := range [][2]int{{300, 500}, {700, 705}} {
		vec.Fill(x[hole[0]:hole[1]], vec.NaN())
		clear(want[hole[0]:hole[1]])
	}
	stretches := Bridge(x, rateHz, []base.Span{base.Between(700, 705)})
	if !slices.Equal(stretches, []base.Span{base.Between(0, 300), base.Between(500, 700), base.Between(705, 1000)}) {
		t.Errorf("stretches are %v", stretches)
	}
	fixture.Near(t, "samples", x, want, 1e-3)
}

func removeHum(x []float32) (foundHz []float64) {
	filter := NewMainsFilter(rateHz, []float64{50, 60}, false)
	filter.Remove(new(vec.Arena), x, 0, func(hz float64) { foundHz = append(foundHz, hz) })
	return foundHz
}

func TestHumAndItsHarmonicsAreRemoved(t *testing.T) {
	for _, hz := range []float64{50, 60} {
		want := pulses(30)
		x := slices.Clone(want)
		vec.Add(x, x, sine(30, hz+0.05, 100))
		vec.Add(x, x, sine(30, 2*(hz+0.05), 40))
		if found := removeHum(x); !slices.Equal(found, []float64{hz}) {
			t.Errorf("found %v Hz, want %g", found, hz)
		}
		vec.Sub(x, x, want)
		if leftUV := vec.Root(vec.Power(x)); leftUV > 3 {
			t.Errorf("%g Hz: %.1f µV are left", hz, leftUV)
		}
	}
}

func TestBroadNoiseIsNotTakenForHum(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	want := pulses(30)
	for i := range want {
		want[i] += float32(200 * random.NormFloat64())
	}
	x := slices.Clone(want)
	if found := removeHum(x); found != nil || !slices.Equal(x, want) {
		t.Errorf("the signal was changed, and hum found at %v Hz", found)
	}
}
