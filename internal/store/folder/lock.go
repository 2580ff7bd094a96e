package folder

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"time"

	"github.com/gofrs/flock"
)

// lock is an exclusive lock on a file that exists only while it is held, or after its holder was killed.
type lock struct{ *flock.Flock }

const lockRetry = 100 * time.Millisecond

func acquire(ctx context.Context, path string) (*lock, error) {
	for {
		if l, err := tryAcquire(path); l != nil || err != nil {
			return l, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(lockRetry):
		}
	}
}

// tryAcquire returns nil if another holds the lock.
func tryAcquire(path string) (*lock, error) {
	l := flock.New(path, flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	if locked, err := l.TryLock(); !locked {
		return nil, err
	}
	// The previous holder may have removed the file between our opening and our locking it.
	held, err := l.Stat()
	if named, missing := os.Stat(path); err == nil && missing == nil && os.SameFile(held, named) {
		return &lock{l}, nil
	}
	return nil, errors.Join(err, l.Unlock())
}

func (l *lock) release() error {
	if runtime.GOOS == "windows" {
		// Windows removes no open file. If another run has it open by now, that run will remove it.
		defer os.Remove(l.Path())
		return l.Unlock()
	}
	return errors.Join(os.Remove(l.Path()), l.Unlock())
}

// Claim waits until no other run decides what a path is to hold. It is apart from the lock of a Draft.
func Claim(ctx context.Context, path string) (release func() error, err error) {
	l, err := acquire(ctx, hidden(path, "claim"))
	if err != nil {
		return nil, Explain(err)
	}
	return l.release, nil
}

var leftoverPattern = regexp.MustCompile(`^\.(.+)\.holter-(draft|old|lock|claim)$`)

// Sweep clears what runs that were killed left in a folder, and leaves the work of running ones alone.
func Sweep(parent string) error {
	entries, err := os.ReadDir(parent)
	for _, entry := range entries {
		m := leftoverPattern.FindStringSubmatch(entry.Name())
		if m == nil {
			continue
		}
		d := draftOf(filepath.Join(parent, m[1]))
		kind := "lock"
		if m[2] == "claim" {
			kind = m[2]
		}
		l, _ := tryAcquire(hidden(d.final, kind))
		if l == nil {
			continue // its holder lives, or it is not ours to open
		}
		if kind == "lock" {
			err = errors.Join(err, os.RemoveAll(d.draft), d.clearOld())
		}
		err = errors.Join(err, l.release())
	}
	return Explain(err)
}
