package beats

import (
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// A salvo is a fast run of complexes that have no template. They leave no baseline between them, so
// the noise level takes them for noise, and none stands out. But each is a template for the next,
// and they fill a gap in the known beats, which go on through motion.

const (
	// A salvo's cycles last from shortestCycle to longestCycle samples: 8 Hz to 100 bpm.
	shortestCycle = 16
	longestCycle  = 77
	// cycleChange is the largest ratio between one cycle and the next.
	cycleChange = 1.35
	// comparedLength, in samples, is the most of a cycle that is compared: the QRS complex and the T wave.
	comparedLength = 44
	// linkLikeness is the least that a cycle has to the next.
	linkLikeness = 0.75
)

// salvo has the anchors of some cycles, in order.
type salvo []int

func (v salvo) first() int { return v[0] }
func (v salvo) last() int  { return v[len(v)-1] }

func (v salvo) cycle() float64 { return float64(v.last()-v.first()) / float64(len(v)-1) }

// framesAt returns the frames of some samples from the start of a QRS complex, or nil beyond the track.
func (s *bandTrack) framesAt(anchor, length int) []float32 {
	if anchor < qrsBefore || anchor-qrsBefore+length > s.Len() {
		return nil
	}
	count := len(s.channels)
	return s.frames[(anchor+framePad-qrsBefore)*count:][:length*count]
}

// likeness is 1 for two equal cycles. Unlike a correlation, it falls if their sizes differ.
func (s *bandTrack) likeness(a, b int) float32 {
	length := min(max(a-b, b-a), comparedLength)
	x, y := s.framesAt(a, length), s.framesAt(b, length)
	if x == nil || y == nil {
		return 0
	}
	return 2 * vec.Dot(x, y) / (vec.Dot(x, x) + vec.Dot(y, y) + floorPower)
}

// nextCycle returns the lag, in a direction of -1 or 1, at which the cycle at a sample repeats, or 0.
// previous is the length of the cycle before, or 0.
func (s *bandTrack) nextCycle(at, direction, previous int) (lag int) {
	const clearlyBetter = 0.1 // a multiple of the cycle fits about as well
	shortest, longest := shortestCycle, longestCycle
	if previous > 0 {
		shortest = max(shortest, int(float64(previous)/cycleChange))
		longest = min(longest, int(float64(previous)*cycleChange))
	}
	needed := float32(linkLikeness)
	before, here := s.likeness(at, at+direction*(shortest-1)), s.likeness(at, at+direction*shortest)
	for try := shortest; try <= longest; try++ {
		after := s.likeness(at, at+direction*(try+1))
		if here > max(before, needed) && here >= after {
			lag = try
			needed = here + clearlyBetter
		}
		before, here = here, after
	}
	return lag
}

// follow returns the cycles that repeat the one at a seed, between two samples.
func (s *bandTrack) follow(seed, from, to int) salvo {
	v := salvo{seed}
	walk := func(direction, lag int) {
		for at := seed; ; v = append(v, at) {
			lag = s.nextCycle(at, direction, lag)
			at += direction * lag
			if lag == 0 || at < from || at > to {
				return
			}
		}
	}
	walk(1, 0)
	if len(v) > 1 {
		walk(-1, v[1]-seed)
		slices.Sort(v)
	}
	return v
}

const (
	// The cycles of a heart have meanLikeness over all leads, and leadLikeness in each. A tremor or a
	// tooth brush shakes one electrode.
	meanLikeness = 0.82
	leadLikeness = 0.6
	// Their power lies between these multiples of a usual QRS complex's.
	leastSalvoPower, mostSalvoPower = 0.15, 12
	// smallestSalvoUV is an RMS below which a wave is hum or tremor, however small the beats are.
	smallestSalvoUV = 30
	// They differ above 16 Hz by less than hiddenQRS of a usual complex, so that those cannot go on beneath them.
	hiddenQRS = 0.5
)

// isCardiac reports whether a salvo of several cycles comes from the heart.
func (m *matcher) isCardiac(v salvo) bool {
	defer m.scratch.Release(m.scratch.Mark())
	// These are per channel, and scaled as a template's power is.
	power, change := m.scratch.Zeros(len(m.channels)), m.scratch.Zeros(len(m.channels))
	scale := 1 / float32(qrsLength*(len(v)-1))
	for c, x := range m.channels {
		for i := 1; i < len(v); i++ {
			length := min(v[i]-v[i-1], comparedLength)
			a, b := x[v[i-1]-qrsBefore:][:length], x[v[i]-qrsBefore:][:length]
			own := (vec.Dot(a, a) + vec.Dot(b, b)) / 2
			power[c] += scale * own
			change[c] += scale * (own - vec.Dot(a, b))
		}
	}
	m.visit(v[len(v)/2])
	var allPower, allChange, usual, fastChange, fastUsual float32
	likenesses := m.scratch.Vector(len(m.Leads))[:0]
	for c, qrs := range m.votingLeads {
		leadPower, leadChange := vec.Sum(power[c:][:bands]), vec.Sum(change[c:][:bands])
		likenesses = append(likenesses, 1-leadChange/(leadPower+floorPower))
		allPower += leadPower
		allChange += leadChange
		usual += qrs
		fastChange += change[c]
		fastUsual += m.usual[c]
	}
	return allPower > max(leastSalvoPower*usual, smallestSalvoUV*smallestSalvoUV) && allPower < mostSalvoPower*usual &&
		allChange < (1-meanLikeness)*allPower && fastChange < hiddenQRS*fastUsual &&
		vec.Quantile(likenesses, leastLeadsShare) > leadLikeness
}

// isSharp reports whether a salvo's cycles hold complexes, and not the blunt waves of flutter.
func (m *matcher) isSharp(v salvo) bool {
	for c, x := range m.channels {
		m.core[c] = vec.Power(x[v.first():v.last()])
	}
	return !isBlunt(m.core)
}

// centre moves a salvo's anchors to the sharpest part of its mean cycle. The seed may have been a T wave.
func (s *bandTrack) centre(v salvo) {
	const back, forth = 0.6, 0.3 // shares of a cycle
	reach := min(qrsBefore, int(v.cycle()/4))
	best := 0
	var most float32
	for offset := -int(back * v.cycle()); offset <= int(forth*v.cycle()); offset++ {
		var energy float32
		for c, x := range s.channels {
			for _, at := range v {
				if part := track.Clip(x, at+offset-reach, at+offset+reach+1); c%bands < bands-1 {
					energy += vec.Dot(part, part)
				}
			}
		}
		if energy > most && v.first()+offset >= 0 {
			best, most = offset, energy
		}
	}
	for i := range v {
		v[i] += best
	}
}

// isLoud is a quick test of whether a cycle of a salvo could lie at a sample.
func (s *bandTrack) isLoud(at int) bool {
	return vec.Power(s.qrsAt(at)) > leastSalvoPower/2*vec.Mean(s.usual)
}

// salvosIn returns the salvos of a gap that have some cycles or more, in order. The beats that bound
// the gap may be cycles of one.
func (m *matcher) salvosIn(g gap, seeds []int, fewestCycles int) (salvos []salvo) {
	// Other seeds within a salvo of settledCycles will not find a longer one.
	const settledCycles, slack = 8, qrsBefore / 2
	from, to := int(g.from)-slack, int(g.to)+slack
	var best salvo
	for _, seed := range seeds {
		if best != nil && seed > best.last() {
			salvos = append(salvos, best)
			from = best.last() + shortestCycle
			best = nil
		}
		if seed < from || len(best) >= settledCycles || !m.isLoud(seed) {
			continue
		}
		if v := m.follow(seed, from, to); len(v) >= fewestCycles && len(v) > len(best) && m.isCardiac(v) {
			best = v
		}
	}
	if best != nil {
		salvos = append(salvos, best)
	}
	return salvos
}
