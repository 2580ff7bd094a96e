package labels

import (
	"slices"
	"testing"
)

// fibrillatingBeats counts the beats, a second apart, that some stretches of equal odds put in fibrillation.
func fibrillatingBeats(stretches ...[]float32) (count int) {
	odds := slices.Concat(stretches...)
	l := Labeller{verdicts: make([]Verdict, len(odds))}
	l.markFibrillation(strip{}.add(len(odds), 1000, 1, normalShape), Odds{Fibrillation: odds, Irregular: odds})
	for _, v := range l.verdicts {
		if v.Fibrillates {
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
