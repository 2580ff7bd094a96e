// Package minutes measures rate, ST level and intervals on the normal beats of each minute.
package minutes

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

const (
	// fewestBeats is the least that a figure needs.
	fewestBeats = 4
	// mostUncertaintyUV is half the 100 µV at which an ST deviation is usually read as abnormal.
	mostUncertaintyUV = 50
)

// Meter measures one recording. It is not safe for concurrent use.
type Meter struct {
	// STMinutes counts the minutes so far in which some lead has an ST level.
	STMinutes int

	rateHz           float64
	pr, qrs, qt, qtc histogram
	// withheldQT counts the minutes whose T wave showed no sure end.
	withheldQT         int
	classBeats         map[int]int
	levelsUV, shiftsUV []float64
}

// New returns the meter of a recording at a sampling rate.
func New(rateHz float64) *Meter { return &Meter{rateHz: rateHz, classBeats: map[int]int{}} }

// Measure sets the measurements of a chunk whose labels are final.
func (m *Meter) Measure(chunk *store.Chunk) {
	nan := vec.NaN()
	all := store.Measurement{
		StartS: float64(chunk.Windows[0].Index / store.ChunkWindows * store.ChunkWindows * result.WindowS),
		BPM:    m.rate(chunk), STUV: nan, UncertaintyUV: nan, PRMs: nan, QRSMs: nan, QTMs: nan, QTcMs: nan,
	}
	measured := all
	beat, beats := m.typical(chunk)
	if beats >= fewestBeats {
		m.setIntervals(&measured, beat, beats, chunk)
	}
	chunk.Measurements = chunk.Measurements[:0]
	hasLevel := false
	for lead := range chunk.Windows[len(chunk.Windows)-1].Lead + 1 {
		row := all
		if beats >= fewestBeats && m.gatherLevels(chunk, lead, beat.Class) >= fewestBeats {
			row = measured
			m.setLevel(&row)
			hasLevel = hasLevel || !vec.IsNaN(row.STUV)
		}
		row.Lead = lead
		chunk.Measurements = append(chunk.Measurements, row)
	}
	if hasLevel {
		m.STMinutes++
	}
}

func (m *Meter) rate(chunk *store.Chunk) float32 {
	var intervals, sumMs float32
	for window := range chunk.ByWindow(m.rateHz) {
		for i := range window.Beats {
			if ms := window.Beats[i].RRMs; !vec.IsNaN(ms) && window.IsReadable() {
				intervals++
				sumMs += ms
			}
		}
	}
	if intervals < fewestBeats {
		return vec.NaN()
	}
	return 60_000 * intervals / sumMs
}

// typical returns a beat of the commonest normal class, and how many of those lie in trusted windows. Where
// conduction comes and goes, a mean over the classes would describe no beat.
func (m *Meter) typical(chunk *store.Chunk) (typical *result.Beat, most int) {
	clear(m.classBeats)
	for window := range chunk.ByWindow(m.rateHz) {
		for i := range window.Beats {
			if beat := &window.Beats[i].Beat; beat.Label == result.Normal && beat.Class > 0 && window.IsTrusted() {
				m.classBeats[beat.Class]++
				if m.classBeats[beat.Class] > most {
					typical, most = beat, m.classBeats[beat.Class]
				}
			}
		}
	}
	return typical, most
}

// setIntervals takes the limits of a beat, which are those of its class's average in the minute.
func (m *Meter) setIntervals(row *store.Measurement, beat *result.Beat, beats int, chunk *store.Chunk) {
	row.PRMs = beat.QRSOnsetMs - beat.POnsetMs
	row.QRSMs = beat.QRSEndMs - beat.QRSOnsetMs
	row.QTMs = beat.TEndMs - beat.QRSOnsetMs
	row.QTcMs = row.QTMs * float32(math.Cbrt(float64(row.BPM)/60))
	if vec.IsNaN(row.QTMs) {
		m.withheldQT++
	}
	var inRuns int
	for i := range chunk.Beats {
		switch chunk.Beats[i].Rhythm {
		case result.RhythmFlutter:
			// Its waves run through the T wave.
			row.PRMs, row.QTMs, row.QTcMs = vec.NaN(), vec.NaN(), vec.NaN()
		case result.RhythmFibrillation, result.RhythmAVBlock, result.RhythmPaced:
			row.PRMs = vec.NaN()
		case result.RhythmVentricularRun, result.RhythmSupraventricularRun:
			inRuns++
		}
		// An arrest or a long run makes the minute's rate one that the normal beats never had.
		const arrestBeats, runShare = 3, 0.2
		if chunk.Beats[i].RRMs > arrestBeats*60_000/row.BPM || float64(inRuns) > runShare*float64(len(chunk.Beats)) {
			row.QTcMs = vec.NaN()
		}
	}
	if !hasPWaves(chunk, beat.Class) {
		row.PRMs = vec.NaN()
	}
	// A minute that has a PR too shows more, when it is drawn as the typical one.
	if vec.IsNaN(row.PRMs) {
		beats = 1
	}
	m.pr.add(row.PRMs, row.StartS, beats)
	m.qrs.add(row.QRSMs, row.StartS, beats)
	m.qt.add(row.QTMs, row.StartS, beats)
	m.qtc.add(row.QTcMs, row.StartS, beats)
}

// hasPWaves asks the waveform net, since an average of a few f waves can pass for a P wave.
func hasPWaves(chunk *store.Chunk, class int) bool {
	const leastOdds = -1.5
	var excess float32
	for i := range chunk.Beats {
		if b := &chunk.Beats[i]; b.Class == class {
			excess += b.Shape.Waveform.PWave - leastOdds
		}
	}
	return excess > 0
}

// gatherLevels collects a class's ST levels in a lead, and what cleaning did to them in each window. It counts
// the beats in which the lead is trusted, which have no level if it is not calibrated.
func (m *Meter) gatherLevels(chunk *store.Chunk, lead, class int) (beats int) {
	m.levelsUV, m.shiftsUV = m.levelsUV[:0], m.shiftsUV[:0]
	for window := range chunk.ByWindow(m.rateHz) {
		isTrusted := window.Leads[lead].Quality.Trusted()
		if w := &window.Leads[lead]; isTrusted && !vec.IsNaN(w.STShiftUV) {
			m.shiftsUV = append(m.shiftsUV, float64(w.STShiftUV))
		}
		for i := range window.Beats {
			if b := &window.Beats[i]; b.Label == result.Normal && b.Class == class && isTrusted {
				beats++
				if !vec.IsNaN(b.STUV[lead]) {
					m.levelsUV = append(m.levelsUV, float64(b.STUV[lead]))
				}
			}
		}
	}
	return beats
}

func (m *Meter) setLevel(row *store.Measurement) {
	// Cleaned beats agree with one another by construction, so the noise that was removed counts too. Of a
	// shift that does not average out, cleaning takes only part.
	const leftShare = 0.5
	level, variance := stat.MeanVariance(m.levelsUV, nil)
	uncertainty := math.Sqrt(variance / float64(len(m.levelsUV)))
	if len(m.shiftsUV) > 1 {
		shift, variance := stat.MeanVariance(m.shiftsUV, nil)
		uncertainty = math.Hypot(uncertainty, math.Sqrt(variance/float64(len(m.shiftsUV))))
		uncertainty = max(uncertainty, leftShare*math.Abs(shift))
	} else if len(m.shiftsUV) == 1 {
		uncertainty = math.Hypot(uncertainty, m.shiftsUV[0])
	}
	row.Beats = len(m.levelsUV)
	if row.Beats >= fewestBeats && uncertainty <= mostUncertaintyUV {
		row.STUV, row.UncertaintyUV = float32(level), float32(uncertainty)
	}
}

// Figures returns the intervals of the whole recording.
func (m *Meter) Figures() result.Intervals {
	// The very longest of a day's minutes would be one in which the rate changed or the measurement failed.
	const median, high = 0.5, 0.95
	all := result.Intervals{PR: m.pr.quantile(median), QRS: m.qrs.quantile(median)}
	// Where the T wave's end is nearly always in doubt, the few minutes that give one have no better claim.
	const mostWithheld = 4
	if m.withheldQT <= mostWithheld*m.qt.minutes {
		all.QT, all.QTc, all.HighQTc = m.qt.quantile(median), m.qtc.quantile(median), m.qtc.quantile(high)
	}
	return all
}

// histogram counts the minutes by an interval in milliseconds, and keeps the one with the most beats for each.
type histogram struct {
	minutes int
	cells   [1500]struct {
		minutes, beats int
		startS         float64
	}
}

func (h *histogram) add(ms float32, startS float64, beats int) {
	if !(ms > 0 && int(ms+0.5) < len(h.cells)) {
		return
	}
	cell := &h.cells[int(ms+0.5)]
	h.minutes++
	cell.minutes++
	if beats > cell.beats {
		cell.beats, cell.startS = beats, startS
	}
}

func (h *histogram) quantile(share float64) *result.Interval {
	below := 0
	for ms, cell := range h.cells {
		below += cell.minutes
		if cell.minutes > 0 && float64(below) >= share*float64(h.minutes) {
			return &result.Interval{Ms: float64(ms), MinuteS: cell.startS, Minutes: h.minutes}
		}
	}
	return nil
}
