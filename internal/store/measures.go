package store

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store/table"
)

// Measurement describes the normal beats of one lead in a minute. What cannot be trusted is NaN.
type Measurement struct {
	StartS float64
	Lead   int
	// Beats counts those that the ST level comes from.
	Beats                    int
	BPM, STUV, UncertaintyUV float32
	// The intervals are taken over all leads together.
	PRMs, QRSMs, QTMs, QTcMs float32
}

// HRVSegment has the heart rate variability of five minutes. What has too few intervals is NaN.
type HRVSegment struct {
	StartS                                float64
	Intervals                             int
	MeanMs, SDNNMs, RMSSDMs, PNN50Percent float32
	LFMs2, HFMs2                          float32
}

func (s schema) measurements() layout[Measurement] {
	type row = Measurement
	return layout[row]{"measurements.parquet", []column[row]{
		recordName[row](s),
		seconds("start_s", func(r *row) *float64 { return &r.StartS }),
		clockTime(s, func(r *row) float64 { return r.StartS }),
		leadName(s.leads, func(r *row) *int { return &r.Lead }),
		measurement("heart_rate_bpm", func(r *row) *float32 { return &r.BPM }),
		count("st_beats", func(r *row) *int { return &r.Beats }),
		measurement("st_j60_uv", func(r *row) *float32 { return &r.STUV }),
		measurement("st_uncertainty_uv", func(r *row) *float32 { return &r.UncertaintyUV }),
		measurement("pr_ms", func(r *row) *float32 { return &r.PRMs }),
		measurement("qrs_ms", func(r *row) *float32 { return &r.QRSMs }),
		measurement("qt_ms", func(r *row) *float32 { return &r.QTMs }),
		measurement("qtc_ms", func(r *row) *float32 { return &r.QTcMs }),
	}}
}

func (s schema) hrv() layout[HRVSegment] {
	type row = HRVSegment
	return layout[row]{"hrv.parquet", []column[row]{
		recordName[row](s),
		seconds("start_s", func(r *row) *float64 { return &r.StartS }),
		clockTime(s, func(r *row) float64 { return r.StartS }),
		count("intervals", func(r *row) *int { return &r.Intervals }),
		measurement("mean_nn_ms", func(r *row) *float32 { return &r.MeanMs }),
		measurement("sdnn_ms", func(r *row) *float32 { return &r.SDNNMs }),
		measurement("rmssd_ms", func(r *row) *float32 { return &r.RMSSDMs }),
		measurement("pnn50", func(r *row) *float32 { return &r.PNN50Percent }),
		measurement("lf_ms2", func(r *row) *float32 { return &r.LFMs2 }),
		measurement("hf_ms2", func(r *row) *float32 { return &r.HFMs2 }),
		night(s, func(r *row) float64 { return r.StartS + hrvMiddleS }),
	}}
}

// hrvMiddleS is half of a segment.
const hrvMiddleS = 150

// night is null for a recording with no clock.
func night[Row any](s schema, atS func(*Row) float64) column[Row] {
	return derived("night", table.NullableBoolean, (*table.Writer).NullableBoolean, func(row *Row) *bool {
		if !s.shown.TellsTimeOfDay() {
			return nil
		}
		return new(s.shown.IsNight(atS(row)))
	})
}

func (s schema) hours() layout[result.Hour] {
	type row = result.Hour
	bpmOf := func(rate *result.TimedRate) *float64 { return &cmp.Or(rate, new(result.TimedRate)).BPM }
	return layout[row]{"hours.parquet", []column[row]{
		recordName[row](s),
		seconds("start_s", func(r *row) *float64 { return &r.StartS }),
		seconds("end_s", func(r *row) *float64 { return &r.EndS }),
		clockTime(s, func(r *row) float64 { return r.StartS }),
		night(s, func(r *row) float64 { return (r.StartS + r.EndS) / 2 }),
		seconds("readable_s", func(r *row) *float64 { return &r.ReadableS }),
		count("beats", func(r *row) *int { return &r.Beats }),
		figure("lowest_bpm", func(r *row) *float64 { return bpmOf(r.Lowest) }),
		figure("mean_bpm", func(r *row) *float64 { return cmp.Or(r.MeanBPM, new(0.0)) }),
		figure("highest_bpm", func(r *row) *float64 { return bpmOf(r.Highest) }),
		count("ventricular_beats", func(r *row) *int { return &r.Ventricular }),
		count("ventricular_couplets", func(r *row) *int { return &r.VentricularCouplets }),
		count("ventricular_runs", func(r *row) *int { return &r.VentricularRuns }),
		count("supraventricular_beats", func(r *row) *int { return &r.Supraventricular }),
		count("supraventricular_couplets", func(r *row) *int { return &r.SupraventricularCouplets }),
		count("supraventricular_runs", func(r *row) *int { return &r.SupraventricularRuns }),
		seconds("af_s", func(r *row) *float64 { return &r.AFS }),
		seconds("flutter_s", func(r *row) *float64 { return &r.FlutterS }),
		count("pauses", func(r *row) *int { return &r.Pauses }),
		count("paced_beats", func(r *row) *int { return &r.Paced }),
	}}
}

// VisitMeasurements hands over the rows in order. Results from before the table existed have none.
func (r *Results) VisitMeasurements(visit func(*Measurement)) error {
	return visitRows(r.dir, r.schema.measurements(), visit)
}

// VisitHRV is the same for the segments of heart rate variability.
func (r *Results) VisitHRV(visit func(*HRVSegment)) error {
	return visitRows(r.dir, r.schema.hrv(), visit)
}

func visitRows[Row any](dir string, l layout[Row], visit func(*Row)) error {
	if _, err := os.Stat(filepath.Join(dir, l.file)); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	file, err := l.open(dir)
	if err != nil {
		return withRemedy(err)
	}
	for err == nil && file.next < file.NumRows() {
		if err = file.readAhead(); err == nil {
			visit(&file.ahead)
		}
	}
	return errors.Join(withRemedy(err), file.close())
}
