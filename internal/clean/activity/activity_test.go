package activity

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// interruption is what one lead does from 10 s on, in place of a beat every second.
type interruption struct {
	lengthS float64
	// uv gives the signal, and may be nil for none.
	uv       func(atS float64, random *rand.Rand) float64
	isPaced  bool
	isBroken bool
}

// follow returns the beatless spans, and the interval in seconds before the first beat after the interruption.
func (in interruption) follow() (spans []store.Beatless, rrS float64) {
	const fromS, afterS = 10, 10
	n := int(fromS+in.lengthS+afterS) * track.Rate
	t := track.Track{Leads: vec.ResizeRows(nil, 1, n), Usable: vec.ResizeRows(nil, 1, n/track.Cell)}
	vec.Fill(t.Usable[0], 1)
	found, random := beats.Findings{QRSUV: []float32{1000}}, rand.New(rand.NewPCG(1, 2))
	for i := range n {
		atS := float64(i) / track.Rate
		isInside, fromBeat := atS > fromS && atS < fromS+in.lengthS, float64(i%track.Rate-track.Rate/2)
		uv := 5 * random.NormFloat64()
		switch {
		case !isInside:
			uv += 1000 * math.Exp(-fromBeat*fromBeat/5)
			if fromBeat == 0 {
				found.Beats = append(found.Beats, beats.Beat{Anchor: float64(i), Class: 1, Odds: 20})
			}
		case in.isBroken:
			t.Usable[0][i/track.Cell] = 0
		case in.isPaced && fromBeat == -8:
			found.Spikes = append(found.Spikes, float64(i))
		case in.uv != nil:
			uv += in.uv(atS, random)
		}
		t.Leads[0][i] = float32(uv)
	}
	steps := make([]Activity, Steps(n))
	Describe(new(vec.Arena), steps, t, found)
	var tracker Tracker
	stretch := Stretch{Beats: found.Beats, Spikes: found.Spikes, Activity: steps, Usable: t.Usable[0]}
	timed := tracker.Advance(nil, stretch)
	return tracker.Beatless(), float64(timed[fromS].RR) / track.Rate
}

func sine(hz, peakUV float64) func(float64, *rand.Rand) float64 {
	return func(atS float64, _ *rand.Rand) float64 { return peakUV * math.Sin(2*math.Pi*hz*atS) }
}

func TestAStretchWithNoBeatsIsNamedForWhatItHolds(t *testing.T) {
	noise := func(_ float64, random *rand.Rand) float64 { return 400 * random.NormFloat64() }
	span := func(kind store.BeatlessKind, startS, endS float64) (b store.Beatless) {
		b.Kind, b.StartS, b.EndS = kind, startS, endS
		return b
	}
	pause := []store.Beatless{span(store.Quiet, 9.5, 16.5)}
	for name, c := range map[string]struct {
		interruption
		want []store.Beatless
	}{
		"one dropped beat":    {interruption{lengthS: 1}, nil},
		"a quiet baseline":    {interruption{lengthS: 6}, pause},
		"f waves":             {interruption{lengthS: 6, uv: sine(6, 35)}, pause},
		"noise":               {interruption{lengthS: 6, uv: noise}, nil},
		"a lead that is dead": {interruption{lengthS: 6, isBroken: true}, nil},
		"flutter": {
			interruption{lengthS: 10, uv: sine(4.5, 700)}, []store.Beatless{span(store.Oscillating, 10, 20)},
		},
		"spikes alone": {
			interruption{lengthS: 6, isPaced: true},
			[]store.Beatless{span(store.Quiet, 9.5, 16.5), span(store.Uncaptured, 10.5, 15.5)},
		},
	} {
		got, _ := c.follow()
		isRight := len(got) == len(c.want)
		for _, want := range c.want {
			isRight = isRight && slices.ContainsFunc(got, func(b store.Beatless) bool {
				return b.Kind == want.Kind && math.Abs(b.StartS-want.StartS) <= 1 && math.Abs(b.EndS-want.EndS) <= 1
			})
		}
		if !isRight {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestNoIntervalIsMeasuredAcrossALeadThatIsDead(t *testing.T) {
	_, whole := interruption{lengthS: 1}.follow()
	_, broken := interruption{lengthS: 1, isBroken: true}.follow()
	if whole != 2 || broken != 0 {
		t.Errorf("the interval is %g s, and %g s across the fault; want 2 and 0", whole, broken)
	}
}
