package report

import (
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/analysis"
)

func TestMovingElectrodesGetALineAndABand(t *testing.T) {
	v := day()
	if got := v.Movement(); got != "" {
		t.Errorf("with none moving the line is %q", got)
	}
	v.Totals.MovingS = map[string]float64{"C2": 65, "LA": 11400}
	v.in.Overview.BinS = 3600
	v.in.Overview.Bins = make([]analysis.Bin, 24)
	v.in.Overview.Bins[3].Moving[1] = 720
	got := strings.ReplaceAll(v.Movement(), "\u00A0", " ")
	if got != "LA moved for 3 h 10 min; C2 moved for 1 min 05 s" {
		t.Errorf("the line is %q", got)
	}
	paths := v.MovementTrend().Paths
	if band := paths[len(paths)-1].Data(); strings.Count(band, "M") != 1 {
		t.Errorf("one hour of motion is drawn as %q", band)
	}
}
