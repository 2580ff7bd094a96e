package ensemble

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Peak is a heartbeat.
type Peak struct {
	// Sample is the index of the R peak.
	Sample int
	// Class numbers the beat's shape, from 1. It is 0 for a beat that has no like.
	Class int
}

// Peaks finds the heartbeats in leads of equal length, all at once. Samples are finite and in
// microvolts, and either polarity will do. Noise alone gives none.
//
// It learns the shapes from all that it is given, and suits up to a few minutes. Package holter
// runs the same search on recordings of any length, with gaps and dead leads.
func Peaks(leadsUV [][]float32, rateHz float64) ([]Peak, error) {
	if !(rateHz >= base.MinLeadRateHz && rateHz <= base.MaxLeadRateHz) {
		return nil, fmt.Errorf("ensemble: the rate is %g Hz and must be %d to %d Hz", rateHz, base.MinLeadRateHz, base.MaxLeadRateHz)
	}
	if len(leadsUV) == 0 || slices.ContainsFunc(leadsUV, func(x []float32) bool { return len(x) != len(leadsUV[0]) || vec.IsNaN(0*vec.Sum(x)) }) {
		return nil, errors.New("ensemble: Peaks needs at least one lead, all of the same length and finite")
	}
	cells := int(math.Ceil(float64(len(leadsUV[0])) / rateHz * track.CellRate))
	if cells == 0 {
		return nil, nil
	}
	var scratch vec.Arena
	t := track.Track{Leads: scratch.Rows(len(leadsUV), cells*track.Cell), Usable: scratch.Rows(len(leadsUV), cells)}
	converter := track.NewConverter(rateHz)
	for lead, x := range leadsUV {
		converter.Down(t.Leads[lead], 0, x, 0)
		vec.Fill(t.Usable[lead], 1)
	}
	var (
		searcher beats.Searcher
		proposal beats.Proposal
		library  beats.Library
		found    beats.Findings
	)
	searcher.Propose(&scratch, &proposal, t, 0, t.Len())
	library.Learn(&scratch, &proposal)
	searcher.Confirm(&scratch, &found, t, proposal.Noise, library.Classes(nil))
	var peaks []Peak
	for _, b := range found.Beats {
		if sample := int(math.Round(b.R() / track.Rate * rateHz)); sample >= 0 && sample < len(leadsUV[0]) {
			peaks = append(peaks, Peak{sample, b.Class})
		}
	}
	return peaks, nil
}
