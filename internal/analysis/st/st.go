// Package st finds episodes of ST depression and elevation in the levels of the normal beats.
//
// An episode is a deviation of 0.1 mV from the patient's own reference for a minute or more. As in the European
// ST-T Database (Taddei and others), it begins and ends where the deviation passes half of that. The reference
// is the lead's median level from 90 min before to 30 min after, so drift over hours makes no episode.
package st

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

const (
	deepUV, edgeUV = 100, 50

	minute      = 60 / stepS
	behindSteps = 90 * minute
	aheadSteps  = 30 * minute
	// The reference is renewed this often.
	referenceSteps = 5 * minute
	// An episode ends where its lead has had no level for this long.
	lostSteps = 2 * minute
)

// Finder is the state of one recording's search. Its memory grows only with the episodes.
type Finder struct {
	span      result.Span
	names     []string
	collector collector
	history
	// next is the first step that has not been judged.
	next     int
	leads    []leadState
	episodes []result.Event
}

type leadState struct {
	referenceUV float64
	// free is the first step that no episode has taken.
	free int
	// Until this step the reference stays that of the last episode, whose own levels would spoil a new one.
	heldUntil int
	open      *episode
}

// episode is one in a single lead, from its first step to its last so far.
type episode struct {
	lead, first, last int
	// sign is 1 for an elevation and -1 for a depression.
	sign, referenceUV float64
	peak              int
	peakUV, peakBPM   float64
	doubt             string
}

// NewFinder starts the search in a span of some leads.
func NewFinder(leads []string, span result.Span) *Finder {
	first := int(span.StartS / stepS)
	return &Finder{
		span: span, names: leads, next: first, leads: make([]leadState, len(leads)),
		collector: collector{levelsUV: make([][]float32, len(leads)), noiseUV: make([]float32, len(leads))},
		history:   history{ring: make([]step, behindSteps+aheadSteps+1), first: first, end: first},
	}
}

// Add takes in the next window, with its final labels.
func (f *Finder) Add(window store.Window) {
	for int(window.StartS()/stepS) > f.end {
		f.endStep()
	}
	f.collector.add(window)
}

func (f *Finder) endStep() {
	f.collector.moveTo(&f.ring[f.end%len(f.ring)])
	f.end++
	if f.end-f.next > aheadSteps {
		f.judgeNext()
	}
}

func (f *Finder) judgeNext() {
	for lead := range f.leads {
		l := &f.leads[lead]
		isDue := (f.next-f.first)%referenceSteps == 0 && f.next >= l.heldUntil
		if isDue || math.IsNaN(l.referenceUV) && !math.IsNaN(f.level(lead, f.next)) {
			l.referenceUV = f.medianLevel(lead, f.next-behindSteps, f.next+aheadSteps)
		}
		if l.open == nil {
			l.open = f.begin(lead)
		} else if !f.follow(l.open, f.next) {
			f.close(lead)
		}
		// A step that posture or conduction made may last all night, and must not hide what comes after it.
		if l.open != nil && l.open.doubt != "" {
			l.open.referenceUV = l.referenceUV
		}
	}
	f.next++
}

func (f *Finder) deviationUV(e *episode, i int) float64 {
	return e.sign * (f.level(e.lead, i) - e.referenceUV)
}

// begin returns the episode whose deep minute starts at the next step, or nil.
func (f *Finder) begin(lead int) *episode {
	l := &f.leads[lead]
	offUV := f.level(lead, f.next) - l.referenceUV
	// aVR mirrors the other limb leads, and would call their depression an elevation.
	if !(math.Abs(offUV) >= deepUV) || f.names[lead] == "aVR" && len(f.names) > 1 {
		return nil
	}
	e := &episode{lead: lead, first: f.next, last: f.next, sign: math.Copysign(1, offUV), referenceUV: l.referenceUV}
	for i, deep := f.next, 0; deep < minute; i++ {
		uv := f.deviationUV(e, i)
		if uv < deepUV || i-f.next >= lostSteps {
			return nil
		} else if uv >= deepUV {
			deep++
		}
	}
	for i := f.next - 1; i >= l.free && e.first-i <= lostSteps && !(f.deviationUV(e, i) < edgeUV); i-- {
		if f.deviationUV(e, i) >= edgeUV {
			e.first = i
		}
	}
	f.follow(e, f.next)
	ahead := *e
	for i := f.next; i < f.end && f.follow(&ahead, i); i++ {
	}
	e.doubt = f.doubtOf(&ahead)
	return e
}

// follow takes a step into an episode, and reports whether that goes on.
func (f *Finder) follow(e *episode, i int) bool {
	uv := f.deviationUV(e, i)
	if math.IsNaN(uv) {
		return i-e.last < lostSteps
	}
	if uv < edgeUV {
		return false
	}
	e.last = i
	if uv > e.peakUV {
		e.peak, e.peakUV = i, uv
		e.peakBPM = f.median(i-1, i+2, func(s *step) float32 { return s.bpm })
	}
	return true
}

func (f *Finder) close(lead int) {
	e, endS := f.leads[lead].open, base.Milliseconds(f.span.EndS)
	event := result.Event{
		Kind: result.STDepression, Lead: f.names[lead], UV: math.Round(e.peakUV), Text: e.doubt,
		StartS: max(f.span.StartS, float64(e.first*stepS)), EndS: min(endS, float64((e.last+1)*stepS)),
		PeakS: min(endS, (float64(e.peak)+0.5)*stepS),
	}
	if e.sign > 0 {
		event.Kind = result.STElevation
	}
	if e.peakBPM > 0 {
		event.BPM = math.Round(e.peakBPM)
	}
	f.episodes = append(f.episodes, event)
	f.leads[lead] = leadState{referenceUV: e.referenceUV, free: e.last + 1}
	if e.doubt == "" {
		f.leads[lead].heldUntil = e.last + min(e.last-e.first, behindSteps)
	}
}

// Finish returns the episodes in order of their start, once every window has been added.
func (f *Finder) Finish() []result.Event {
	for f.endStep(); f.next < f.end; {
		f.judgeNext()
	}
	for lead, l := range f.leads {
		if l.open != nil {
			f.close(lead)
		}
	}
	return merge(f.episodes)
}

// merge makes one episode of those that are alike and overlap in several leads, and names the deepest. A
// doubtful one gives way to a sure one.
func merge(episodes []result.Event) (merged []result.Event) {
	slices.SortStableFunc(episodes, func(a, b result.Event) int { return cmp.Compare(a.StartS, b.StartS) })
	type sort struct {
		kind       result.EventKind
		isDoubtful bool
	}
	latest := map[sort]int{}
	for _, e := range episodes {
		key := sort{e.Kind, e.Text != ""}
		i, ok := latest[key]
		if !ok || merged[i].EndS < e.StartS {
			latest[key] = len(merged)
			merged = append(merged, e)
			continue
		}
		e.StartS, e.EndS = merged[i].StartS, max(e.EndS, merged[i].EndS)
		merged[i].EndS = e.EndS
		if e.UV > merged[i].UV {
			merged[i] = e
		}
	}
	sure := slices.DeleteFunc(slices.Clone(merged), func(e result.Event) bool { return e.Text != "" })
	return slices.DeleteFunc(merged, func(e result.Event) bool {
		return e.Text != "" && slices.ContainsFunc(sure, func(s result.Event) bool {
			return s.Kind == e.Kind && s.StartS <= e.PeakS && e.PeakS <= s.EndS
		})
	})
}
