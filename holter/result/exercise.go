package result

// Exercise has the figures of an exercise test. ST levels are taken 60 ms after the J point.
type Exercise struct {
	// StageSource is protocol, file, annotations or heart_rate.
	StageSource string  `json:"stage_source"`
	Stages      []Stage `json:"stages"`
	// ExerciseS is the time in the stages of exercise. It is a lower bound if the recording holds only part.
	ExerciseS *float64 `json:"exercise_s"`
	// PeakLoad is the highest workload. A protocol's unfinished stage counts by the share that was done.
	PeakLoad Load       `json:"peak_load,omitzero"`
	RestBPM  *float64   `json:"rest_bpm"`
	Peak     *TimedRate `json:"peak_rate"`
	// PredictedShare is the peak rate against 220 less the age.
	PredictedShare *float64 `json:"predicted_share"`
	// ChronotropicIndex is the share that was used of the reserve from the rest to that predicted rate.
	ChronotropicIndex *float64 `json:"chronotropic_index"`
	// Runs are those of the whole test. No rate here comes from their beats.
	Runs []Event `json:"runs,omitempty"`
	// These are how far the rate has fallen from its peak, one and two minutes after the exercise ends.
	Recovery1BPM *float64 `json:"recovery_1min_bpm"`
	Recovery2BPM *float64 `json:"recovery_2min_bpm"`
	// LargestDepression is the largest fall of an ST level over 30 s, from the lower of its resting level
	// and the PQ level.
	LargestDepression *Depression `json:"largest_st_depression"`
	// LargestElevation is the largest rise that holds from the J point to 60 ms after it, from the higher of those.
	LargestElevation *Elevation `json:"largest_st_elevation"`
	// DepressionOnset is where a depression first reaches 0.1 mV and stays for 30 s.
	DepressionOnset *Depression `json:"st_depression_onset"`
	// STHRIndex is the largest depression at the end of exercise, in µV per bpm that the rate has risen.
	STHRIndex *float64 `json:"st_hr_index_uv_per_bpm"`
	// DukeScore needs a treadmill, and ST levels to compare with the rest.
	DukeScore *float64 `json:"duke_score"`
	// Angina is what was stated, or what a remark or the reason for stopping says. It is empty if none speaks of it.
	Angina     Angina `json:"angina,omitempty"`
	StopReason string `json:"stop_reason,omitempty"`
	// PressureFallMmHg is the most that the systolic pressure fell during exercise from an earlier reading. It is nil
	// with fewer than two.
	PressureFallMmHg *float64 `json:"systolic_fall_mmhg"`
	// Readings are taken at the end of each stage up to the peak, and after each minute of recovery.
	Readings []Reading     `json:"readings"`
	Ectopy   []PhaseEctopy `json:"ectopy"`
}

// Angina says whether the exercise brought it on.
type Angina string

// LimitingAngina stopped the test.
const (
	NoAngina          Angina = "none"
	NonLimitingAngina Angina = "non-limiting"
	LimitingAngina    Angina = "limiting"
)

// Stage is a part of an exercise test. What is not known of it is 0 or empty.
type Stage struct {
	Name  string `json:"name"`
	Phase Phase  `json:"phase"`
	Span
	Load          Load    `json:"load,omitzero"`
	SystolicMmHg  float64 `json:"systolic_mmhg,omitempty"`
	DiastolicMmHg float64 `json:"diastolic_mmhg,omitempty"`
	Remark        string  `json:"remark,omitempty"`
	// StopReason says why the exercise ended there.
	StopReason string `json:"stop_reason,omitempty"`
}

// Load is the work that a treadmill or a bicycle asks for. What is not known is 0.
type Load struct {
	SpeedKmh     float64 `json:"speed_kmh,omitempty"`
	GradePercent float64 `json:"grade_percent,omitempty"`
	Watts        float64 `json:"watts,omitempty"`
	// METs is the oxygen uptake in multiples of that at rest. Unless it was given, it is estimated from the others.
	METs float64 `json:"mets,omitempty"`
}

// Phase is the kind of a stage.
type Phase string

// The phases of a test, in their order.
const (
	Rest     Phase = "rest"
	Exertion Phase = "exercise"
	Recovery Phase = "recovery"
)

// Depression is a fall of the ST level. It is positive.
type Depression struct {
	Lead          string  `json:"lead"`
	UV            float64 `json:"uv"`
	UncertaintyUV float64 `json:"uncertainty_uv"`
	AtS           float64 `json:"at_s"`
	// SlopeUVPerS is the ST segment's, from 10 to 80 ms after the J point.
	SlopeUVPerS float64  `json:"slope_uv_per_s"`
	BPM         *float64 `json:"bpm"`
}

// Elevation is a rise of the ST level. It is positive.
type Elevation Depression

// Reading has the heart rate over 10 s, and the ST levels over 30 s.
type Reading struct {
	Name  string   `json:"name"`
	Phase Phase    `json:"phase"`
	AtS   float64  `json:"at_s"`
	BPM   *float64 `json:"bpm"`
	// STUV has each lead's level against its PQ level, or nil where the lead is too poor.
	STUV []*float64 `json:"st_j60_uv"`
}

// PhaseEctopy counts the beats of a phase.
type PhaseEctopy struct {
	Phase            Phase `json:"phase"`
	Beats            int   `json:"beats"`
	Ventricular      int   `json:"ventricular"`
	Supraventricular int   `json:"supraventricular"`
}
