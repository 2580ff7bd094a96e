package waveform

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/net"
)

// drawn returns leads that each show a wave at their own size, over a little noise.
func drawn(leads, samples int, uv func(atS float64) float64) track.Track {
	t := track.Track{
		Leads: vec.ResizeRows(nil, leads, samples), Usable: vec.ResizeRows(nil, leads, samples/track.Cell),
	}
	random := rand.New(rand.NewPCG(1, 2))
	for lead, x := range t.Leads {
		vec.Fill(t.Usable[lead], 1)
		size := 1.3 * math.Cos(0.7+float64(lead))
		for i := range x {
			x[i] = float32(size*uv(float64(i)/track.Rate) + 5*random.NormFloat64())
		}
	}
	return t
}

const rrS, firstS = 0.83, 0.4

func sinus(atS float64) float64 {
	bell := func(centreS, widthS float64) float64 {
		z := math.Remainder(atS-firstS-centreS, rrS) / widthS
		return math.Exp(-z * z / 2)
	}
	return 120*bell(-0.16, 0.022) + 1000*bell(0, 0.011) + 250*bell(0.26, 0.045)
}

func read(t track.Track) Odds { return Fitted().Read(new(vec.Arena), t) }

func TestBeatsArePlacedBetweenFramesInAnyNumberOfLeads(t *testing.T) {
	for _, leads := range []int{1, 2, 12, 32} {
		odds, found := read(drawn(leads, 20*track.Rate, sinus)), 0
		for frame := range odds.Peaks(Beat, 0) {
			offS := odds.BeatAt(frame)/track.Rate - firstS - rrS*float64(found)
			if math.Abs(offS) > 0.02 || max(odds[Ventricular][frame], odds[Paced][frame]) > 0 {
				t.Errorf("%d leads: beat %d is %.3f s off, or is not conducted", leads, found, offS)
			}
			found++
		}
		if found != 24 || max(vec.Max(odds[Racing]), vec.Max(odds[Asystole])) > 0 {
			t.Errorf("%d leads: %d beats, or they race or rest", leads, found)
		}
	}
}

func TestRacingAndRestingAreHeard(t *testing.T) {
	const from, to = 10 * FrameRate, 14 * FrameRate
	for output, uv := range map[Output]func(float64) float64{
		Racing:   func(atS float64) float64 { return 600 * math.Sin(2*math.Pi*4.5*atS+math.Sin(3*atS)) },
		Asystole: func(float64) float64 { return 0 },
	} {
		odds := read(drawn(2, 24*track.Rate, func(atS float64) float64 {
			if atS > 8.4 && atS < 16 {
				return uv(atS)
			}
			return sinus(atS)
		}))
		if vec.Min(odds[output][from:to]) < 0 || vec.Max(odds[Beat][from:to]) > 0 {
			t.Errorf("output %d is %v, and the beats %v", output, odds[output][from:to], odds[Beat][from:to])
		}
	}
}

func TestTheLeadsOrderDoesNotMatter(t *testing.T) {
	leads := drawn(3, 10*track.Rate, sinus)
	want := read(leads)
	slices.Reverse(leads.Leads)
	for output, got := range read(leads) {
		fixture.Near(t, "odds", got, want[output], 1e-3)
	}
}

func TestWhatAnUnusableLeadHoldsDoesNotMatter(t *testing.T) {
	leads := drawn(2, 10*track.Rate, sinus)
	clear(leads.Usable[1])
	want := read(leads)
	vec.Scale(leads.Leads[1], -30, leads.Leads[1])
	for output, got := range read(leads) {
		fixture.Near(t, "odds", got, want[output], 0)
	}
}

func TestAnyLengthGivesOddsForEachFrame(t *testing.T) {
	for samples := track.Cell; samples < 200; samples += track.Cell {
		for _, row := range read(drawn(1, samples, sinus)) {
			if len(row) != (samples+Frame-1)/Frame || vec.IsNaN(0*vec.Sum(row)) {
				t.Fatalf("%d samples give %v", samples, row)
			}
		}
	}
}

func TestTheWeightsHaveTheNetsShapeAndCreditTheirData(t *testing.T) {
	m := Fitted()
	hasShape := func(l net.Layer, s net.Shape) bool { return l.Shape == s }
	if !slices.EqualFunc(m.Net.Layers, Shapes(), hasShape) || !strings.Contains(m.Credit, "Moody") {
		t.Errorf("%d layers, and the credit %q", len(m.Net.Layers), m.Credit)
	}
}
