package beats

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/clean/track"
)

var plainWeights = Weights{BeatReward: 0.5, ChangeCost: 3, LargestChangeCost: 2, CloseCost: 1}

// scene is a lattice in the making. Its steps begin as those of a clean, beating heart.
type scene struct{ Lattice }

func newScene(seconds int) *scene {
	usual := Step{Racing: -8, Asystole: -8, Clearance: 5, Usable: true}
	return &scene{Lattice{Steps: slices.Repeat([]Step{usual}, Steps(seconds*track.Rate))}}
}

func (s *scene) beats(fromS, toS, rrS float64, b Beat) *scene {
	b.RacingOdds = cmp.Or(b.RacingOdds, -8)
	for atS := fromS; atS < toS; atS += rrS {
		b.Anchor = atS * track.Rate
		s.Candidates = append(s.Candidates, b)
	}
	return s
}

func (s *scene) during(fromS, toS float64, change func(*Step)) *scene {
	for i := int(fromS / StepS); i < int(toS/StepS); i++ {
		change(&s.Steps[i])
	}
	return s
}

// search settles so many steps at a time.
func (s *scene) search(stretch int) (found []Beat) {
	const aheadSteps = 80
	slices.SortFunc(s.Candidates, func(a, b Beat) int { return cmp.Compare(a.Anchor, b.Anchor) })
	var q Search
	for first := 0; first < len(s.Steps); first += stretch {
		end := min(len(s.Steps), first+stretch+aheadSteps)
		candidates := slices.DeleteFunc(slices.Clone(s.Candidates), func(b Beat) bool {
			return b.Anchor < float64(first*StepLength) || b.Anchor >= float64(end*StepLength)
		})
		count := min(stretch, end-first)
		found = q.Advance(found, &plainWeights, int64(first*StepLength), candidates, s.Steps[first:end], count)
	}
	return found
}

// states has a letter for the middle of each second.
func (s *scene) states() string {
	var text strings.Builder
	for i := 2; i < len(s.Steps); i += 4 {
		text.WriteByte(".TOPU"[s.Steps[i].State])
	}
	return text.String()
}

var sure = Beat{Odds: 10}

func TestRhythmDecidesDoubtfulCandidates(t *testing.T) {
	for name, c := range map[string]struct {
		atS            float64
		odds           float32
		isDue, isTaken bool
	}{
		"weak, where a beat is due":      {5.5, -2, true, true},
		"hopeless, where a beat is due":  {5.5, -6, true, false},
		"weak, between two beats":        {6, 2, false, false},
		"sure, between two beats":        {6, 7, false, true},
		"fair, on the T wave":            {5.8, 4, false, false},
		"fair, too close to a sure beat": {5.6, 9, false, false},
		"fair and alone":                 {16, 6, false, false},
	} {
		s := newScene(20).beats(0.5, 5, 1, sure).beats(6.5, 11, 1, sure).beats(c.atS, c.atS+1, 1, Beat{Odds: c.odds})
		if !c.isDue {
			s.beats(5.5, 6, 1, sure)
		}
		want := len(s.Candidates) - 1
		if c.isTaken {
			want++
		}
		if found := s.search(len(s.Steps)); len(found) != want {
			t.Errorf("%s: %d beats, want %d", name, len(found), want)
		}
	}
}

func racing(fibrillating float32) func(*Step) {
	return func(s *Step) { s.Racing, s.Fibrillating = 5, fibrillating }
}

func resting(s *Step) { s.Asystole = 4 }

func TestEachInterruptionGetsItsState(t *testing.T) {
	wide := Beat{Odds: 6, Origin: Origin{RacingOdds: 5}}
	usualShape := wide
	usualShape.Conducted = 1
	for name, c := range map[string]struct {
		change func(*scene)
		want   string
	}{
		"an arrest": {func(s *scene) { s.during(5, 11, resting) }, "PPPPPP"},
		"an arrest with a jolt in it": {
			func(s *scene) { s.during(5, 11, resting).beats(8, 9, 1, Beat{Odds: 3}) }, "PPPPPP",
		},
		"an electrode that is off": {
			func(s *scene) { s.during(5, 11, func(s *Step) { s.Asystole, s.Disturbed = 4, true }) }, "UUUUUU",
		},
		"noise":        {func(s *scene) { s.during(5, 11, func(s *Step) { s.Clearance = -1 }) }, "UUUUUU"},
		"fibrillation": {func(s *scene) { s.during(5, 11, racing(4)) }, "OOOOOO"},
		"fibrillation under a pacemaker": {
			func(s *scene) { s.during(5, 11, racing(4)).beats(5.5, 11, 1, Beat{Odds: 8}) }, "OOOOOO",
		},
		"fibrillation that grows faint": {
			func(s *scene) { s.during(5, 8, racing(4)).during(8, 11, func(s *Step) { s.Racing = -2 }) }, "OOOOOO",
		},
		"a faint wave alone": {func(s *scene) { s.during(5, 11, func(s *Step) { s.Racing = -2 }) }, "UUUUUU"},
		"tachycardia":        {func(s *scene) { s.during(5, 11, racing(-4)).beats(5, 11, 0.35, wide) }, "TTTTTT"},
		"a known block at a high rate": {
			func(s *scene) { s.during(5, 11, racing(-4)).beats(5, 11, 0.35, usualShape) }, "......",
		},
	} {
		s := newScene(16).beats(0.3, 5, 1, sure).beats(11.3, 16, 1, sure)
		c.change(s)
		found := s.search(len(s.Steps))
		if got := s.states(); got[5:] != c.want+"....." || got[:4] != "...." {
			t.Errorf("%s: the states are %s", name, got)
		}
		for _, b := range found {
			isInside := b.Anchor >= 5*track.Rate && b.Anchor < 11*track.Rate
			if b.Racing != (isInside && c.want[0] == 'T') {
				t.Errorf("%s: the beat at %g s races: %v", name, b.Anchor/track.Rate, b.Racing)
			}
		}
	}
}

func TestStretchesGiveWhatOneSearchWould(t *testing.T) {
	for seed := range uint64(30) {
		random, s := rand.New(rand.NewPCG(seed, 0)), newScene(120)
		for atS, endS := 0.0, 0.0; atS < 110; atS = endS {
			endS = atS + 3 + 6*random.Float64()
			switch random.IntN(5) {
			case 0:
				s.during(atS, endS, resting)
			case 1:
				s.during(atS, endS, racing(4))
			case 2:
				s.during(atS, endS, racing(-4)).beats(atS, endS, 0.3, Beat{Odds: 6, Origin: Origin{RacingOdds: 5}})
			default:
				s.beats(atS, endS, 0.5+random.Float64(), Beat{Odds: 3 + 7*random.Float32()})
			}
		}
		for i := range s.Candidates {
			s.Candidates[i].Odds -= random.Float32() // so that no two paths tie
		}
		whole := s.search(len(s.Steps))
		states := s.states()
		if inParts := s.search(1 + random.IntN(40)); !slices.Equal(inParts, whole) || s.states() != states {
			t.Errorf("seed %d: %d beats and\n%s, in one search %d and\n%s",
				seed, len(inParts), s.states(), len(whole), states)
		}
	}
}

func TestOnlyLikelyCandidatesApartFromTheBeatsAreSuspects(t *testing.T) {
	series := newScene(4).beats(1, 3, 1, sure).Candidates
	candidates := []Beat{series[0], {Anchor: 135, Odds: 2}, {Anchor: 180, Odds: 2}, {Anchor: 220, Odds: -9}, series[1]}
	if got := Suspects(nil, candidates, series); !slices.Equal(got, []Suspect{{180, 1}}) {
		t.Error(got)
	}
}
