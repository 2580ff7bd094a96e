package denoise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/tuning"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	windows   = 8
	samples   = windows * track.Window
	cells     = samples / track.Cell
	rr        = 104
	beatCount = samples/rr - 1
	middle    = beatCount / 2
	// tAt is the peak of the T wave, in samples from the anchor.
	tAt = 34
)

// The directions, across three leads, of the QRS complex, the T wave and one electrode.
var qrsAxis, tAxis, electrodeAxis = []float32{1, 0.8, -0.5}, []float32{0.6, 1, 0.7}, []float32{1, 0, -0.33}

// scene is a stretch in a steady rhythm. What its model lacks is change, the heart's own, or noise.
type scene struct {
	model, change, noise [][]float32
	beats                []beats.Beat
	support              []float32
	profile              Profile
	// separates admits the windows to ICA.
	separates, noBorrow bool
}

func anchorOf(beat int) int { return (beat + 1) * rr }

func newScene(leads int) *scene {
	s := &scene{
		model:  vec.ResizeRows(nil, leads, samples),
		change: vec.ResizeRows(nil, leads, samples),
		noise:  vec.ResizeRows(nil, leads, samples),
	}
	for i := range beatCount {
		outline := beats.Outline{Onset: -6, End: 6}
		beat := beats.Beat{Anchor: float64(anchorOf(i)), Outline: outline, Class: 1, Odds: 10, RR: rr, NextRR: rr}
		s.beats = append(s.beats, beat)
		s.support = append(s.support, 50)
		addBeat(s.model, i, 1)
	}
	return s
}

func addWave(leads [][]float32, axis []float32, at int, width float64, peakUV float32) {
	for lead, x := range leads {
		for k := -30; k <= 30; k++ {
			x[at+k] += peakUV * axis[lead] * float32(math.Exp(-float64(k*k)/(2*width*width)))
		}
	}
}

func addBeat(leads [][]float32, beat int, size float32) {
	addWave(leads, qrsAxis, anchorOf(beat), 1.8, 1000*size)
	addWave(leads, tAxis, anchorOf(beat)+tAt, 6, 250*size)
}

// addMotion adds noise that waxes and wanes, along one direction. As in real motion, most of it lies below 3 Hz.
func (s *scene) addMotion(axis []float32, rmsUV float32, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 2))
	x := make([]float32, samples)
	for i := range x {
		x[i] = float32(random.NormFloat64() * (1 + 0.6*math.Sin(float64(i)/(40+float64(seed)))))
	}
	slow := make([]float32, samples)
	dsp.Highpass(2, 0.5, track.Rate).Then(dsp.Lowpass(2, 12, track.Rate)).ZeroPhase(x, x, track.Rate)
	dsp.Lowpass(2, 2.5, track.Rate).ZeroPhase(slow, x, track.Rate)
	vec.AddScaled(x, 4, slow)
	for lead, noise := range s.noise {
		vec.AddScaled(noise, axis[lead]*rmsUV/vec.Root(vec.Power(x)), x)
	}
}

// miss takes a beat from the list, as if the detector had not found it.
func (s *scene) miss(beat int) {
	addBeat(s.model, beat, -1)
	addBeat(s.change, beat, 1)
	s.beats[beat-1].NextRR = 2 * rr
	s.beats[beat+1].RR = 2 * rr
	s.beats = slices.Delete(s.beats, beat, beat+1)
	s.support = s.support[1:]
}

func (s *scene) input(scratch *vec.Arena) Input {
	leads := len(s.model)
	in := Input{
		Residual: scratch.Rows(leads, samples), Model: s.model, Usable: scratch.Rows(leads, cells),
		ModelError: scratch.ZeroRows(leads, cells), Profile: &s.profile, Beats: s.beats, Tuning: tuning.Fitted,
		Guard: NewGuard(scratch, 0, cells, s.beats, s.support), NoBorrow: s.noBorrow,
	}
	for window := range windows {
		in.Windows = append(in.Windows, Window{Start: window * track.Window, Admitted: s.separates})
	}
	in.Guard.Smooth(scratch)
	for lead := range leads {
		vec.Add(in.Residual[lead], s.change[lead], s.noise[lead])
		vec.Fill(in.Usable[lead], 1)
		in.Leads = append(in.Leads, lead)
	}
	return in
}

func (s *scene) clean() Output {
	scratch := new(vec.Arena)
	return new(Cleaner).Artifact(scratch, s.input(scratch))
}

// learnRest sets the profile from the scene as it is now, and returns its levels.
func (s *scene) learnRest() []Level {
	scratch := new(vec.Arena)
	in := s.input(scratch)
	levels := make([]Level, windows*len(s.model))
	MeasureLevels(scratch, levels, &s.profile, in.Residual, in.Model, in.Usable, in.Guard.NoiseWeight(scratch), 0)
	return levels
}

// kept is the share of the change that cleaning leaves.
func (s *scene) kept() float64 {
	unchanged := *s
	unchanged.change = vec.ResizeRows(nil, len(s.model), samples)
	noiseAlone := unchanged.clean().Artifact
	var removed, size float32
	for lead, artifact := range s.clean().Artifact {
		vec.Sub(artifact, artifact, noiseAlone[lead])
		removed += vec.Dot(artifact, s.change[lead])
		size += vec.Dot(s.change[lead], s.change[lead])
	}
	return float64(1 - removed/size)
}

// gainDB is by how much cleaning lowers the error.
func (s *scene) gainDB() float64 {
	var before, after float32
	for lead, artifact := range s.clean().Artifact {
		vec.Sub(artifact, artifact, s.noise[lead])
		before += vec.Power(s.noise[lead][track.Window : samples-track.Window])
		after += vec.Power(artifact[track.Window : samples-track.Window])
	}
	return 10 * math.Log10(float64(before/after))
}

func wantBetween(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	t.Logf("%s: %.3g", what, got)
	if !(got >= low && got <= high) {
		t.Errorf("%s is %.3g, want %g to %g", what, got, low, high)
	}
}

func TestMotionIsRemoved(t *testing.T) {
	for _, leads := range []int{1, 3} {
		s := newScene(leads)
		s.addMotion(electrodeAxis, 150, 1)
		wantBetween(t, "gain, dB", s.gainDB(), 20, 100)
	}
}

// addWideBeat adds a ventricular beat, whose slow waves are those of motion too.
func (s *scene) addWideBeat(beat int) {
	addWave(s.change, qrsAxis, anchorOf(beat), 6, -700)
	addWave(s.change, tAxis, anchorOf(beat)+tAt-6, 7, 400)
}

func TestABeatWithNoTemplateIsKept(t *testing.T) {
	s := newScene(1)
	s.addMotion(electrodeAxis, 150, 1)
	addBeat(s.model, middle, -1)
	s.addWideBeat(middle)
	s.support[middle] = 0
	wantBetween(t, "share kept", s.kept(), 0.55, 1.2)
}

func TestADoubtfulBeatIsNotDrawnFromItsTemplate(t *testing.T) {
	s := newScene(1)
	s.addMotion(electrodeAxis, 150, 1)
	addWave(s.change, tAxis, anchorOf(middle)+tAt-6, 5, -250)
	sure := s.kept()
	s.beats[middle].Odds = -2
	wantBetween(t, "share of its difference kept, over that of a sure beat", s.kept()-sure, 0.2, 1)
}

func TestABeatMissedInALongIntervalIsKept(t *testing.T) {
	s := newScene(1)
	s.addMotion(electrodeAxis, 100, 1)
	s.miss(middle)
	wantBetween(t, "share kept", s.kept(), 0.7, 1.2)
}

func TestABeatThatDiffersFromItsTemplateIsKept(t *testing.T) {
	s := newScene(1)
	s.addMotion(electrodeAxis, 60, 1)
	addWave(s.change, qrsAxis, anchorOf(middle)+4, 2, -900)
	wantBetween(t, "share kept", s.kept(), 0.75, 1.2)
}

func addFlutter(s *scene, peakUV float32) {
	for lead, x := range s.change {
		for i := range x {
			x[i] += peakUV * tAxis[lead] * float32(math.Sin(2*math.Pi*5.3*float64(i)/track.Rate))
		}
	}
}

func TestFlutterSeenAtRestIsKeptInMotion(t *testing.T) {
	s := newScene(3)
	addFlutter(s, 80)
	s.learnRest()
	s.addMotion(electrodeAxis, 150, 1)
	wantBetween(t, "share kept", s.kept(), 0.6, 1.1)
}

func TestExcessCountsMotionAndNotFlutter(t *testing.T) {
	excessUV := func(s *scene) float64 {
		return math.Sqrt(float64(s.profile.Excess(GateFor(3, false), s.learnRest()[windows/2], 0)))
	}
	flutter, moving := newScene(1), newScene(1)
	addFlutter(flutter, 80)
	moving.addMotion(electrodeAxis, 150, 1)
	wantBetween(t, "excess in flutter, µV", excessUV(flutter), 0, 5)
	wantBetween(t, "excess in motion that never stops, µV", excessUV(moving), 70, 170)
}

func TestBorrowedPowerFollowsTheNoise(t *testing.T) {
	borrowed := func(noiseUV float32) float64 {
		s := newScene(1)
		s.addMotion(electrodeAxis, noiseUV, 1)
		out := s.clean()
		return float64(vec.Sum(out.BorrowedPower[0]) / vec.Sum(out.ModelPower[0]))
	}
	wantBetween(t, "share borrowed under 1 µV of noise", borrowed(1), 0, 0.05)
	wantBetween(t, "share borrowed under 300 µV", borrowed(300), 0.8, 1)
}

func TestTheModelsOwnErrorIsPartOfTheExpectedError(t *testing.T) {
	s := newScene(1)
	s.addMotion(electrodeAxis, 300, 1)
	scratch := new(vec.Arena)
	in := s.input(scratch)
	vec.Fill(in.ModelError[0], 60*60)
	expected := vec.Mean(new(Cleaner).Artifact(scratch, in).ErrorPower[0])
	wantBetween(t, "expected error, µV", math.Sqrt(float64(expected)), 25, 60)
}

func TestNothingMayBeRemovedWhereNoBeatsAre(t *testing.T) {
	s := newScene(1)
	s.beats[middle].NextRR = 0
	g := NewGuard(new(vec.Arena), 0, cells, s.beats[:middle+1], s.support[:middle+1])
	last := anchorOf(middle) / track.Cell
	if vec.Min(g.InRhythm[track.CellRate:last]) != 1 || vec.Max(g.InRhythm[last+track.CellRate:]) != 0 {
		t.Errorf("InRhythm is %v", g.InRhythm)
	}
}

func TestCovarianceSolvesWhatItMultiplies(t *testing.T) {
	c := covariance{{4, 1}, {2, 0}, {5, 1}, {-1, 0}, {1, 0}, {3, 1}}
	want := [][]float32{{1, 7}, {-2, 8}, {3, 9}}
	got := vec.ResizeRows(nil, 3, 2)
	c.multiply(got, want)
	wantBetween(t, "the first product", float64(got[0][0]), -3, -3)
	c.factor(new(vec.Arena), 3)
	c.solve(got, got)
	for lead, x := range got {
		vec.Sub(x, x, want[lead])
		wantBetween(t, "error", float64(vec.Power(x)), 0, 1e-6)
	}
}
