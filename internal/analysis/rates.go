package analysis

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
)

// rateSpanS is the least time over which a lowest or a highest rate is taken: about a printed strip.
const rateSpanS = 6

// recentBeats has the times of the last beats that follow one another without a break.
type recentBeats struct {
	atS []float64
	// doubtedS is the time of the last beat in a window where no lead is good or restored.
	doubtedS float64
}

func (r *recentBeats) restart(atS float64) { r.atS = append(r.atS[:0], atS) }

func (r *recentBeats) add(atS, rrS float64, trusted bool) (rate result.TimedRate, ok bool) {
	if len(r.atS) == 0 {
		r.restart(atS - rrS)
	}
	r.atS = append(r.atS, atS)
	if !trusted {
		r.doubtedS = atS
	}
	for atS-r.atS[1] >= rateSpanS {
		r.atS = slices.Delete(r.atS, 0, 1)
	}
	spanS := atS - r.atS[0]
	rate = result.TimedRate{BPM: tenths(60 * float64(len(r.atS)-1) / spanS), AtS: tenths(atS - spanS/2)}
	return rate, spanS >= rateSpanS
}

// isTrusted also holds in poor windows if the intervals are steady, since a missed or a false beat would show in them.
func (r *recentBeats) isTrusted() bool {
	const steadyRatio = 1.35
	if len(r.atS) == 0 || r.doubtedS <= r.atS[0] {
		return true
	}
	shortest := math.Inf(1)
	longest := 0.0
	for i, atS := range r.atS[1:] {
		shortest = min(shortest, atS-r.atS[i])
		longest = max(longest, atS-r.atS[i])
	}
	return longest < steadyRatio*shortest
}

func tenths(x float64) float64 { return math.Round(10*x) / 10 }

func thousandths(x float64) float64 { return math.Round(1000*x) / 1000 }

// rates adds up the heart rate of some stretch.
type rates struct {
	intervals, seconds float64
	// Noise hides some beats and adds others, so unsteady extremes from poor windows count only if
	// there are no others.
	lowest, highest result.TimedRate
	trusted         bool
}

func (r *rates) addInterval(seconds float64) {
	r.intervals++
	r.seconds += seconds
}

func (r *rates) addRate(rate result.TimedRate, trusted bool) {
	switch {
	case r.highest.BPM == 0 || trusted && !r.trusted:
		r.lowest = rate
		r.highest = rate
		r.trusted = trusted
	case trusted != r.trusted:
	case rate.BPM < r.lowest.BPM:
		r.lowest = rate
	case rate.BPM > r.highest.BPM:
		r.highest = rate
	}
}

// pool adds the sums of another stretch.
func (r *rates) pool(other rates) {
	r.intervals += other.intervals
	r.seconds += other.seconds
	if other.highest.BPM > 0 {
		r.addRate(other.lowest, other.trusted)
		r.addRate(other.highest, other.trusted)
	}
}

// meanBPM is 0 if there is no interval.
func (r rates) meanBPM() float64 {
	if r.intervals == 0 {
		return 0
	}
	return tenths(60 * r.intervals / r.seconds)
}

// figuresWithin leaves out extremes beyond those of the whole recording, which can only come from noise.
func (r rates) figuresWithin(all rates) result.HeartRate {
	h := r.figures()
	if r.lowest.BPM < all.lowest.BPM || r.highest.BPM > all.highest.BPM {
		h.Lowest, h.Highest = nil, nil
	}
	return h
}

func (r rates) figures() (h result.HeartRate) {
	if r.intervals > 0 {
		h.MeanBPM = new(r.meanBPM())
	}
	if r.highest.BPM > 0 {
		h.Lowest, h.Highest = &r.lowest, &r.highest
	}
	return h
}
