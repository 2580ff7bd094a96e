package report

import (
	"fmt"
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

// DescribeKinds writes the counts of the labels that have any, the largest first.
func DescribeKinds(counts map[store.Kind]int) string {
	labels := slices.DeleteFunc(slices.Clone(store.Kinds), func(k store.Kind) bool { return counts[k] == 0 })
	slices.SortStableFunc(labels, func(a, b store.Kind) int { return counts[b] - counts[a] })
	var parts []string
	for _, label := range labels {
		parts = append(parts, page.Count(counts[label])+"\u00A0"+string(label))
	}
	return strings.Join(parts, ", ")
}

// classes draws the commonest shapes, and always some of each label.
func (v *view) classes() classesView {
	const mostPerLabel = 3
	others, shown := store.CountKinds(v.Summary), map[store.Kind]int{}
	c := classesView{All: DescribeKinds(others)}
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
		if shown[class.Kind()] == mostPerLabel || len(cells) == 0 {
			continue
		}
		shown[class.Kind()]++
		for kind, count := range class.Kinds {
			others[kind] -= count
		}
		name := fmt.Sprint("Class ", class.ID)
		figure := beatRow(cells, v.Input.RateHz, wideCellMM, 0)
		figure.Title = name
		c.Drawn = append(c.Drawn, drawnClass{name, DescribeKinds(class.Kinds), figure})
	}
	c.Others = DescribeKinds(others)
	return c
}
