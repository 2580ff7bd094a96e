package tabular

import (
	"math"
	"slices"
)

// timeline finds a steady period in a table's stamps, and the places where rows were lost. It works in
// the stamps' own unit.
//
// A stamp less its row times the period is the row's delay. Jitter makes single rows or packets late,
// and those after them catch up. A loss makes every later row late. So a loss is a step in the lower
// envelope of the delay, and the jitter is measured by how far the delay falls, which no loss makes it do.
type timeline struct {
	// pending has the rows with a new stamp that are not yet judged. Rows of a packet may share a stamp,
	// or have none.
	pending []anchor
	// previous is the last stamp that was added, once there is one.
	previous float64
	begun    bool

	period, jitter float64
	// threshold is the smallest step that counts as a loss.
	threshold float64
	// blockAnchors is the length of a block of the envelope, and reach how far ahead a row may catch up.
	blockAnchors, reach int
	// tick is the rows by which an anchor may be misplaced: one, for a coarse stamp, or all of its own for a first.
	tick int64
	envelope
}

type anchor struct {
	row   int64
	stamp float64
}

// loss is time that is missing before a row.
type loss struct {
	row    int64
	length float64
}

// envelope is the state of a walk over the anchors.
type envelope struct {
	origin anchor
	losses []loss
	lost   float64
	// floor is the least delay of the open block, and earlier that of the one before.
	floor, earlier, lastDelay float64
	inBlock                   int
	blockRow                  int64
	// unsteady adds up the moves of the envelope that neither a loss nor a clock's drift explains.
	unsteady float64
	// backwardRow is the first row at which time starts over, or 0.
	backwardRow int64
	trend       line
	// lastRow is that of the latest anchor, and spacing the recent rows from one to the next.
	lastRow int64
	spacing float64
}

const (
	// calibrationAnchors span minutes, which gives the period to a few parts in a million.
	calibrationAnchors = 1 << 16
	// A block is a second or a few, and has enough packets for one of them to be on time.
	blockRows, fewestInBlock = 512, 16
	// reachBlocks outlast the backlog of a radio link that stalls.
	reachBlocks = 8
	// mostLosses bounds memory. A day that loses a packet every second stays below it.
	mostLosses = 100_000
)

func (t *timeline) add(row int64, stamp float64) {
	if !(math.Abs(stamp) <= largestValue) || t.begun && stamp == t.previous {
		return
	}
	t.previous, t.begun = stamp, true
	t.pending = append(t.pending, anchor{row, stamp})
	if len(t.pending) < calibrationAnchors {
		return
	}
	if t.blockAnchors == 0 {
		t.calibrate()
	}
	judged := len(t.pending) - t.reach
	t.walk(t.pending, judged)
	t.pending = slices.Delete(t.pending, 0, judged)
}

// finish judges the last rows and refines the period. It reports whether the stamps rise at all.
func (t *timeline) finish() bool {
	if t.blockAnchors == 0 {
		if len(t.pending) < 2 {
			return false
		}
		t.calibrate()
	}
	t.walk(t.pending, len(t.pending))
	t.closeBlock(t.pending[len(t.pending)-1].row)
	t.period += t.trend.slope()
	return t.period > 0
}

func (t *timeline) calibrate() {
	spacings := make([]float64, len(t.pending)-1)
	for i := range spacings {
		spacings[i] = float64(t.pending[i+1].row - t.pending[i].row)
	}
	spacing := median(spacings)
	if spacing > 1 && len(t.pending) > 2 {
		t.pending = slices.Delete(t.pending, 0, 1) // a coarse stamp's first row may be from any part of its tick
		t.tick = 1
	} else if spacing > 1 {
		t.tick = int64(spacing)
	}
	t.blockAnchors = max(fewestInBlock, int(blockRows/spacing))
	t.reach = reachBlocks * t.blockAnchors
	t.period = roughPeriod(t.pending, t.blockAnchors)
	const rounds = 3
	for round := 0; ; round++ {
		t.jitter = t.typicalFall()
		t.threshold = max(0.6*t.period, 1.25*t.jitter)
		if spacing > 1 {
			t.allowForCoarseTicks()
		}
		t.envelope = envelope{origin: t.pending[0], blockRow: t.pending[0].row, earlier: math.Inf(1)}
		t.spacing = min(spacing, float64(t.pending[1].row-t.pending[0].row))
		if round == rounds {
			return
		}
		t.walk(t.pending, len(t.pending))
		if t.backwardRow == 0 {
			t.period += t.trend.slope()
		}
	}
}

// allowForCoarseTicks is for a clock whose tick may hold a row more or less.
func (t *timeline) allowForCoarseTicks() { t.threshold = max(t.threshold, 1.5*t.period) }

// roughPeriod takes the usual step where there is one, since losses lengthen every mean over a
// longer span. Rows that arrive in bursts have none, and nor have stamps about as coarse as the period.
func roughPeriod(anchors []anchor, blockAnchors int) float64 {
	slopes := func(span int) (all []float64) {
		for i := span; i < len(anchors); i += span {
			a, b := anchors[i-span], anchors[i]
			all = append(all, (b.stamp-a.stamp)/float64(b.row-a.row))
		}
		return all
	}
	const fewestSpans = 8
	overSpans := median(slopes(max(1, min(4*blockAnchors, len(anchors)/fewestSpans))))
	steps := slopes(1)
	usual := median(steps)
	var sum, near, equal, early, double float64
	for _, step := range steps {
		switch ratio := step / usual; {
		case ratio < 0.45:
			early++
		case ratio <= 1.55:
			sum += step
			near++
			if math.Abs(ratio-1) < 0.02 {
				equal++
			}
		case math.Abs(ratio-2) < 0.02:
			double++
		}
	}
	all, typical := float64(len(steps)), sum/near
	if isOneTick := math.Abs(math.Remainder(math.Log10(usual), 1)) < 1e-3; isOneTick && 4*double > all-near {
		// A step of two ticks may be rounding, and no loss.
		return min(overSpans, (sum+2*usual*double)/(near+double))
	}
	// Stamps within a packet may be made up from a nominal rate, which the joins then make up for.
	const packetsRows = 64
	isMadeUp := early > 0.005*all && len(anchors) > packetsRows && typical > 0.97*overSpans &&
		math.Abs(median(slopes(packetsRows))/typical-1) > 0.01
	switch share := typical / overSpans; {
	case !(usual > 0) || near < 0.7*all || isMadeUp:
		return overSpans
	case share > 0.7, share > 0.2 && equal > 0.8*all && early == 0:
		return typical
	}
	return overSpans
}

// typicalFall is the median, over the blocks, of the delay's deepest fall within a block. Where rows come
// in bursts it goes by the last of each, since the others only waited for that one.
func (t *timeline) typicalFall() float64 {
	const fewestBursts = 4
	var falls, delays, ends []float64
	for block := range slices.Chunk(t.pending, max(2, min(t.blockAnchors, len(t.pending)/4))) {
		delays, ends = delays[:0], ends[:0]
		hurried := 0
		for i, a := range block {
			delays = append(delays, a.stamp-block[0].stamp-float64(a.row-block[0].row)*t.period)
			if i == 0 {
				continue
			}
			switch periods := (delays[i] - delays[i-1]) / t.period / float64(a.row-block[i-1].row); {
			case periods > 1:
				ends = append(ends, delays[i-1])
			case periods < -0.5:
				hurried++
			}
		}
		fall := deepestFall(delays)
		if len(ends) >= fewestBursts && 2*hurried > len(block) {
			fall = min(fall, 2*deepestFall(ends)+t.period)
		}
		falls = append(falls, fall)
	}
	return median(falls)
}

func deepestFall(values []float64) (fall float64) {
	highest := values[0]
	for _, value := range values {
		highest = max(highest, value)
		fall = max(fall, highest-value)
	}
	return fall
}

func (t *timeline) delay(a anchor) float64 {
	return a.stamp - t.origin.stamp - float64(a.row-t.origin.row)*t.period - t.lost
}

// walk judges the first count anchors, and looks ahead to the others.
func (t *timeline) walk(anchors []anchor, count int) {
	if !(t.period > 0) {
		return
	}
	for i, a := range anchors[:count] {
		delay, floor := t.delay(a), t.floor
		if t.earlier < floor {
			floor = t.earlier
		}
		if delay < floor-t.threshold {
			if i+1 == len(anchors) || t.delay(anchors[i+1]) >= floor-t.threshold {
				continue // a single stamp that is damaged
			}
			if t.backwardRow == 0 && floor-delay > t.threshold+blockRows*t.period {
				t.backwardRow = a.row
			}
		} else if delay-floor > t.threshold && delay-t.lastDelay > t.threshold/2 && len(t.losses) <= mostLosses {
			if length := t.lasting(anchors[i:], floor); length > 0 {
				if t.isRounding(anchors[i:], length) {
					t.allowForCoarseTicks()
				} else {
					t.losses = append(t.losses, loss{a.row, length})
				}
				t.lost += length
				delay -= length
			}
		}
		const memoryAnchors = 8
		if i > 0 {
			t.spacing += (float64(a.row-anchors[i-1].row) - t.spacing) / memoryAnchors
		}
		t.lastDelay, t.lastRow = delay, a.row
		if t.inBlock == 0 || delay < t.floor {
			t.floor = delay
		}
		if delay <= floor+2*t.threshold { // a late packet must not tilt the line
			t.trend.add(float64(a.row-t.origin.row), delay)
		}
		t.inBlock++
		if t.inBlock == t.blockAnchors {
			t.closeBlock(a.row)
		}
	}
}

// isRounding tells the step that stamps make where they lose a digit, as those with six in all do at each power of
// ten. A stamp then appears half of its new tick before its time.
func (t *timeline) isRounding(ahead []anchor, length float64) bool {
	const judged = 8
	last := min(judged, len(ahead)-1)
	if last == 0 {
		return false
	}
	spacing := float64(ahead[last].row-ahead[0].row) / float64(last)
	return spacing > 1.4*t.spacing && length < 0.75*spacing*t.period
}

// doubt is about how far the period may be off, as a share of it.
func (t *timeline) doubt() float64 {
	// The earliest rows of many packets jitter far less than the packets do.
	const jitterShare = 0.25
	return (float64(t.tick) + jitterShare*t.jitter/t.period) / float64(t.lastRow-t.origin.row)
}

// lasting returns by how much all of the next anchors stay above the floor, or 0 if they catch up.
func (t *timeline) lasting(ahead []anchor, floor float64) float64 {
	fewest := 2
	if t.jitter > t.period {
		fewest = fewestInBlock / 2 // the last packets may just be late
	}
	if len(ahead) < fewest {
		return 0
	}
	least := math.Inf(1)
	for i, a := range ahead[:min(len(ahead), t.reach)] {
		excess := t.delay(a) - floor
		isDamaged := excess < -t.threshold && (i+1 == len(ahead) || t.delay(ahead[i+1])-floor > t.threshold)
		if isDamaged {
			continue
		}
		if excess <= t.threshold {
			return 0
		}
		least = min(least, excess)
	}
	return least
}

func (t *timeline) closeBlock(row int64) {
	const fastestDrift = 0.02 // far above that of any oscillator
	allowed := t.threshold + fastestDrift*float64(row-t.blockRow)*t.period
	if move := math.Abs(t.floor - t.earlier); move > allowed && !math.IsInf(move, 0) && t.inBlock == t.blockAnchors {
		t.unsteady += move
	}
	t.earlier, t.inBlock, t.blockRow = t.floor, 0, row
}

// line is a least-squares fit.
type line struct{ n, x, y, xx, xy float64 }

func (l *line) add(x, y float64) {
	l.n++
	l.x += x
	l.y += y
	l.xx += x * x
	l.xy += x * y
}

func (l *line) slope() float64 {
	if spread := l.n*l.xx - l.x*l.x; spread > 0 {
		return (l.n*l.xy - l.x*l.y) / spread
	}
	return 0
}

// roundRateHz returns the rate with the fewest decimals that the stamps of so many rows cannot tell from their own.
func (t *timeline) roundRateHz(unitS float64, rows int64) float64 {
	slack := t.jitter/2*math.Sqrt(float64(1+len(t.losses))) + t.period/100
	exact := 1 / (t.period * unitS)
	for scale := 1.0; scale <= 1e9; scale *= 10 {
		round := math.Round(exact*scale) / scale
		if math.Abs(1/(round*unitS)-t.period)*float64(rows) <= slack {
			return round
		}
	}
	return exact
}

// unwrapper makes a counter that starts over go on rising.
type unwrapper struct {
	previous, low, high, offset float64
	begun                       bool
}

func (u *unwrapper) next(count float64) float64 {
	if math.IsNaN(count) {
		return count
	}
	if !u.begun {
		*u = unwrapper{previous: count, low: count, high: count, begun: true}
	}
	u.low, u.high = min(u.low, count), max(u.high, count)
	if count < u.previous {
		// A register of so many bits may have lost rows as it wrapped. Any other counter was reset.
		cycle := u.high - u.low + 1
		if fraction, _ := math.Frexp(cycle); fraction != 0.5 {
			cycle = u.previous + 1 - count
		}
		u.offset += cycle
	}
	u.previous = count
	return count + u.offset
}
