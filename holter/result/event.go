package result

// Event is a stretch that deserves a look. An episode of beats reaches from its first R peak to its last.
type Event struct {
	Kind   EventKind `json:"kind"`
	StartS float64   `json:"start_s"`
	EndS   float64   `json:"end_s"`
	// Beats counts the beats of a run or an episode, and BPM is their mean rate. Both are 0 for other events.
	Beats int     `json:"beats,omitempty"`
	BPM   float64 `json:"bpm,omitempty"`
	// Lead and UV are the lead and the level of an event that has them, and Text is what a marker says.
	Lead string  `json:"lead,omitempty"`
	UV   float64 `json:"uv,omitempty"`
	Text string  `json:"text,omitempty"`
	// An episode of atrial fibrillation, flutter or AV block has its range of rates over about 6 s, and its time
	// beyond Thresholds.SlowBPM and FastBPM. No Bradycardia or Tachycardia is reported inside it.
	LowestBPM  float64 `json:"lowest_bpm,omitempty"`
	HighestBPM float64 `json:"highest_bpm,omitempty"`
	SlowS      float64 `json:"slow_s,omitempty"`
	FastS      float64 `json:"fast_s,omitempty"`
	// PeakS is where an ST episode is deepest.
	PeakS float64 `json:"peak_s,omitempty"`
	// Diary is set for a Marker that the user added.
	Diary bool `json:"diary,omitempty"`
}

// EventKind names a kind of event.
type EventKind string

const (
	// Pause is a quiet, live baseline with no QRS complex for more than Thresholds.PauseS.
	Pause EventKind = "pause"
	// PossiblePause is a stretch in which no beat is seen and an arrest cannot be ruled out, though noise
	// could hide beats. It takes no part in intervals, rates or readable time.
	PossiblePause EventKind = "possible_pause"
	// Silence is a quiet baseline of over two minutes, which a lead that is off and an arrest both give.
	// It takes no part in rates or readable time.
	Silence EventKind = "silence"
	// Oscillation is a sustained wave with no sharp beats. It may be ventricular flutter or fibrillation.
	Oscillation EventKind = "oscillation"
	// VentricularRun is three or more ventricular beats in a row.
	VentricularRun EventKind = "ventricular_run"
	// SupraventricularRun is three or more supraventricular ectopic beats in a row, or a burst of fast
	// fibrillation under 30 s. Such a burst has a Text, and its beats are labelled normal.
	SupraventricularRun EventKind = "supraventricular_run"
	// AtrialFibrillation lasts 30 s or more, or for most of a shorter recording. Its Text is "AF or flutter"
	// where the two cannot be told apart.
	AtrialFibrillation EventKind = "atrial_fibrillation"
	// AtrialFlutter lasts as long. Its Text is "fixed conduction" or "varying conduction".
	AtrialFlutter EventKind = "atrial_flutter"
	// AVBlock is an episode of second or third degree. Its Text is "Wenckebach", "2:1", "high grade" or
	// "complete", or empty where that cannot be told.
	AVBlock EventKind = "av_block"
	// Bradycardia and Tachycardia last 30 s or more, with a mean rate beyond Thresholds.SlowBPM or FastBPM.
	Bradycardia EventKind = "bradycardia"
	Tachycardia EventKind = "tachycardia"
	// Bigeminy and Trigeminy have a ventricular beat in every second or third place, three times or more.
	Bigeminy  EventKind = "bigeminy"
	Trigeminy EventKind = "trigeminy"
	// BlockedP is a P wave that comes on time and that no QRS complex follows, or several between
	// successive beats. Its Beats counts the waves, and its BPM is the rate of the complexes. Those of an
	// AVBlock that has a Text are not listed.
	BlockedP EventKind = "blocked_p"
	// STDepression and STElevation are 0.1 mV from a lead's usual level for a minute or more. Their Lead, UV
	// and BPM are those at the peak. Text is empty unless the episode is doubtful, and then says why.
	STDepression EventKind = "st_depression"
	STElevation  EventKind = "st_elevation"
	// NoCapture is one pacing spike or several in a row that no QRS complex follows.
	NoCapture EventKind = "no_capture"
	// Marker is a note or a button press that came with the input, or an entry of the diary. Text is what it says.
	Marker EventKind = "marker"
)
