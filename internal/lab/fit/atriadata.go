package fit

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/lab/corpus"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// atriaOf reads a WFDB rhythm mark.
func atriaOf(rhythm string) (corpus.Atria, corpus.Conduction) {
	switch rhythm {
	case "(AFIB":
		return corpus.Fibrillating, corpus.ListedBlocks
	case "(AFL":
		return corpus.Fluttering, corpus.ListedBlocks
	case "(BII", "(B3", "(P":
		return corpus.Calm, corpus.AnyConduction
	case flutterMark, "(VFL":
		return corpus.AnyAtria, corpus.AnyConduction
	}
	return corpus.Calm, corpus.ListedBlocks
}

// annotateAtria adds what a record's marks say of the atria to a recording that has its beats.
func annotateAtria(r *corpus.Recording, s source, marked stress.Record) {
	var samples []int
	for _, b := range r.Beats {
		samples = append(samples, int(b.At/track.Rate*marked.RateHz))
	}
	truths, rhythms := truthsOf(s, marked, samples), rhythmsAt(marked.Marks, samples)
	for i := 1; i < len(r.Beats); i++ {
		b := &r.Beats[i]
		atria, conduction := atriaOf(rhythms[i])
		// Of the databases with no rhythm marks, only svdb has patients in fibrillation.
		if s.name == "svdb" && truths[i].fibrillation != 0 {
			atria = corpus.AnyAtria
		}
		r.SetAtria(r.Beats[i-1].At, b.At, atria, conduction)
		switch {
		case b.Origin != corpus.Conducted:
		case truths[i].supraventricular == 1:
			b.Trigger = corpus.Premature
		case truths[i].supraventricular == 0:
			b.Trigger = corpus.OnTime
		}
	}
}

// diagnoseAtria adds what the verdict on a whole record says of them.
func diagnoseAtria(r *corpus.Recording, s source) {
	atria, conduction := corpus.Calm, corpus.ListedBlocks
	switch isDiagnosed := s.name == "strips" || s.name == "ludb"; {
	case !isDiagnosed && s.name != "cinc2017":
		return
	case s.verdict == allFibrillation || s.mentions("atrial fibrillation") || s.hasFinding("af"):
		atria = corpus.Fibrillating
	case s.mentions("flutter"):
		atria = corpus.Fluttering
	case s.mentions("pacing", "paced", "av_block", "ii degree"):
		return
	case !isDiagnosed && s.verdict != allNormal:
		conduction = corpus.AnyConduction
	case !s.mentions("pac", "pvc", "extrasystole"):
		r.Labelling.Trigger = corpus.OnTime
	}
	r.SetAtria(0, math.Inf(1), atria, conduction)
}

// copyBeatsAndAtria gives a recording the truth of its simulation.
func copyBeatsAndAtria(r *corpus.Recording, simulation *simulate.Simulation) {
	for i, e := range simulation.Rhythms {
		atria, conduction, from := corpus.Calm, corpus.ListedBlocks, e.AtS*track.Rate
		switch e.Rhythm {
		case simulate.AtrialFibrillation:
			atria = corpus.Fibrillating
		case simulate.AtrialFlutter, simulate.VaryingFlutter:
			atria = corpus.Fluttering
		case simulate.CompleteBlock:
			conduction = corpus.Dissociated
		}
		r.SetAtria(from, math.Inf(1), atria, conduction)
		if i > 0 {
			r.SetAtria(from-track.Rate/2, from+track.Rate, corpus.AnyAtria, corpus.AnyConduction)
		}
	}
	for p := range simulation.PWaves() {
		r.PWaves = append(r.PWaves, corpus.PWave{At: p.AtS * track.Rate, IsBlocked: p.IsBlocked})
	}
	ownPace := []simulate.Rhythm{
		simulate.AtrialTachycardia, simulate.EctopicAtrial, simulate.AtrialFibrillation, simulate.AtrialFlutter,
		simulate.VaryingFlutter,
	}
	for b := range simulation.Beats() {
		beat := corpus.Beat{At: b.AtS * track.Rate, Origin: originOf(b.Symbol)}
		switch {
		case beat.Origin != corpus.Conducted || slices.Contains(ownPace, b.Rhythm):
		case b.Rhythm == simulate.PacedAtrial:
			beat.Trigger = corpus.PacedAtria
		case isAmong(b.Symbol, "Aa"):
			beat.Trigger = corpus.Premature
		default:
			beat.Trigger = corpus.OnTime
		}
		r.Beats = append(r.Beats, beat)
	}
}
