package result

// Review is the outcome of the user's edits. Every other figure of a summary already follows them.
type Review struct {
	// Edits counts those in force: not undone, withdrawn or replaced, and fitting at least in part.
	Edits int `json:"edits"`
	// Relabelled counts the beats whose label differs from the one that analysis gave.
	Relabelled int `json:"beats_relabelled"`
	Added      int `json:"beats_added"`
	// Deleted includes the beats marked as artifact, and those in a span of it.
	Deleted int `json:"beats_deleted"`
	// ArtifactS is the time marked as artifact, and Artifact has its spans in order. They count as unreadable.
	ArtifactS float64 `json:"artifact_s"`
	Artifact  []Span  `json:"artifact,omitempty"`
	// Rejected has the events that analysis found and the user rejected. They are not in Summary.Events.
	Rejected []Event `json:"events_rejected,omitempty"`
	// Strips are those that the user added to the report, in order of time.
	Strips     []Strip `json:"strips,omitempty"`
	Conclusion string  `json:"conclusion,omitempty"`
	// Unfit has the edits that miss some or all of what they name, as may happen after a new run. They are kept.
	Unfit []UnfitEdit `json:"unfit,omitempty"`
	// Reviewed is set if the user has marked the review as finished, and made no edit since.
	Reviewed bool `json:"reviewed"`
	// Reviewer and ReviewedAt say who did so and when, as in 2026-03-02T09:15:00+01:00. Either may be empty.
	Reviewer   string `json:"reviewer,omitempty"`
	ReviewedAt string `json:"reviewed_at,omitempty"`
	// Recorded is the clock at the first sample, if the user gave it, in the form of Input.Start. The report, the
	// hours and the night follow it. The times in tables stay those of the file.
	Recorded string `json:"recorded,omitempty"`
	// Diary has all entries in order of time. Those in the time that was cleaned are also among Summary.Events.
	Diary []DiaryEntry `json:"diary,omitempty"`
	// Details is set only with Settings.KeepPatient.
	Details map[Detail]string `json:"details,omitempty"`
}

// Strip is a stretch of signal that the user chose for the report.
type Strip struct {
	Span
	Caption string `json:"caption"`
}

// UnfitEdit is an edit that does not apply to these results.
type UnfitEdit struct {
	// Number counts the edits of edits.jsonl from 1, as "holter edit --list" does.
	Number int `json:"number"`
	// Edit says in words what it was to do, and Reason why it does not.
	Edit   string `json:"edit"`
	Reason string `json:"reason"`
}
