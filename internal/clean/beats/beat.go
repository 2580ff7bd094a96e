package beats

import (
	"sort"

	"github.com/holter-ica/holter/holter/result"
)

// Beat is a confirmed heartbeat.
type Beat struct {
	// Anchor is the position, in samples of the recording's track, at which the beat aligns with its class.
	Anchor float64
	Outline
	// Class is the ID of the beat's class, or 0 if it matches no template.
	Class int
	// Odds is the log of the odds that this is a beat and not noise.
	Odds float32
	// Misfit is the share of the QRS complex's power that neither its class nor noise explains.
	Misfit float32
	// Noise is the background power around the beat, against a usual QRS complex.
	Noise float32
	// RR and NextRR are the intervals on either side, in samples. They are 0 where unknown.
	RR, NextRR float32
	// Spike is 1 if a pacing spike begins the beat, and else 0. The caller sets it.
	Spike float32
	// InSalvo is set for a beat that was found by its likeness to the beats on either side.
	InSalvo bool
	// Label is set by a Labeller.
	Label result.Label
	// single is the template of a beat with no class: the beat itself.
	single *template
}

// R is the position of the R peak.
func (b Beat) R() float64 { return b.Anchor + float64(b.Peak) }

// Unexplained is the power around the beat that its class does not account for, against a QRS complex.
func (b Beat) Unexplained() float32 {
	if b.Class == 0 {
		return 1
	}
	return b.Noise + max(0, b.Misfit)
}

// IsClear reports whether the beat is plainly one of its class.
func (b Beat) IsClear() bool { return b.Unexplained() < clearUnexplained }

// clearUnexplained lies between noisy sinus beats and the waves of fibrillation that match a template best.
const clearUnexplained = 0.3

// FirstFrom returns the index of the first beat of a series whose anchor is not before a position.
func FirstFrom(series []Beat, position float64) int {
	return sort.Search(len(series), func(i int) bool { return series[i].Anchor >= position })
}
