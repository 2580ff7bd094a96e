package describe

import (
	"math"

	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// limits are those of the waves of an average beat, in seconds from its R peak. Any may be NaN.
type limits struct {
	waves.Marks
	pOnsetS, tEndS float64
	spike          float32
}

// fewestCycles is the least that an average needs to show a P wave and the end of a T wave.
const fewestCycles = 4

// delineate finds the limits on the members' average, where their shape can be trusted.
func (m *Measurer) delineate(members []gradedBeat) limits {
	defer m.scratch.Release(m.scratch.Mark())
	l := limits{waves.NoMarks(), math.NaN(), math.NaN(), vec.NaN()}
	if steady, previousS, nextS := m.steadyAmong(members); len(steady) >= fewestCycles {
		afterS := max(waves.AfterS, min(nextS, waves.CycleAfterS))
		a := m.average(steady, waves.CycleBeforeS, afterS, fewestCycles)
		if len(a.whole) > 0 {
			l = m.delineateCycle(a, waves.Cycle{R: a.r, RateHz: m.RateHz, PreviousS: previousS, NextS: nextS})
			l.spike = m.spikeOf(a.whole, a.r, members)
			return l
		}
	}
	if a := m.average(members, waves.BeforeS, waves.AfterS, 1); len(a.whole) > 0 {
		l.Marks = waves.Delineate(&m.scratch, a.whole, a.r, m.RateHz)
		l.spike = m.spikeOf(a.whole, a.r, members)
	}
	return l
}

// delineateCycle keeps the P onset and the T end only if each half of the beats bears them out. Noise, f waves
// and P waves that march through do not.
func (m *Measurer) delineateCycle(a averages, cycle waves.Cycle) limits {
	// The halves may take different limbs of a notched P wave, and still show that it is there.
	const tAgreeS, pAgreeS = 0.03, 0.06
	l := limits{Marks: waves.Delineate(&m.scratch, a.whole, a.r, m.RateHz)}
	cycle.LeadsUV = a.whole
	tEndS := cycle.TEndS(&m.scratch, l.Marks)
	l.tEndS, l.pOnsetS = tEndS, cycle.POnsetS(&m.scratch, l.Marks, tEndS)
	for _, half := range a.halves {
		cycle.LeadsUV = half
		if !(math.Abs(cycle.TEndS(&m.scratch, l.Marks)-l.tEndS) <= tAgreeS) {
			l.tEndS = math.NaN()
		}
		if !(math.Abs(cycle.POnsetS(&m.scratch, l.Marks, tEndS)-l.pOnsetS) <= pAgreeS) {
			l.pOnsetS = math.NaN()
		}
	}
	return l
}

// steadyAmong returns the members that are neither early nor cut short by the next beat, and the
// shortest intervals before and after them. The result is valid until the next call.
func (m *Measurer) steadyAmong(members []gradedBeat) (steady []gradedBeat, previousS, nextS float64) {
	const shortShare = 0.85
	previous, next := m.scratch.Vector(len(members))[:0], m.scratch.Vector(len(members))[:0]
	for _, beat := range members {
		if !vec.IsNaN(beat.RRMs + beat.nextRRMs) {
			previous, next = append(previous, beat.RRMs), append(next, beat.nextRRMs)
		}
	}
	if len(previous) == 0 {
		return nil, 0, 0
	}
	usualMs, usualNextMs := vec.Median(previous), vec.Median(next)
	m.steady, previousS, nextS = m.steady[:0], float64(usualMs)/1000, float64(usualNextMs)/1000
	for _, beat := range members {
		if !(beat.RRMs < shortShare*usualMs) && beat.nextRRMs >= shortShare*usualNextMs {
			m.steady = append(m.steady, beat)
			nextS = min(nextS, float64(beat.nextRRMs)/1000)
			if !vec.IsNaN(beat.RRMs) {
				previousS = min(previousS, float64(beat.RRMs)/1000)
			}
		}
	}
	return m.steady, previousS, nextS
}

// averages has, for each lead with enough beats, their mean, and that of every other one of them. r is the R peak.
type averages struct {
	whole  [][]float32
	halves [2][][]float32
	r      int
}

// average returns its result in scratch. The halves are empty unless two beats or more are asked for.
func (m *Measurer) average(beats []gradedBeat, beforeS, afterS float64, fewest int) averages {
	leads := len(m.LeadsUV)
	a := averages{whole: m.scratch.List(leads)[:0], r: int(base.Samples(beforeS, m.RateHz))}
	a.halves = [2][][]float32{m.scratch.List(leads)[:0], m.scratch.List(leads)[:0]}
	length := a.r + int(base.Samples(afterS, m.RateHz))
	for lead, x := range m.LeadsUV {
		sums, count := m.scratch.ZeroRows(3, length), 0
		for _, beat := range beats {
			from := int(beat.Sample-m.Samples.Start) - a.r
			if from < 0 || from+length > len(x) || !beat.leads[lead].Quality.Trusted() {
				continue
			}
			if piece := x[from:][:length]; !m.hasInvalid[lead] || !vec.IsNaN(vec.Sum(piece)) {
				vec.Add(sums[count%2], sums[count%2], piece)
				count++
			}
		}
		if count < fewest {
			continue
		}
		vec.Add(sums[2], sums[0], sums[1])
		vec.Scale(sums[2], 1/float32(count), sums[2])
		a.whole = append(a.whole, sums[2])
		for k := 0; k < 2 && fewest >= 2; k++ {
			vec.Scale(sums[k], 1/float32((count+1-k)/2), sums[k])
			a.halves[k] = append(a.halves[k], sums[k])
		}
	}
	return a
}
