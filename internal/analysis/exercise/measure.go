package exercise

import (
	"math"

	"github.com/holter-ica/holter/ensemble"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

const (
	// fewestBeats is the least that an average needs.
	fewestBeats = 4
	// mostUncertaintyUV is half the 100 µV at which ST depression is usually read as abnormal.
	mostUncertaintyUV = 50
	// modelSpanS is about how long a stretch the beat model averages, so a bin is no less sure than that stretch.
	modelSpanS = 30
)

// Test is the second pass, and its result.
type Test struct {
	survey *Survey
	// Stages and Bins cover the test in two ways.
	Stages, Bins []Part
	stages       []result.Stage
	// marks has the ends of the QRS complex in each bin. They are NaN if no bin shows them.
	marks []waves.Marks
	// shifts has, per lead, what cleaning did to the ST level in each trusted window.
	shifts [][]shift
}

type shift struct{ atS, uv float64 }

// Part is a stage or a bin.
type Part struct {
	result.Stage
	BPM                                  float64
	Beats, Ventricular, Supraventricular int
	Leads                                []LeadPart
}

// LeadPart is one lead in a part. Its figures are NaN where the lead is too poor for them.
type LeadPart struct {
	waves.Levels
	UncertaintyUV float64
	ReadableShare float64
	// Beats counts those that the levels and the average come from.
	Beats int
	Marks waves.Marks
	// average is kept for stages only.
	average   *ensemble.Average
	level     moments // at J+60 ms
	readableS float64
}

type moments struct{ count, sum, squares float64 }

func (m *moments) add(x float64) {
	m.count++
	m.sum += x
	m.squares += x * x
}

func (m moments) mean() float64 { return m.sum / max(1, m.count) }

func (m moments) variance() float64 { return max(0, m.squares-m.sum*m.mean()) / max(1, m.count-1) }

// NewTest starts the second pass.
func (s *Survey) NewTest(stages []result.Stage) *Test {
	s.closeBin()
	leads := len(s.averages)
	t := &Test{survey: s, stages: stages, shifts: make([][]shift, leads)}
	for _, stage := range stages {
		part := Part{Stage: stage, BPM: s.rate(stage.Span), Leads: make([]LeadPart, leads)}
		for lead := range part.Leads {
			part.Leads[lead].average = new(ensemble.Average)
		}
		t.Stages = append(t.Stages, part)
	}
	for bin := range s.marks {
		stage := result.Stage{Span: s.binSpan(bin)}
		if within := t.stageAt((stage.StartS + stage.EndS) / 2); within != nil {
			stage.Name, stage.Phase = within.Name, within.Phase
		}
		t.Bins = append(t.Bins, Part{Stage: stage, BPM: s.rate(stage.Span), Leads: make([]LeadPart, leads)})
		t.marks = append(t.marks, s.marksAround(bin))
	}
	return t
}

// RateHz is the sampling rate of the average beats.
func (t *Test) RateHz() float64 { return t.survey.rateHz }

func (t *Test) stageAt(atS float64) *Part {
	for i := range t.Stages {
		if atS >= t.Stages[i].StartS && atS < t.Stages[i].EndS {
			return &t.Stages[i]
		}
	}
	return nil
}

// Add takes in the next chunk, with its leads.
func (t *Test) Add(chunk *store.Chunk) error {
	for window := range chunk.ByWindow(t.RateHz()) {
		t.addWindow(window)
		for _, beat := range window.Beats {
			atS := float64(beat.Sample) / t.RateHz()
			bin := t.survey.binAt(atS)
			pieces := t.survey.normalPieces(chunk, beat.Beat, window)
			t.addBeat(&t.Bins[bin], beat.Label, pieces, t.marks[bin])
			if stage := t.stageAt(atS); stage != nil {
				t.addBeat(stage, beat.Label, pieces, t.marks[bin])
			}
		}
	}
	return nil
}

func (t *Test) addWindow(window store.Window) {
	startS := window.StartS()
	for lead, w := range window.Leads {
		if w.Quality == result.Unreadable {
			continue
		}
		t.Bins[t.survey.binAt(startS)].addReadable(lead, startS)
		for i := range t.Stages {
			t.Stages[i].addReadable(lead, startS)
		}
		if w.Quality.Trusted() && !vec.IsNaN(w.STShiftUV) {
			t.shifts[lead] = append(t.shifts[lead], shift{startS + result.WindowS/2.0, float64(w.STShiftUV)})
		}
	}
}

func (p *Part) addReadable(lead int, windowStartS float64) {
	p.Leads[lead].readableS += max(0, min(p.EndS, windowStartS+result.WindowS)-max(p.StartS, windowStartS))
}

func (t *Test) addBeat(p *Part, label result.Label, pieces [][]float32, marks waves.Marks) {
	p.Beats++
	switch label {
	case result.Ventricular:
		p.Ventricular++
	case result.Supraventricular:
		p.Supraventricular++
	}
	for lead, piece := range pieces {
		if piece == nil || math.IsNaN(marks.JS) {
			continue
		}
		l, levels := &p.Leads[lead], marks.Measure(piece, waves.RIndex(t.RateHz()), t.RateHz())
		l.Beats++
		l.J += levels.J
		l.J80 += levels.J80
		l.level.add(levels.J60)
		l.Marks.OnsetS += marks.OnsetS
		l.Marks.JS += marks.JS
		if l.average != nil {
			l.average.Add(piece)
		}
	}
}

// shiftsOver sums what cleaning did to a lead's ST level in the windows of a span, widened to a least length.
func (t *Test) shiftsOver(lead int, span result.Span, leastS float64) (m moments) {
	extraS := max(0, leastS-(span.EndS-span.StartS)) / 2
	for _, s := range t.shifts[lead] {
		if s.atS >= span.StartS-extraS && s.atS < span.EndS+extraS {
			m.add(s.uv)
		}
	}
	return m
}

// uncertaintyUV is one standard error of a lead's level in a part.
func (t *Test) uncertaintyUV(p *Part, lead int) float64 {
	// Cleaned beats agree with one another by construction, so the noise that was removed counts too.
	// Its variance is taken over a longer span, since that of a few windows would often be too low by chance.
	const varianceSpanS = 90
	level := p.Leads[lead].level
	windows := t.shiftsOver(lead, p.Span, modelSpanS).count
	removed := t.shiftsOver(lead, p.Span, varianceSpanS).variance() / max(1, windows)
	scatter := math.Sqrt(level.variance()/max(1, level.count) + removed)
	// Jolts that keep time with the heart do not average out, and cleaning takes only part of them.
	const leftShare = 0.5
	return max(scatter, leftShare*math.Abs(t.shiftsOver(lead, p.Span, 0).mean()))
}

// finishPart turns the sums into figures.
func (t *Test) finishPart(p *Part) {
	const leastShare = 0.25 // of the beats; fewer may not stand for the part
	leastBeats := max(fewestBeats, leastShare*float64(p.Beats-p.Ventricular-p.Supraventricular))
	for lead := range p.Leads {
		l := &p.Leads[lead]
		n := float64(l.Beats)
		l.ReadableShare = l.readableS / (p.EndS - p.StartS)
		l.Levels = waves.Levels{J: l.J / n, J60: l.level.mean(), J80: l.J80 / n}
		l.Marks = waves.Marks{OnsetS: l.Marks.OnsetS / n, JS: l.Marks.JS / n}
		l.UncertaintyUV = t.uncertaintyUV(p, lead)
		if n < leastBeats || l.UncertaintyUV > mostUncertaintyUV {
			nan := math.NaN()
			l.Levels = waves.Levels{J: nan, J60: nan, J80: nan}
			l.UncertaintyUV = nan
			l.Marks = waves.NoMarks()
			l.average = nil
		}
	}
}

// RestLevel is a lead's ST level in the rest before the exercise, or NaN.
func (t *Test) RestLevel(lead int) float64 {
	if rest := RestOf(t.stages); rest >= 0 {
		return t.Stages[rest].Leads[lead].J60
	}
	return math.NaN()
}

// MeanBeat returns a lead's average beat with its PQ level at 0, or nil.
func (t *Test) MeanBeat(l LeadPart) []float32 {
	if l.average == nil {
		return nil
	}
	mean := l.average.AppendMean(nil)
	vec.Affine(mean, 1, mean, -float32(l.Marks.PQLevel(mean, waves.RIndex(t.RateHz()), t.RateHz())))
	return mean
}
