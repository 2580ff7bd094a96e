package exercise

import (
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/store"
)

// Rows returns the rows of the test's two tables.
func (t *Test) Rows() (stages, bins []store.ExerciseRow) { return t.rows(t.Stages), t.rows(t.Bins) }

func (t *Test) rows(parts []Part) (rows []store.ExerciseRow) {
	for i, part := range parts {
		for lead, l := range part.Leads {
			rows = append(rows, store.ExerciseRow{
				Stage: part.Stage, StageIndex: i, Lead: lead, BPM: float32(part.BPM),
				Beats: part.Beats, Ventricular: part.Ventricular, Supraventricular: part.Supraventricular,
				ReadableShare: float32(l.ReadableShare), STBeats: l.Beats,
				J60UV: float32(l.J60), J80UV: float32(l.J80), UncertaintyUV: float32(l.UncertaintyUV),
				ChangeUV: float32(l.J60 - t.RestLevel(lead)), SlopeUVPerS: float32(l.SlopeUVPerS()),
				OnsetMs: float32(1000 * l.Marks.OnsetS), JPointMs: float32(1000 * l.Marks.JS),
				RIndex: waves.RIndex(t.RateHz()), UV: t.MeanBeat(l),
			})
		}
	}
	return rows
}
