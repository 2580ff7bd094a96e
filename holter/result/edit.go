package result

// Edit is one step of a review. Its action says which of the other fields count.
type Edit struct {
	Action Action `json:"action"`
	// ID names an edit for good. It is set when the edit is stored.
	ID string `json:"id,omitempty"`
	// Foreign marks, in a History, an edit that was made on another signal. Only its action and ID are given.
	Foreign bool `json:"-"`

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
	// Detail is the one that SetDetail gives the Text.
	Detail Detail `json:"detail,omitempty"`
	// Entries are those that AddDiary adds.
	Entries []DiaryEntry `json:"entries,omitempty"`
	// Number is that of the edit to withdraw, counted from 1. Target is its ID, and may stand in its place.
	Number int    `json:"number,omitempty"`
	Target string `json:"target,omitempty"`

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
	// beats removes them. Ventricular runs inside it stay, unless the Rhythm is sinus. The ends of a pause move
	// out to the beats that bound it.
	SetRhythm Action = "rhythm"
	// AddStrip puts the Span in the report, with the Text as its caption.
	AddStrip Action = "strip"
	// Conclude makes the Text the report's conclusion.
	Conclude Action = "conclusion"
	// SetDetail makes the Text a Detail of the patient or the study. An empty Text clears it.
	SetDetail Action = "detail"
	// SetRecorded makes the Text the clock at the first sample, as in "2026-03-01 08:30". An empty Text
	// goes back to the file's own.
	SetRecorded Action = "recorded"
	// AddDiary adds the Entries as markers. In their place the Text may have a diary as a person types it or a
	// spreadsheet saves it, with clock times.
	AddDiary Action = "diary"
	// MarkReviewed says that the review is finished, and the Text by whom. It holds until Reopen, another edit,
	// or a run that gives other results.
	MarkReviewed Action = "reviewed"
	Reopen       Action = "reopen"
	// Withdraw takes back the edit with the Number, and leaves those after it.
	Withdraw Action = "withdraw"
	// Adopt says that the last edits hold for this signal, although they were made on other samples. It takes those
	// of one signal, and does nothing if the last edit was made on this one.
	Adopt Action = "adopt"
	// Undo takes back the last edit, and Redo restores the last that was undone.
	Undo Action = "undo"
	Redo Action = "redo"
)

// Detail names a fact of the patient or the study. It appears in the report alone, unless Settings.KeepPatient.
type Detail string

// The report has them in this order.
const (
	DetailName       Detail = "name"
	DetailID         Detail = "id"
	DetailBorn       Detail = "born"
	DetailSex        Detail = "sex"
	DetailIndication Detail = "indication"
	DetailMedication Detail = "medication"
	DetailPacemaker  Detail = "pacemaker"
	DetailReferrer   Detail = "referrer"
	DetailLab        Detail = "lab"
)

// DiaryEntry is a symptom or an activity that the patient noted. Its EndS is its StartS unless it lasted.
type DiaryEntry struct {
	Span
	Text string `json:"text"`
}

// History has the edits of one recording.
type History struct {
	// Done has them in order, and Undone those that Redo would restore, the next one last.
	Done, Undone []Edit
	// Revision changes with every edit, and with every run that gives other results.
	Revision string
}
