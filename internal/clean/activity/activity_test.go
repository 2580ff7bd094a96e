package activity

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
)

// seconds says what the search made of each letter's second.
var seconds = map[rune]beats.Step{
	'P': {State: beats.Pause, Asystole: 4, Clearance: 5, Racing: -8, Quiet: 1},
	'n': {State: beats.Pause, Asystole: 3, Clearance: 2, Racing: -8}, // in noise
	'?': {State: beats.Pause, Asystole: 0, Clearance: 2, Racing: -8},
	'O': {State: beats.Oscillation},
	'U': {State: beats.Unreadable},
}

// follow has a beat in the middle of each second '.', none in '-', no usable lead in 'x', and a quiet one
// with a pacing spike in '^'. It returns the spans, and the last beat's interval in seconds.
func follow(script string) (spans string, rrS float32) {
	var tracker Tracker
	for second, letter := range script {
		at, step := (float64(second)+0.5)*track.Rate, seconds[letter]
		s := Stretch{First: int64(second * track.Rate), Usable: slices.Repeat([]float32{1}, track.CellRate)}
		switch letter {
		case '.':
			s.Beats = []beats.Beat{{Anchor: at}}
		case 'x':
			clear(s.Usable)
		case '^':
			s.Spikes, step = []float64{at - 8}, seconds['P']
		}
		s.Steps = slices.Repeat([]beats.Step{step}, beats.Steps(track.Rate))
		tracker.Advance(s)
		for _, b := range s.Beats {
			rrS = b.RR / track.Rate
		}
	}
	for _, b := range tracker.Beatless() {
		spans += fmt.Sprintf("%s %.1f-%.1f; ", b.Kind, b.StartS, b.EndS)
	}
	return spans, rrS
}

func TestEachRunOfStatesIsReportedWithItsDoubt(t *testing.T) {
	for script, want := range map[string]struct {
		spans string
		rrS   float32
	}{
		"...-.":                                 {"", 2},
		"...x.":                                 {"", 0},
		"...UUUU.":                              {"", 0},
		"...PPPP.":                              {"quiet 2.5-7.5; ", 5},
		"...nnnn.":                              {"quiet 2.5-7.5; ", 5},
		"...????.":                              {"doubtful 2.5-7.5; ", 0},
		"..." + strings.Repeat("n", 20) + ".":   {"doubtful 2.5-23.5; ", 0},
		"...PPPPUU.":                            {"quiet 2.5-7.0; ", 0},
		"...nnnnUU.":                            {"doubtful 2.5-7.0; ", 0},
		"...UUPPPPUU.":                          {"doubtful 5.0-9.0; ", 0},
		"...PPPUUPPPUU.":                        {"quiet 2.5-6.0; quiet 8.0-11.0; ", 0},
		"...PPPP":                               {"quiet 2.5-7.0; ", 1},
		"...OOOO.":                              {"oscillating 2.5-7.5; ", 0},
		"...OOPPPP":                             {"oscillating 2.5-5.0; quiet 5.0-9.0; ", 1},
		"...^^^^.":                              {"quiet 2.5-7.5; uncaptured 3.4-6.4; ", 5},
		strings.Repeat("P", 40):                 {"quiet 0.0-40.0; ", 0},
		strings.Repeat("P", 20):                 {"", 0},
		strings.Repeat("P", 40) + "..":          {"", 1},
		"U" + strings.Repeat("P", 130) + "U...": {"quiet 1.0-131.0; ", 1},
	} {
		if spans, rrS := follow(script); spans != want.spans || rrS != want.rrS {
			t.Errorf("%s gives %q and an interval of %g s, want %+v", script, spans, rrS, want)
		}
	}
}
