package beats

import (
	"testing"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// scene is a peak in the middle of ten seconds, and what surrounds it.
type scene struct {
	heightsUV [2]float64
	noiseUV   float64
	// flankUV is the height of two more peaks, 200 ms before and after.
	flankUV float64
}

var plainBeat = scene{heightsUV: [2]float64{1000, 800}, noiseUV: 30}

// evidence weighs the peak as a beat of the shape of plainBeat.
func (s scene) evidence() Evidence {
	const at, flank = 5 * track.Rate, track.Rate / 5
	t := hiss(10, s.noiseUV)
	addWave(t.Leads, at, qrsWidthS, s.heightsUV[:]...)
	addWave(t.Leads, at-flank, qrsWidthS, s.flankUV, s.flankUV)
	addWave(t.Leads, at+flank, qrsWidthS, s.flankUV, s.flankUV)
	classes := []Class{classOf(1, qrsWidthS, plainBeat.heightsUV[:]...)}

	var scratch vec.Arena
	bt := newBandTrack(&scratch, t)
	bt.measureNoise(withBeatsShare, withBeatsGain)
	bt.measureCoupling()
	bt.usual = usualPower(&scratch, classes)
	m := newMatcher(bt)
	envelope, _ := m.envelope()
	m.visit(at)
	return m.evidenceAt(at, envelope[at], m.bestMatch(at, classes, []float32{0}).odds)
}

func TestEachTermSpeaksAgainstItsKindOfFalseBeat(t *testing.T) {
	inOneLead := scene{heightsUV: [2]float64{1000, 0}, noiseUV: 30}
	cases := map[int]scene{
		templateTerm:       {heightsUV: [2]float64{1000, -800}, noiseUV: 30},
		heightTerm:         {heightsUV: [2]float64{250, 200}, noiseUV: 30},
		middleContrastTerm: inOneLead,
		slowContrastTerm:   inOneLead,
		flankTerm:          {heightsUV: plainBeat.heightsUV, noiseUV: 30, flankUV: 700},
	}
	beat := plainBeat.evidence()
	for term, doubtful := range cases {
		mixed := beat
		mixed[term] = doubtful.evidence()[term]
		if lost := fittedWeights.Odds(beat) - fittedWeights.Odds(mixed); lost < 0.5 {
			t.Errorf("%s costs %+v odds of %.2f, want at least 0.5", Terms[term], doubtful, lost)
		}
	}
}

func TestAPlainBeatIsSureAndNoiseIsNoBeat(t *testing.T) {
	if odds := fittedWeights.Odds(plainBeat.evidence()); odds < 2*sureOdds {
		t.Errorf("a plain beat has odds of %.1f", odds)
	}
	if odds := fittedWeights.Odds(scene{noiseUV: 100}.evidence()); odds > suspectOdds {
		t.Errorf("noise has odds of %.1f", odds)
	}
}

func TestAPeakOfUsualHeightWithNothingAgainstItIsABeat(t *testing.T) {
	if odds := fittedWeights.Odds(Evidence{baseTerm: 1}); odds < 0.25 {
		t.Errorf("odds of %.2f", odds)
	}
}
