package denoise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

func separatedScene() *scene {
	s := newScene(3)
	s.separates = true
	s.addMotion(electrodeAxis, 200, 1)
	return s
}

func cosine(a, b []float32) float64 {
	return math.Abs(float64(vec.Dot(a, b) / vec.Root(vec.Dot(a, a)*vec.Dot(b, b))))
}

func TestOneMovingElectrodeIsTheOneSource(t *testing.T) {
	s := separatedScene()
	for window, found := range s.clean().Separations {
		if !found.Suffices || len(found.Sources) != 1 {
			t.Fatalf("window %d has %+v", window, found)
		}
		wantBetween(t, "cosine with the electrode", cosine(found.Sources[0].MixingUV, electrodeAxis), 0.999, 1.001)
		wantBetween(t, "its size, µV", float64(vec.Magnitude(found.Sources[0].MixingUV[0])), 100, 260)
	}
	wantBetween(t, "gain, dB", s.gainDB(), 20, 100)
}

func TestJADETellsTwoSourcesApart(t *testing.T) {
	s := newScene(3)
	s.separates = true
	axes := [][]float32{electrodeAxis, {0.6, -0.3, -1}}
	random := rand.New(rand.NewPCG(3, 4))
	for _, axis := range axes {
		for at := 40; at < samples-40; at += 20 + random.IntN(60) {
			addWave(s.noise, axis, at, 3, float32(700*random.NormFloat64()))
		}
	}
	sources := s.clean().Separations[windows/2].Sources
	for _, axis := range axes {
		if !slices.ContainsFunc(sources, func(s Source) bool { return cosine(s.MixingUV, axis) > 0.98 }) {
			t.Errorf("%v is not among %+v", axis, sources)
		}
	}
}

func TestSeparationDoesNotSufficeWhereAllLeadsMove(t *testing.T) {
	s := separatedScene()
	s.addMotion([]float32{0, 1, 0}, 200, 2)
	s.addMotion([]float32{0, 0, 1}, 200, 3)
	if slices.ContainsFunc(s.clean().Separations, func(s Separation) bool { return s.Suffices }) {
		t.Error("a window was left to separation")
	}
	wantBetween(t, "gain, dB", s.gainDB(), 20, 100)
}

func TestSeparationKeepsAlternans(t *testing.T) {
	s := separatedScene()
	for beat := range beatCount {
		addWave(s.change, tAxis, anchorOf(beat)+tAt, 6, float32(100*(beat%2)-50))
	}
	wantBetween(t, "share kept", s.kept(), 0.9, 1.1)
}

func TestAMissedBeatIsNotTakenForASource(t *testing.T) {
	s := separatedScene()
	addWave(s.change, []float32{-0.2, 1, -0.8}, anchorOf(middle)+rr/2, 4, 1200)
	wantBetween(t, "share kept", s.kept(), 0.85, 1.1)
}

func TestWithNoBorrowingSourcesGoAndTheBeatsStay(t *testing.T) {
	s := separatedScene()
	s.noBorrow = true
	wantBetween(t, "gain, dB", s.gainDB(), 15, 100)
	wantBetween(t, "borrowed power", float64(vec.Max(s.clean().BorrowedPower[0])), 0, 0)
	s.separates = false
	wantBetween(t, "gain where ICA is refused, dB", s.gainDB(), 0, 0)
}
