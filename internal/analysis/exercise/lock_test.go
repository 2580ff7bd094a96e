package exercise

import (
	"testing"

	"github.com/holter-ica/holter/internal/lab/simulate"
)

func TestALevelThatComesAndGoesWithTheNoiseIsDoubted(t *testing.T) {
	for name, c := range map[string]struct {
		levelUV simulate.Profile
		// The exercise lasts from 100 to 600 s, and the noise from 100 to noiseEndS.
		noiseUV               float32
		noiseEndS, endS, want float64
	}{
		"ischaemia outlasts the motion": {rates(300, 0, 600, -200, 900, 0), 300, 600, 900, 0},
		"it fades in a noisy recovery":  {rates(300, 0, 600, -300, 660, -150, 800, 0), 50, 800, 900, 0},
		"it fades fast":                 {rates(300, 0, 600, -300, 700, 0), 300, 600, 900, 0},
		"steps end with the motion":     {rates(300, 0, 400, -200, 599, -200, 600, 0), 300, 600, 900, 160},
		"steps in the middle":           {rates(200, 0, 300, 200, 400, 200, 500, 0), 300, 600, 900, 160},
		"even steps":                    {rates(200, 0, 300, 200, 400, 200, 500, 0), 15, 600, 900, 160},
		"too little noise for steps":    {rates(200, 0, 300, 200, 400, 200, 500, 0), 7, 600, 900, 0},
		"no recovery, and little noise": {rates(300, 0, 500, -200), 50, 600, 600, 25},
		"no recovery, and much noise":   {rates(300, 0, 500, -200), 400, 600, 600, 160},
	} {
		course := leadCourse{recovery: 60}
		for atS := 5.0; atS < c.endS; atS += BinS {
			course.levels = append(course.levels, estimate{c.levelUV.At(atS), 10})
			course.noiseUV = append(course.noiseUV, 3)
			if atS > 100 && atS < c.noiseEndS {
				course.noiseUV[len(course.noiseUV)-1] = c.noiseUV
			}
		}
		if locked := course.lockedUV(); locked[45] != c.want || locked[5] != 0 {
			t.Errorf("%s: %v", name, locked)
		}
	}
}
