package model

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/tuning"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	beatCount = 120
	rr        = 104
	middle    = beatCount / 2
	// The peaks of the waves and the middle of the ST segment, in samples from the anchor.
	pAt, stAt, tAt = -22, 14, 36
)

// scene is one lead in a steady rhythm, with the truth about its noise.
type scene struct{ Input }

func anchorOf(beat int) int { return (beat + 1) * rr }

func newScene() scene {
	const n = (beatCount + 2) * rr
	s := scene{Input{
		Tuning: tuning.Fitted,
		Track:  track.Track{Leads: vec.ResizeRows(nil, 1, n), Usable: vec.ResizeRows(nil, 1, n/track.Cell)},
		Noise:  vec.ResizeRows(nil, 1, n/track.Cell),

		SearchNoise: vec.ResizeRows(nil, 1, n/beats.Slot),
		Thorough:    true,
	}}
	vec.Fill(s.Usable[0], 1)
	for i := range beatCount {
		beat := beats.Beat{Anchor: float64(anchorOf(i)), Class: 1, RR: rr, NextRR: rr}
		beat.Onset = -6
		s.Beats = append(s.Beats, beat)
		s.addWave(i, pAt, 3, 150)
		s.addWave(i, 0, 1.6, 1000)
		s.addWave(i, tAt, 6, 300)
	}
	return s
}

func (s scene) addWave(beat, offset int, width, peakUV float64) {
	for k := -30; k <= 30; k++ {
		s.Leads[0][anchorOf(beat)+offset+k] += float32(peakUV * math.Exp(-float64(k*k)/(2*width*width)))
	}
}

// addNoise adds white noise over the beats from one to another. Little of real noise lies in the search's band.
func (s scene) addNoise(fromBeat, toBeat int, rmsUV float32) {
	random := rand.New(rand.NewPCG(1, 2))
	from, to := anchorOf(fromBeat)-rr/2, anchorOf(toBeat)-rr/2
	for i := from; i < to; i++ {
		s.Leads[0][i] += rmsUV * float32(random.NormFloat64())
	}
	vec.Fill(track.Cells(s.Noise[0], from, to), rmsUV*rmsUV)
	vec.Fill(s.SearchNoise[0][from/beats.Slot:to/beats.Slot], rmsUV*rmsUV/2)
}

func (s scene) build() Model { return new(Builder).Build(new(vec.Arena), s.Input, 0, s.Len()) }

func wantUV(t *testing.T, what string, got, want, tolerance float32) {
	t.Helper()
	t.Logf("%s: %.1f µV", what, got)
	if !(vec.Magnitude(got-want) <= tolerance) {
		t.Errorf("%s is %.1f µV, want %g ± %g", what, got, want, tolerance)
	}
}

// errorUV is the RMS by which a model differs from the plain scene, over ten beats in the middle.
func errorUV(m Model) float32 {
	truth := newScene().Leads[0]
	vec.Sub(truth, truth, m.Leads[0])
	return vec.Root(vec.Power(truth[anchorOf(middle-5):anchorOf(middle+5)]))
}

func TestTemplatesAverageNoiseDownAndKnowTheirError(t *testing.T) {
	s := newScene()
	s.addNoise(0, beatCount, 100)
	m := s.build()
	wantUV(t, "the thorough model's error", errorUV(m), 0, 15)
	wantUV(t, "its expected error", vec.Root(m.Error[0][anchorOf(middle)/track.Cell]), errorUV(m), 3)
	s.Thorough = false
	wantUV(t, "the quick model's error", errorUV(s.build()), 0, 32)
}

func TestCleanBeatsOutweighNoisyOnes(t *testing.T) {
	s := newScene()
	s.addNoise(middle-12, middle+12, 300)
	wantUV(t, "the error inside a burst", errorUV(s.build()), 0, 8)
}

func TestABeatTakesNoPartInItsOwnTemplate(t *testing.T) {
	s := newScene()
	s.addWave(middle, tAt, 6, 500)
	s.Thorough = false
	wantUV(t, "the T wave", s.build().Leads[0][anchorOf(middle)+tAt], 300, 2)
}

func TestNothingIsDrawnForABeatWithNoClass(t *testing.T) {
	s := newScene()
	s.Beats[middle].Class = 0
	m := s.build()
	wantUV(t, "the R wave", m.Leads[0][anchorOf(middle)], 0, 0)
	if m.Support[middle] != 0 || m.Support[middle+1] < 50 {
		t.Errorf("its support is %g, and the next beat's %g", m.Support[middle], m.Support[middle+1])
	}
}

func TestUnlikeComplexesOfOneClassAreNotMixed(t *testing.T) {
	s := newScene()
	for i := 0; i < beatCount; i += 4 {
		s.addWave(i, 4, 1.6, -900)
		s.addWave(i, tAt, 6, -600)
	}
	s.Thorough = false
	m := s.build()
	wantUV(t, "the T wave of the rarer shape", m.Leads[0][anchorOf(middle)+tAt], -300, 10)
	wantUV(t, "the T wave of the usual shape", m.Leads[0][anchorOf(middle+1)+tAt], 300, 10)
}

func TestWhatGoesWithTheQRSComplexIsPredictedFromIt(t *testing.T) {
	s := newScene()
	for i := range beatCount {
		breath := math.Cos(2 * math.Pi * float64(i) / 5)
		s.addWave(i, 0, 1.6, 100*breath)
		s.addWave(i, tAt, 6, 60*breath)
	}
	// The ridge shrinks the estimate, so ask for a third of the swing.
	wantUV(t, "the T wave at the top of a breath", s.build().Leads[0][anchorOf(middle)+tAt], 360, 40)
}

func TestAnSTShiftInsideNoiseIsFollowed(t *testing.T) {
	s := newScene()
	for i := middle - 22; i < middle+22; i++ {
		s.addWave(i, stAt+2, 5, -200)
	}
	s.addNoise(middle-22, middle+22, 150)
	x := s.build().Leads[0][anchorOf(middle):]
	wantUV(t, "the ST level", vec.Mean(x[stAt:stAt+4]), -185, 45)
}

func TestAChangeOfTheTWaveThatLastsIsFollowed(t *testing.T) {
	s := newScene()
	for i := middle - 25; i < middle+25; i++ {
		s.addWave(i, tAt+10, 6, -300)
	}
	want := s.Leads[0][anchorOf(middle)+tAt+10]
	s.addNoise(0, beatCount, 30)
	wantUV(t, "the end of the T wave", s.build().Leads[0][anchorOf(middle)+tAt+10], want, 55)
}

func TestAPWaveThatHasGoneIsNotDrawn(t *testing.T) {
	s := newScene()
	for i := middle - 20; i < middle+20; i++ {
		s.addWave(i, pAt, 3, -150)
	}
	s.addNoise(middle-20, middle+20, 150)
	m := s.build()
	wantUV(t, "the P wave inside the noise", m.Leads[0][anchorOf(middle)+pAt], 0, 35)
	wantUV(t, "the P wave before it", m.Leads[0][anchorOf(10)+pAt], 150, 10)
}

func TestIrregularBeatsDoNotShareATemplateWithRegularOnes(t *testing.T) {
	steady := newScene().Beats
	irregular := newScene().Beats
	for i := range irregular {
		irregular[i].NextRR *= 1 + 0.2*float32(i%2*2-1)
	}
	sinus := rhythmAt(steady, middle)
	early := rhythm{logRR: vec.Ln(0.6 * rr)}
	for name, other := range map[string]rhythm{"fibrillating": rhythmAt(irregular, middle), "premature": early} {
		if weight := sinus.similarity(other); weight > 0.03 {
			t.Errorf("a %s beat has a weight of %g in a sinus template", name, weight)
		}
	}
}

func TestLevelPutsThePQSegmentAtZero(t *testing.T) {
	s := newScene()
	vec.Affine(s.Leads[0], 1, s.Leads[0], -80)
	m := s.build()
	Level(new(vec.Arena), m, 0, s.Beats)
	wantUV(t, "the model's error", errorUV(m), 0, 2)
}

func TestWanderHoldsBreathingAndNoAlternans(t *testing.T) {
	wanderOf := func(hz float64, evidence float32) float32 {
		residual := make([]float32, 100*track.Rate)
		for i := range residual {
			residual[i] = float32(100 * math.Sin(2*math.Pi*hz*float64(i)/track.Rate))
		}
		rows := vec.ResizeRows(nil, 2, len(residual)/track.Cell)
		vec.Fill(rows[1], evidence)
		Wander(new(vec.Arena), rows[0], residual, rows[1])
		return vec.Max(rows[0][30*track.CellRate : 70*track.CellRate])
	}
	wantUV(t, "the wander at 0.2 Hz", wanderOf(0.2, 1), 100, 5)
	wantUV(t, "the wander at 0.5 Hz", wanderOf(0.5, 1), 0, 3)
	wantUV(t, "the wander where the residual may be the heart's", wanderOf(0.2, 0), 0, 0.01)
}
