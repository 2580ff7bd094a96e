// Package edits keeps the user's edits of one recording, in a journal that only ever grows.
//
// Each line of the file is an edit as JSON. Undo and redo are lines too, so nothing that the user
// wrote is ever dropped. Edits name times, which mean the same after a new run.
package edits

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store/folder"
)

// File is the journal's name in a folder of results.
const File = "edits.jsonl"

// Subject tells what an edit was made on. A line that has none, as one written by a script, holds for any.
type Subject struct {
	// Recording stands for the input's content and time base, and Run for the settings and the release too.
	Recording string `json:"recording,omitempty"`
	Run       string `json:"run,omitempty"`
}

// SubjectOf describes the results of an origin.
func SubjectOf(origin folder.Origin, input result.Input) Subject {
	recording := digest(fmt.Append(nil, origin.Content, " ", input.Stated.RateHz))
	return Subject{recording, digest([]byte(recording + origin.Recipe))}
}

func digest(content []byte) string { return fmt.Sprintf("%.6x", sha256.Sum256(content)) }

// entry is a line of the file.
type entry struct {
	result.Edit
	Subject
	Made time.Time `json:"made,omitzero"`
}

// Journal has the edits of results, which its subject describes.
type Journal struct {
	subject Subject
	// content is the file's. It is kept as it is, with any fields that only a later release knows.
	content      []byte
	done, undone []entry
}

// Read reads the journal of a folder. A folder with none has an empty one.
func Read(dir string, subject Subject) (*Journal, error) {
	path := filepath.Join(dir, File)
	content, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		// Not wrapped, since it would be explained as an error of writing.
		return nil, fmt.Errorf("%v; the edits are never passed over, so check the file's permissions", err)
	}
	j, err := parse(content, subject)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; mend or remove that line, or update holter if a later release wrote it",
			path, err)
	}
	return j, nil
}

func parse(content []byte, subject Subject) (*Journal, error) {
	j := &Journal{subject: subject, content: content}
	number := 0
	for line := range bytes.Lines(bytes.TrimPrefix(content, []byte("\uFEFF"))) {
		number++
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		var e entry
		err := json.Unmarshal(line, &e)
		if err == nil {
			err = j.take(e)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d cannot be read (%w)", number, err)
		}
	}
	return j, nil
}

// take moves the two stacks by a line.
func (j *Journal) take(e entry) error {
	if err := Check(e.Edit); err != nil {
		return err
	}
	switch {
	case e.Class != 0:
		return errors.New("it names a class, which a new run numbers anew")
	case e.Action == result.Withdraw && e.Number > len(j.done):
		return fmt.Errorf("there is no edit %d", e.Number)
	case e.Action == result.Undo:
		return moveLast(&j.undone, &j.done, e.Action)
	case e.Action == result.Redo:
		return moveLast(&j.done, &j.undone, e.Action)
	}
	slices.Sort(e.BeatsS)
	j.done, j.undone = append(j.done, e), nil
	return nil
}

func moveLast(to, from *[]entry, action result.Action) error {
	last := len(*from) - 1
	if last < 0 {
		return fmt.Errorf("there is nothing to %s", action)
	}
	*to = append(*to, (*from)[last])
	*from = (*from)[:last]
	return nil
}

// Append adds an edit, which must name times and no class.
func (j *Journal) Append(edit result.Edit, made time.Time) error {
	edit.Revision = ""
	e := entry{edit, j.subject, made.UTC().Truncate(time.Second)}
	if err := j.take(e); err != nil {
		return err
	}
	line, err := json.Marshal(e)
	if len(j.content) > 0 && !bytes.HasSuffix(j.content, []byte("\n")) {
		j.content = append(j.content, '\n')
	}
	j.content = append(append(j.content, line...), '\n')
	return err
}

// Len counts the edits that are not undone.
func (j *Journal) Len() int { return len(j.done) }

// Revision changes with every line, and with the subject.
func (j *Journal) Revision() string { return j.subject.Run + "-" + digest(j.content) }

// History returns the edits.
func (j *Journal) History() result.History {
	h := result.History{Revision: j.Revision()}
	for _, e := range j.done {
		h.Done = append(h.Done, e.Edit)
	}
	for _, e := range j.undone {
		h.Undone = append(h.Undone, e.Edit)
	}
	return h
}

// WriteTo gives a draft the journal, if there is one.
func (j *Journal) WriteTo(draft *folder.Draft) error {
	if len(j.content) == 0 {
		return nil
	}
	return draft.Carry(File, j.content)
}

// Step is an edit for analysis to follow.
type Step struct {
	result.Edit
	// Number is its place in the history, from 1.
	Number int
	// Misfit says why it must not be followed, if the journal can tell.
	Misfit string
}

// Steps returns the edits that stand, in order: not those that are withdrawn, nor a conclusion or a
// mark that a later one replaces.
func (j *Journal) Steps() (steps []Step) {
	withdrawn := map[int]bool{}
	var isAdopted, hasConclusion, hasMark bool
	for i, e := range slices.Backward(j.done) {
		step := Step{Edit: e.Edit, Number: i + 1}
		isOurs := isAdopted || e.Recording == "" || e.Recording == j.subject.Recording
		isMark := e.Action == result.MarkReviewed || e.Action == result.Reopen
		switch {
		case withdrawn[step.Number], isMark && hasMark, e.Action == result.Conclude && hasConclusion:
			continue
		case e.Action == result.Withdraw:
			withdrawn[e.Number] = true
			continue
		case e.Action == result.Adopt:
			isAdopted = isOurs
			continue
		case e.Action == result.Reopen:
			hasMark = true
			continue
		case !isOurs:
			step.Misfit = "it was made when the input was another file; if the recording is the same, " +
				"`holter edit --adopt` applies it"
		case isMark && e.Run != "" && e.Run != j.subject.Run:
			step.Misfit = "the recording has been cleaned anew since, and may have other findings"
		}
		hasMark = hasMark || isMark
		hasConclusion = hasConclusion || e.Action == result.Conclude && isOurs
		steps = append(steps, step)
	}
	slices.Reverse(steps)
	return steps
}
