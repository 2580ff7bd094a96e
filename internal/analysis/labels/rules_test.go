package labels

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
)

// fibrillatingBeats counts the beats, a second apart, that some stretches of equal odds put in fibrillation.
func fibrillatingBeats(stretches ...[]float32) (count int) {
	odds := slices.Concat(stretches...)
	l := Labeller{verdicts: make([]Verdict, len(odds))}
	l.markUnderlying(strip{}.add(len(odds), 1000, 1, normalShape),
		Odds{Ventricular: repeated(-9, len(odds)), Fibrillation: odds, Irregular: odds})
	for _, v := range l.verdicts {
		if v.isInEpisode() {
			count++
		}
	}
	return count
}

func repeated(odds float32, beats int) []float32 { return slices.Repeat([]float32{odds}, beats) }

func TestFibrillationTakesHalfAMinute(t *testing.T) {
	sinus := repeated(-8, 100)
	for beats, want := range map[int]int{28: 0, 32: 32} {
		if got := fibrillatingBeats(sinus, repeated(8, beats), sinus); got != want {
			t.Errorf("%d s give an episode of %d beats", beats, got)
		}
	}
}

func TestAFewRegularBeatsDoNotEndFibrillation(t *testing.T) {
	irregular := repeated(8, 100)
	for beats, want := range map[int]int{5: 205, 20: 200} {
		if got := fibrillatingBeats(irregular, repeated(-8, beats), irregular); got != want {
			t.Errorf("around %d regular beats, %d fibrillate, want %d", beats, got, want)
		}
	}
}

func TestADoubtfulBeatIsEctopicOnlyInAHeartThatMakesSuch(t *testing.T) {
	const doubtful, plain = 0.5, 5
	normal := repeated(-9, 2000)
	for _, p := range []prior{ventricularPrior, supraventricularPrior} {
		if threshold := p.threshold(append(normal, doubtful)); threshold < doubtful || threshold > plain {
			t.Errorf("%+v: alone, a beat needs odds of %.1f", p, threshold)
		}
		if threshold := p.threshold(slices.Concat(normal, repeated(plain, 200))); threshold > doubtful {
			t.Errorf("%+v: among many, a beat needs odds of %.1f", p, threshold)
		}
	}
}

func TestSalvosOverASlowSinusNodeAreAtrialAndABlockIsNot(t *testing.T) {
	const cycleMs = 700
	varying := func(share float32) float32 { return cycleMs * (2.2 + 1.5*share) }
	whole := func(share float32) float32 { return cycleMs * float32(2+int(2*share)) }
	for name, c := range map[string]struct {
		restMs   func(share float32) float32
		restP    store.Shape
		between  int
		isAtrial bool
	}{
		"salvos":          {varying, withoutP(normalShape), 0, true},
		"sinus arrests":   {varying, normalShape, 0, false},
		"now and then":    {varying, withoutP(normalShape), 25, false},
		"dropped beats":   {whole, withoutP(normalShape), 0, false},
		"Wenckebach type": {func(float32) float32 { return cycleMs * 1.87 }, withoutP(normalShape), 0, false},
	} {
		var s strip
		random, inSalvos := rand.New(rand.NewPCG(1, 1)), 0
		for range 60 {
			count := c.between + 1 + random.IntN(6)
			s = s.add(1, c.restMs(random.Float32()), 1, c.restP).add(count, cycleMs, 1, normalShape)
			inSalvos += count
		}
		share := float64(strings.Count(letters(s.label()), "S")) / float64(inSalvos)
		if c.isAtrial && (share < 0.95 || share > 1) || !c.isAtrial && share > 0.15 {
			t.Errorf("%s: %.0f %% of the beats between the rests are S", name, 100*share)
		}
	}
}

func TestAnEctopicBeatOfDoubtfulShapeIsVentricular(t *testing.T) {
	const doubtful, plain = -1.2, 6
	odds := Odds{
		Ventricular:      slices.Concat([]float32{doubtful, doubtful, -plain}, repeated(plain, 5), repeated(-9, 100)),
		Supraventricular: slices.Concat([]float32{plain, -plain, plain}, repeated(-9, 105)),
	}
	l := Labeller{verdicts: make([]Verdict, len(odds.Ventricular))}
	l.markEctopy(strip{}.sinus(len(l.verdicts)), odds, 0)
	if got := letters(l.verdicts[:4]); got != "VNSV" {
		t.Error(got)
	}
}

func TestBidirectionalTachycardiaIsOneRunAndBigeminyIsNone(t *testing.T) {
	for name, c := range map[string]struct {
		rrMs  float32
		shape store.Shape
		want  string
	}{
		"bidirectional":      {520, ventricularShape(), "VVV"},
		"interpolated":       {520, normalShape, "VNV"},
		"after a full pause": {1100, ventricularShape(), "VNV"},
	} {
		wide := ventricularShape()
		beats := strip{}.add(1, 500, 2, wide).add(1, c.rrMs, 3, c.shape).add(1, 500, 2, wide)
		l := Labeller{verdicts: make([]Verdict, len(beats))}
		l.markEctopy(beats, Odds{Ventricular: []float32{3, -2, 3}, Supraventricular: repeated(-9, 3)}, 0)
		if got := letters(l.verdicts); got != c.want {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestASupraventricularBeatOrRunComesEarly(t *testing.T) {
	for _, c := range []struct {
		count  int
		rrMs   float32
		isKept bool
	}{{1, 720, true}, {1, 820, false}, {10, 720, false}, {10, 600, true}} {
		beats := strip{}.sinus(20).add(c.count, c.rrMs, 1, normalShape).sinus(20)
		verdicts := slices.Repeat([]Verdict{{Label: result.Normal}}, len(beats))
		for i := range c.count {
			verdicts[20+i].Label = result.Supraventricular
		}
		dropTimely(beats, verdicts, 0)
		if got := letters(verdicts); strings.Contains(got, "S") != c.isKept {
			t.Errorf("%+v gives %s", c, got)
		}
	}
}

func TestABeatOfATachycardiaIsVentricularWhateverItsOdds(t *testing.T) {
	beats := strip{}.sinus(100).add(5, 450, 2, ventricularShape()).sinus(100)
	for i := 100; i < 105; i++ {
		beats[i].Waveform.InTachycardia = 1
	}
	l := Labeller{verdicts: make([]Verdict, len(beats))}
	l.markEctopy(beats, Odds{Ventricular: repeated(-9, len(beats)), Supraventricular: repeated(-9, len(beats))}, 0)
	if got := letters(l.verdicts[98:107]); got != "NNVVVVVNN" {
		t.Error(got)
	}
}

func TestABlockNeedsRepeatedDropsOrAHighGradeOne(t *testing.T) {
	dropped := normalShape
	dropped.BlockedP, dropped.BlockedPS = 0.95, 0.85
	several := dropped
	several.Waveform.Dropped, several.Waveform.HighGrade = 4, 4
	for name, c := range map[string]struct {
		beats strip
		want  int
	}{
		"one":           {strip{}.sinus(30).add(1, 1700, 1, dropped), 0},
		"2:1":           {strip{}.sinus(30).add(9, 1700, 1, dropped), 10},
		"high grade":    {strip{}.sinus(30).add(1, 2550, 1, several), 2},
		"a sinus pause": {strip{}.sinus(30).add(9, 1700, 1, normalShape), 0},
	} {
		isOther := func(v Verdict) bool { return v.Rhythm != result.RhythmAVBlock }
		if got := len(slices.DeleteFunc(c.beats.sinus(30).label(), isOther)); got != c.want {
			t.Errorf("%s: %d beats are in a block", name, got)
		}
	}
}

func TestARegularRhythmIsFlutterOnlyWithItsWaves(t *testing.T) {
	for periodicity, want := range map[float32]result.BeatRhythm{0.95: result.RhythmFlutter, 0.4: result.RhythmSinus} {
		shape := normalShape
		shape.Periodicity = periodicity
		if got := (strip{}).add(200, 850, 1, shape).label()[100].Rhythm; got != want {
			t.Errorf("a periodicity of %g gives %s", periodicity, got)
		}
	}
}
