package exercise

import (
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/store"
)

// Rows returns the rows of the test's two tables.
func (t *Test) Rows() (stages, bins []store.ExerciseRow) {
	stages = t.rows(t.Stages)
	for i, end := range t.rows(t.Ends) {
		stages[i].EndBPM, stages[i].EndJ60UV, stages[i].EndUncertaintyUV = end.BPM, end.J60UV, end.UncertaintyUV
	}
	return stages, t.rows(t.Bins)
}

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
