package result

// Event is a stretch that deserves a look. An episode of beats reaches from its first R peak to its last.
type Event struct {
	Kind   EventKind `json:"kind"`
	StartS float64   `json:"start_s"`
	EndS   float64   `json:"end_s"`
	// Beats counts the beats of a run or an episode, and BPM is their mean rate. Both are 0 for other events.
	Beats int     `json:"beats,omitempty"`
	BPM   float64 `json:"bpm,omitempty"`
}

// EventKind names a kind of event.
type EventKind string

const (
	// Pause is a quiet, live baseline with no QRS complex for more than 2.5 s.
	Pause EventKind = "pause"
	// Oscillation is a sustained wave with no sharp beats. It may be ventricular flutter or fibrillation.
	Oscillation EventKind = "oscillation"
	// VentricularRun is three or more ventricular beats in a row.
	VentricularRun EventKind = "ventricular_run"
	// SupraventricularRun is three or more supraventricular ectopic beats in a row.
	SupraventricularRun EventKind = "supraventricular_run"
	// AtrialFibrillation lasts 30 s or more, or for most of a shorter recording.
	AtrialFibrillation EventKind = "atrial_fibrillation"
	// NoCapture is one pacing spike or several in a row that no QRS complex follows.
	NoCapture EventKind = "no_capture"
)
