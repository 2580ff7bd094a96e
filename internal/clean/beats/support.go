package beats

import (
	"github.com/holter-ica/holter/internal/clean/track"
)

// Noise alone always offers some series of peaks, and averaging them would draw a convincing ECG.
// So a doubtful beat counts only in the company of sure ones.

const (
	// A beat is sure above sureOdds, if it has sureCorrelation with its class or its noise is below quietNoise.
	sureOdds        = 6.0
	sureCorrelation = 0.85
	quietNoise      = 0.03
	// A run needs sureCount sure beats, or sureShare of its beats to be sure.
	sureCount = 4
	sureShare = 0.34
	// endOdds is what a beat needs to end a run without being sure.
	endOdds = 4.0
	// Doubtful beats that go on for longer than doubtSpan samples need a mean of doubtMeanOdds.
	doubtSpan     = 4.0 * track.Rate
	doubtMeanOdds = 3.0
	// A peak that is like a jolt loses joltOdds in that mean unless it is in step, and
	// needs joltCorrelation to be sure.
	joltOdds        = 4.5
	joltCorrelation = 0.95
)

func (s *Searcher) isSure(c candidate) bool {
	f := s.weighed[c.index]
	if f.odds <= sureOdds || f.likeJolt && f.correlation <= joltCorrelation {
		return false
	}
	return f.class >= 0 && f.correlation > sureCorrelation || f.noise < quietNoise
}

// dropUnsupported removes from a series the beats that no sure ones stand behind.
func (s *Searcher) dropUnsupported(series []candidate) []candidate {
	s.markInStep(series)
	bothDoubtful := func(a, b candidate) bool { return !s.isSure(a) && !s.isSure(b) }
	series = keepParts(series, bothDoubtful, s.unlessLongAndWeak)
	return keepParts(series, func(a, b candidate) bool { return b.at-a.at <= LongestRR }, s.supportedPart)
}

// unlessLongAndWeak returns a run of doubtful beats, or nil.
func (s *Searcher) unlessLongAndWeak(run []candidate) []candidate {
	var odds float32
	for _, c := range run {
		odds += c.odds
		if f := s.weighed[c.index]; f.likeJolt && !f.inStep {
			odds -= joltOdds
		}
	}
	if run[len(run)-1].at-run[0].at > doubtSpan && odds < doubtMeanOdds*float32(len(run)) {
		return nil
	}
	return run
}

// markInStep finds the beats that carry on the rhythm of sure ones without a break. Jolts have a
// rhythm of their own.
func (s *Searcher) markInStep(series []candidate) {
	for i := 2; i < len(series); i++ {
		before, after := series[i-1].at-series[i-2].at, series[i].at-series[i-1].at
		followsSure := s.isSure(series[i-1]) || s.weighed[series[i-1].index].inStep
		s.weighed[series[i].index].inStep = followsSure && isSteady(before, after)
	}
}

func (s *Searcher) supportedPart(run []candidate) []candidate {
	sure := 0
	for _, c := range run {
		if s.isSure(c) {
			sure++
		}
	}
	for len(run) > 0 && run[0].odds < endOdds {
		run = run[1:]
	}
	for len(run) > 0 && run[len(run)-1].odds < endOdds {
		run = run[:len(run)-1]
	}
	if sure == 0 || (sure < sureCount && float32(sure) < sureShare*float32(len(run))) {
		return nil
	}
	return run
}

// keepParts cuts a series wherever two neighbours do not belong together, and keeps, in place, what
// pick returns of each part.
func keepParts(
	series []candidate, together func(a, b candidate) bool, pick func([]candidate) []candidate,
) []candidate {
	kept := series[:0]
	for from, to := 0, 0; from < len(series); from = to {
		to++
		for to < len(series) && together(series[to-1], series[to]) {
			to++
		}
		kept = append(kept, pick(series[from:to])...)
	}
	return kept
}

// dropStrays removes the peaks that only shorten a long interval. It also removes those that no
// template vouches for, if a clean lead shows the beats on either side and nothing of them.
func (s *Searcher) dropStrays(m *matcher, series []candidate) []candidate {
	isPartial := func(c candidate) bool {
		at := s.weighed[c.index].peak
		m.visit(at)
		return m.isMissingSomewhere(m.corePower(at))
	}
	kept := series[:0]
	for i, c := range series {
		f := s.weighed[c.index]
		if (f.class < 0 || f.odds < sureOdds) && len(kept) > 0 && i+1 < len(series) {
			isUnlikely := f.class < 0 && f.odds < 0 && (!f.inStep || isBlunt(m.corePower(f.peak)))
			if isUnlikely || isPartial(c) && !isPartial(kept[len(kept)-1]) && !isPartial(series[i+1]) {
				continue
			}
		}
		kept = append(kept, c)
	}
	return kept
}
