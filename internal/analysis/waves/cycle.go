package waves

import (
	"math"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// A whole cycle is cut out this far before and after its R peak: enough for a PR of 0.4 s and a QT of 0.85 s.
const (
	CycleBeforeS = 0.5
	CycleAfterS  = 0.9
)

// Cycle is an average beat with its P wave and its T wave.
type Cycle struct {
	// LeadsUV are of one length, and have the R peak at index R.
	LeadsUV [][]float32
	R       int
	RateHz  float64
	// PreviousS and NextS are how near the R peaks on either side come, in any of the beats that were averaged.
	PreviousS, NextS float64
}

func (c Cycle) samples(seconds float64) int { return int(base.Samples(seconds, c.RateHz)) }

// path is a stretch of a cycle, smoothed. Its leads together trace a curve, whose corners are the waves' limits.
type path [][]float32

// smoothed returns, in scratch, the samples from one up to another under a triangle of twice a width.
func (c Cycle) smoothed(scratch *vec.Arena, from, to int, widthS float64) path {
	p := path(scratch.Rows(len(c.LeadsUV), to-from))
	once := scratch.Vector(to - from)
	for lead, x := range c.LeadsUV {
		movingMean(once, x[from:to], c.samples(widthS)/2)
		movingMean(p[lead], once, c.samples(widthS)/2)
	}
	return p
}

// movingMean reaches half samples to each side, and holds the ends.
func movingMean(dst, x []float32, half int) {
	last, sum := len(x)-1, float32(0)
	for i := -half; i < half; i++ {
		sum += x[max(0, min(i, last))]
	}
	scale := 1 / float32(2*half+1)
	for i := range dst {
		sum += x[min(i+half, last)]
		dst[i] = scale * sum
		sum -= x[max(0, i-half)]
	}
}

// velocity is a lead's step per sample.
func velocity(x []float32, i int) float32 { return (x[min(i+1, len(x)-1)] - x[max(0, i-1)]) / 2 }

// alignment is the dot product of the velocities at two samples.
func (p path) alignment(i, j int) (sum float32) {
	for _, x := range p {
		sum += velocity(x, i) * velocity(x, j)
	}
	return sum
}

// corner finds where a limb that is steepest at one sample levels out on the way to another. It is the
// trapezium method of Vázquez-Seisdedos and others (2011), which needs no baseline and no threshold.
func corner(steepest, far int, travelled func(i int) float32) (best int) {
	var largest float32
	best = steepest
	for i := min(steepest, far); i <= max(steepest, far); i++ {
		if area := travelled(i) * vec.Magnitude(float32(2*far-i-steepest)); area > largest {
			largest, best = area, i
		}
	}
	return best
}

func isPeak(x []float32, i int) bool { return x[i] >= x[i-1] && x[i] > x[i+1] }

// TEndS returns the end of the T wave over all leads, from the R peak, or NaN if it cannot be seen.
func (c Cycle) TEndS(scratch *vec.Arena, qrs Marks) float64 {
	const (
		smoothS = 0.036
		// The corner lies within reachS of the steepest point at 60 bpm. Cardiologists put the end lagS later.
		reachS = 0.11
		lagS   = 0.004
		// A last limb that falls by less than this in the largest lead has no end to speak of.
		leastUV = 20
	)
	checkBeat(c.LeadsUV, c.R)
	defer scratch.Release(scratch.Mark())
	from, to := c.R+c.samples(qrs.JS), min(len(c.LeadsUV[0]), c.R+c.samples(c.NextS+qrs.OnsetS-levelHalfS))
	if to-from < c.samples(reachS) {
		return math.NaN()
	}
	p := c.smoothed(scratch, from, to, smoothS)
	speed := c.returnSpeed(scratch, p, qrs)
	steepest, isSure := c.lastLimb(p, speed)
	if !isSure {
		return math.NaN()
	}
	far := min(len(speed)-1, steepest+c.samples(reachS*math.Sqrt(min(1, c.NextS))))
	end := corner(steepest, far, func(i int) (along float32) {
		for _, x := range p {
			along += velocity(x, steepest) * (x[i] - x[steepest])
		}
		return along
	})
	if end == len(speed)-1 || p.largestRange(max(0, steepest-c.samples(nearS)), end) < leastUV {
		return math.NaN()
	}
	return float64(from+end-c.R)/c.RateHz + lagS
}

// nearS is as far apart as two limbs of one T wave are steepest.
const nearS = 0.14

// lastLimb returns where the last limb of the T wave is steepest. It is not sure where that would be a guess between
// two limbs: a second lobe and a U wave can look the same, and their ends lie over 100 ms apart.
func (c Cycle) lastLimb(p path, speed []float32) (steepest int, isSure bool) {
	const (
		// A later limb is still the T wave if it has notchShare of the speed, or reversedShare if it turns back,
		// as in a biphasic wave. A U wave is later and slower.
		notchShare, reversedShare = 0.6, 0.2
		// Within a factor of doubtFactor of those shares it may be either.
		doubtFactor = 1.35
		// Limbs nearer than sameS have nearly one end.
		sameS = 0.06
	)
	first := argMax(speed)
	steepest = first
	for i := 1; i < len(speed)-1; i++ {
		if !isPeak(speed, i) || speed[i+1] <= 0 {
			continue
		}
		share := speed[i] / speed[first] / notchShare
		isNear := i > first && i < first+c.samples(nearS)
		if isNear && p.alignment(i, first) <= 0 {
			share *= notchShare / reversedShare
		}
		switch isApart := i-first >= c.samples(sameS); {
		case isNear && isApart && share > 1/doubtFactor && share < doubtFactor && steepest == first:
			return 0, false
		case isNear && share > 1 && steepest == first:
			steepest = i
		case !isNear && i > first && share > 1 && i > steepest+c.samples(sameS):
			return 0, false
		case i < first-c.samples(nearS) && share > doubtFactor:
			return 0, false
		}
	}
	return steepest, speed[first] > 0
}

// returnSpeed says how fast a path that begins at the J point nears the PQ level. It is weighted down to 0
// where the last limb of a T wave cannot be.
func (c Cycle) returnSpeed(scratch *vec.Arena, p path, qrs Marks) []float32 {
	const (
		// The limb is steepest no sooner after the J point than segmentS, and no nearer to the next
		// complex than gapS at 60 bpm.
		segmentS, gapS = 0.07, 0.16
		// These are times from the QRS onset, corrected for the rate as by Fridericia.
		earliestS, earlyS, longS, longerS, longestS = 0.15, 0.3, 0.4, 0.48, 0.7
		// A late limb that lies this near the next complex is more likely its P wave.
		atrialS, notAtrialS, atrialDoubt = 0.28, 0.34, 0.9
	)
	n := len(p[0])
	speed, size, offset, step := scratch.Zeros(n), scratch.Zeros(n), scratch.Vector(n), scratch.Zeros(n)
	for lead, x := range p {
		vec.Affine(offset, 1, x, -float32(qrs.PQLevel(c.LeadsUV[lead], c.R, c.RateHz)))
		vec.Sub(step[1:n-1], x[:n-2], x[2:])
		vec.MulAdd(speed, step, offset)
		vec.MulAdd(size, offset, offset)
	}
	stretch, nearestS := math.Cbrt(min(c.NextS, 1.6)), gapS*math.Sqrt(min(1, c.NextS))
	for i := range speed {
		sinceJS := float64(i) / c.RateHz
		sinceOnsetS := qrs.JS - qrs.OnsetS + sinceJS
		correctedS, leftS := float32(sinceOnsetS/stretch), c.NextS-sinceOnsetS
		weight := vec.Ramp(correctedS, earliestS, earlyS) *
			(1 - atrialDoubt*vec.Ramp(correctedS, longS, longerS)*vec.Ramp(float32(leftS), notAtrialS, atrialS))
		if sinceJS <= segmentS || leftS <= nearestS || correctedS >= longestS {
			weight = 0
		}
		speed[i] *= weight / (vec.Root(size[i]) + 1)
	}
	return speed
}

// largestRange returns the most that a lead spans between two samples.
func (p path) largestRange(from, to int) (uv float32) {
	for _, x := range p {
		uv = max(uv, vec.Max(x[from:to+1])-vec.Min(x[from:to+1]))
	}
	return uv
}

func argMax(x []float32) (best int) {
	for i := range x {
		if x[i] > x[best] {
			best = i
		}
	}
	return best
}

// POnsetS returns the onset of the P wave over all leads, from the R peak, or NaN if none shows. tEndS may be NaN.
func (c Cycle) POnsetS(scratch *vec.Arena, qrs Marks, tEndS float64) float64 {
	const (
		smoothS = 0.01
		// The wave's peak stands out by leastUV from the levels halfS to either side, as an RMS over the leads.
		halfS, leastUV = 0.055, 20
		// It lies between these times before the QRS onset, and clearS after the T wave before it.
		earliestS, latestS, clearS = 0.4, 0.035, 0.02
		// usualTEndS stands in for an end that is not known.
		usualTEndS = 0.4
		// The first limb is steepest within limbS before the peak. An earlier one within notchS takes its
		// place if it has notchShare of the speed.
		limbS, notchS, notchShare = 0.1, 0.05, 0.6
		// The corner lies within reachS of that. Cardiologists put the onset leadS earlier.
		reachS, leadS = 0.066, 0.004
	)
	checkBeat(c.LeadsUV, c.R)
	defer scratch.Release(scratch.Mark())
	if math.IsNaN(tEndS) {
		tEndS = usualTEndS * math.Cbrt(min(1, c.PreviousS))
	}
	onset, half := c.R+c.samples(qrs.OnsetS), c.samples(halfS)
	quiet := max(1, c.R+c.samples(tEndS-c.PreviousS))
	first, last := max(quiet+c.samples(clearS), onset-c.samples(earliestS)), onset-c.samples(latestS)
	if last-first < 3 {
		return math.NaN()
	}
	p := c.smoothed(scratch, 0, onset, smoothS)
	height, speed := scratch.Zeros(last), scratch.Zeros(last)
	bump := func(x []float32, i int) float32 { return x[i] - (x[max(quiet, i-half)]+x[min(i+half, onset-1)])/2 }
	for _, x := range p {
		for i := first; i < last; i++ {
			uv := bump(x, i)
			height[i] += uv * uv
		}
	}
	peak := argMax(height)
	if height[peak] < leastUV*leastUV*float32(len(p)) {
		return math.NaN()
	}
	limb := max(quiet, peak-c.samples(limbS))
	for _, x := range p {
		toward := bump(x, peak)
		for i := max(0, limb-c.samples(notchS)-1); i <= peak; i++ {
			speed[i] += toward * velocity(x, i)
		}
	}
	steepest := limb + argMax(speed[limb:peak+1])
	for i := steepest - 1; i > max(quiet, steepest-c.samples(notchS)); i-- {
		if isPeak(speed, i) && speed[i] > notchShare*speed[steepest] {
			steepest = i
			break
		}
	}
	start := corner(steepest, max(0, quiet-c.samples(clearS), steepest-c.samples(reachS)), func(i int) float32 {
		var squares float32
		for _, x := range p {
			squares += (x[i] - x[steepest]) * (x[i] - x[steepest])
		}
		return vec.Root(squares)
	})
	return float64(start-c.R)/c.RateHz - leadS
}
