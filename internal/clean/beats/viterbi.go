package beats

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// candidate is a place where a beat may be.
type candidate struct {
	at float64 // sample of the track
	// odds is the log of the odds of a beat there, against noise alone.
	odds float32
	// index refers to the caller's own list.
	index int
}

// LongestRR, in samples, allows 24 bpm. A longer interval is a pause or an unreadable stretch.
const LongestRR = 2.5 * track.Rate

const (
	// shortestRR, in samples, allows 300 bpm, and some jitter.
	shortestRR = 0.19 * track.Rate
	// An interval below earliestRR is that of a tachycardia, and never of one early beat.
	earliestRR = 0.205 * track.Rate
	// changeCost is the price, in log odds, of a change of the RR interval by a factor of e.
	changeCost = 5.0
	// largestChangeCost caps it, since ectopic beats and fibrillation change it by any amount.
	largestChangeCost = 2.2
	// restartCost is the price of the first beat after a gap.
	restartCost = 5.0
	// Beats that follow within closeRR are rare, and T waves that do are not.
	closeRR   = 0.42 * track.Rate
	closeCost = 3.0
)

// link is the best series that ends with a given pair of beats.
type link struct {
	score float32
	logRR float32 // NaN for the first beat of a series
	// last is the candidate that the series ends with, and previous the link before it, or -1.
	last, previous int32
}

// viterbi picks the series of candidates with the highest odds, less a price for each change of
// rhythm. Its states are pairs of beats, so that each knows its last interval.
type viterbi struct {
	links []link
	// firstLink[i] is where the links that end with candidate i begin.
	firstLink []int
}

// choose returns the best series, in the storage of the candidates, which must be in order of time.
func (q *viterbi) choose(candidates []candidate) []candidate {
	q.links = q.links[:0]
	q.firstLink = append(q.firstLink[:0], 0)
	// settled is the best series that ended longer ago than LongestRR.
	settled := link{previous: -1}
	oldest := 0
	for i, c := range candidates {
		for ; c.at-candidates[oldest].at > LongestRR; oldest++ {
			settled = q.bestEnding(settled, oldest, oldest+1)
		}
		q.links = append(q.links, link{settled.score + c.odds - restartCost, vec.NaN(), int32(i), settled.previous})
		for j := oldest; c.at-candidates[j].at >= shortestRR; j++ {
			rr := float32(c.at - candidates[j].at)
			best := link{score: -math.MaxFloat32, logRR: vec.Ln(rr), last: int32(i)}
			for k := q.firstLink[j]; k < q.firstLink[j+1]; k++ {
				score := q.links[k].score
				if k > q.firstLink[j] {
					score -= min(changeCost*vec.Magnitude(best.logRR-q.links[k].logRR), largestChangeCost)
				}
				if rr < earliestRR && k > q.firstLink[j] && q.links[k].logRR > best.logRR+steadyChange {
					continue
				}
				if score > best.score {
					best.score = score
					best.previous = int32(k)
				}
			}
			best.score += c.odds - closeCost*vec.Ramp(rr, closeRR, float32(earliestRR))
			q.links = append(q.links, best)
		}
		q.firstLink = append(q.firstLink, len(q.links))
	}
	// The series is met last beat first, and never overtakes the place that it is read from.
	first := len(candidates)
	for k := q.bestEnding(settled, oldest, len(candidates)).previous; k >= 0; k = q.links[k].previous {
		first--
		candidates[first] = candidates[q.links[k].last]
	}
	return slices.Delete(candidates, 0, first)
}

// bestEnding returns the best of a series and those that end with the candidates from one to another.
func (q *viterbi) bestEnding(best link, from, to int) link {
	for k := q.firstLink[from]; k < q.firstLink[to]; k++ {
		if q.links[k].score > best.score {
			best.score = q.links[k].score
			best.previous = int32(k)
		}
	}
	return best
}
