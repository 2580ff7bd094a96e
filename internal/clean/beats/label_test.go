package beats

import (
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

var normalClass = classOf(1, qrsWidthS, 1000, 150)

func widened(c Class, by float32) Class {
	c.End += by
	return c
}

func TestEachTraitOfAShapeMovesItsVentricularOdds(t *testing.T) {
	var scratch vec.Arena
	oddsOf := func(c Class) float32 {
		return ventricularShape(&scratch, c, []Class{normalClass})
	}
	for name, pair := range map[string][2]Class{
		"inverted":              {classOf(2, qrsWidthS, -1000, -150), normalClass},
		"wider":                 {widened(normalClass, 8), normalClass},
		"larger":                {classOf(2, qrsWidthS, 2000, 300), normalClass},
		"not faded in one lead": {classOf(2, qrsWidthS, 1000, 70), classOf(2, qrsWidthS, 1000, 15)},
	} {
		if more := oddsOf(pair[0]) - oddsOf(pair[1]); more < 0.5 {
			t.Errorf("%s adds odds of %.2f, want at least 0.5", name, more)
		}
	}
}

const sinusRR = 100

// labelLast labels a minute in which every fourth beat has another class and comes at usualRR, and
// returns the label of the last of those, which comes at lastRR. A compensatory pause follows each.
func labelLast(other Class, usualRR, lastRR float32) result.Label {
	const count, last = 80, 71
	all := make([]Beat, count)
	for i := range all {
		all[i] = Beat{Class: normalClass.ID, Outline: normalClass.Outline, RR: sinusRR, Odds: 20}
	}
	for i := 3; i <= last; i += 4 {
		rr := usualRR
		if i == last {
			rr = lastRR
		}
		all[i] = Beat{Class: other.ID, Outline: other.Outline, RR: rr, Odds: 20}
		all[i+1].RR = 2*sinusRR - rr
	}
	for i := range count - 1 {
		all[i].NextRR = all[i+1].RR
	}
	new(Labeller).Label(new(vec.Arena), all, count, []Class{normalClass, other})
	return all[last].Label
}

func TestEarlyBeatsAreLabelledByTheirShape(t *testing.T) {
	if label := labelLast(classOf(2, qrsWidthS, 950, 150), 65, 65); label != result.Supraventricular {
		t.Errorf("a narrow one is %s", label)
	}
	if label := labelLast(classOf(2, 3*qrsWidthS, -1500, 900), 65, 65); label != result.Ventricular {
		t.Errorf("a wide one is %s", label)
	}
}

func TestComingEarlyLowersTheWidthThatMakesABeatVentricular(t *testing.T) {
	leastWidening := func(usualRR, lastRR float32) (by float32) {
		other := classOf(2, qrsWidthS, 1000, 600)
		for by < 100 && labelLast(widened(other, by), usualRR, lastRR) != result.Ventricular {
			by++
		}
		return by
	}
	onTime := leastWidening(sinusRR, sinusRR)
	if early := leastWidening(sinusRR, 65); early > 0.7*onTime {
		t.Errorf("an early beat must be %g samples wider, and one on time %g", early, onTime)
	}
	if ofEarlyClass := leastWidening(65, sinusRR); ofEarlyClass > 0.7*onTime {
		t.Errorf("a beat of an early class must be %g samples wider, and another %g", ofEarlyClass, onTime)
	}
}
