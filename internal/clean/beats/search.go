package beats

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Search picks the series of beats and beatless states with the highest odds, by a semi-Markov form of
// Viterbi's algorithm. It goes through a recording one stretch after another, and each begins where the
// one before ended. The zero value is ready for the start of a recording.
type Search struct {
	// last is how the stretch before ended, lastAt the position of its last beat, and racingSince the
	// score for Tachycardia from there to its end.
	last        node
	lastAt      float64
	racingSince float32
	started     bool

	weights *Weights
	first   float64
	steps   []Step
	// at has the last beat's position and then each candidate's, in samples from first.
	at    []float64
	nodes []node
	// firstNode[i] is where the nodes of the beat at[i] begin, and endNode[i] where they end.
	firstNode, endNode []int32
	// racing has the sums of the steps' scores for Tachycardia, up to each step.
	racing []float32
}

// node is the best path that ends with a given pair of beats, or with a beatless state at a given step.
type node struct {
	score float32
	// logRR is NaN unless it ends with two beats.
	logRR float32
	// index is that of its beat in at, or of its step. previous is the node before it, or none.
	index, previous int32
	state           State
}

const none = -1

var noPath = node{score: impossible, previous: none}

func (s State) hasBeats() bool { return s <= Tachycardia }

// Advance searches the steps from sample first of the track on, with the candidates among them in order.
// It settles the first count steps, and appends their beats to dst. The other steps are a look ahead.
func (q *Search) Advance(dst []Beat, w *Weights, first int64, candidates []Beat, steps []Step, count int) []Beat {
	if !q.started {
		q.last, q.lastAt, q.started = node{state: Unreadable}, math.Inf(-1), true
	}
	q.weights, q.first, q.steps = w, float64(first), steps
	q.begin(candidates)
	gaps := q.gapsBefore()
	beat := 1
	for step := range steps {
		next := q.extendGaps(gaps, step, beat)
		for ; beat < len(q.at) && q.stepOf(beat) == step; beat++ {
			q.addBeat(beat, &candidates[beat-1], gaps)
		}
		gaps = next
	}
	return q.settle(dst, q.bestEnding(gaps), candidates, count)
}

func (q *Search) begin(candidates []Beat) {
	q.at = append(q.at[:0], q.lastAt-q.first)
	for i := range candidates {
		q.at = append(q.at, candidates[i].Anchor-q.first)
	}
	q.racing = append(q.racing[:0], 0)
	for i := range q.steps {
		q.racing = append(q.racing, q.racing[i]+q.steps[i].score(Tachycardia))
	}
	q.nodes = append(q.nodes[:0], node{logRR: q.last.logRR, previous: none, state: q.last.state})
	q.firstNode, q.endNode = append(q.firstNode[:0], 0), append(q.endNode[:0], 1)
	if !q.last.state.hasBeats() {
		q.nodes[0].index, q.endNode[0] = none, 0
	}
}

// gaps has the node of each beatless state at some step, or none.
type gaps [states]int32

func (q *Search) gapsBefore() (g gaps) {
	for state := range g {
		g[state] = none
	}
	if !q.last.state.hasBeats() {
		g[q.last.state] = 0
	}
	return g
}

func (q *Search) stepOf(beat int) int {
	if beat == 0 {
		return min(-1, int(math.Floor(max(q.at[0], -LongestRR)/StepLength)))
	}
	return max(0, min(int(q.at[beat]/StepLength), len(q.steps)-1))
}

// offer lets a node follow another, if that is its best path so far.
func (q *Search) offer(n *node, previous int32, gain float32) {
	if previous == none {
		return
	}
	from := &q.nodes[previous]
	if score := from.score + gain - transitionCosts[from.state][n.state]; score > n.score {
		n.score, n.previous = score, previous
	}
}

func (q *Search) add(n node, gain float32) int32 {
	if n.score += gain; n.previous == none || gain <= impossible {
		return none
	}
	q.nodes = append(q.nodes, n)
	return int32(len(q.nodes) - 1)
}

// extendGaps returns the beatless nodes of a step. They follow those of the step before, or a beat in it.
func (q *Search) extendGaps(before gaps, step, nextBeat int) (g gaps) {
	for state := range states {
		g[state] = none
		if state.hasBeats() {
			continue
		}
		n := node{impossible, vec.NaN(), int32(step), none, state}
		for _, previous := range before {
			q.offer(&n, previous, 0)
		}
		for beat := nextBeat - 1; beat >= 0 && q.stepOf(beat) == step-1; beat-- {
			for previous := q.firstNode[beat]; previous < q.endNode[beat]; previous++ {
				q.offer(&n, previous, 0)
			}
		}
		g[state] = q.add(n, q.steps[step].score(state))
	}
	return g
}

// No rhythm can make a beat of a candidate below leastOdds.
const leastOdds = -3

// addBeat adds the nodes that end with a beat: after each beatless state, and after each beat within reach.
func (q *Search) addBeat(beat int, candidate *Beat, before gaps) {
	q.firstNode = append(q.firstNode, int32(len(q.nodes)))
	last := Beating
	if candidate.RacingOdds > -mostStepOdds {
		last = Tachycardia
	}
	for state := Beating; state <= last; state++ {
		odds := candidate.Odds
		if state == Tachycardia {
			odds = max(odds, candidate.Evidence[netTerm]) // the templates may never have seen its shape
		}
		if odds < leastOdds {
			continue
		}
		gain := min(odds, sureOdds) + q.weights.BeatReward
		n := node{impossible, vec.NaN(), int32(beat), none, state}
		for _, previous := range before {
			q.offer(&n, previous, 0)
		}
		q.add(n, gain)
		for earlier := beat - 1; earlier >= 0 && q.at[beat]-q.at[earlier] <= LongestRR; earlier-- {
			if q.at[beat]-q.at[earlier] >= shortestRR {
				q.addInterval(earlier, beat, state, gain, candidate.Conducted)
			}
		}
	}
	q.endNode = append(q.endNode, int32(len(q.nodes)))
}

func (q *Search) addInterval(earlier, beat int, state State, gain, conducted float32) {
	w, rr := q.weights, float32(q.at[beat]-q.at[earlier])
	n := node{impossible, vec.Ln(rr), int32(beat), none, state}
	for previous := q.firstNode[earlier]; previous < q.endNode[earlier]; previous++ {
		from := &q.nodes[previous]
		var gain float32
		if !vec.IsNaN(from.logRR) {
			gain = -min(w.ChangeCost*vec.Magnitude(n.logRR-from.logRR), w.LargestChangeCost)
		}
		if state == Tachycardia && from.state == Tachycardia {
			if rr > slowestRacingRR {
				continue
			}
			// Bundle branch block at a high rate looks ventricular to whoever does not know the patient.
			gain += q.racingUpTo(q.at[beat]) - q.racingUpTo(q.at[earlier]) - conducted*mostStepOdds*rr/StepLength
		}
		q.offer(&n, previous, gain)
	}
	q.add(n, gain-w.CloseCost*vec.Ramp(rr, closeRR, shortestRR))
}

func (q *Search) racingUpTo(at float64) float32 {
	if at == q.at[0] {
		return -q.racingSince
	}
	place := max(0, min(at/StepLength, float64(len(q.steps))))
	step := min(int(place), len(q.steps)-1)
	return q.racing[step] + float32(place-float64(step))*(q.racing[step+1]-q.racing[step])
}

// bestEnding returns the best node from which the path can reach the end of the steps.
func (q *Search) bestEnding(last gaps) int32 {
	best := noPath
	consider := func(n int32) {
		if n != none && q.nodes[n].score > best.score {
			best.score, best.previous = q.nodes[n].score, n
		}
	}
	for _, n := range last {
		consider(n)
	}
	for beat := len(q.at) - 1; beat >= 0 && float64(len(q.steps)*StepLength)-q.at[beat] <= LongestRR; beat-- {
		for n := q.firstNode[beat]; n < q.endNode[beat]; n++ {
			consider(n)
		}
	}
	return best.previous
}

// settle follows the best path back. It gives each of the first count steps its state.
func (q *Search) settle(dst []Beat, ending int32, candidates []Beat, count int) []Beat {
	for i := range count {
		q.steps[i].State = Beating
	}
	start, isLast := len(dst), true
	// racingUntil is the step of the next beat, if that is of a tachycardia.
	racingUntil := none
	for at := ending; at != none; at = q.nodes[at].previous {
		n := q.nodes[at]
		step := int(n.index)
		if n.state.hasBeats() {
			step = q.stepOf(step)
		}
		for i := max(0, step); i < min(count, max(step, racingUntil)+1); i++ {
			if i == step || n.state == Tachycardia {
				q.steps[i].State = n.state
			}
		}
		if racingUntil = none; n.state == Tachycardia {
			racingUntil = step
		}
		if step >= count {
			continue
		}
		if n.state.hasBeats() && n.index > 0 {
			dst = append(dst, candidates[n.index-1])
			dst[len(dst)-1].Racing = n.state == Tachycardia
		}
		if isLast {
			q.last, isLast = n, false
		}
	}
	slices.Reverse(dst[start:])
	if len(dst) > start {
		q.lastAt = dst[len(dst)-1].Anchor
	}
	q.racingSince = q.racing[count] - q.racingUpTo(q.lastAt-q.first)
	return dst
}

// Suspects appends the candidates that a series leaves out, and that are not part of one of its beats.
// Cleaning wholly spares one that is as likely a beat as not.
func Suspects(dst []Suspect, candidates, series []Beat) []Suspect {
	for i := range candidates {
		c := &candidates[i]
		for len(series) > 0 && series[0].Anchor <= c.Anchor-shortestRR {
			series = series[1:]
		}
		if c.Odds > leastOdds && (len(series) == 0 || series[0].Anchor >= c.Anchor+shortestRR) {
			dst = append(dst, Suspect{c.Anchor, vec.Ramp(c.Odds, leastOdds, 0)})
		}
	}
	return dst
}
