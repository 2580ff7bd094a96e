package st

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/store"
)

func course(timesAndValues ...float64) (p simulate.Profile) {
	for i := 0; i < len(timesAndValues); i += 2 {
		p = append(p, simulate.Point{AtS: timesAndValues[i], Value: timesAndValues[i+1]})
	}
	return p
}

// recording has a beat a second for four hours. Its second lead shows half of the first, and its third is aVR.
type recording struct{ levelUV, widerMs, noiseUV, hidden simulate.Profile }

func (r recording) episodes() string {
	const lengthS = 4 * 3600
	f := NewFinder([]string{"V5", "II", "aVR"}, result.Span{EndS: lengthS})
	for index := range int64(lengthS / result.WindowS) {
		window := store.Window{Index: index, Leads: make([]result.Window, 3)}
		for atS := window.StartS() + 0.5; atS < window.StartS()+result.WindowS; atS++ {
			uv, wider := float32(r.levelUV.At(atS)), float32(r.widerMs.At(atS))
			if r.hidden.At(atS) > 0 {
				uv = float32(math.NaN())
			}
			beat := result.Beat{RRMs: 1000, Label: result.Normal, Class: 1 + int(wider), QRSOnsetMs: -40}
			beat.QRSEndMs = 50 + wider
			window.Beats = append(window.Beats, store.Detection{Beat: beat, STUV: []float32{uv, uv / 2, -uv}})
			for lead := range window.Leads {
				window.Leads[lead].ResidualRMSUV = float32(r.noiseUV.At(atS))
			}
		}
		f.Add(window)
	}
	var lines []string
	for _, e := range f.Finish() {
		uv := 10 * math.Round(e.UV/10)
		line := fmt.Sprintf("%s %g-%g %s %.0f %g %s", e.Kind, e.StartS, e.EndS, e.Lead, uv, e.BPM, e.Text)
		lines = append(lines, strings.TrimSpace(line))
	}
	return strings.Join(lines, "; ")
}

func TestEpisodes(t *testing.T) {
	dip := course(3000, 0, 3100, -250, 3300, -250, 3400, 0)
	const found = "st_depression 3020-3380 V5 250 60"
	for name, c := range map[string]struct {
		recording
		want string
	}{
		"one for all leads": {recording{levelUV: dip}, found},
		"from the patient's own level": {
			recording{levelUV: course(3000, 150, 3100, 275, 3300, 275, 3400, 150)}, "st_elevation 3040-3360 V5 130 60",
		},
		"too shallow": {recording{levelUV: course(3000, 0, 3100, -90, 3300, -90, 3400, 0)}, ""},
		"too short":   {recording{levelUV: course(3000, 0, 3040, -200, 3080, 0)}, ""},
		"drift":       {recording{levelUV: course(0, 0, 14400, -250)}, ""},
		"for two hours": {
			recording{levelUV: course(5000, 0, 5100, 125, 12200, 125, 12300, 0)},
			"st_elevation 5040-12260 V5 130 60",
		},
		"to the end": {
			recording{levelUV: course(14000, 0, 14100, 125)},
			"st_elevation 14040-14400 V5 130 60",
		},
		"a gap in it": {recording{levelUV: dip, hidden: course(3150, 0, 3151, 1, 3220, 0)}, found},
		"a bundle branch": {
			recording{levelUV: dip, widerMs: course(3030, 0, 3031, 50, 3400, 50, 3401, 0)},
			found + " " + doubtConduction,
		},
		"motion": {
			recording{levelUV: dip, noiseUV: course(3000, 0, 3001, 300, 3400, 300, 3401, 0)},
			found + " " + doubtMotion,
		},
		"a turn in bed": {
			recording{levelUV: course(3000, 0, 3004, -150, 3600, -150, 3604, 0)},
			"st_depression 2990-3610 V5 150 60 " + doubtPosture,
		},
		"a turn under noise": {
			recording{
				levelUV: course(3000, 0, 3060, -150, 3600, -150, 3604, 0),
				hidden:  course(2999, 0, 3000, 1, 3060, 0),
			},
			"st_depression 3060-3610 V5 150 60 " + doubtPosture,
		},
		"toward the PQ level": {
			recording{levelUV: course(3000, 150, 3100, 25, 3300, 25, 3400, 150)},
			"st_depression 3040-3360 V5 130 60 " + doubtReturn,
		},
	} {
		if got := c.episodes(); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
