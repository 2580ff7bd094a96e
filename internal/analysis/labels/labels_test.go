package labels

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
)

// The shapes are typical values of clean two-lead recordings.
var (
	narrow      = store.Outline{WidthS: 0.055, CoreS: 0.03, RiseS: 0.015, Sharpness: -0.3, TSize: -1.5}
	normalShape = store.Shape{
		Normality: 1, Likeness: 0.995, BestLikeness: 0.997, WorstLikeness: 0.99, SlopeLikeness: 0.99,
		NearestLikeness: 0.995, ClassLikeness: 0.995, PreviousLikeness: 0.99, OnsetLikeness: 0.99,
		Outline: narrow, NormalOutline: narrow, TLikeness: 0.97, TDeparture: -4.5, Noise: -5, Unrest: -6.5,
		PLikeness: 0.9, PShiftedLikeness: 0.9, PNearbyLikeness: 0.9, PPreviousLikeness: 0.8, PSize: -4.5,
		ClassPLikeness: 1, PCoherence: 0.8,
	}
)

func withoutP(s store.Shape) store.Shape {
	s.PLikeness, s.PShiftedLikeness, s.PNearbyLikeness, s.PPreviousLikeness = 0.1, 0.3, 0.1, 0
	return s
}

func ventricularShape() store.Shape {
	s := withoutP(normalShape)
	s.Normality, s.Likeness, s.BestLikeness, s.WorstLikeness, s.SlopeLikeness = 0, 0.3, 0.6, -0.2, 0.2
	s.NearestLikeness, s.PreviousLikeness, s.OnsetLikeness, s.ClassPLikeness = 0.3, 0.3, 0, 0
	s.SizeRatio, s.TLikeness, s.TDeparture = 1, -0.7, 1
	s.Outline = store.Outline{WidthS: 0.12, CoreS: 0.07, RiseS: 0.035, Sharpness: -1.7, TSize: -0.3}
	return s
}

// strip builds a series of beats.
type strip []Beat

func (s strip) add(count int, rrMs float32, class int, shape store.Shape) strip {
	for range count {
		atS := float64(rrMs) / 1000
		if len(s) > 0 {
			atS += s[len(s)-1].AtS
		}
		s = append(s, Beat{Shape: shape, AtS: atS, RRMs: rrMs, Confidence: 1, Class: class, Grade: 1})
	}
	return s
}

func (s strip) sinus(count int) strip {
	for range count {
		s = s.add(1, 850+20*float32(math.Sin(float64(len(s)))), 1, normalShape)
	}
	return s
}

func (s strip) fibrillation(count int) strip {
	random, shape := rand.New(rand.NewPCG(1, 2)), withoutP(normalShape)
	shape.PCoherence = 0.03
	for range count {
		s = s.add(1, float32(650*math.Exp(0.2*random.NormFloat64())), 1, shape)
	}
	return s
}

func letters(verdicts []Verdict) string {
	var text strings.Builder
	for _, v := range verdicts {
		text.WriteString(string(v.Label))
	}
	return text.String()
}

func (s strip) label() []Verdict { return New(Fitted()).Label(s, 0, len(s)) }

func TestEarlyBeatsAreToldApartByTheirShape(t *testing.T) {
	s := strip{}.sinus(40)
	for range 5 {
		s = s.add(1, 520, 2, ventricularShape()).add(1, 1180, 1, normalShape).sinus(9)
		s = s.add(1, 540, 1, withoutP(normalShape)).add(1, 950, 1, normalShape).sinus(9)
	}
	ten := strings.Repeat("N", 10)
	if got := letters(s.label()); got != strings.Repeat(ten, 4)+strings.Repeat("V"+ten+"S"+ten, 5) {
		t.Error(got)
	}
}

func TestFibrillationHasLimitsAndNoSupraventricularBeats(t *testing.T) {
	verdicts := strip{}.sinus(100).fibrillation(200).sinus(100).label()
	for i, v := range verdicts {
		if isInside := i >= 100 && i < 300; v.isInEpisode() != isInside && min(abs(i-100), abs(i-300)) > 8 {
			t.Errorf("beat %d has the rhythm %s", i, v.Rhythm)
		}
		if v.isInEpisode() && v.Label != result.Normal {
			t.Errorf("beat %d is %s", i, v.Label)
		}
	}
	if slices.ContainsFunc(strip{}.sinus(100).fibrillation(25).sinus(100).label(), Verdict.isInEpisode) {
		t.Error("17 s are an episode")
	}
	if !(strip{}).fibrillation(35).label()[17].isInEpisode() {
		t.Error("a strip of 23 s is none")
	}
}

func abs(x int) int { return max(x, -x) }

func TestATachycardiaOutlastsTheStretchesThatAreLabelledAtOnce(t *testing.T) {
	const length, step, margin = 3000, 500, 100
	s := strip{}.sinus(100).add(length, 400, 1, normalShape).add(1, 1100, 1, normalShape).sinus(399)
	labeller := New(Fitted())
	var got string
	for from := 0; from < len(s); from += step {
		first := max(0, from-margin)
		got += letters(labeller.Label(s[first:min(len(s), from+step+margin)], from-first, from-first+step))
	}
	if got != strings.Repeat("N", 100)+strings.Repeat("S", length)+strings.Repeat("N", 400) {
		t.Errorf("%d beats are S, from beat %d", strings.Count(got, "S"), strings.Index(got, "S"))
	}
}

func TestTheSinusNodeSpeedsUpGradually(t *testing.T) {
	s := strip{}.sinus(100)
	for rrMs := float32(850); rrMs > 400; rrMs *= 0.97 {
		s = s.add(1, rrMs, 1, normalShape)
	}
	if got := letters(s.add(300, 400, 1, normalShape).label()); strings.Trim(got, "N") != "" {
		t.Error(got)
	}
}

func TestPacingNeedsAPlainSpikeOrAFaintOneAndAMetronome(t *testing.T) {
	for _, c := range []struct {
		spike, scatterMs float32
		isPaced          bool
	}{{0.9, 20, true}, {0.3, 0, true}, {0.3, 20, false}, {0.1, 0, false}} {
		shape := normalShape
		shape.Spike = c.spike
		var s strip
		for i := range 60 {
			s = s.add(1, 850+c.scatterMs*float32(i%2), 1, shape)
		}
		if v := s.label()[30]; v.Paced != c.isPaced || v.Rhythm == result.RhythmPaced != c.isPaced {
			t.Errorf("%+v gives %+v", c, v)
		}
	}
}

func TestAmidPacingABeatIsFusedUnlessItIsEarly(t *testing.T) {
	paced := normalShape
	paced.Spike = 1
	s := strip{}.add(20, 850, 2, paced).add(1, 840, 1, normalShape).add(1, 600, 1, normalShape).add(20, 850, 2, paced)
	if got := letters(s.label()[19:23]); got != "QQNQ" {
		t.Error(got)
	}
}

func TestRhythmsAreNamedFromTheLabels(t *testing.T) {
	const given, want = "NVNVNNNVNVNVNNNVNNVNNVNNNNSSSNVVNNNVVVN", "sssssssbbbbbssstttttttssssaaassssssvvvs"
	short := map[result.BeatRhythm]string{
		result.RhythmSinus: "s", result.RhythmBigeminy: "b", result.RhythmTrigeminy: "t",
		result.RhythmSupraventricularRun: "a", result.RhythmVentricularRun: "v",
	}
	verdicts := make([]Verdict, len(given))
	for i := range given {
		verdicts[i] = Verdict{Label: result.Label(given[i]), Underlying: result.RhythmSinus}
	}
	nameRhythms(strip{}.sinus(len(given)), verdicts)
	var got string
	for _, v := range verdicts {
		got += short[v.Rhythm]
	}
	if got != want {
		t.Errorf("got\n%s for\n%s", got, given)
	}
}

func TestAnyBeatsGetALabel(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for length := 1; length < 40; length++ {
		s := strip{}.fibrillation(length)
		for i := range s {
			s[i].Class = random.IntN(3)
			if random.IntN(3) == 0 {
				s[i].RRMs, s[i].Shape = float32(math.NaN()), store.Shape{Spike: float32(math.NaN())}
			}
		}
		for _, odds := range (&Scorer{Model: Fitted()}).Score(s).Fibrillation {
			if math.IsNaN(float64(odds)) {
				t.Fatalf("%d beats have odds that are no number", length)
			}
		}
		if got := letters(s.label()); len(got) != length {
			t.Errorf("%d beats are %q", length, got)
		}
	}
}

func TestTheWeightsCreditTheirData(t *testing.T) {
	if !strings.Contains(Fitted().Credit, "Moody") {
		t.Errorf("the credit is %q", Fitted().Credit)
	}
}
