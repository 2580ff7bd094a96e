package beats

import "github.com/holter-ica/holter/internal/clean/track"

// State is what the ventricles do, as far as the signal shows it.
type State int8

const (
	// Beating and Tachycardia have beats, and the others have none.
	Beating State = iota
	Tachycardia
	Oscillation
	Pause
	Unreadable
	states
)

// Races reports whether the state is ventricular tachycardia, flutter or fibrillation.
func (s State) Races() bool { return s == Tachycardia || s == Oscillation }

const (
	// LongestRR, in samples, allows 24 bpm. A longer interval is a state of its own.
	LongestRR = 2.5 * track.Rate
	// shortestRR allows 300 bpm, and some jitter.
	shortestRR = 0.18 * track.Rate
	// A beat within closeRR of another may be its T wave.
	closeRR = 0.42 * track.Rate
	// slowestRacingRR lets a tachycardia at 100 bpm falter a little.
	slowestRacingRR = 0.75 * track.Rate
)

// transitionCosts are in log odds, from one state to another. They and the other odds in this file were
// set on folds 0 and 1, since too few emergencies are recorded to fit them.
var transitionCosts = [states][states]float32{
	Beating:     {Tachycardia: 4, Oscillation: 6, Pause: 3, Unreadable: 5},
	Tachycardia: {Beating: 4, Oscillation: 4, Pause: 5, Unreadable: 9},
	Oscillation: {Beating: 6, Tachycardia: 4, Pause: 6, Unreadable: 9},
	Pause:       {Beating: 3, Tachycardia: 5, Oscillation: 6, Unreadable: 5},
	Unreadable:  {Beating: 5, Tachycardia: 9, Oscillation: 12, Pause: 5},
}

// Above FaintRacingOdds the net cannot rule out that the ventricles race. An oscillation goes on through
// that at no cost, but none begins on it.
const FaintRacingOdds = -2.5

// mostStepOdds is the most that one step says for or against a state, since its neighbours rest on the same signal.
const mostStepOdds = 4

func held(odds float32) float32 { return max(-mostStepOdds, min(odds, mostStepOdds)) }

// impossible is a score that no path recovers from.
const impossible = -1e6

// PauseOdds weighs a pause against beats that cannot be seen. The net knows what an arrest looks like,
// and the templates know whether this patient's beats would have stood out, and whether one does.
func (s *Step) PauseOdds() float32 {
	// A QRS complex with evenClearance is as likely seen as not.
	const evenClearance, mostClearanceOdds = 2, 2
	clearance := max(-mostClearanceOdds, min(s.Clearance-evenClearance, mostClearanceOdds))
	// Fine fibrillation is no pause.
	return held(s.Asystole) + clearance/2 - s.Matched - max(0, held(s.Racing)-FaintRacingOdds)
}

// score is what a step adds to a path in some state, against one that is Beating.
func (s *Step) score(state State) float32 {
	const (
		// A pause is sought down to doubtOdds, and is then reported as a possible one.
		doubtOdds = -1
		// Analysis can still label beats that the search leaves alone, and nothing can bring back an
		// oscillation. So a tachycardia needs leanOdds more than even, and an oscillation that much less.
		leanOdds = 0.75
	)
	racing := held(s.Racing)
	switch {
	case state == Tachycardia:
		return racing - leanOdds - max(0, held(s.Fibrillating))
	case state == Oscillation && s.Usable:
		plain := racing + leanOdds + min(0, held(s.Fibrillating))/mostStepOdds
		return max(0, plain) + min(0, racing-FaintRacingOdds)
	case state == Oscillation:
		return -1
	case state == Pause && (!s.Usable || s.Disturbed):
		return impossible
	case state == Pause:
		return (s.PauseOdds() - doubtOdds) / 2
	}
	return 0
}
