package detect

import (
	"math"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// TrackOf brings leads of equal length to the track's rate, and takes all of them to be usable.
func TrackOf(leadsUV [][]float32, rateHz float64) track.Track {
	cells := int(math.Ceil(float64(len(leadsUV[0])) / rateHz * track.CellRate))
	t := track.Track{
		Leads:  vec.ResizeRows(nil, len(leadsUV), cells*track.Cell),
		Usable: vec.ResizeRows(nil, len(leadsUV), cells),
	}
	converter := track.NewConverter(rateHz)
	for lead, x := range leadsUV {
		converter.Down(t.Leads[lead], 0, x, 0)
		vec.Fill(t.Usable[lead], 1)
	}
	return t
}

// slice returns the part of a track between two multiples of track.Cell, in the same storage.
func slice(t track.Track, from, to int) track.Track {
	part := track.Track{First: t.First + int64(from)}
	for lead := range t.Leads {
		part.Leads = append(part.Leads, t.Leads[lead][from:to])
		part.Usable = append(part.Usable, track.Cells(t.Usable[lead], from, to))
	}
	return part
}
