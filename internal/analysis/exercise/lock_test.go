package exercise

import (
	"testing"

	"github.com/holter-ica/holter/internal/lab/simulate"
)

func TestALevelThatComesAndGoesWithTheNoiseIsDoubted(t *testing.T) {
	for name, c := range map[string]struct {
		levelUV simulate.Profile
		noiseUV float32
		want    float64
	}{
		"ischaemia outlasts the motion": {rates(300, 0, 600, -200, 900, 0), 300, 0},
		"steps end with it":             {rates(300, 0, 400, -200, 599, -200, 600, 0), 300, 160},
		"steps in the middle":           {rates(200, 0, 300, 200, 400, 200, 500, 0), 300, 160},
		"too little noise for it":       {rates(200, 0, 300, 200, 400, 200, 500, 0), 15, 0},
	} {
		var course leadCourse
		for atS := 5.0; atS < 900; atS += BinS {
			course.levels = append(course.levels, estimate{c.levelUV.At(atS), 10})
			course.noiseUV = append(course.noiseUV, 5)
			if atS > 100 && atS < 600 {
				course.noiseUV[len(course.noiseUV)-1] = c.noiseUV
			}
		}
		if locked := course.lockedUV(); locked[45] != c.want || locked[5]+locked[70] != 0 {
			t.Errorf("%s: %v", name, locked)
		}
	}
}
