// Package result has the values that cleaning a recording produces. They mirror the output files,
// which docs/outputs.md describes column by column.
//
// A measurement that does not apply, or cannot be made, is NaN.
package result

// Chunk is about a minute of results. Its slices are reused: copy what must outlive the call that
// received it.
type Chunk struct {
	// FirstSample is the number of the first sample, counted from the recording's start.
	FirstSample int64
	// LeadsUV has the cleaned samples, a row per lead, NaN where the input was invalid or had a gap.
	LeadsUV [][]float32
	// ConditionedUV has the same samples before cleaning, after the high-pass and the removal of hum.
	// Its values mean nothing where LeadsUV is NaN.
	ConditionedUV [][]float32
	// Windows has an entry per window and lead, in order of time and then of lead.
	Windows []Window
	// Beats have provisional labels. holter.Options.FinalBeats receives the final ones.
	Beats     []Beat
	Ensembles []Ensemble
}

// WindowS is the length of the windows that are gated and graded.
const WindowS = 5

// Window describes one lead over WindowS seconds.
type Window struct {
	// Index counts windows from the recording's start, and Lead counts the cleaned leads. Both begin at 0.
	Index int64
	Lead  int
	Route Route
	// Reason is the verdict that led to the route.
	Reason Reason
	// The three gate values, of the conditioned signal.
	Negentropy, NegentropyRest, Whitening float32
	// ResidualRMSUV is the size of what the heartbeats do not explain, before cleaning.
	ResidualRMSUV float32
	Beats         int
	// CorrBefore and CorrAfter are the beats' mean correlation with their ensemble average.
	// Cleaning toward that average raises CorrAfter by construction, so Quality does not rest on it.
	CorrBefore, CorrAfter float32
	// RemovedRMSUV is the size of what cleaning took from the conditioned signal.
	RemovedRMSUV float32
	// QRSRatio is the size of the QRS complexes after cleaning against before.
	QRSRatio float32
	// STShiftUV is how far cleaning moved the mean ST level against the PQ level.
	STShiftUV float32
	// ModelShare, from 0 to 1, is how much of the output comes from other beats.
	ModelShare float32
	Quality    Quality
	// Electrodes has those found moving, the same for all leads of a window.
	Electrodes Electrodes
}

// Route is the first stage that cleaned a window.
type Route string

// RouteSWT stands for any wavelet method.
const (
	RouteNone Route = "none"
	RouteICA  Route = "ica"
	RouteSWT  Route = "swt"
)

// Reason says why a window took its route.
type Reason string

// The first five are the gates' verdicts. The others say why a lead holds no beats to work from.
const (
	ReasonClean                 Reason = "clean"
	ReasonNoisy                 Reason = "noisy"
	ReasonGaussian              Reason = "gaussian"
	ReasonInsufficientWhitening Reason = "insufficient_whitening"
	ReasonSingleLead            Reason = "single_lead"
	ReasonOscillation           Reason = "oscillation"
	ReasonPause                 Reason = "pause"
	ReasonNoSignal              Reason = "no_signal"
	ReasonFlat                  Reason = "flat"
	ReasonSaturated             Reason = "saturated"
	ReasonInvalid               Reason = "invalid"
)

// Quality says how far a lead can be trusted in a window.
type Quality string

const (
	// Good is readable as recorded, and left alone apart from its wander.
	Good Quality = "good"
	// Restored was noisy, and is readable after cleaning.
	Restored Quality = "restored"
	// Poor lets beats be counted, but its shapes are not to be trusted.
	Poor Quality = "poor"
	// Unreadable shows no heartbeats that can be told from noise.
	Unreadable Quality = "unreadable"
)

// Trusted reports whether shapes can be read: the quality is Good or Restored.
func (q Quality) Trusted() bool { return q == Good || q == Restored }

// Beat is one heartbeat, found in all leads together.
type Beat struct {
	// Sample is the R peak's, counted from the recording's start.
	Sample int64
	// RRMs is the time since the previous beat. It is NaN after a gap or an unreadable stretch.
	RRMs float32
	// Class numbers the beat's shape, from 1. A shape keeps its number all through a
	// recording. It is 0 for a beat that matches no template.
	Class int
	Label Label
	// Confidence, from 0 to 1, rises with the evidence that this is a beat and not noise.
	Confidence float32
	// CorrBefore and CorrAfter are the correlation with the ensemble average, as a mean over leads.
	CorrBefore, CorrAfter float32
	// QRSOnsetMs and QRSEndMs are the limits of the QRS complex over all leads, from the R peak. They
	// are those of the class's average beat in that minute, and NaN where no lead is good or restored.
	QRSOnsetMs, QRSEndMs float32
	// POnsetMs and TEndMs are the onset of its P wave and the end of its T wave, likewise. They are NaN too
	// where the class has under four beats in steady rhythm, or where two halves of those disagree.
	POnsetMs, TEndMs float32
	// Paced is set if a pacemaker began the beat, or part of it. Its label is then Unknown, or Normal if only
	// the atria were paced.
	Paced bool
	// Rhythm is the rhythm that the beat belongs to. It is empty where the label is provisional.
	Rhythm BeatRhythm
	// Edited is set if the user added the beat or gave it its label.
	Edited bool
}

// BeatRhythm names a rhythm.
type BeatRhythm string

// Where two would hold, the earlier in this list does, but the escape beats of complete block are RhythmAVBlock.
const (
	RhythmVentricularRun      BeatRhythm = "ventricular_run"
	RhythmFibrillation        BeatRhythm = "atrial_fibrillation"
	RhythmFlutter             BeatRhythm = "atrial_flutter"
	RhythmPaced               BeatRhythm = "paced"
	RhythmSupraventricularRun BeatRhythm = "supraventricular_run"
	RhythmAVBlock             BeatRhythm = "av_block"
	RhythmBigeminy            BeatRhythm = "bigeminy"
	RhythmTrigeminy           BeatRhythm = "trigeminy"
	// RhythmUndetermined is where beats can be counted and no more, since no lead shows their waves.
	RhythmUndetermined BeatRhythm = "undetermined"
	// RhythmSinus stands for any that is none of the others.
	RhythmSinus BeatRhythm = "sinus"
)

// No beat has one of these. They fill the timeline between the beats.
const (
	RhythmOscillation BeatRhythm = "oscillation"
	RhythmPause       BeatRhythm = "pause"
	RhythmSilence     BeatRhythm = "silence"
	// RhythmUnreadable includes gaps, artifact and possible pauses.
	RhythmUnreadable BeatRhythm = "unreadable"
)

// Episode is a row of the timeline, which has no hole and no overlap. It holds the beats from StartS up to EndS.
type Episode struct {
	Span
	Rhythm BeatRhythm
	Beats  int
	// BPM is their mean rate, or 0.
	BPM float64
	// Edited is set if the user's edits gave it its rhythm.
	Edited bool
}

// Label is a beat's likely origin.
type Label string

// Normal includes beats with a bundle branch block. Unknown includes paced beats.
const (
	Normal           Label = "N"
	Supraventricular Label = "S"
	Ventricular      Label = "V"
	Unknown          Label = "Q"
)

// Ensemble is the average of one class of beats in one lead, before cleaning: the reference that
// they are scored against.
type Ensemble struct {
	StartS, EndS float64
	Class, Lead  int
	Beats        int
	// RIndex is the position of the R peak in UV.
	RIndex int
	UV     []float32
}
