package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store/folder"
)

// Status is where a recording stands.
type Status string

// A run reports the first three, and the index knows Done, Failed and Missing.
const (
	Done    Status = "done"
	Skipped Status = "skipped"
	Failed  Status = "failed"
	Missing Status = "missing"
)

// Outcome is what became of an item.
type Outcome struct {
	Item
	Status  Status
	Folder  string
	Summary result.Summary
	// Replaced describes the earlier results in the folder, if they were made in another way.
	Replaced string
	Err      error
}

// Run describes a batch. Its callbacks are never called concurrently.
type Run struct {
	OutDir  string
	Stated  result.Stated
	Options holter.Options
	// Force redoes results that are up to date.
	Force bool
	// Progress receives the share of the work that is done.
	Progress func(share float64)
	Finished func(Outcome)

	// open, if not nil, takes the place of Item.Open, for a test that needs a fault.
	open func(path string) (*holter.Recording, error)
	// checked holds by path what Check opened, since opening a table reads all of it.
	checked map[string]*holter.Recording

	mu                    sync.Mutex
	doneBytes, totalBytes float64
}

// Check reports whether an item can be cleaned, and writes nothing.
func (r *Run) Check(item Item) error {
	recording, err := r.take(item)
	if err != nil {
		return err
	}
	r.Close()
	r.checked = map[string]*holter.Recording{item.Path: recording}
	_, err = recording.IsSaved(r.OutDir, r.Options)
	return err
}

// Close releases what Check opened and Clean did not use.
func (r *Run) Close() {
	for _, recording := range r.checked {
		recording.Close() // it was only read
	}
	r.checked = nil
}

// take returns a recording for the caller to close.
func (r *Run) take(item Item) (*holter.Recording, error) {
	path := item.Path
	r.mu.Lock()
	recording := r.checked[path]
	delete(r.checked, path)
	r.mu.Unlock()
	switch {
	case recording != nil:
		return recording, nil
	case r.open != nil:
		return r.open(path)
	}
	return item.Open(r.Stated)
}

// Clean takes every item to its outcome. It stops early only if the context ends.
func (r *Run) Clean(ctx context.Context, items []Item) error {
	if err := Expect(r.OutDir, items); err != nil {
		return err
	}
	cores := int64(min(cmp.Or(r.Options.Jobs, runtime.GOMAXPROCS(0)), 4*runtime.NumCPU()))
	for _, item := range items {
		r.totalBytes += float64(item.Bytes + 1)
	}
	free := semaphore.NewWeighted(cores)
	leftBytes := r.totalBytes
	var group sync.WaitGroup
	for _, item := range items {
		// Recordings side by side scale better than one on many cores, so one takes more than a core
		// only as far as it outweighs those still to come.
		share := min(cores, 1+int64(float64(cores)*float64(item.Bytes+1)/leftBytes+0.5))
		leftBytes = max(1, leftBytes-float64(item.Bytes+1))
		if ctx.Err() != nil || free.Acquire(ctx, 1) != nil {
			break
		}
		group.Go(func() {
			defer free.Release(1)
			r.clean(ctx, item, int(share))
		})
	}
	group.Wait()
	return ctx.Err()
}

func (r *Run) clean(ctx context.Context, item Item, cores int) {
	var counted float64
	advance := func(share float64) {
		r.doneBytes += (share - counted) * float64(item.Bytes+1)
		counted = share
		r.Progress(min(1, r.doneBytes/r.totalBytes))
	}
	opt := r.Options
	opt.Jobs = cores
	opt.Progress = func(done, total time.Duration) {
		r.mu.Lock()
		defer r.mu.Unlock()
		advance(float64(done) / float64(total))
	}
	o := Outcome{Item: item}
	o.Err = r.attempt(ctx, &o, opt)
	if ctx.Err() != nil && o.Err != nil {
		return
	}
	if o.Err == nil {
		o.Err = ledgerOf(r.OutDir).clear(item)
	} else {
		// On a full disk this fails too, and the index then shows the input as missing.
		_ = ledgerOf(r.OutDir).note(item, base.NameFlags(o.Err.Error()))
	}
	if o.Err != nil {
		o.Status, o.Folder = Failed, ""
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if o.Status == Done {
		advance(1)
	} else {
		// What took no time must not shorten the estimate of the time left.
		advance(0)
		r.totalBytes = max(1, r.totalBytes-float64(item.Bytes+1))
	}
	r.Finished(o)
}

func (r *Run) attempt(ctx context.Context, o *Outcome, opt holter.Options) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = base.Recovered(cause)
		}
		if err != nil && !strings.Contains(err.Error(), input.NameOf(o.Path)) ||
			errors.As(err, new(*base.PanicError)) {
			err = fmt.Errorf("%s: %w", o.Path, err)
		}
	}()
	recording, err := r.take(o.Item)
	if err != nil {
		return err
	}
	defer recording.Close()
	release, err := folder.Claim(ctx, filepath.Join(r.OutDir, o.Name))
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, release()) }()
	for _, name := range []string{o.plainName(), o.distinctName()} {
		if err := folder.Restore(ctx, filepath.Join(r.OutDir, name)); err != nil {
			return err
		}
	}
	o.Folder = o.folderIn(r.OutDir)
	if saved, err := recording.IsSaved(o.Folder, opt); err != nil || saved && !r.Force {
		o.Status = Skipped
		return err
	}
	o.Status = Done
	earlier := earlierIn(o.Folder)
	if o.Summary, err = recording.Save(ctx, o.Folder, opt); err == nil {
		o.Replaced = earlier.unlike(o.Folder, o.Summary)
	}
	return err
}

// IsDone reports whether an item's results are up to date.
func (item Item) IsDone(outDir string, stated result.Stated, opt holter.Options) bool {
	dir := item.folderIn(outDir)
	if !folder.IsResult(dir) {
		return false
	}
	recording, err := item.Open(stated)
	if err != nil {
		return false
	}
	defer recording.Close()
	saved, _ := recording.IsSaved(dir, opt) // an error means that it is not
	return saved
}
