package result

// Edit is one step of a review. Its action says which of the other fields count.
type Edit struct {
	Action Action `json:"action"`

	// BeatsS, Class and Span each choose beats, and only one of them may be set. A time of BeatsS stands
	// for the nearest R peak.
	BeatsS []float64 `json:"beats_s,omitempty"`
	// Class stands for its beats, or with Only for those of them that have that label. An edit is stored
	// with their times in its place, since a new run numbers its classes anew.
	Class int   `json:"class,omitempty"`
	Only  Label `json:"only,omitempty"`
	// OnlyPaced tells, among the beats labelled Unknown, the paced ones from the others.
	OnlyPaced bool `json:"only_paced,omitempty"`
	Span      Span `json:"span,omitzero"`

	// Label is what the beats become. Paced goes with Unknown.
	Label Label `json:"label,omitempty"`
	Paced bool  `json:"paced,omitempty"`
	// Rhythm is what SetRhythm makes of the Span.
	Rhythm BeatRhythm `json:"rhythm,omitempty"`
	// Event is the one to reject. It needs the kind, a StartS within the event, and the lead if there are several.
	Event Event  `json:"event,omitzero"`
	Text  string `json:"text,omitempty"`
	// Number is that of the edit to withdraw, counted from 1.
	Number int `json:"number,omitempty"`

	// Revision, unless empty, is that of the History which the user saw. The edit is refused if the
	// results have changed since. It is not stored.
	Revision string `json:"revision,omitempty"`
}

// Unclassified, as an edit's Class, stands for the beats of class 0.
const Unclassified = -1

// Action says what an edit does.
type Action string

const (
	// Relabel gives the chosen beats the Label.
	Relabel Action = "label"
	// AddBeats puts a beat with the Label at each time of BeatsS.
	AddBeats Action = "add"
	// DeleteBeats says that the chosen beats are none. The intervals to their sides join, and may make a pause.
	DeleteBeats Action = "delete"
	// MarkArtifact says that the signal cannot be read at the chosen beats. They go, and no interval
	// reaches across them. A Span also counts as unreadable time.
	MarkArtifact Action = "artifact"
	// RejectEvent takes the Event out of the findings. Its beats stay.
	RejectEvent Action = "reject"
	// MarkAF says that the Span is atrial fibrillation, and ClearAF that it is not.
	MarkAF  Action = "af"
	ClearAF Action = "no_af"
	// SetRhythm says that the Span has the Rhythm. A run or pacing relabels its beats, and a rhythm with no
	// beats removes them. Ventricular runs inside it stay, unless the Rhythm is sinus.
	SetRhythm Action = "rhythm"
	// AddStrip puts the Span in the report, with the Text as its caption.
	AddStrip Action = "strip"
	// Conclude makes the Text the report's conclusion.
	Conclude Action = "conclusion"
	// MarkReviewed says that the review is finished. It holds until Reopen, or a run that gives other results.
	MarkReviewed Action = "reviewed"
	Reopen       Action = "reopen"
	// Withdraw takes back the edit with the Number, and leaves those after it.
	Withdraw Action = "withdraw"
	// Adopt says that the edits before it hold for this input, although they were made when its file was another.
	Adopt Action = "adopt"
	// Undo takes back the last edit, and Redo restores the last that was undone.
	Undo Action = "undo"
	Redo Action = "redo"
)

// History has the edits of one recording.
type History struct {
	// Done has them in order, and Undone those that Redo would restore, the next one last.
	Done, Undone []Edit
	// Revision changes with every edit, and with every run that gives other results.
	Revision string
}
