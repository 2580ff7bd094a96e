// Package edits keeps the user's edits of one recording, in a journal that only ever grows.
//
// Each line of the file is an edit as JSON. Undo and redo are lines too, so nothing that the user
// wrote is ever dropped. An edit has an id, belongs to a signal, and names times, which mean the same after a new run.
package edits

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store/folder"
)

// File is the journal's name in a folder of results.
const File = "edits.jsonl"

// entry is a line of the file.
type entry struct {
	result.Edit
	stamp
	// Start is the clock at the first sample by which a diary's times were read.
	Start string `json:"start,omitempty"`
	// Over stands for the edits that a finished review had, and Adopts for the signal whose edits are adopted.
	Over   string    `json:"over,omitempty"`
	Adopts string    `json:"adopts,omitempty"`
	Made   time.Time `json:"made,omitzero"`
	// sum stands for the line as it is written.
	sum string
}

func digest(content []byte) string { return fmt.Sprintf("%.6x", sha256.Sum256(content)) }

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
	number, seen := 0, map[string]bool{}
	for line := range bytes.Lines(bytes.TrimPrefix(content, []byte("\uFEFF"))) {
		number++
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		e := entry{sum: digest(bytes.TrimSpace(line))}
		err := json.Unmarshal(line, &e)
		// A line from a script or from an earlier release has no id, and one that was copied has another's.
		for e.ID = cmp.Or(e.ID, e.sum); seen[e.ID]; {
			e.ID = digest([]byte(e.ID))
		}
		seen[e.ID] = true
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
	case e.Action == result.AddDiary && e.Text != "":
		return errors.New("its diary has not been read into entries")
	case e.Action == result.Undo:
		return move(&j.undone, &j.done, e)
	case e.Action == result.Redo:
		return move(&j.done, &j.undone, e)
	case e.Action == result.Withdraw && e.Target != "":
		e.Number = 1 + placeOf(j.done, e.Target)
	case e.Action == result.Withdraw && e.Number > len(j.done):
		return fmt.Errorf("there is no edit %d", e.Number)
	case e.Action == result.Withdraw:
		e.Target = j.done[e.Number-1].ID
	}
	slices.Sort(e.BeatsS)
	j.done, j.undone = append(j.done, e), nil
	return nil
}

func placeOf(entries []entry, id string) int {
	return slices.IndexFunc(entries, func(e entry) bool { return e.ID == id })
}

// move undoes or redoes. If its target's line has been removed, it moves no other.
func move(to, from *[]entry, e entry) error {
	place := len(*from) - 1
	if e.Target != "" {
		place = placeOf(*from, e.Target)
	} else if place < 0 {
		return fmt.Errorf("there is nothing to %s", e.Action)
	}
	if place >= 0 {
		*to = append(*to, (*from)[place])
		*from = slices.Delete(*from, place, place+1)
	}
	return nil
}

// Append adds an edit that Resolve has made exact. It adds nothing for an Adopt that finds nothing to adopt.
func (j *Journal) Append(edit result.Edit, made time.Time) error {
	const idLetters = 10
	edit.Revision, edit.ID = "", strings.ToLower(rand.Text()[:idLetters])
	e := entry{Edit: edit, stamp: j.subject.stamp, Made: made.Truncate(time.Second)}
	if err := j.link(&e); err != nil || e.Action == result.Adopt && e.Adopts == "" {
		return err
	}
	line, err := json.Marshal(e)
	e.sum = digest(line)
	if err := cmp.Or(err, j.take(e)); err != nil {
		return err
	}
	if len(j.content) > 0 && !bytes.HasSuffix(j.content, []byte("\n")) {
		j.content = append(j.content, '\n')
	}
	j.content = append(append(j.content, line...), '\n')
	return nil
}

// link makes a new line name what it acts on, so that it keeps its meaning if other lines go.
func (j *Journal) link(e *entry) error {
	isOurs, last := j.ownership(), len(j.done)-1
	switch e.Action {
	case result.Undo:
		if last < 0 || !isOurs[last] {
			return errors.New("there is nothing to undo")
		}
		e.Target = j.done[last].ID
	case result.Redo:
		if !j.canRedo() {
			return errors.New("there is nothing to redo")
		}
		e.Target = j.undone[len(j.undone)-1].ID
	case result.Withdraw:
		if e.Target == "" && e.Number >= 1 && e.Number <= len(j.done) {
			e.Target = j.done[e.Number-1].ID
		}
		if placeOf(j.done, e.Target) < 0 {
			return fmt.Errorf("there is no edit %s", cmp.Or(e.Target, fmt.Sprint(e.Number)))
		}
		e.Number = 1 + placeOf(j.done, e.Target)
	case result.Adopt:
		if last >= 0 && !isOurs[last] {
			e.Adopts = j.subject.signalOf(j.done[last].stamp).Samples
		}
	case result.MarkReviewed:
		e.Over = j.sumUpTo(len(j.done))
	case result.AddDiary:
		if e.Text != "" {
			return j.readDiary(e)
		}
	}
	return nil
}

func (j *Journal) canRedo() bool {
	return len(j.undone) > 0 && j.subject.has(j.undone[len(j.undone)-1].stamp)
}

// Len counts the edits that are not undone.
func (j *Journal) Len() int { return len(j.done) }

// Revision changes with every line, and with the subject.
func (j *Journal) Revision() string { return j.subject.stamp.Run + "-" + digest(j.content) }

// History returns the edits, but nothing of what those of another signal say.
func (j *Journal) History() result.History {
	h := result.History{Revision: j.Revision()}
	for i, isOurs := range j.ownership() {
		h.Done = append(h.Done, j.shown(j.done[i], isOurs))
	}
	for _, e := range j.undone {
		if j.canRedo() {
			h.Undone = append(h.Undone, j.shown(e, j.subject.has(e.stamp)))
		}
	}
	return h
}

// shown returns an edit with the times that it has at the present rate.
func (j *Journal) shown(e entry, isOurs bool) result.Edit {
	if !isOurs {
		return result.Edit{Action: e.Action, ID: e.ID, Foreign: true}
	}
	if signal := j.subject.signalOf(e.stamp); signal.Samples == j.subject.signal.Samples && e.Start == "" {
		return stretched(e.Edit, signal.RateHz, j.subject.signal.RateHz)
	}
	return e.Edit
}

// WriteTo gives a draft the journal, if there is one, and returns the identity of results that follow it.
func (j *Journal) WriteTo(draft *folder.Draft) (folder.Identity, error) {
	id := j.subject.identity
	id.Edits = digest(j.content)
	if len(j.content) == 0 {
		return id, nil
	}
	return id, draft.Carry(File, j.content)
}

// Exist reports whether a folder has a journal.
func Exist(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, File))
	return err == nil
}

// ChangedByHand says what IsFollowed notices.
const ChangedByHand = File + " was changed by hand, and the results do not follow it until `holter report` is run"

// IsFollowed is false if a folder's journal has changed since its results were written.
func IsFollowed(dir string) bool {
	content, _ := os.ReadFile(filepath.Join(dir, File)) // Read reports one that cannot be read
	followed := folder.IdentityIn(dir).Edits
	return followed == "" || followed == digest(content)
}
