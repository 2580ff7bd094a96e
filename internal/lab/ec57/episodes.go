package ec57

import (
	"slices"
	"strings"

	"github.com/holter-ica/holter/internal/lab/stress"
)

// span is a stretch of samples.
type span struct{ start, end int }

// spans are in order of time, and apart.
type spans []span

// touch reports whether any of the spans reaches between two samples, ends included.
func (all spans) touch(from, to int) bool {
	i, _ := slices.BinarySearchFunc(all, from, func(s span, from int) int { return s.end - from })
	return i < len(all) && all[i].start <= to
}

// overlap counts the samples of a span that they cover.
func (all spans) overlap(other span) (samples int) {
	for _, s := range all {
		samples += max(0, min(s.end, other.end)-max(s.start, other.start))
	}
	return samples
}

// episodes returns the spans from a mark that begins one to the next that ends it, or to the record's end.
func episodes(marks []stress.Mark, p Period, begins, ends func(stress.Mark) bool) (all spans) {
	isOpen := false
	for _, m := range marks {
		switch {
		case begins(m) && !isOpen:
			all = append(all, span{m.Sample, p.Samples})
			isOpen = true
		case !begins(m) && ends(m) && isOpen:
			all[len(all)-1].end = m.Sample
			isOpen = false
		}
	}
	return all
}

func isRhythm(m stress.Mark, prefix string) bool {
	return m.Symbol == "+" && strings.HasPrefix(m.Text, prefix)
}

// rhythm returns the episodes of the rhythms whose text has a prefix.
func rhythm(marks []stress.Mark, p Period, prefix string) spans {
	return episodes(marks, p,
		func(m stress.Mark) bool { return isRhythm(m, prefix) },
		func(m stress.Mark) bool { return isRhythm(m, "") })
}

// ventricularFibrillation includes flutter.
func ventricularFibrillation(marks []stress.Mark, p Period) spans {
	return episodes(marks, p,
		func(m stress.Mark) bool { return m.Symbol == "[" },
		func(m stress.Mark) bool { return m.Symbol == "]" })
}

func (s *Score) compareEpisodes(reference, test []stress.Mark, p Period) {
	want, got := rhythm(reference, p, "(AFIB"), rhythm(test, p, "(AFIB")
	s[AFEpisodes].Se, s[AFDuration].Se = covered(want, got, nil, p)
	s[AFEpisodes].PPV, s[AFDuration].PPV = covered(got, want, rhythm(reference, p, "(AFL"), p)
	want, got = ventricularFibrillation(reference, p), ventricularFibrillation(test, p)
	s[VFEpisodes].Se, s[VFDuration].Se = covered(want, got, nil, p)
	s[VFEpisodes].PPV, s[VFDuration].PPV = covered(got, want, nil, p)
}

// covered counts the episodes that others overlap at all, and the time that they overlap.
func covered(episodes, others, leftOut spans, p Period) (count, seconds Ratio) {
	for _, e := range episodes {
		e.start = max(e.start, p.start())
		samples := e.end - e.start - leftOut.overlap(e)
		if samples > 0 {
			overlap := others.overlap(e)
			count.tally(overlap > 0)
			seconds.add(Ratio{float64(overlap) / p.RateHz, float64(samples) / p.RateHz})
		}
	}
	return count, seconds
}
