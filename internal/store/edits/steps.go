package edits

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store/diary"
)

// Step is an edit for analysis to follow.
type Step struct {
	result.Edit
	// Number is its place in the history, from 1.
	Number int
	Made   time.Time
	// Misfit says why it must not be followed, if the journal can tell.
	Misfit string
}

// Steps returns the edits that stand, in order: not those that are withdrawn, nor one that a later one replaces,
// nor the mark of a review that has gone on since.
func (j *Journal) Steps() (steps []Step) {
	isOurs, clock := j.ownership(), j.clock()
	for _, i := range j.standing(len(j.done)) {
		e := j.done[i]
		step := Step{Edit: j.shown(e, isOurs[i]), Number: i + 1, Made: e.Made}
		switch {
		case !isOurs[i]:
			step.Misfit = "the input has other samples now; if the recording is the same, `holter edit --adopt` " +
				"applies its last edits"
		case e.Action == result.Reopen, e.Action == result.MarkReviewed && j.sumUpTo(i) != j.sumUpTo(len(j.done)):
			continue
		case e.Action == result.MarkReviewed && e.Run != "" && e.Run != j.subject.stamp.Run:
			step.Misfit = "the recording has been cleaned anew since, and may have other findings"
		case e.Action == result.MarkReviewed && e.Over != "" && e.Over != j.sumUpTo(i):
			step.Misfit = "the edits before it have been changed since"
		case e.Start != "":
			step.Entries = reclocked(e, clock)
		}
		steps = append(steps, step)
	}
	return steps
}

// standing returns the places of the edits that stood when the history ended before some place.
func (j *Journal) standing(end int) (places []int) {
	isOurs := j.ownership()
	withdrawn, replaced := map[string]bool{}, map[string]bool{}
	for i, e := range slices.Backward(j.done[:end]) {
		switch slot := slotOf(e.Edit); {
		case withdrawn[e.ID], e.Action == result.Adopt, isOurs[i] && replaced[slot]:
		case e.Action == result.Withdraw:
			withdrawn[e.Target] = withdrawn[e.Target] || isOurs[i]
		default:
			replaced[slot] = replaced[slot] || isOurs[i] && slot != ""
			places = append(places, i)
		}
	}
	slices.Reverse(places)
	return places
}

const reviewSlot = "review"

// slotOf is the same for edits of which only the last one counts, and empty for the others.
func slotOf(e result.Edit) string {
	switch e.Action {
	case result.MarkReviewed, result.Reopen:
		return reviewSlot
	case result.Conclude, result.SetRecorded, result.SetDetail:
		return fmt.Sprint(e.Action, e.Detail)
	}
	return ""
}

// sumUpTo stands for what this signal's edits had made of the results before some place in the history.
func (j *Journal) sumUpTo(end int) string {
	var sums []byte
	isOurs := j.ownership()
	for _, i := range j.standing(end) {
		if isOurs[i] && slotOf(j.done[i].Edit) != reviewSlot {
			sums = append(sums, j.done[i].sum...)
		}
	}
	return digest(sums)
}

// clock is the one that the edits leave.
func (j *Journal) clock() base.Clock {
	isOurs := j.ownership()
	for _, i := range j.standing(len(j.done)) {
		if e := j.done[i]; isOurs[i] && e.Action == result.SetRecorded && e.Text != "" {
			start, _ := parseStart(e.Text) // it has been checked
			return base.Clock{Start: start, DateKnown: true}
		}
	}
	return j.subject.clock
}

// readDiary turns a diary's text into entries, by the clock as it now is.
func (j *Journal) readDiary(e *entry) error {
	clock := j.clock()
	entries, isByClock, err := diary.Parse(e.Text, clock, j.subject.durationS)
	e.Entries, e.Text = entries, ""
	if isByClock {
		e.Start = clock.Start.Format(base.ClockLayout)
	}
	return err
}

// reclocked keeps a diary's times of day when the recording's start is corrected.
func reclocked(e entry, now base.Clock) []result.DiaryEntry {
	const dayS = 24 * 3600
	then, err := time.Parse(base.ClockLayout, e.Start)
	if err != nil {
		return e.Entries
	}
	timeOfDayS := func(t time.Time) float64 { return t.Sub(t.Truncate(dayS * time.Second)).Seconds() }
	shiftS := math.Remainder(timeOfDayS(then)-timeOfDayS(now.Start), dayS)
	entries := slices.Clone(e.Entries)
	for i, entry := range entries {
		entries[i].StartS = base.Milliseconds(entry.StartS + shiftS)
		entries[i].EndS = base.Milliseconds(entry.EndS + shiftS)
	}
	return entries
}

// Details returns what some steps say of the patient and the study, or nil.
func Details(steps []Step) (details map[result.Detail]string) {
	for _, s := range steps {
		if s.Action == result.SetDetail && s.Text != "" {
			if details == nil {
				details = map[result.Detail]string{}
			}
			details[s.Detail] = s.Text
		}
	}
	return details
}

// Recorded returns the clock at the first sample that some steps give, in the form of Input.Start, or "".
func Recorded(steps []Step) string {
	for _, s := range steps {
		if start, err := parseStart(s.Text); s.Action == result.SetRecorded && err == nil {
			return start.Format(base.ClockLayout)
		}
	}
	return ""
}
