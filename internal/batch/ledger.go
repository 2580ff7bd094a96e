package batch

import (
	"cmp"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/holter-ica/holter/internal/store/folder"
)

// StateDir is the folder, within an output folder, in which runs leave notes for one another.
const StateDir = ".holter-state"

// The ledger has a file for each input that is wanted and not done. One file per input lets many
// machines keep it at once with no lock.
type ledger struct{ dir string }

type entry struct {
	Input string `json:"input"`
	Name  string `json:"name"`
	// Error is empty until the input has failed.
	Error string `json:"error,omitempty"`
}

func ledgerOf(outDir string) ledger { return ledger{filepath.Join(outDir, StateDir, "inputs")} }

// Expect notes that items are wanted, so that the index shows them as missing until they are done.
func Expect(outDir string, items []Item) error {
	l := ledgerOf(outDir)
	if err := os.MkdirAll(l.dir, 0o777); err != nil {
		return folder.Explain(err)
	}
	for _, item := range items {
		if !folder.IsOf(item.folderIn(outDir), item.Input) {
			if err := l.note(item, ""); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l ledger) note(item Item, failure string) error {
	raw, err := json.Marshal(entry{strings.ToValidUTF8(item.Input, "\uFFFD"), item.Name, failure})
	path := filepath.Join(l.dir, item.key())
	if err != nil {
		return err
	}
	// Only a failure replaces an entry, so that one noted by an earlier run or another shard stays.
	mode := os.O_EXCL
	if failure != "" {
		mode = os.O_TRUNC
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|mode, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err == nil {
		// Readers pass over a torn entry, and the next run writes it anew.
		_, err = file.Write(raw)
		err = cmp.Or(err, file.Close())
		if err != nil {
			os.Remove(path)
		}
	}
	return folder.Explain(err)
}

func (l ledger) clear(item Item) error {
	if err := os.Remove(filepath.Join(l.dir, item.key())); !errors.Is(err, fs.ErrNotExist) {
		return folder.Explain(err)
	}
	return nil
}

// entries returns the ledger by file name.
func (l ledger) entries() map[string]entry {
	entries := map[string]entry{}
	files, _ := os.ReadDir(l.dir) // there is none before the first run
	for _, file := range files {
		var e entry
		if raw, err := os.ReadFile(filepath.Join(l.dir, file.Name())); err == nil && json.Unmarshal(raw, &e) == nil {
			entries[file.Name()] = e
		}
	}
	return entries
}

// Forget drops the failures of inputs that no longer exist and are no longer asked for, such as a mistyped path.
func Forget(outDir string, wanted []Item) {
	l := ledgerOf(outDir)
	entries := l.entries()
	for _, item := range wanted {
		delete(entries, item.key())
	}
	for name, e := range entries {
		if e.Error != "" && !exists(e.Input) {
			os.Remove(filepath.Join(l.dir, name)) // if it stays, the index shows one failure too many
		}
	}
}
