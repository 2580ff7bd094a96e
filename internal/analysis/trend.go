package analysis

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Trend has the course of a recording in bins of whole windows.
type Trend struct {
	// StartS is where the first bin begins, and BinS the length of each.
	StartS, BinS float64
	Bins         []Bin
	open         int
	averages     []waves.Average
}

// Bin describes one step of a trend.
type Bin struct {
	rates rates
	Leads []LeadBin
}

// HeartRate returns the bin's rates.
func (b Bin) HeartRate() result.HeartRate { return b.rates.figures() }

// LeadBin counts a lead's windows in the order of Qualities and of Routes.
type LeadBin struct {
	Qualities [4]uint16
	Routes    [3]uint16
	// STUV is the normal beats' level 60 ms after the J point, or NaN.
	STUV float32
}

// The orders in which a LeadBin counts.
var (
	Qualities = []result.Quality{result.Good, result.Restored, result.Poor, result.Unreadable}
	Routes    = []result.Route{result.RouteNone, result.RouteICA, result.RouteSWT}
)

func newTrend(leads int, span result.Span) Trend {
	const mostBins = 720 // four to a millimetre of paper
	first := math.Floor(span.StartS / result.WindowS)
	windows := math.Ceil(span.EndS/result.WindowS) - first
	perBin := math.Ceil(windows / mostBins)
	t := Trend{StartS: first * result.WindowS, BinS: perBin * result.WindowS, Bins: make([]Bin, int(math.Ceil(windows/perBin))), averages: make([]waves.Average, leads)}
	for i := range t.Bins {
		t.Bins[i].Leads = slices.Repeat([]LeadBin{{STUV: vec.NaN()}}, leads)
	}
	return t
}

func (t *Trend) current() *Bin { return &t.Bins[t.open] }

func (t *Trend) addWindow(scratch *vec.Arena, leads []result.Window, rateHz float64) {
	if bin := min(len(t.Bins)-1, int((float64(leads[0].Index*result.WindowS)-t.StartS)/t.BinS)); bin != t.open {
		t.closeBin(scratch, rateHz)
		t.open = bin
	}
	for _, w := range leads {
		t.current().Leads[w.Lead].Qualities[slices.Index(Qualities, w.Quality)]++
		t.current().Leads[w.Lead].Routes[slices.Index(Routes, w.Route)]++
	}
}

func (t *Trend) addBeat(chunk result.Chunk, beat result.Beat, leads []result.Window, rateHz float64) {
	for lead, x := range chunk.LeadsUV {
		if beat.Label == result.Normal && leads[lead].Quality.Trusted() {
			if piece := waves.Cut(x, int(beat.Sample-chunk.FirstSample), rateHz); piece != nil {
				t.averages[lead].Add(piece)
			}
		}
	}
}

func (t *Trend) closeBin(scratch *vec.Arena, rateHz float64) {
	defer scratch.Release(scratch.Mark())
	const fewestBeats = 3
	means := scratch.List(len(t.averages))
	present := scratch.List(len(t.averages))[:0]
	for lead := range means {
		if t.averages[lead].Beats >= fewestBeats {
			means[lead] = t.averages[lead].Mean(scratch)
			present = append(present, means[lead])
		}
		t.averages[lead].Beats = 0
	}
	if len(present) == 0 {
		return
	}
	marks := waves.Delineate(scratch, present, waves.RIndex(rateHz), rateHz)
	for lead, mean := range means {
		if mean != nil {
			t.current().Leads[lead].STUV = float32(marks.Measure(mean, waves.RIndex(rateHz), rateHz).J60)
		}
	}
}
