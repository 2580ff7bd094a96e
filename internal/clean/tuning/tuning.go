// Package tuning holds the constants of the beat model and the Wiener filter that are fitted to recordings.
// Those of the guard are not among them: a fit would trade the rare beats that they protect for less noise.
package tuning

// Values has a value for each fitted constant.
type Values struct {
	// Tolerance, of a beat's power, is how much clean neighbours differ.
	Tolerance float32
	// LongSpanS is the distance at which a neighbour counts a quarter in a template.
	LongSpanS float32
	// IndependentShare is the share of a QRS complex's samples that are independent.
	IndependentShare float32
	// RegressionFactor is the power, against its own noise, that a trend with the QRS complex must have to be used.
	RegressionFactor float32

	// LongBoost and ShortBoost weigh the measures of the noise over seconds and over one jolt. Their sum makes
	// up for what the filter's first pass leaves in.
	LongBoost, ShortBoost float32
	// BurstRatio is the power, against the background, above which an event may be the heart's.
	BurstRatio float32
	// ErrorGain is the part of the model's expected error that the filter allows for.
	ErrorGain float32
	// BreathingCap, of the beats' power, is the most by which breathing changes them.
	BreathingCap float32
	// FastRest and SlowRest scale a quiet residual, above and below 4 Hz, to what the heart may leave.
	FastRest, SlowRest float32
}
