package folder

import (
	"context"
	"errors"
	"os"
	"runtime"
	"time"

	"github.com/gofrs/flock"
)

// lock is an exclusive lock on a file that exists only while it is held, or after its holder was killed.
type lock struct{ *flock.Flock }

const lockRetry = 100 * time.Millisecond

func acquire(ctx context.Context, path string) (*lock, error) {
	for {
		l := flock.New(path, flock.SetPermissions(0o666))
		if _, err := l.TryLockContext(ctx, lockRetry); err != nil {
			return nil, err
		}
		// The previous holder may have removed the file between our opening and our locking it.
		held, err := l.Stat()
		if err != nil {
			return nil, errors.Join(err, l.Unlock())
		}
		if named, err := os.Stat(path); err == nil && os.SameFile(held, named) {
			return &lock{l}, nil
		}
		if err := l.Unlock(); err != nil {
			return nil, err
		}
	}
}

func (l *lock) release() error {
	if runtime.GOOS == "windows" {
		// Windows removes no open file. If another run has it open by now, that run will remove it.
		defer os.Remove(l.Path())
		return l.Unlock()
	}
	return errors.Join(os.Remove(l.Path()), l.Unlock())
}
