package beats

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/track"
)

// gap is the time between two beats that are sure and match a template.
type gap struct {
	// from and to are the beats' samples. They lie far beyond the track where there is no such beat.
	from, to float64
	// noise is that of the cleanest beat nearby, on the side where it is higher.
	noise float32
	// ratio is its length against the shortest interval nearby.
	ratio float64
}

const (
	// shortestGap, in samples, can hold three cycles of a salvo.
	shortestGap = 0.75 * track.Rate
	// A tremor goes on between beats that keep their time. So a gap needs these ratios to lack a
	// beat, to hold a salvo, and to hold flutter.
	gapRatio, salvoRatio, flutterRatio = 1.5, 1.7, 2.5
	// A salvo has fewestCycles, or one less in a clean gap of at most briefGap samples.
	fewestCycles = 4
	briefGap     = 4 * track.Rate
	// A salvo is a run of beats if it begins or ends within joinReach samples of the known ones. Far
	// from them it needs flutterCycles, and is flutter unless it is sharp.
	joinReach     = 1.5 * track.Rate
	flutterCycles = 6
)

// gapsOf lists the long gaps of a series.
func (s *Searcher) gapsOf(series []candidate, samples int) (gaps []gap) {
	const nearBeats = 4
	outside := float32(math.MaxFloat32)
	known := append(s.known[:0], knownBeat{-2 * briefGap, outside})
	for _, c := range series {
		// The search may have found every other beat of a salvo, and none of them plainly.
		if f := s.weighed[c.index]; s.isSure(c) && (f.class == 0 || f.class > 0 && f.odds > oddsCap) {
			known = append(known, knownBeat{c.at, f.noise})
		}
	}
	known = append(known, knownBeat{float64(samples + 2*briefGap), outside})
	s.known = known
	cleanest := func(near []knownBeat) float32 {
		return slices.MinFunc(near, func(a, b knownBeat) int { return cmp.Compare(a.noise, b.noise) }).noise
	}
	for i := 1; i < len(known); i++ {
		before, after := known[max(0, i-nearBeats):i], known[i:min(len(known), i+nearBeats)]
		length := known[i].at - known[i-1].at
		ratio := length / min(shortestInterval(before), shortestInterval(after))
		if length >= shortestGap && ratio >= gapRatio {
			gaps = append(gaps, gap{known[i-1].at, known[i].at, max(cleanest(before), cleanest(after)), ratio})
		}
	}
	return gaps
}

type knownBeat struct {
	at    float64
	noise float32
}

// shortestInterval is that between some beats, or LongestRR if that is less.
func shortestInterval(known []knownBeat) float64 {
	shortest := LongestRR
	for i := 1; i < len(known); i++ {
		shortest = min(shortest, known[i].at-known[i-1].at)
	}
	return shortest
}

// seedsIn returns the samples of a gap at which to look for a salvo: the peaks of the envelope, and
// some between them, since a smooth wave makes none.
func (s *Searcher) seedsIn(g gap, samples int) []int {
	from, to := max(0, int(g.from)+shortestCycle), min(samples, int(g.to)-shortestCycle)
	s.seeds = s.seeds[:0]
	last := from
	fillTo := func(end int) {
		for ; end-last > longestCycle; s.seeds = append(s.seeds, last) {
			last += longestCycle / 2
		}
	}
	for _, peak := range s.peaks[sort.SearchInts(s.peaks, from):sort.SearchInts(s.peaks, max(from, to))] {
		fillTo(peak)
		s.seeds = append(s.seeds, peak)
		last = peak
	}
	fillTo(to)
	return s.seeds
}

// fillGaps adds to a series the beats that it lacks, and to dst the spans of flutter.
func (s *Searcher) fillGaps(dst *Findings, m *matcher, series []candidate) []candidate {
	for _, g := range s.gapsOf(series, m.Len()) {
		if g.ratio >= salvoRatio {
			series = s.addSalvos(dst, m, series, g)
		}
		series = s.searchBack(series, g)
	}
	return series
}

func (s *Searcher) addSalvos(dst *Findings, m *matcher, series []candidate, g gap) []candidate {
	fewest := fewestCycles
	if g.to-g.from <= briefGap && g.noise < quietNoise {
		fewest--
	}
	for _, v := range m.salvosIn(g, s.seedsIn(g, m.Len()), fewest) {
		joinsBeats := min(float64(v.first())-g.from, g.to-float64(v.last())) < joinReach
		if v.cycle() >= shortestRR && (joinsBeats || len(v) >= flutterCycles && m.isSharp(v)) {
			m.centre(v)
			series = s.insertSalvo(m, series, v, g)
		} else if len(v) >= flutterCycles && g.ratio >= flutterRatio {
			span := base.Between(int64(v.first()), int64(v.last())).Widen(int64(v.cycle() / 2))
			dst.Flutter = append(dst.Flutter, span.Shift(m.First))
		}
	}
	return series
}

// searchBack fills a gap in a clean signal that lacks one beat, if some peak there has nothing against
// it but its shape. A ventricular beat may have little of a QRS complex in any lead.
func (s *Searcher) searchBack(series []candidate, g gap) []candidate {
	const cleanNoise, leastOdds, clearance = 0.015, 1, 0.3 * track.Rate
	next := sort.Search(len(series), func(i int) bool { return series[i].at > g.from })
	if g.noise > cleanNoise || next < 2 || next+1 >= len(series) || series[next].at != g.to {
		return series
	}
	usualRR := min(series[next-1].at-series[next-2].at, series[next+1].at-series[next].at)
	if g.to-g.from < gapRatio*usualRR || g.to-g.from > LongestRR {
		return series
	}
	best := candidate{odds: leastOdds, index: -1}
	for i, f := range s.weighed {
		if f.at > g.from+clearance && f.at < g.to-clearance && !f.likeT && f.noise < cleanNoise {
			if odds := f.odds - s.weights()[templateTerm]*min(0, f.evidence[templateTerm]); odds > best.odds {
				best = candidate{f.at, odds, i}
			}
		}
	}
	if best.index < 0 {
		return series
	}
	s.weighed[best.index].odds = best.odds
	return slices.Insert(series, next, best)
}

// insertSalvo puts a salvo's cycles in the place of the doubtful beats among them.
func (s *Searcher) insertSalvo(m *matcher, series []candidate, v salvo, g gap) []candidate {
	v = slices.DeleteFunc(v, func(at int) bool {
		return float64(at) < g.from+shortestRR || float64(at) > g.to-shortestRR
	})
	if len(v) == 0 {
		return series
	}
	indexFrom := func(at float64) int {
		return sort.Search(len(series), func(i int) bool { return series[i].at > at })
	}
	from, to := indexFrom(float64(v.first())-shortestRR), indexFrom(float64(v.last())+shortestRR-0.5)
	var cycles []candidate
	for _, at := range v {
		m.visit(at)
		f := weighedPeak{match: match{at: float64(at), misfit: 1}, peak: at, class: -1, noise: m.noiseShare()}
		isSame := func(c candidate) bool { return math.Abs(c.at-f.at) < qrsBefore && s.weighed[c.index].class >= 0 }
		if same := slices.IndexFunc(series[from:to], isSame); same >= 0 {
			f = s.weighed[series[from+same].index]
		}
		f.odds = max(f.odds, sureOdds)
		f.inSalvo = true
		cycles = append(cycles, candidate{f.at, f.odds, len(s.weighed)})
		s.weighed = append(s.weighed, f)
	}
	return slices.Replace(series, from, to, cycles...)
}
