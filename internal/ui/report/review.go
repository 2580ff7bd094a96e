package report

import (
	"strings"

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
	case r.Edits == 0:
		return "Reviewed, with no edit."
	case !r.Reviewed:
		state = "Review not finished"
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
