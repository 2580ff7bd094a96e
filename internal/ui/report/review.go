package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/ui/findings"
	"github.com/holter-ica/holter/internal/ui/page"
)

// ReviewState says whether a person has checked the figures, and how much they changed.
func (v *view) ReviewState() string {
	r := v.Review
	var changes []string
	add := func(n int, noun, verb string) {
		if n > 0 {
			changes = append(changes, page.Plural(n, noun)+" "+verb)
		}
	}
	add(r.Relabelled, "beat", "relabelled")
	add(r.Added, "beat", "added")
	add(r.Deleted, "beat", "deleted")
	if r.ArtifactS > 0 {
		changes = append(changes, page.Duration(r.ArtifactS)+" marked as artifact")
	}
	add(len(r.Rejected), "event", "rejected")
	add(len(r.Strips), "strip", "added")

	state := "Reviewed"
	switch {
	case r.Edits == 0 && !r.Reviewed:
		return "Not reviewed: every figure is automatic."
	case !r.Reviewed:
		state = "Review not finished"
	case r.Reviewer != "":
		state += " by " + r.Reviewer
	}
	if at, err := time.Parse(time.RFC3339, r.ReviewedAt); err == nil {
		state += at.Format(" on 2 January 2006 at 15:04 (UTC-07:00)")
	}
	state += ", with " + page.Plural(r.Edits, "edit")
	if changes != nil {
		state += ": " + strings.Join(changes, ", ")
	}
	return state + "."
}

// Rejected has the worst of the events that the reviewer struck out, so that a physician can disagree.
func (v *view) Rejected() []findings.Finding {
	const most = 20
	s := v.Summary
	s.Events = v.Review.Rejected
	ranked := findings.Rank(s)
	return ranked[:min(most, len(ranked))]
}

// DetailName is the heading of a detail.
func DetailName(detail result.Detail) string {
	names := map[result.Detail]string{result.DetailID: "ID", result.DetailName: "Patient"}
	return cmp.Or(names[detail], findings.Capital(string(detail)))
}

// Details has those of the patient and the study that the reviewer gave.
func (v *view) Details() (facts []fact) {
	for _, detail := range edits.AllDetails {
		if text := v.in.Overview.Details[detail]; text != "" {
			facts = append(facts, fact{Name: DetailName(detail), Value: text})
		}
	}
	return facts
}

// Unfit has the edits that do not fit, with one row for all those that say the same.
func (v *view) Unfit() []result.UnfitEdit {
	return slices.CompactFunc(slices.Clone(v.Review.Unfit), func(a, b result.UnfitEdit) bool {
		return a.Edit == b.Edit && a.Reason == b.Reason
	})
}
