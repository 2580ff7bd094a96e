package exercise

import (
	"math"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/dsp/vec"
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
	marks        []waves.Marks
	hasMarks     bool
}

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
	Beats   int
	Average waves.Average
	Marks   waves.Marks
	// The sums of the level at J+60, and of what cleaning took from it.
	level, removed moments
	readableS      float64
}

type moments struct{ sum, squares float64 }

func (m *moments) add(x float64) {
	m.sum += x
	m.squares += x * x
}

func (m moments) variance(n float64) float64 { return max(0, m.squares-m.sum*m.sum/n) / (n - 1) }

// NewTest starts the second pass.
func (s *Survey) NewTest(stages []result.Stage) *Test {
	s.closeBin()
	t := &Test{survey: s, stages: stages, marks: make([]waves.Marks, len(s.marks))}
	part := func(stage result.Stage) Part {
		return Part{Stage: stage, BPM: s.rate(stage.Span), Leads: make([]LeadPart, len(s.averages))}
	}
	for _, stage := range stages {
		t.Stages = append(t.Stages, part(stage))
	}
	for bin := range s.marks {
		stage := result.Stage{Span: s.binSpan(bin)}
		if within := t.stageAt((stage.StartS + stage.EndS) / 2); within != nil {
			stage.Name, stage.Phase = within.Name, within.Phase
		}
		t.Bins = append(t.Bins, part(stage))
		t.marks[bin], t.hasMarks = s.marksAround(bin)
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

// Add takes in the next chunk.
func (t *Test) Add(chunk result.Chunk) {
	for _, w := range chunk.Windows {
		if startS := float64(w.Index * result.WindowS); w.Quality != result.Unreadable {
			t.Bins[t.survey.binAt(startS)].addReadable(w.Lead, startS)
			for i := range t.Stages {
				t.Stages[i].addReadable(w.Lead, startS)
			}
		}
	}
	t.survey.eachBeat(chunk, func(beat result.Beat, atS float64, leads []result.Window) {
		bin := t.survey.binAt(atS)
		t.addBeat(&t.Bins[bin], false, chunk, beat, leads, t.marks[bin])
		if stage := t.stageAt(atS); stage != nil {
			t.addBeat(stage, true, chunk, beat, leads, t.marks[bin])
		}
	})
}

func (p *Part) addReadable(lead int, windowStartS float64) {
	p.Leads[lead].readableS += max(0, min(p.EndS, windowStartS+result.WindowS)-max(p.StartS, windowStartS))
}

func (t *Test) addBeat(p *Part, keepShape bool, chunk result.Chunk, beat result.Beat, leads []result.Window, marks waves.Marks) {
	p.Beats++
	switch beat.Label {
	case result.Ventricular:
		p.Ventricular++
	case result.Supraventricular:
		p.Supraventricular++
	}
	rateHz := t.RateHz()
	at := int(beat.Sample - chunk.FirstSample)
	for lead, x := range chunk.LeadsUV {
		piece := waves.Cut(x, at, rateHz)
		if piece == nil || beat.Label != result.Normal || !leads[lead].Quality.Trusted() || !t.hasMarks {
			continue
		}
		l := &p.Leads[lead]
		levels := marks.Measure(x, at, rateHz)
		l.Beats++
		l.J += levels.J
		l.J80 += levels.J80
		l.Marks.OnsetS += marks.OnsetS
		l.Marks.JS += marks.JS
		l.level.add(levels.J60)
		l.removed.add(marks.Measure(chunk.ConditionedUV[lead], at, rateHz).J60 - levels.J60)
		if keepShape {
			l.Average.Add(piece)
		}
	}
}

// finish turns the sums into figures.
func (p *Part) finish() {
	const leastShare = 0.25 // of the beats; fewer may not stand for the part
	for lead := range p.Leads {
		l := &p.Leads[lead]
		n := float64(l.Beats)
		lengthS := p.EndS - p.StartS
		l.ReadableShare = l.readableS / lengthS
		l.Levels = waves.Levels{J: l.J / n, J60: l.level.sum / n, J80: l.J80 / n}
		l.Marks = waves.Marks{OnsetS: l.Marks.OnsetS / n, JS: l.Marks.JS / n}
		// Cleaned beats agree with one another by construction, so the noise that was removed counts too.
		l.UncertaintyUV = math.Sqrt(l.level.variance(n)/n + l.removed.variance(n)/(n*max(1, modelSpanS/lengthS)))
		// Jolts that keep time with the heart do not average out, and cleaning takes only part of them.
		const leftShare = 0.5
		l.UncertaintyUV = max(l.UncertaintyUV, leftShare*math.Abs(l.removed.sum/n))
		if l.Beats < fewestBeats || n < leastShare*float64(p.Beats-p.Ventricular-p.Supraventricular) || !(l.UncertaintyUV <= mostUncertaintyUV) {
			nan := math.NaN()
			l.Levels = waves.Levels{J: nan, J60: nan, J80: nan}
			l.UncertaintyUV = nan
			l.Marks = waves.Marks{OnsetS: nan, JS: nan}
			l.Average = waves.Average{}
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
	mean := l.Average.Mean(new(vec.Arena))
	if mean != nil {
		vec.Affine(mean, 1, mean, -float32(l.Marks.PQLevel(mean, waves.RIndex(t.RateHz()), t.RateHz())))
	}
	return mean
}
