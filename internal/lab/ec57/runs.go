package ec57

import "github.com/holter-ica/holter/internal/lab/stress"

// The least lengths of a couplet, a short run and a long one. Fibrillation counts as a long run.
const coupletBeats, shortRunBeats, longRunBeats = 2, 3, 6

// ectopy is one annotator's view of ventricular, or of supraventricular, activity.
type ectopy struct {
	beats queue
	// origin is the class of the beats that make runs.
	origin class
	// fibrillation includes flutter.
	fibrillation spans
}

// ectopyOf counts a fusion beat as ventricular, and a conducted one in AF or flutter as supraventricular.
func ectopyOf(marks []stress.Mark, p Period) (ventricles, atria ectopy) {
	beginsVF := func(m stress.Mark) bool { return m.Symbol == "[" || isRhythm(m, "(VF") }
	beginsAF := func(m stress.Mark) bool { return isRhythm(m, "(AF") }
	vf := episodes(marks, p, beginsVF, func(m stress.Mark) bool { return m.Symbol == "]" || isRhythm(m, "") })
	af := episodes(marks, p, beginsAF, func(m stress.Mark) bool { return m.Symbol == "[" || isRhythm(m, "") })
	beats := beatsOutside(marks, nil)
	for i, b := range beats {
		switch {
		case b.class == fusion:
			beats[i].class = ventricular
		case b.class == normal && af.touch(b.sample, b.sample):
			beats[i].class = supraventricular
		}
	}
	return ectopy{beats, ventricular, vf}, ectopy{beats, supraventricular, af}
}

// run reaches from its first beat to its last.
type run struct {
	span
	beats int
}

// runs returns those of the scored period. As in rxr, one that is open at the end counts,
// and fibrillation makes a run long only if it is what begins it.
func (e ectopy) runs(p Period) (all []run) {
	var open run
	pending := e.fibrillation
	for _, b := range e.beats.from(p.start()) {
		for ; len(pending) > 0 && pending[0].start <= b.sample; pending = pending[1:] {
			if start := max(pending[0].start, p.start()); open.beats == 0 && pending[0].end >= start {
				open = run{span{start, start}, longRunBeats}
			}
		}
		switch {
		case b.class == e.origin && open.beats == 0:
			open = run{span{b.sample, b.sample}, 1}
		case b.class == e.origin:
			open.end = b.sample
			open.beats++
		case open.beats > 0:
			open.end = e.lastEnd(open.end, b.sample)
			all = append(all, open)
			open = run{}
		}
	}
	if len(pending) > 0 && open.beats == 0 && pending[0].end >= p.start() {
		open = run{span{max(pending[0].start, p.start()), pending[0].end}, longRunBeats}
	}
	if open.beats > 0 {
		all = append(all, open)
	}
	return all
}

// lastEnd returns where fibrillation last ends between two samples, or else the first of them.
func (e ectopy) lastEnd(from, to int) int {
	for _, s := range e.fibrillation {
		if s.end > from && s.end <= to {
			from = s.end
		}
	}
	return from
}

// longestRun returns the most beats in a row between two samples.
func (e ectopy) longestRun(from, to int) (longest int) {
	if e.fibrillation.touch(from, to) {
		return longRunBeats
	}
	length := 0
	for q := e.beats.from(from); q.sample(0) <= to; q = q[1:] {
		length++
		if q[0].class != e.origin {
			length = 0
		}
		longest = max(longest, length)
	}
	return longest
}

// confirmedBy tallies the couplets, the short runs and the long runs. Each is a hit if the other annotator
// has one of its kind there, or of a longer kind.
func (e ectopy) confirmedBy(other ectopy, p Period) (byKind [3]Ratio) {
	for _, r := range e.runs(p) {
		longest := other.longestRun(r.start-p.window(), r.end+p.window())
		switch {
		case r.beats >= longRunBeats:
			byKind[2].tally(longest >= longRunBeats)
		case r.beats >= shortRunBeats:
			byKind[1].tally(longest >= shortRunBeats)
		case r.beats == coupletBeats:
			byKind[0].tally(longest >= coupletBeats)
		}
	}
	return byKind
}

func (s *Score) compareRuns(reference, test []stress.Mark, p Period) {
	compare := func(couplets Kind, want, got ectopy) {
		se, ppv := want.confirmedBy(got, p), got.confirmedBy(want, p)
		for i := range se {
			s[couplets+Kind(i)] = Statistic{se[i], ppv[i]}
		}
	}
	wantV, wantS := ectopyOf(reference, p)
	gotV, gotS := ectopyOf(test, p)
	compare(VCouplets, wantV, gotV)
	compare(SCouplets, wantS, gotS)
}
