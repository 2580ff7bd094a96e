package result

// Summary describes a whole run. It is what summary.json holds.
type Summary struct {
	// Version is that of the holter that cleaned the recording, AnalysisVersion of the one that last
	// analysed it, and SchemaVersion that of the output files' layout.
	Version         string   `json:"version"`
	AnalysisVersion string   `json:"analysis_version,omitempty"`
	SchemaVersion   int      `json:"schema_version"`
	Settings        Settings `json:"settings"`
	Input           Input    `json:"input"`
	Warnings        []string `json:"warnings"`
	Totals          Totals   `json:"totals"`
	Rhythm          Rhythm   `json:"rhythm"`
	// Exercise is set only for an exercise test.
	Exercise *Exercise `json:"exercise,omitempty"`
	// Review is zero, and left out of summary.json, until the user edits.
	Review Review `json:"review,omitzero"`
	// Events are in order of their start.
	Events []Event `json:"events"`
}

// Settings are the options of a run, with the defaults filled in.
type Settings struct {
	Method string `json:"method"`
	// Parameters has the method's own settings, by the name of their flag.
	Parameters map[string]string `json:"parameters,omitempty"`
	Guard      bool              `json:"guard"`
	// NoBorrow is set where cleaning was limited to separation.
	NoBorrow bool     `json:"no_borrow,omitempty"`
	Formats  []string `json:"formats,omitempty"`
	FillGaps bool     `json:"fill_gaps,omitempty"`
	Leads    []string `json:"leads"`
	FromS    float64  `json:"from_s"`
	ToS      float64  `json:"to_s"`
	// Rest is nil where the reference was found among nearby quiet windows.
	Rest  *Span  `json:"rest"`
	Mains string `json:"mains"`
	// HighpassHz is 0 for none.
	HighpassHz float64 `json:"highpass_hz"`
	// ResampleHz is the rate of the outputs, or 0 if that is the input's own.
	ResampleHz  float64    `json:"resample_hz,omitempty"`
	KeepPatient bool       `json:"keep_patient"`
	Report      bool       `json:"report"`
	Thresholds  Thresholds `json:"thresholds"`
	// Exercise is set only for an exercise test.
	Exercise *ExerciseSettings `json:"exercise,omitempty"`
}

// Thresholds are the limits of a finding that labs set differently.
type Thresholds struct {
	// PauseS is the interval above which there is a pause. The default is 2.5 s.
	PauseS float64 `json:"pause_s"`
	// SlowBPM and FastBPM are the rates beyond which there is bradycardia or tachycardia. The defaults are 50 and 100.
	SlowBPM float64 `json:"slow_bpm"`
	FastBPM float64 `json:"fast_bpm"`
}

// ExerciseSettings are the options of an exercise test. What was not given is 0 or empty.
type ExerciseSettings struct {
	Protocol   string  `json:"protocol"`
	StartS     float64 `json:"start_s"`
	StopS      float64 `json:"stop_s"`
	Stages     []Stage `json:"stages"`
	AgeYears   float64 `json:"age_years"`
	WeightKg   float64 `json:"weight_kg,omitempty"`
	Annotated  bool    `json:"annotated,omitempty"`
	Angina     Angina  `json:"angina,omitempty"`
	StopReason string  `json:"stop_reason,omitempty"`
}

// Span is a stretch of time, in seconds from the recording's start.
type Span struct {
	StartS float64 `json:"start_s"`
	EndS   float64 `json:"end_s"`
}

// Input describes a recording.
type Input struct {
	Name   string `json:"name"`
	Path   string `json:"path"`
	Format string `json:"format"`
	// AbsolutePath is where the file lay when it was cleaned. It is set by Save.
	AbsolutePath string `json:"absolute_path,omitempty"`
	// Parts has the absolute path of each file that was joined, in order of time.
	Parts []string `json:"parts,omitempty"`
	// Start is the recorder's clock, with no zone, as in 2026-03-01T08:30:00. Where StartKnown is
	// false its date is 1970-01-01.
	Start      string `json:"start"`
	StartKnown bool   `json:"start_known"`
	// DurationS includes the gaps.
	DurationS float64  `json:"duration_s"`
	Signals   []Signal `json:"signals"`
	Gaps      []Span   `json:"gaps"`
	// RateHz and Leads describe the cleaned leads. Every sample in the results counts at that rate.
	RateHz float64  `json:"rate_hz"`
	Leads  []string `json:"leads"`
	// RecordedRateHz is the rate at which they were cleaned and analysed, if they were resampled after that.
	RecordedRateHz float64 `json:"recorded_rate_hz,omitempty"`
	// Stated is what the user said of the file's rate and unit.
	Stated Stated `json:"stated,omitzero"`
	// Uncalibrated is set if the size in volts of some lead's values is unknown. The cleaned leads then have a
	// nominal scale, and nothing is measured in microvolts.
	Uncalibrated bool `json:"uncalibrated,omitempty"`
	// Patient is set only on request.
	Patient string `json:"patient,omitempty"`
	// Comments are those of a WFDB header, such as age, sex and diagnosis. Results have them only on request.
	Comments []string `json:"comments,omitempty"`
}

// Signal describes one channel of a recording.
type Signal struct {
	Label   string  `json:"label"`
	Unit    string  `json:"unit"`
	RateHz  float64 `json:"rate_hz"`
	Samples int64   `json:"samples"`
	// Lead is the signal's name in the outputs, or empty if it is not treated as ECG.
	Lead string `json:"lead"`
}

// Totals adds up a run. The maps count lead-windows: the rows of windows.parquet.
type Totals struct {
	// AnalysedS leaves out the gaps. ReadableS is the part in which some lead is not unreadable.
	AnalysedS float64         `json:"analysed_s"`
	ReadableS float64         `json:"readable_s"`
	Windows   int64           `json:"windows"`
	Routes    map[Route]int   `json:"routes"`
	Reasons   map[Reason]int  `json:"reasons"`
	Qualities map[Quality]int `json:"qualities"`
	Beats     int             `json:"beats"`
	Labels    map[Label]int   `json:"labels"`
	// CorrBefore and CorrAfter are means over the scored beats, and nil if there are none.
	CorrBefore *float64 `json:"corr_before"`
	CorrAfter  *float64 `json:"corr_after"`
	// MainsHz lists the mains frequencies whose hum was removed.
	MainsHz []float64 `json:"mains_hz"`
	// MovingS has, by the name of each electrode that was found moving, for how long.
	MovingS map[string]float64 `json:"moving_s,omitempty"`
}
