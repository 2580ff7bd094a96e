package corpus

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// regular has a narrow beat every second, from 0.5 s on.
func regular(seconds int) *Recording {
	n := seconds * track.Rate
	t := track.Track{Leads: vec.ResizeRows(nil, 2, n), Usable: vec.ResizeRows(nil, 2, n/track.Cell)}
	r, beat := NewRecording(t, plain), shape(vec.ResizeRows(nil, 2, shapeLength))
	beat.addBell(0, 0.011, 1000, []float64{1, -0.7})
	beat.addBell(0.26, 0.045, 250, []float64{1, -0.7})
	for lead, x := range t.Leads {
		vec.Fill(t.Usable[lead], 1)
		for at := track.Rate / 2; at < n; at += track.Rate {
			beat.place(new(vec.Arena), x, lead, float64(at), 1, 1)
		}
	}
	for at := track.Rate / 2; at < n; at += track.Rate {
		r.addBeat(Beat{At: float64(at), Origin: Conducted})
	}
	return r
}

func smallCorpus() *Corpus {
	noise := [][]float32{slices.Concat(drawJolts(dice{seeded(1)}), drawJolts(dice{seeded(2)}))}
	return New([]Group{{[]*Recording{regular(60), regular(9)}, 0.1}}, Noises{noise, noise, noise}, 40, seeded(3))
}

func TestAWidenedShapeKeepsItsCentreAndHeight(t *testing.T) {
	narrow, want := shape(vec.ResizeRows(nil, 1, shapeLength)), shape(vec.ResizeRows(nil, 1, shapeLength))
	narrow.addBell(0, 0.025, 1000, []float64{1})
	want.addBell(0, 0.05, 1000, []float64{1})
	for i, got := range narrow.widened(2)[0] {
		if vec.Magnitude(got-want[0][i]) > 10 {
			t.Errorf("sample %d is %g uV, not %g", i, got, want[0][i])
		}
	}
}

func TestExamplesAreFiniteRepeatableAndShowEveryOutput(t *testing.T) {
	c := smallCorpus()
	var positive, negative [waveform.Outputs]int
	var scratch, other vec.Arena
	for seed := range uint64(1500) {
		scratch.Release(vec.Mark{})
		other.Release(vec.Mark{})
		e := c.Draw(&scratch, seeded(seed))
		if !reflect.DeepEqual(e, c.Draw(&other, seeded(seed))) {
			t.Fatalf("seed %d gives two examples, or one with NaN", seed)
		}
		for output, known := range e.Known {
			for frame, isKnown := range known {
				if isKnown > 0 && e.Values[output][frame] > 0 {
					positive[output]++
				} else if isKnown > 0 {
					negative[output]++
				}
			}
		}
	}
	if min(slices.Min(positive[:]), slices.Min(negative[:])) < 300 {
		t.Errorf("the outputs are so in %v frames, and not so in %v", positive, negative)
	}
}

// The built-in net stands in for an eye: a change that moved the waves and not the truth would show.
func TestTheTargetsAreWhereTheBeatsAre(t *testing.T) {
	c := smallCorpus()
	var sure, wrong int
	var scratch vec.Arena
	for seed := range uint64(400) {
		scratch.Release(vec.Mark{})
		e := c.Draw(&scratch, seeded(seed))
		odds := waveform.Fitted().Read(&scratch, e.Track)
		for frame := range odds.Peaks(waveform.Beat, 4) {
			sure++
			if e.Known[waveform.Beat][frame] > e.Values[waveform.Beat][frame] {
				wrong++
			}
		}
	}
	if sure < 3000 || 100*wrong > sure {
		t.Errorf("%d of %d plain beats are said to be none", wrong, sure)
	}
}

// bySecond has a letter for an output's target in the middle of each second.
func bySecond(r *Recording, noiseUV float32, output waveform.Output) (text string) {
	e := excerpt{Recording: *r, scratch: new(vec.Arena), sizesUV: []float64{150, 150}}
	e.noiseUV = slices.Repeat([][]float32{slices.Repeat([]float32{noiseUV}, len(r.Moments))}, 2)
	t := e.targets()
	for frame := waveform.FrameRate / 2; frame < len(r.Moments); frame += waveform.FrameRate {
		text += string("?01"[int(t.Known[output][frame]*(1+t.Values[output][frame]))])
	}
	return text
}

func TestARestIsAsystoleOnlyWhereBeatsWouldShow(t *testing.T) {
	r := regular(10)
	r.dropBeats(3*track.Rate, 7*track.Rate)
	for noiseUV, want := range map[float32]string{50: "00?111100?", 350: "00?????00?", 900: "00?000000?"} {
		if got := bySecond(r, noiseUV, waveform.Asystole); got != want {
			t.Errorf("under %g uV the targets are %s", noiseUV, got)
		}
	}
}

func TestOnlyFastVentricularRunsRace(t *testing.T) {
	for rrS, want := range map[float64]string{0.35: "000111?000", 0.62: "000???0000", 0.9: "0000000000"} {
		r := regular(10)
		r.dropBeats(3*track.Rate, 7*track.Rate)
		for atS := 3.3; atS < 6.0+rrS/2; atS += rrS {
			r.addBeat(Beat{At: atS * track.Rate, Origin: Ventricular})
		}
		if got := bySecond(r, 0, waveform.Racing); got != want {
			t.Errorf("at intervals of %g s the targets are %s", rrS, got)
		}
	}
}

func TestMarksMoveToTheCentreOfTheirComplex(t *testing.T) {
	r := regular(5)
	want := slices.Clone(r.Beats)
	for i := range r.Beats {
		r.Beats[i].At += float64(2*i - 4)
	}
	r.CentreBeats()
	if !slices.EqualFunc(r.Beats, want, func(a, b Beat) bool { return math.Abs(a.At-b.At) < 1 }) {
		t.Error(r.Beats)
	}
}

func TestTheNetLabelsBeatsAndVouchesOnlyForShortIntervals(t *testing.T) {
	r := regular(20)
	for _, x := range r.Leads {
		clear(x[8*track.Rate : 12*track.Rate])
	}
	r.Beats, r.Labelling = nil, Labelling{Beats: true, Origin: Conducted}
	r.label(waveform.Fitted(), new(vec.Arena))
	if len(r.Beats) != 16 || r.Beats[0].Origin != Conducted ||
		!r.Moments[4*waveform.FrameRate].HasBeats || r.Moments[10*waveform.FrameRate].HasBeats {
		t.Errorf("the beats are %v", r.Beats)
	}
}
