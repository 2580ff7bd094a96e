package viewer

import (
	"fmt"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/ui/findings"
	"github.com/holter-ica/holter/internal/ui/page"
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
	return description{
		Leads: r.Input.Leads, RateHz: r.Input.RateHz, FromS: r.Settings.FromS, ToS: r.Settings.ToS,
		Start: r.Input.Start, StartKnown: r.Input.StartKnown, Uncalibrated: r.Input.Uncalibrated,
		HasReport: r.Settings.Report, OriginalNote: r.original.Note, Warnings: r.Warnings, Events: r.Events,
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
			detail := fmt.Sprintf("%s rate, %.0f\u00A0bpm", [...]string{"lowest", "highest"}[i], rate.BPM)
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
}

type editEntry struct {
	Text string `json:"text"`
	// AtS is where it begins, if it has a place.
	AtS *float64 `json:"at_s"`
	// Stands is false for an edit that is withdrawn or replaced, or that only acts on others.
	Stands bool `json:"stands"`
}

func readHistory(dir string, subject edits.Subject, s result.Summary) history {
	h := history{Edits: []editEntry{}}
	journal, err := edits.Read(dir, subject)
	if err != nil {
		h.Problem = err.Error()
		return h
	}
	all, clock := journal.History(), edits.RecorderClock(s.Input)
	h.Revision = all.Revision
	for _, e := range all.Done {
		h.Edits = append(h.Edits, editEntry{Text: edits.Describe(e, clock), AtS: placeOf(e)})
	}
	for _, step := range journal.Steps() {
		h.Edits[step.Number-1].Stands = true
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
	case e.Span.EndS > 0:
		return new(e.Span.StartS)
	}
	return nil
}
