package analysis

import "github.com/holter-ica/holter/holter/result"

// excursions finds where the rate stays beyond a limit. It counts the beats that the heart makes in
// excess of that limit, and an episode reaches from a low of that count to the next high (Page's
// cumulative sum). So its mean rate is beyond the limit, however irregular the rhythm.
type excursions struct {
	kind     result.EventKind
	limitBPM float64
	// direction is 1 for rates above the limit, and -1 for those below.
	direction float64

	events []result.Event
	// low is the lowest point since high.
	start, high, low, now tally
}

// tally has sums from the recording's start up to a beat.
type tally struct {
	atS, excess float64
	beats       int
	rates
}

const (
	// shortestExcursionS is what guidelines call sustained.
	shortestExcursionS = 30
	// longestCountedS is 10 bpm. A longer interval is an arrest, and no rate.
	longestCountedS = 6
)

func (e *excursions) add(b timedBeat) {
	if b.hasOwnEpisode() {
		e.finish()
		e.now.atS = b.atS
		e.start, e.high, e.low = e.now, e.now, e.now
		return
	}
	e.now.atS = b.atS
	e.now.beats++
	// A run is reported as such, with its own rate.
	isInRun := b.Rhythm == result.RhythmVentricularRun || b.Rhythm == result.RhythmSupraventricularRun
	if b.rrS <= longestCountedS && !isInRun && e.now.beats > 1 {
		e.now.addInterval(b.rrS)
		e.now.excess += e.direction * (1 - b.rrS*e.limitBPM/60)
	}
	if e.now.excess > e.high.excess {
		e.high, e.low = e.now, e.now
		return
	}
	if e.now.excess <= e.low.excess {
		e.low = e.now
	}
	if e.now.excess <= e.start.excess || e.now.atS-e.high.atS > bridgedS {
		e.finish()
	}
}

// finish ends the open episode, and returns all.
func (e *excursions) finish() []result.Event {
	within := rates{intervals: e.high.intervals - e.start.intervals, seconds: e.high.seconds - e.start.seconds}
	if within.seconds >= shortestExcursionS {
		e.events = append(e.events, result.Event{
			Kind: e.kind, StartS: e.start.atS, EndS: e.high.atS,
			Beats: e.high.beats - e.start.beats + 1, BPM: within.meanBPM(),
		})
	}
	e.start, e.high, e.low = e.low, e.now, e.now
	return e.events
}
