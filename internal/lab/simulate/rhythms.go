package simulate

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Rhythm names a rhythm, as `holter simulate --rhythm` spells it.
type Rhythm string

// In these the sinus node sets the rate.
const (
	Sinus            Rhythm = "sinus"
	SinusArrhythmia  Rhythm = "sinus-arrhythmia"
	SinusBradycardia Rhythm = "bradycardia"
	SinusTachycardia Rhythm = "tachycardia"
	// SinusArrest has neither P waves nor beats, up to the next episode.
	SinusArrest Rhythm = "arrest"

	AtrialPremature Rhythm = "apb"
	AtrialAberrant  Rhythm = "apb-aberrant"
	AtrialBigeminy  Rhythm = "atrial-bigeminy"
	// AtrialBlocked has ectopic P waves that come too early to be conducted.
	AtrialBlocked Rhythm = "apb-blocked"

	// VentricularPremature has beats from two foci, and NarrowVentricular has them about 100 ms wide.
	VentricularPremature Rhythm = "pvc"
	NarrowVentricular    Rhythm = "pvc-narrow"
	Bigeminy             Rhythm = "bigeminy"
	Trigeminy            Rhythm = "trigeminy"
	Couplets             Rhythm = "couplets"
	Fusion               Rhythm = "fusion"

	// BundleBranchBlock holds for every beat, and IntermittentBlock comes and goes every few beats.
	BundleBranchBlock Rhythm = "bbb"
	IntermittentBlock Rhythm = "bbb-intermittent"
	// BlockedP drops a beat now and then, and Block2To1 every second one.
	BlockedP  Rhythm = "blocked-p"
	Block2To1 Rhythm = "block-2to1"
	// LongPR conducts every P wave late, and Wenckebach each one later until it drops the fourth.
	LongPR     Rhythm = "long-pr"
	Wenckebach Rhythm = "wenckebach"
	// HighGradeBlock conducts every third P wave. CompleteBlock conducts none, and the junction escapes.
	HighGradeBlock Rhythm = "block-high"
	CompleteBlock  Rhythm = "block-complete"
)

// These have a pacemaker of their own, and begin and end abruptly.
const (
	AtrialTachycardia  Rhythm = "at"
	EctopicAtrial      Rhythm = "ectopic-atrial"
	AtrialFibrillation Rhythm = "af"
	// AtrialFlutter conducts its waves at a fixed ratio, and VaryingFlutter at one that keeps changing.
	AtrialFlutter          Rhythm = "flutter"
	VaryingFlutter         Rhythm = "flutter-varying"
	VentricularTachycardia Rhythm = "vt"
	// Torsade is a ventricular tachycardia whose axis keeps turning.
	Torsade         Rhythm = "torsade"
	Idioventricular Rhythm = "ivr"
	// VentricularFlutter and VentricularFibrillation have waves and no beats, at the patient's own rate.
	VentricularFlutter      Rhythm = "vflutter"
	VentricularFibrillation Rhythm = "vf"
)

// These have an artificial pacemaker.
const (
	// Paced has a small, bipolar spike in the right ventricle, and PacedUnipolar a large one with a tail.
	Paced         Rhythm = "paced"
	PacedUnipolar Rhythm = "paced-unipolar"
	// PacedAtrial paces the atria alone, PacedDual the ventricles after them, and PacedBiventricular both
	// ventricles. In PacedTracking the sinus node sets the rate, and the pacemaker follows each P wave.
	PacedAtrial        Rhythm = "paced-atrial"
	PacedDual          Rhythm = "paced-dual"
	PacedBiventricular Rhythm = "paced-biventricular"
	PacedTracking      Rhythm = "paced-tracking"
	// In these a unipolar pacemaker no longer senses the heart. It goes on firing, and captures nothing.
	TachycardiaUnderPacing  Rhythm = "vt-paced"
	FibrillationUnderPacing Rhythm = "vf-paced"
	// PacedFusion mixes paced beats, conducted ones and fusions of the two.
	PacedFusion Rhythm = "paced-fusion"
	// NoCapture has pacing spikes and no beats, up to the next episode.
	NoCapture Rhythm = "no-capture"
)

// Episode is a rhythm that holds until the next episode. It begins with the first cycle that is due at
// AtS or later, so a first beat that is premature can come a little earlier.
type Episode struct {
	AtS    float64
	Rhythm Rhythm
	// BPM is the rate of the rhythm's pacemaker, and the mean ventricular rate in AF. The sinus node takes
	// some twenty seconds to reach it. 0 means the rhythm's usual rate, or else Config.HeartRate.
	BPM float64
}

// rhythmRule says how a rhythm is made and annotated.
type rhythmRule struct {
	name Rhythm
	// mark is the text of its WFDB rhythm annotation.
	mark string
	// usualBPM is 0 for a rhythm that follows Config.HeartRate.
	usualBPM float64
	// overridesSinus is set for a rhythm with a pacemaker of its own.
	overridesSinus bool
	cycle          func(*conductor)
}

var rhythmRules = []rhythmRule{
	{Sinus, "(N", 0, false, (*conductor).sinus},
	{SinusArrhythmia, "(N", 0, false, (*conductor).sinus},
	{SinusBradycardia, "(SBR", 40, false, (*conductor).sinus},
	{SinusTachycardia, "(N", 130, false, (*conductor).sinus},
	{SinusArrest, "(ASYS", 0, false, (*conductor).beatless},
	{AtrialPremature, "(N", 0, false, (*conductor).atrialEctopy},
	{AtrialAberrant, "(N", 0, false, (*conductor).atrialEctopy},
	{AtrialBigeminy, "(AB", 0, false, (*conductor).atrialEctopy},
	{AtrialTachycardia, "(SVTA", 160, true, (*conductor).atrialFocus},
	{EctopicAtrial, "(EAR", 62, true, (*conductor).atrialFocus},
	{AtrialFibrillation, "(AFIB", 100, true, (*conductor).fibrillation},
	{VentricularPremature, "(N", 0, false, (*conductor).ventricularEctopy},
	{NarrowVentricular, "(N", 0, false, (*conductor).ventricularEctopy},
	{Bigeminy, "(B", 0, false, (*conductor).ventricularEctopy},
	{Trigeminy, "(T", 0, false, (*conductor).ventricularEctopy},
	{Couplets, "(N", 0, false, (*conductor).couplets},
	{Fusion, "(N", 0, false, (*conductor).fusion},
	{VentricularTachycardia, "(VT", 170, true, (*conductor).ventricularFocus},
	{Idioventricular, "(IVR", 55, true, (*conductor).ventricularFocus},
	{BundleBranchBlock, "(N", 0, false, (*conductor).sinus},
	{IntermittentBlock, "(N", 0, false, (*conductor).sinus},
	{BlockedP, "(N", 0, false, (*conductor).avBlock},
	{Block2To1, "(BII", 0, false, (*conductor).avBlock},
	{Paced, "(P", 70, true, (*conductor).pacing},
	{PacedFusion, "(P", 70, true, (*conductor).pacing},
	{NoCapture, "(P", 70, true, (*conductor).pacing},
	{PacedUnipolar, "(P", 70, true, (*conductor).pacing},
	{PacedAtrial, "(P", 70, true, (*conductor).pacing},
	{PacedDual, "(P", 70, true, (*conductor).pacing},
	{PacedBiventricular, "(P", 70, true, (*conductor).pacing},
	{PacedTracking, "(P", 0, false, (*conductor).tracking},
	{Torsade, "(VT", 220, true, (*conductor).ventricularFocus},
	{TachycardiaUnderPacing, "(VT", 170, true, (*conductor).ventricularFocus},
	{VentricularFlutter, "(VFL", 0, false, (*conductor).beatless},
	{VentricularFibrillation, "(VF", 0, false, (*conductor).beatless},
	{FibrillationUnderPacing, "(VF", 0, false, (*conductor).beatless},
	{AtrialBlocked, "(N", 0, false, (*conductor).atrialEctopy},
	{AtrialFlutter, "(AFL", 140, true, (*conductor).flutter},
	{VaryingFlutter, "(AFL", 90, true, (*conductor).flutter},
	{LongPR, "(BI", 0, false, (*conductor).avBlock},
	{Wenckebach, "(BII", 0, false, (*conductor).avBlock},
	{HighGradeBlock, "(BII", 0, false, (*conductor).avBlock},
	{CompleteBlock, "(B3", 0, false, (*conductor).completeBlock},
}

// Rhythms lists every rhythm.
func Rhythms() []Rhythm {
	var names []Rhythm
	for _, rule := range rhythmRules {
		names = append(names, rule.name)
	}
	return names
}

// RhythmNames lists every rhythm, for a message.
func RhythmNames() string {
	var names []string
	for _, rule := range rhythmRules {
		names = append(names, string(rule.name))
	}
	return strings.Join(names, ", ")
}

func ruleOf(name Rhythm) (rhythmRule, bool) {
	i := slices.IndexFunc(rhythmRules, func(rule rhythmRule) bool { return rule.name == name })
	return rhythmRules[max(i, 0)], i >= 0
}

func checkEpisodes(episodes []Episode) error {
	for i, e := range episodes {
		_, known := ruleOf(e.Rhythm)
		switch {
		case !known:
			return fmt.Errorf("--rhythm has %q and takes %s", e.Rhythm, RhythmNames())
		case !(e.AtS >= 0) || (i > 0 && e.AtS <= episodes[i-1].AtS):
			return errors.New("--rhythm must list its rhythms in order of time")
		case e.BPM != 0 && !(e.BPM >= minBPM && e.BPM <= maxBPM):
			return fmt.Errorf("--rhythm must keep its rates within %d to %d bpm", minBPM, maxBPM)
		}
	}
	return nil
}

// episodeEndS is when the episode at an index of c.Rhythms gives way. The index -1 is the sinus rhythm
// before the first.
func (c Config) episodeEndS(index int) float64 {
	if index+1 < len(c.Rhythms) {
		return min(c.Rhythms[index+1].AtS, c.DurationS)
	}
	return c.DurationS
}
