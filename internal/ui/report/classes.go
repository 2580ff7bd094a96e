package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/page"
)

// classesView accounts for every beat: those of the classes that are drawn and the others add up to all.
type classesView struct {
	Drawn       []drawnClass
	Others, All string
}

type drawnClass struct {
	Name, Counts string
	Figure       *page.Figure
}

// describeCounts writes the counts of the labels that have any, the largest first.
func describeCounts(counts map[result.Label]int) string {
	labels := slices.DeleteFunc(slices.Clone(store.Labels), func(l result.Label) bool { return counts[l] == 0 })
	slices.SortStableFunc(labels, func(a, b result.Label) int { return counts[b] - counts[a] })
	var parts []string
	for _, label := range labels {
		parts = append(parts, page.Count(counts[label])+"\u00A0"+string(label))
	}
	return strings.Join(parts, ", ")
}

// classes draws the commonest shapes, and always some of each label.
func (v *view) classes() classesView {
	const mostPerLabel = 3
	c := classesView{All: describeCounts(v.Totals.Labels)}
	others, shown := maps.Clone(v.Totals.Labels), map[result.Label]int{}
	for _, class := range v.in.Overview.Classes {
		// A lead with no average counts as unreadable, so that another is picked.
		windows := make([]result.Window, len(class.LeadsUV))
		for lead, uv := range class.LeadsUV {
			if uv == nil {
				windows[lead].Quality = result.Unreadable
			}
		}
		var cells []beatCell
		for _, lead := range v.pickLeads("", windows, stripLeads) {
			if uv := class.LeadsUV[lead]; uv != nil {
				cells = append(cells, beatCell{heading: v.Input.Leads[lead], beat: centred(uv)})
			}
		}
		if shown[class.Label()] == mostPerLabel || len(cells) == 0 {
			continue
		}
		shown[class.Label()]++
		counts := map[result.Label]int{}
		for _, label := range store.Labels {
			counts[label] = class.Count(label)
			others[label] -= class.Count(label)
		}
		name := fmt.Sprint("Class ", class.ID)
		figure := beatRow(cells, v.Input.RateHz, wideCellMM, 0)
		figure.Title = name
		c.Drawn = append(c.Drawn, drawnClass{name, describeCounts(counts), figure})
	}
	c.Others = describeCounts(others)
	return c
}
