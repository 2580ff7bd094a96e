package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
)

// timeline gathers the beats into stretches. The rows of rhythms.parquet, the events of rhythm and the burdens all
// come from those.
type timeline struct {
	limits    result.Thresholds
	stretches []stretch
	before    timedBeat
}

// stretch is some beats in a row that share their rhythm, with no break between them.
type stretch struct {
	rhythm, underlying result.BeatRhythm
	isEdited           bool
	// Span reaches from the first R peak to the last. leadingS is the interval before the first, or NaN.
	result.Span
	leadingS float64
	tallies
}

// tallies add up over stretches.
type tallies struct {
	beats int
	rates
	// slowS and fastS are the time beyond the thresholds.
	slowS, fastS float64
	// These count beats: those that may be flutter, and those whose interval repeats the one before.
	mayFlutter, steady int
	// dropped counts the intervals by what became of their P waves, and wenckebach those with one dropped
	// that are clearly shorter than two cycles.
	dropped    [labels.AllDropped + 1]int
	wenckebach int
}

func (t *tallies) add(other tallies) {
	t.beats += other.beats
	t.rates.pool(other.rates)
	t.slowS += other.slowS
	t.fastS += other.fastS
	t.mayFlutter += other.mayFlutter
	t.steady += other.steady
	t.wenckebach += other.wenckebach
	for kind, count := range other.dropped {
		t.dropped[kind] += count
	}
}

// extend adds a later stretch, with the interval between the two.
func (s *stretch) extend(later stretch) {
	s.EndS = later.EndS
	s.tallies.add(later.tallies)
	if !math.IsNaN(later.leadingS) {
		s.addInterval(later.leadingS)
	}
}

func countIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func (t *timeline) add(b timedBeat, isTrusted bool) {
	// Conduction is steady within steadyShare. The PR interval of Wenckebach's block recovers in the pause, which
	// so stays below wenckebachCycles.
	const steadyShare, wenckebachCycles = 0.1, 1.9
	own := stretch{
		rhythm: b.Rhythm, underlying: b.Underlying, isEdited: b.IsEdited,
		Span: result.Span{StartS: b.atS, EndS: b.atS}, leadingS: b.rrS,
	}
	own.beats, own.mayFlutter = 1, countIf(b.MayFlutter)
	own.steady = countIf(math.Abs(b.rrS-t.before.rrS) < steadyShare*b.rrS)
	own.dropped[b.Dropped] = 1
	own.wenckebach = countIf(b.Dropped == labels.OneDropped && t.before.Dropped == labels.NoneDropped &&
		b.rrS < wenckebachCycles*t.before.rrS)
	t.before = b
	last := len(t.stretches) - 1
	if last < 0 || !t.goesOn(&t.stretches[last], b) {
		t.stretches = append(t.stretches, own)
		return
	}
	s := &t.stretches[last]
	s.extend(own)
	if b.bpm > 0 && b.atS-s.StartS > rateSpanS+b.rrS {
		s.addRate(result.TimedRate{BPM: b.bpm}, isTrusted)
	}
	// The first seconds of a stretch have no rate of their own.
	if bpm := cmp.Or(b.bpm, 60/b.rrS); bpm < t.limits.SlowBPM {
		s.slowS += b.rrS
	} else if bpm > t.limits.FastBPM {
		s.fastS += b.rrS
	}
}

func (t *timeline) goesOn(s *stretch, b timedBeat) bool {
	return s.rhythm == b.Rhythm && s.underlying == b.Underlying && s.isEdited == b.IsEdited &&
		b.continues() && b.rrS <= t.limits.PauseS
}

// shareOf is the part of the time between beats in which some rhythm underlies.
func (t *timeline) shareOf(underlying result.BeatRhythm) float64 {
	var part, all float64
	for _, s := range t.stretches {
		seconds := s.seconds
		if !math.IsNaN(s.leadingS) {
			seconds += s.leadingS
		}
		all += seconds
		if s.underlying == underlying {
			part += seconds
		}
	}
	return thousandths(part / max(all, 1e-9))
}

// beatlessRhythms name the events with no beats in the timeline.
var beatlessRhythms = map[result.EventKind]result.BeatRhythm{
	result.Oscillation: result.RhythmOscillation, result.Pause: result.RhythmPause,
	result.Silence: result.RhythmSilence, result.PossiblePause: result.RhythmUnreadable,
}

// rows lays the stretches and some episodes with no beats over a span, and calls what is left unreadable.
func (t *timeline) rows(span result.Span, beatless []result.Episode) []result.Episode {
	// A row begins and ends this far from its beats, whose times are rounded to it.
	const marginS = 0.001
	slices.SortStableFunc(beatless, func(a, b result.Episode) int { return cmp.Compare(a.StartS, b.StartS) })
	w := rowWriter{atS: span.StartS}
	for _, s := range t.stretches {
		startS := max(w.atS, base.Milliseconds(s.StartS-marginS))
		beatless = w.fill(startS, beatless, !math.IsNaN(s.leadingS))
		w.put(min(span.EndS, base.Milliseconds(s.EndS+marginS)), s)
	}
	w.fill(span.EndS, beatless, false)
	if len(w.rows) == 0 {
		return []result.Episode{{Span: span, Rhythm: result.RhythmUnreadable}}
	}
	w.rows[0].StartS, w.rows[len(w.rows)-1].EndS = span.StartS, span.EndS
	return w.rows
}

// rowWriter appends rows, and joins those that are alike.
type rowWriter struct {
	rows []result.Episode
	// atS is where the last row ends, and open has its beats.
	atS  float64
	open stretch
}

// put adds a stretch up to a time.
func (w *rowWriter) put(endS float64, s stretch) {
	if len(w.rows) > 0 && w.open.rhythm == s.rhythm && w.open.isEdited == s.isEdited {
		w.open.extend(s)
	} else {
		w.open = s
		w.rows = append(w.rows, result.Episode{Span: result.Span{StartS: w.atS}, Rhythm: s.rhythm, Edited: s.isEdited})
	}
	w.rows[len(w.rows)-1].Beats, w.rows[len(w.rows)-1].BPM = w.open.beats, w.open.meanBPM()
	w.lengthen(endS)
}

func (w *rowWriter) lengthen(endS float64) {
	if w.atS = endS; len(w.rows) > 0 {
		w.rows[len(w.rows)-1].EndS = endS
	}
}

// fill covers the time up to the next beat, and returns the episodes that reach beyond it.
func (w *rowWriter) fill(endS float64, beatless []result.Episode, isInterval bool) []result.Episode {
	// An interval belongs to the rhythm before it, and so does a hole too short to hide a finding.
	cover := func(toS float64) {
		if isInterval || toS-w.atS <= storedPauseS {
			w.lengthen(max(w.atS, toS))
		} else {
			w.put(toS, stretch{rhythm: result.RhythmUnreadable, leadingS: math.NaN()})
		}
	}
	for _, e := range beatless {
		if e.StartS >= endS {
			break
		}
		// What lies under a beat by the width of its complex is no episode.
		if part := within(e.Span, result.Span{StartS: w.atS, EndS: endS}); part.EndS-part.StartS > sameBeatS {
			cover(part.StartS)
			w.put(part.EndS, stretch{rhythm: e.Rhythm, isEdited: e.Edited, leadingS: math.NaN()})
		}
	}
	cover(endS)
	for len(beatless) > 0 && beatless[0].EndS <= endS {
		beatless = beatless[1:]
	}
	return beatless
}

func secondsByRhythm(rows []result.Episode) map[result.BeatRhythm]float64 {
	seconds := map[result.BeatRhythm]float64{}
	for _, row := range rows {
		seconds[row.Rhythm] = base.Milliseconds(seconds[row.Rhythm] + row.EndS - row.StartS)
	}
	return seconds
}
