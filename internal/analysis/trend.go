package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
)

// Trend has the course of a recording in bins of whole windows.
type Trend struct {
	// StartS is where the first bin begins, and BinS the length of each.
	StartS, BinS float64
	Bins         []Bin
}

// Bin describes one step of a trend.
type Bin struct {
	rates rates
	Leads []LeadBin
	// Moving counts the windows in which each electrode moved, in the order of the bits of result.Electrodes.
	Moving [9]uint16
}

// HeartRate returns the bin's rates.
func (b Bin) HeartRate() result.HeartRate { return b.rates.figures() }

// LeadBin describes one lead in a bin.
type LeadBin struct {
	// These count its windows in the order of store.Qualities and of store.Routes.
	Qualities [4]uint16
	Routes    [3]uint16
}

func newTrend(leads int, span result.Span) Trend {
	const mostBins = 720 // four to a millimetre of paper
	first := math.Floor(span.StartS / result.WindowS)
	windows := math.Ceil(span.EndS/result.WindowS) - first
	perBin := math.Ceil(windows / mostBins)
	bins := make([]Bin, int(math.Ceil(windows/perBin)))
	for i := range bins {
		bins[i].Leads = make([]LeadBin, leads)
	}
	return Trend{StartS: first * result.WindowS, BinS: perBin * result.WindowS, Bins: bins}
}

func (t *Trend) binOf(window store.Window) *Bin {
	return &t.Bins[max(0, min(int((window.StartS()-t.StartS)/t.BinS), len(t.Bins)-1))]
}

func (o *Overview) addWindow(window store.Window) {
	bin := o.binOf(window)
	for e := range bin.Moving {
		bin.Moving[e] += uint16(window.Leads[0].Electrodes >> e & 1)
	}
	for _, w := range window.Leads {
		bin.Leads[w.Lead].Qualities[slices.Index(store.Qualities, w.Quality)]++
		bin.Leads[w.Lead].Routes[slices.Index(store.Routes, w.Route)]++
		if w.Route != result.RouteNone {
			o.noteChange(w)
		}
	}
}

// noteChange keeps a window if it is among those that cleaning changed most.
func (o *Overview) noteChange(w result.Window) {
	const kept, nearWindows = 4, 12
	most := o.MostChanged
	if len(most) == kept && most[kept-1].RemovedRMSUV >= w.RemovedRMSUV {
		return
	}
	near := slices.IndexFunc(most, func(other result.Window) bool { return w.Index-other.Index < nearWindows })
	if near < 0 {
		most = append(most, w)
	} else if w.RemovedRMSUV > most[near].RemovedRMSUV {
		most[near] = w
	}
	slices.SortStableFunc(most, func(a, b result.Window) int { return cmp.Compare(b.RemovedRMSUV, a.RemovedRMSUV) })
	o.MostChanged = most[:min(kept, len(most))]
}
