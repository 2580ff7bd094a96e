package batch

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input"
)

// join makes one item of those of each folder, which takes the folder's name, and one of those that the user named.
func (f *finder) join(items []Item) (wholes []Item) {
	slices.SortFunc(items, func(a, b Item) int { return text.CompareNatural(a.Input, b.Input) })
	places := map[string]int{}
	for _, item := range items {
		dir := f.folders[item.Input]
		if _, isKnown := places[dir]; !isKnown {
			places[dir] = len(wholes)
			wholes = append(wholes, Item{Path: item.Path, Input: item.Input})
		}
		whole := &wholes[places[dir]]
		whole.Parts, whole.Bytes = append(whole.Parts, item.Input), whole.Bytes+item.Bytes
	}
	for dir, place := range places {
		if whole := &wholes[place]; dir != "" {
			whole.Title = filepath.Base(dir)
		} else {
			whole.Title = commonName(whole.Parts)
		}
	}
	return wholes
}

// commonName is what some files' names begin with, without the start of a number that tells them apart.
func commonName(paths []string) string {
	first := input.NameOf(paths[0])
	name := first
	for _, path := range paths {
		for !strings.HasPrefix(input.NameOf(path), name) {
			name = name[:len(name)-1]
		}
	}
	if name != first {
		name = strings.TrimRight(strings.TrimRight(strings.ToValidUTF8(name, ""), "0123456789"), "-_. (T")
	}
	return cmp.Or(name, first)
}

// Neighbours notices recordings that look like the parts of one. The zero value is ready.
type Neighbours struct{ seen []neighbour }

type neighbour struct {
	path, signals string
	startS, endS  float64
}

// Add notes a recording.
func (n *Neighbours) Add(in result.Input) {
	if clock := base.ClockOf(in); clock.TellsTimeOfDay() {
		startS := float64(clock.Start.UnixMilli()) / 1000
		n.seen = append(n.seen, neighbour{in.Path, fmt.Sprint(in.Leads, math.Round(in.RateHz)), startS,
			startS + in.DurationS})
	}
}

// Hint names two of which one starts where the other ends, or is empty.
func (n *Neighbours) Hint() string {
	// Starting a file may take a recorder this long.
	const nearS = 2
	slices.SortFunc(n.seen, func(a, b neighbour) int {
		return cmp.Or(cmp.Compare(a.startS, b.startS), cmp.Compare(a.path, b.path))
	})
	for _, a := range n.seen {
		first, _ := slices.BinarySearchFunc(n.seen, a.endS-nearS, func(b neighbour, atS float64) int {
			return cmp.Compare(b.startS, atS)
		})
		for _, b := range n.seen[first:] {
			if b.startS > a.endS+nearS {
				break
			}
			if b.startS > a.startS && b.signals == a.signals {
				return fmt.Sprintf("%s starts where %s ends; if they are parts of one recording, give --join, or an "+
					"event across the join is missed", b.path, a.path)
			}
		}
	}
	return ""
}
