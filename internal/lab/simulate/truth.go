package simulate

import (
	"iter"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input"
)

// The WFDB symbols of what is not a beat.
const (
	blockedPSymbol  = "x"
	loneSpikeSymbol = "^"
	rhythmSymbol    = "+"
)

// Beat is a simulated heartbeat.
type Beat struct {
	// AtS is the peak of the QRS complex's main deflection.
	AtS float64
	// Symbol is its WFDB label: N; L and R for bundle branch block, and R for an aberrant beat in AF too;
	// A for an atrial ectopic beat, and a if that is aberrant; V; F for fusion; / for paced; f for paced fusion;
	// j for a junctional escape.
	Symbol string
	// Ventricular is set for V alone.
	Ventricular bool
	Rhythm      Rhythm

	// cycleS is the interval to which the P and T waves are adapted.
	cycleS float64
	// pWave is nil if there is none.
	pWave *wave
	// An ectopic focus or a pacemaker activates ectopicShare of the ventricles, and the AV node the rest.
	conducted, ectopic []wave
	ectopicShare       float64
	// twistRadians turns the ectopic focus.
	twistRadians float64
	spikes       []spike
}

// isBeat is false for the other events that travel as a Beat within this package.
func (b Beat) isBeat() bool { return b.conducted != nil || b.ectopic != nil }

// Mark is a reference annotation, as in a WFDB annotation file.
type Mark struct {
	AtS float64
	// Symbol is a Beat's, or x at a blocked P wave, ^ at a spike that does not capture, or + for a rhythm.
	Symbol string
	// Text names the rhythm that begins at a +, such as "(AFIB".
	Text   string
	IsBeat bool
}

// Beats yields the true beats in order.
func (s *Simulation) Beats() iter.Seq[Beat] {
	return func(yield func(Beat) bool) {
		s.activity(func(b Beat) bool { return !b.isBeat() || yield(b) })
	}
}

// SpikesS yields the times of the pacing spikes, whether or not they capture.
func (s *Simulation) SpikesS() iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for b := range s.activity {
			for _, spike := range b.spikes {
				if !yield(b.AtS + spike.atS) {
					return
				}
			}
		}
	}
}

// PWave is the peak of a P wave.
type PWave struct {
	AtS float64
	// IsBlocked is set if the sinus node began it, and no beat follows it.
	IsBlocked bool
}

// PWaves yields them in order.
func (s *Simulation) PWaves() iter.Seq[PWave] {
	return func(yield func(PWave) bool) {
		for b := range s.activity {
			if b.pWave != nil && !yield(PWave{b.pWaveS(), !b.isBeat() && b.Rhythm != AtrialBlocked}) {
				return
			}
		}
	}
}

// Oscillations returns the episodes of ventricular flutter and fibrillation.
func (s *Simulation) Oscillations() (spans []result.Span) {
	for i, e := range s.Rhythms {
		switch e.Rhythm {
		case VentricularFlutter, VentricularFibrillation, FibrillationUnderPacing:
			spans = append(spans, result.Span{StartS: e.AtS, EndS: s.episodeEndS(i)})
		}
	}
	return spans
}

// Marks yields the reference annotations in order. Rhythms are marked only if Config.Rhythms has any.
func (s *Simulation) Marks() iter.Seq[Mark] {
	// A rhythm's mark comes this long before its first event, or halfway from the last one if that is nearer.
	const leadS = 0.25
	return func(yield func(Mark) bool) {
		var rhythmText string
		var lastS float64
		for b := range s.activity {
			m := markOf(b)
			rule, _ := ruleOf(b.Rhythm)
			if len(s.Rhythms) > 0 && rule.mark != rhythmText {
				rhythmText = rule.mark
				if !yield(Mark{AtS: max(m.AtS-leadS, (lastS+m.AtS)/2), Symbol: rhythmSymbol, Text: rhythmText}) {
					return
				}
			}
			if m.Symbol != "" && !yield(m) {
				return
			}
			lastS = m.AtS
		}
	}
}

func markOf(b Beat) Mark {
	m := Mark{AtS: b.AtS, Symbol: b.Symbol, IsBeat: b.isBeat()}
	switch b.Symbol {
	case blockedPSymbol:
		m.AtS = b.pWaveS()
	case loneSpikeSymbol:
		m.AtS += b.spikes[0].atS
	}
	return m
}

func (s *Simulation) annotations(yield func(input.Annotation, error) bool) {
	for m := range s.Marks() {
		if !yield(input.Annotation{OnsetS: m.AtS, Text: strings.TrimSpace(m.Symbol + " " + m.Text)}, nil) {
			return
		}
	}
}
