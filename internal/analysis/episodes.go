package analysis

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
)

// bridgedS is the longest break that an episode of some rhythm outlasts. A shorter one would not
// count as a rhythm of its own.
const bridgedS = 30

// An event of runKinds is a row of the timeline. One of episodeKinds goes on beneath runs, and through short breaks.
var (
	runKinds = map[result.BeatRhythm]result.EventKind{
		result.RhythmVentricularRun:      result.VentricularRun,
		result.RhythmSupraventricularRun: result.SupraventricularRun,
		result.RhythmBigeminy:            result.Bigeminy, result.RhythmTrigeminy: result.Trigeminy,
	}
	episodeKinds = map[result.BeatRhythm]result.EventKind{
		result.RhythmFibrillation: result.AtrialFibrillation, result.RhythmFlutter: result.AtrialFlutter,
		result.RhythmAVBlock: result.AVBlock,
	}
)

// joined returns the stretches, with each that joins the one before made part of it.
func (t *timeline) joined(joins func(before, s *stretch) bool) (all []stretch) {
	for _, s := range t.stretches {
		if last := len(all) - 1; last >= 0 && joins(&all[last], &s) {
			all[last].extend(s)
		} else {
			all = append(all, s)
		}
	}
	return all
}

func (s *stretch) event(kind result.EventKind) result.Event {
	return result.Event{Kind: kind, StartS: s.StartS, EndS: s.EndS, Beats: s.beats, BPM: s.meanBPM()}
}

// runs returns the runs and the patterns. Fewer beats than make a run are no event.
func (t *timeline) runs() (events []result.Event) {
	for _, s := range t.joined(func(before, s *stretch) bool {
		return before.rhythm == s.rhythm && s.leadingS <= labels.LongestRRMs/1000.0
	}) {
		if kind := runKinds[s.rhythm]; kind != "" && s.beats >= labels.ShortestRun {
			events = append(events, s.event(kind))
			if s.rhythm == s.underlying {
				events[len(events)-1].Text = "irregular, like brief fibrillation"
			}
		}
	}
	return events
}

// episodes returns those of fibrillation, flutter and block.
func (t *timeline) episodes() (events []result.Event) {
	for _, s := range t.joined(func(before, s *stretch) bool {
		return before.underlying == s.underlying && s.StartS-before.EndS <= bridgedS
	}) {
		if kind := episodeKinds[s.underlying]; kind != "" && s.beats > 1 {
			e := s.event(kind)
			e.LowestBPM, e.HighestBPM, e.Text = s.lowest.BPM, s.highest.BPM, s.variety()
			e.SlowS, e.FastS = base.Milliseconds(s.slowS), base.Milliseconds(s.fastS)
			events = append(events, e)
		}
	}
	return events
}

// variety says more of an episode, if that can be told.
func (s *stretch) variety() string {
	const nearlyAll = 0.8
	switch {
	case s.underlying == result.RhythmAVBlock:
		return s.blockVariety()
	case s.underlying == result.RhythmFlutter && float64(s.steady) >= nearlyAll*float64(s.beats-2):
		return "fixed conduction"
	case s.underlying == result.RhythmFlutter:
		return "varying conduction"
	case 2*s.mayFlutter > s.beats && !s.isEdited:
		return "AF or flutter"
	}
	return ""
}

func (s *stretch) blockVariety() string {
	one, several, all := s.dropped[labels.OneDropped], s.dropped[labels.SeveralDropped], s.dropped[labels.AllDropped]
	switch {
	case all > one+several:
		return "complete"
	// A few intervals of a long 2:1 block are misjudged.
	case 8*several > one+all:
		return "high grade"
	case 2*s.wenckebach > one:
		return "Wenckebach"
	case 3*(one+all) > 2*s.beats:
		return "2:1"
	}
	return ""
}
