package analysis

import (
	"cmp"
	"slices"
	"sort"

	"github.com/holter-ica/holter/holter/result"
)

func spanOf(e result.Event) result.Span { return result.Span{StartS: e.StartS, EndS: e.EndS} }

func widen(s result.Span, byS float64) result.Span {
	return result.Span{StartS: s.StartS - byS, EndS: s.EndS + byS}
}

// within returns the part of a span in another. It ends before it starts if they are apart.
func within(s, other result.Span) result.Span {
	return result.Span{StartS: max(s.StartS, other.StartS), EndS: min(s.EndS, other.EndS)}
}

// holds includes both ends, since an episode reaches from its first R peak to its last.
func holds(s result.Span, atS float64) bool { return atS >= s.StartS && atS <= s.EndS }

func overlaps(a, b result.Span) bool { return a.StartS < b.EndS && b.StartS < a.EndS }

// covers reports whether most of a span lies in another. A new run moves an event's ends a little.
func covers(outer, inner result.Span) bool {
	const mostShare = 0.8
	shared := within(inner, outer)
	return shared.EndS-shared.StartS >= mostShare*(inner.EndS-inner.StartS)
}

// reaching returns the spans from the first that ends after a time. They must be apart and in order.
func reaching(spans []result.Span, atS float64) []result.Span {
	return spans[sort.Search(len(spans), func(i int) bool { return spans[i].EndS > atS }):]
}

// overlapsAny takes spans that are apart and in order.
func overlapsAny(spans []result.Span, s result.Span) bool {
	later := reaching(spans, s.StartS)
	return len(later) > 0 && later[0].StartS < s.EndS
}

// unite sorts spans in place, and joins those that touch.
func unite(spans []result.Span) (united []result.Span) {
	slices.SortFunc(spans, func(a, b result.Span) int { return cmp.Compare(a.StartS, b.StartS) })
	for _, s := range spans {
		if last := len(united) - 1; last >= 0 && s.StartS <= united[last].EndS {
			united[last].EndS = max(united[last].EndS, s.EndS)
		} else {
			united = append(united, s)
		}
	}
	return united
}

// without returns the parts of a span between some cuts, which are apart and in order.
func without(s result.Span, cuts []result.Span) (parts []result.Span) {
	if !overlapsAny(cuts, s) {
		return []result.Span{s}
	}
	for _, cut := range reaching(cuts, s.StartS) {
		if cut.StartS >= s.EndS {
			break
		}
		if cut.StartS > s.StartS {
			parts = append(parts, result.Span{StartS: s.StartS, EndS: cut.StartS})
		}
		s.StartS = cut.EndS
	}
	if s.StartS < s.EndS {
		parts = append(parts, s)
	}
	return parts
}

// allWithout takes one span out of several.
func allWithout(spans []result.Span, cut result.Span) (parts []result.Span) {
	for _, s := range spans {
		parts = append(parts, without(s, []result.Span{cut})...)
	}
	return parts
}
