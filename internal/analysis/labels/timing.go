package labels

import "github.com/holter-ica/holter/internal/dsp/vec"

// timing has the intervals of a series of beats, as natural logarithms of seconds.
type timing struct {
	series
	// rr is the interval before each beat, and next that after it. known is 0 where rr is a guess.
	rr, next, known []float32
	// early and late are rr and next against the cycle length nearby.
	early, late []float32
	// pause is the mean of the two against it.
	pause []float32
	// features has those that every net reads.
	features [][]float32
}

const (
	shortestRRMs, longestRRMs = 150, 3000
	// usualRRMs stands in until an interval is known.
	usualRRMs = 800
	// stepFloor, 1 %, is about what sampling alone makes two intervals differ by.
	stepFloor = 0.01
	// largestChange, in the log of an interval, is a factor of 2.7. Beyond it, more says nothing more.
	largestChange = 1
	// longRRQuantile is still a sinus interval where most beats come early, as in a run.
	longRRQuantile = 0.85
)

func newTiming(s series, rrMs []float32) *timing {
	t := &timing{series: s, known: s.constant(1)}
	seconds := s.vector()
	var last float32 = usualRRMs
	for i := len(rrMs) - 1; i >= 0; i-- {
		if vec.IsNaN(rrMs[i]) {
			t.known[i] = 0
		} else {
			last = max(shortestRRMs, min(rrMs[i], longestRRMs))
		}
		seconds[i] = last / 1000
	}
	t.rr = s.log(seconds, 0)
	t.next = s.shift(t.rr, 1)
	// Even in bigeminy, the mean of two intervals is near the sinus interval.
	pair := s.affine(0.5, seconds, 0)
	vec.AddScaled(pair, 0.5, s.shift(seconds, 1))
	cycle := s.log(pair, 0)
	usual := s.quantile(cycle, 8, 0.6)
	t.early, t.late = t.change(t.rr, usual), t.change(t.next, usual)
	t.pause = t.change(cycle, usual)
	step := s.abs(t.change(t.rr, s.shift(t.rr, -1)))

	t.features = [][]float32{
		t.rr, t.known, t.early, t.late, t.pause,
		t.change(t.rr, s.shift(t.rr, -1)), t.change(t.next, t.rr),
		t.change(t.rr, s.quantile(t.rr, 10, longRRQuantile)),
		t.change(t.rr, s.farQuantile(t.rr, 50, median)),
		t.change(t.rr, s.farQuantile(t.rr, 100, longRRQuantile)),
		t.change(t.rr, s.farQuantile(t.rr, 300, median)),
		s.log(s.quantile(step, 5, median), stepFloor),
		s.log(s.quantile(step, 20, lowerQuartile), stepFloor),
		s.log(s.quantile(step, 20, upperQuartile), stepFloor),
	}
	// An interval that repeats one of the last few belongs to a pattern, which fibrillation has not.
	for back := 1; back <= 4; back++ {
		t.features = append(t.features, s.log(s.abs(t.change(t.rr, s.shift(t.rr, -back))), stepFloor))
	}
	t.features = append(t.features, t.jumps(cycle)...)
	return t
}

func (t *timing) change(a, b []float32) []float32 {
	return t.clamp(t.minus(a, b), -largestChange, largestChange)
}

// jumps describes the last and the next abrupt and lasting change of rate: its size, and how near it
// is. An atrial run lies between a jump up and a jump down, however long it is.
func (t *timing) jumps(cycle []float32) [][]float32 {
	const (
		// leastJump, 15 %, is more than the sinus node changes within two beats but for breathing.
		leastJump = 0.15
		// A jump's nearness falls to a half over halfBeats.
		halfBeats = 30
	)
	level := t.quantile(cycle, 2, median)
	jump := t.change(t.shift(level, 1), t.shift(level, -2))
	var features [][]float32
	for _, direction := range []int{1, -1} {
		size, nearness := t.vector(), t.vector()
		var last float32
		since := 0
		for k := range t.n {
			i := k
			if direction < 0 {
				i = t.n - 1 - k
			}
			since++
			if vec.Magnitude(jump[i]) >= leastJump {
				// One jump shows over a few beats, and counts at its largest.
				if since > 1 || jump[i]*last < 0 || vec.Magnitude(jump[i]) > vec.Magnitude(last) {
					last = jump[i]
				}
				since = 0
			}
			size[i] = last
			nearness[i] = halfBeats / float32(halfBeats+since)
		}
		features = append(features, size, t.times(size, nearness))
	}
	return features
}
