package viewer

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

// beatIndex has all beats of a recording in order, so that a plot or a search of two weeks reads no file.
// It takes 16 bytes a beat.
type beatIndex []indexedBeat

type indexedBeat struct {
	atS   float64
	rrMs  float32
	class uint16
	kind  beatKind
}

// beatKind is a beat's label as the page shows it: a letter of result.Label, or P for paced.
type beatKind byte

// kinds are in the order of the gallery: what most needs a look comes first.
var kinds = []beatKind{'V', 'S', 'Q', 'P', 'N'}

func kindOf(b *result.Beat) beatKind { return beatKind(store.KindOf(*b).Letter()[0]) }

func (k beatKind) isEctopic() bool { return k == 'V' || k == 'S' }

func indexBeats(r *store.Results) (index beatIndex, err error) {
	const mostExpected = 1 << 22 // the count of a damaged summary must not size the memory
	index = make(beatIndex, 0, max(0, min(r.Totals.Beats, mostExpected)))
	err = r.VisitBeats(func(b *result.Beat) {
		index = append(index, indexedBeat{float64(b.Sample) / r.Input.RateHz, b.RRMs, uint16(b.Class), kindOf(b)})
	})
	return index, err
}

// from returns the place of the first beat at or after a time.
func (x beatIndex) from(atS float64) int {
	return sort.Search(len(x), func(i int) bool { return x[i].atS >= atS })
}

func (x beatIndex) between(fromS, toS float64) beatIndex {
	return x[x.from(fromS):x.from(max(fromS, toS))]
}

// group is the beats of one class that have one label. A class may have several, since a
// supraventricular beat has the shape of a normal one.
type group struct {
	Class int    `json:"class"`
	Label string `json:"label"`
	Beats int    `json:"beats"`
}

func (x beatIndex) groups() []group {
	counts := map[indexedBeat]int{}
	for _, b := range x {
		counts[indexedBeat{class: b.class, kind: b.kind}]++
	}
	groups := []group{}
	for _, key := range slices.SortedFunc(maps.Keys(counts), func(a, b indexedBeat) int {
		return cmp.Or(slices.Index(kinds, a.kind)-slices.Index(kinds, b.kind), counts[b]-counts[a],
			cmp.Compare(a.class, b.class))
	}) {
		groups = append(groups, group{int(key.class), string(rune(key.kind)), counts[key]})
	}
	return groups
}

// isOf reports whether a beat is of the group that a query names.
func (b indexedBeat) isOf(q query) bool {
	return int(b.class) == q.class && len(q.label) == 1 && b.kind == beatKind(q.label[0])
}

// apartS keeps a search from finding the place that is shown.
const apartS = 0.05

// find returns the time of the next beat, ectopic beat, beat of a group or stretch of poor windows, or nil.
func (r *recording) find(q query) (*float64, error) {
	if q.what == "poor" {
		return r.findPoor(q), nil
	}
	i, step := r.beats.from(q.fromS+apartS), 1
	if q.backward {
		i, step = r.beats.from(q.fromS-apartS)-1, -1
	}
	for ; i >= 0 && i < len(r.beats); i += step {
		b := r.beats[i]
		if q.what == "beat" || q.what == "ectopic" && b.kind.isEctopic() || q.what == "class" && b.isOf(q) {
			return &b.atS, nil
		}
	}
	return nil, nil
}

func (r *recording) findPoor(q query) *float64 {
	step := int64(1)
	if q.backward {
		step = -1
	}
	poorGrade := slices.Index(store.Qualities, result.Poor)
	isPoor := func(window int64) bool { return window >= 0 && int(slices.Max(r.gradesOf(window))) >= poorGrade }
	first, last := r.FirstWindow(), r.windowCount()-1
	start := max(0, min(int64(q.fromS/result.WindowS)-first, last))
	for window := start; window >= 0 && window <= last; window += step {
		centreS := min(float64((first+window)*result.WindowS)+result.WindowS/2.0, r.Settings.ToS)
		if isPoor(window) && !isPoor(window-1) && float64(step)*(centreS-q.fromS) > apartS {
			return &centreS
		}
	}
	return nil
}

// overlay has some beats of a group in one lead, to be laid over each other.
type overlay struct {
	// BeforeS is the time from the start of a trace to its R peak.
	BeforeS float64 `json:"before_s"`
	// Traces have the cleaned µV, as little-endian float32.
	Traces [][]byte `json:"traces"`
}

// overlay draws evenly from the whole group, so that a shape which has slipped into it shows.
func (r *recording) overlay(q query) (overlay, error) {
	const mostBeats, beforeS, afterS = 24, 0.3, 0.5
	count := 0
	for _, b := range r.beats {
		if b.isOf(q) {
			count++
		}
	}
	o := overlay{BeforeS: beforeS, Traces: [][]byte{}}
	uv, seen := make([]float32, base.Samples(beforeS+afterS, r.Input.RateHz)), 0
	for _, b := range r.beats {
		if !b.isOf(q) {
			continue
		}
		if seen++; (seen-1)*mostBeats < len(o.Traces)*count {
			continue
		}
		if err := r.CleanedLead(uv, r.leadOf(q), base.Samples(b.atS-beforeS, r.Input.RateHz)); err != nil {
			return o, err
		}
		o.Traces = append(o.Traces, packed(uv))
	}
	return o, nil
}

func (r *recording) leadOf(q query) int { return max(0, min(q.lead, len(r.Input.Leads)-1)) }
