package holter

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
)

var (
	// ErrEdit is wrapped by the error for an edit that makes no sense, or finds nothing to act on.
	ErrEdit = errors.New("the edit is refused")
	// ErrRevision is wrapped by the error for an edit whose Revision is no longer that of the results.
	ErrRevision = errors.New("the results have changed since they were shown")
)

// Edit adds edits to a folder of results, in order, and rewrites its labels, events, figures and report
// to follow them. Times and classes are those of the results before the first edit. It needs no input file.
//
// Either all edits are stored and followed, or the folder stays as it was. Callers on one folder take
// turns, across processes and machines. A later Save to the folder applies the edits again.
func Edit(ctx context.Context, dir string, changes ...result.Edit) (result.Summary, error) {
	return revise(ctx, dir, revision{changes: changes})
}

// Edits returns the history of a folder of results. It says nothing of the content of edits that were made on
// another signal.
func Edits(dir string) (result.History, error) {
	dir, err := resultFolder(dir)
	if err != nil {
		return result.History{}, err
	}
	summary, err := store.ReadSummary(dir)
	if err != nil {
		return result.History{}, err
	}
	journal, err := edits.Read(dir, edits.SubjectIn(dir, summary))
	if err != nil {
		return result.History{}, err
	}
	return journal.History(), nil
}

// appendEdits adds edits of the results in dir to their journal. It returns the number from which on the
// journal's edits are new.
func appendEdits(journal *edits.Journal, dir string, s result.Summary, changes []result.Edit) (int, error) {
	stored, err := store.Open(dir, s)
	if err != nil {
		return 0, err
	}
	defer stored.Close()
	revision, fresh := journal.Revision(), 0
	for _, change := range changes {
		if change.Revision != "" && change.Revision != revision {
			return 0, fmt.Errorf("%s: %w; look at them again", dir, ErrRevision)
		}
		change, err := edits.Resolve(change, stored)
		if err == nil {
			err = journal.Append(change, time.Now())
		}
		if err != nil {
			return 0, fmt.Errorf("%s: %w: %w", dir, ErrEdit, err)
		}
		switch change.Action {
		case result.Adopt:
			fresh = 0
		case result.Undo:
			fresh = max(0, fresh-1)
		case result.Redo:
			fresh = 0 // an edit that no longer fits may be restored all the same
		default:
			fresh++
		}
	}
	return journal.Len() - fresh + 1, nil
}

// checkFit refuses new edits that analysis could not follow.
func checkFit(dir string, review result.Review, firstNew int) error {
	i := slices.IndexFunc(review.Unfit, func(e result.UnfitEdit) bool { return e.Number >= firstNew })
	if i < 0 {
		return nil
	}
	return fmt.Errorf("%s: %w: cannot %s, since %s", dir, ErrEdit, review.Unfit[i].Edit, review.Unfit[i].Reason)
}
