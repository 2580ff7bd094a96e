package labels

import "slices"

// mostStates is the number of underlying rhythms that one search chooses from.
const mostStates = 4

// byState has a value for each state. The first state is the usual one.
type byState = [mostStates]float32

// path finds the likeliest series of states, by Viterbi's algorithm.
type path struct {
	// from has, for each beat and state, the state of the beat before on the best path to it.
	from [][mostStates]uint8
}

// mostEvidence bounds what one beat can say. Neighbours' odds rest on the same beats, so it takes several.
const mostEvidence = 4

func bounded(logOdds float32) float32 { return max(-mostEvidence, min(logOdds, mostEvidence)) }

// find tells settle the state of each of count beats, from the last to the first. Entering a state and leaving it
// each have its cost, and there are as many states as costs.
func (p *path) find(count int, costs []float32, evidence func(i int) byState, settle func(i, state int)) {
	p.from = slices.Grow(p.from[:0], count)[:count]
	var scores byState
	for i := range count {
		best := 0
		for state, cost := range costs {
			if scores[state]-cost > scores[best]-costs[best] {
				best = state
			}
		}
		left, gains := scores[best]-costs[best], evidence(i)
		for state, cost := range costs {
			p.from[i][state] = uint8(state)
			if left-cost > scores[state] {
				scores[state], p.from[i][state] = left-cost, uint8(best)
			}
			scores[state] += gains[state] - left
		}
	}
	state := slices.Index(scores[:len(costs)], slices.Max(scores[:len(costs)]))
	for i := count - 1; i >= 0; i-- {
		settle(i, state)
		state = int(p.from[i][state])
	}
}

// stretches yields the limits of each row of beats that have one underlying rhythm.
func stretches(verdicts []Verdict) func(yield func(from, to int) bool) {
	return func(yield func(from, to int) bool) {
		for from, to := 0, 0; from < len(verdicts); from = to {
			for to < len(verdicts) && verdicts[to].Underlying == verdicts[from].Underlying {
				to++
			}
			if !yield(from, to) {
				return
			}
		}
	}
}
