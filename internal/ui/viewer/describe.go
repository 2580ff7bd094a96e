package viewer

import (
	"cmp"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/ui/findings"
	"github.com/holter-ica/holter/internal/ui/page"
	"github.com/holter-ica/holter/internal/ui/report"
)

// description is what the page needs to know of a whole recording.
type description struct {
	Leads        []string       `json:"leads"`
	RateHz       float64        `json:"rate_hz"`
	FromS        float64        `json:"from_s"`
	ToS          float64        `json:"to_s"`
	Start        string         `json:"start"`
	StartKnown   bool           `json:"start_known"`
	Uncalibrated bool           `json:"uncalibrated"`
	HasReport    bool           `json:"has_report"`
	OriginalNote string         `json:"original_note"`
	Warnings     []string       `json:"warnings"`
	Events       []result.Event `json:"events"`

	// CanEdit is set if the page's address has the secret.
	CanEdit  bool           `json:"can_edit"`
	Findings []findingGroup `json:"findings"`
	// Concerns are the flags of the report that are no event, such as a heavy ectopic burden.
	Concerns []string      `json:"concerns"`
	Classes  []group       `json:"classes"`
	Review   result.Review `json:"review"`
	// Counts has the beats by kind, in words.
	Counts string `json:"counts"`
	// Signal tells this recording from another that had its name.
	Signal string `json:"signal"`
	// Rhythms are those that a span can be given.
	Rhythms []result.BeatRhythm `json:"rhythms"`
	history
}

// findingGroup has the findings of one name, the worst first.
type findingGroup struct {
	Name    string    `json:"name"`
	Flagged bool      `json:"flagged"`
	Items   []finding `json:"items"`
}

type finding struct {
	// Event is a place among the events, or -1 for a finding that is none, such as the lowest rate.
	Event  int    `json:"event"`
	Detail string `json:"detail"`
	result.Span
}

func (r *recording) describe(q query) (description, error) {
	clock := base.ShownClock(r.Summary)
	return description{
		Counts: report.DescribeKinds(store.CountKinds(r.Summary)), Signal: cmp.Or(r.samples, r.origin.Content),
		Rhythms: edits.Rhythms,
		Leads:   r.Input.Leads, RateHz: r.Input.RateHz, FromS: r.Settings.FromS, ToS: r.Settings.ToS,
		Start: clock.Start.Format(base.ClockLayout), StartKnown: clock.DateKnown,
		Uncalibrated: r.Input.Uncalibrated,
		HasReport:    r.Settings.Report, OriginalNote: r.original.Note, Warnings: r.Warnings, Events: r.Events,
		CanEdit: q.hasSecret, Findings: findingsOf(r.Summary), Classes: r.beats.groups(), Review: r.Review,
		Concerns: concernsOf(r.Summary), history: r.history,
	}, nil
}

func findingsOf(s result.Summary) []findingGroup {
	groups := []findingGroup{}
	for _, f := range findings.Rank(s) {
		name := findings.Capital(f.Name())
		i := slices.IndexFunc(groups, func(g findingGroup) bool { return g.Name == name })
		if i < 0 {
			i, groups = len(groups), append(groups, findingGroup{Name: name, Flagged: f.Urgency >= findings.Flagged})
		}
		span := result.Span{StartS: f.StartS, EndS: f.EndS}
		groups[i].Items = append(groups[i].Items, finding{f.Index, f.Detail(), span})
	}
	if items := extremesOf(s.Rhythm); items != nil {
		groups = append(groups, findingGroup{Name: "Extremes", Items: items})
	}
	return groups
}

func concernsOf(s result.Summary) []string {
	texts := []string{}
	for _, c := range findings.Concerns(s, findings.Groups(s)) {
		if c.Group == nil {
			texts = append(texts, c.Text)
		}
	}
	return texts
}

// extremesOf lists the figures of the report that one false or missed beat can make.
func extremesOf(r result.Rhythm) (items []finding) {
	for i, rate := range []*result.TimedRate{r.Lowest, r.Highest} {
		if rate != nil {
			detail := [...]string{"lowest", "highest"}[i] + " rate, " + page.BPM(rate.BPM)
			items = append(items, finding{-1, detail, result.Span{StartS: rate.AtS, EndS: rate.AtS}})
		}
	}
	if s := r.LongestInterval; s != nil {
		items = append(items, finding{-1, "longest interval, " + page.Duration(s.EndS-s.StartS), *s})
	}
	return items
}

// history has the edits in words.
type history struct {
	Revision string      `json:"revision"`
	Edits    []editEntry `json:"edits"`
	// Redo is the edit that redoing would restore, if any.
	Redo string `json:"redo"`
	// Problem is set if the journal cannot be read. The results can still be looked at.
	Problem string `json:"edits_problem"`
	// Details has a value, which may be empty, for each detail of the patient and the study.
	Details []detail `json:"details"`
}

type detail struct {
	Key  result.Detail `json:"key"`
	Name string        `json:"name"`
	Text string        `json:"text"`
}

type editEntry struct {
	Text string `json:"text"`
	// AtS is where it begins, if it has a place.
	AtS *float64 `json:"at_s"`
	// Stands is false for an edit that is withdrawn or replaced, or that only acts on others.
	Stands bool `json:"stands"`
}

func readHistory(dir string, s result.Summary) history {
	h := history{Edits: []editEntry{}, Details: []detail{}}
	journal, err := edits.Read(dir, edits.SubjectIn(dir, s))
	if err != nil {
		h.Problem = err.Error()
		return h
	}
	all, clock := journal.History(), edits.TimeOfDay(base.ShownClock(s))
	h.Revision = all.Revision
	for _, e := range all.Done {
		h.Edits = append(h.Edits, editEntry{Text: edits.Describe(e, clock), AtS: placeOf(e)})
	}
	steps := journal.Steps()
	for _, step := range steps {
		h.Edits[step.Number-1].Stands = true
	}
	details := edits.Details(steps)
	for _, key := range edits.AllDetails {
		h.Details = append(h.Details, detail{key, report.DetailName(key), details[key]})
	}
	if !edits.IsFollowed(dir) {
		h.Problem = edits.ChangedByHand + "."
	}
	if n := len(all.Undone); n > 0 {
		h.Redo = edits.Describe(all.Undone[n-1], clock)
	}
	return h
}

func placeOf(e result.Edit) *float64 {
	switch {
	case len(e.BeatsS) > 0:
		return new(e.BeatsS[0])
	case e.Action == result.RejectEvent:
		return new(e.Event.StartS)
	case len(e.Entries) > 0:
		return new(e.Entries[0].StartS)
	case e.Span.EndS > 0:
		return new(e.Span.StartS)
	}
	return nil
}
