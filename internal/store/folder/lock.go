package folder

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// lock is a file that exists only while it is held, or after its holder was killed.
//
// Creating it exclusively is what takes it, since on shared file systems the system's locks may be absent, or
// local to a node. It names its holder, who touches it now and then, so that others can tell when it is abandoned.
// The system's lock is taken too, and where it works it protects a holder that is suspended.
type lock struct {
	path string
	// holder is the file's content.
	holder  string
	system  *flock.Flock
	stop    context.CancelFunc
	stopped chan struct{}
}

const (
	lockRetry = 100 * time.Millisecond
	heartbeat = 5 * time.Second
	// lease allows for a busy file server, and for the clocks of nodes to differ.
	lease = time.Minute
	// signingTime is ample for a holder to write its name into the file that it created.
	signingTime = 2 * time.Second
)

// Tests replace these to stand for another node or file system.
var (
	thisHost, _   = os.Hostname()
	trySystemLock = (*flock.Flock).TryLock
)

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
	const exclusively = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	file, err := os.OpenFile(path, exclusively, 0o666)
	if errors.Is(err, fs.ErrExist) {
		if err := clearAbandoned(path); err != nil {
			return nil, err
		}
		file, err = os.OpenFile(path, exclusively, 0o666)
	}
	if errors.Is(err, fs.ErrExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	l := &lock{path: path, holder: fmt.Sprintln(thisHost, os.Getpid(), rand.Text()), system: systemLock(path)}
	_, err = file.WriteString(l.holder)
	if err := cmp.Or(err, file.Close()); err != nil {
		return nil, errors.Join(err, os.Remove(path))
	}
	trySystemLock(l.system) // the file is the lock, whether or not this succeeds
	ctx, stop := context.WithCancel(context.Background())
	l.stop, l.stopped = stop, make(chan struct{})
	go l.keepFresh(ctx)
	return l, nil
}

func systemLock(path string) *flock.Flock { return flock.New(path, flock.SetFlag(os.O_RDWR)) }

func (l *lock) keepFresh(ctx context.Context) {
	defer close(l.stopped)
	for {
		select {
		case <-ctx.Done():
			return
		case now := <-time.After(heartbeat):
			os.Chtimes(l.path, now, now) // if this fails for long, isHeld tells
		}
	}
}

// clearAbandoned removes a lock whose holder is gone.
func clearAbandoned(path string) error {
	holder, age, err := readLock(path)
	for waited := time.Duration(0); err == nil && holder == "" && max(age, waited) < signingTime; waited += lockRetry {
		time.Sleep(lockRetry)
		holder, age, err = readLock(path)
	}
	if err != nil || age < lease && mayLive(holder) {
		return nil // it has just been released, or cannot be read because it is held
	}
	system := systemLock(path)
	if locked, err := trySystemLock(system); !locked && err == nil {
		return nil
	}
	if now, _, err := readLock(path); err == nil && now != holder || errors.Is(err, fs.ErrNotExist) {
		return system.Unlock() // another has cleared it meanwhile
	}
	return removeLocked(path, system)
}

func readLock(path string) (holder string, age time.Duration, err error) {
	// Opening the file makes NFS fetch its time anew. One that we may not read still has an age.
	raw, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrPermission) {
		raw, err = []byte("another user"), nil
	}
	info, missing := os.Stat(path)
	if err := cmp.Or(err, missing); err != nil {
		return "", 0, err
	}
	return string(raw), time.Since(info.ModTime()), nil
}

// mayLive is false only for a holder on this host that has ended, or one that never signed.
func mayLive(holder string) bool {
	fields := strings.Fields(holder)
	if len(fields) < 2 || fields[0] != thisHost {
		return holder != ""
	}
	pid, _ := strconv.Atoi(fields[1])
	process, err := os.FindProcess(pid)
	if err != nil {
		return false
	}
	defer process.Release()
	return !errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}

// isHeld is false if another run took the lock for abandoned, as it may after a long suspension.
func (l *lock) isHeld() bool {
	holder, _, err := readLock(l.path)
	// Windows lets nobody read a locked file.
	return holder == l.holder || err != nil && !errors.Is(err, fs.ErrNotExist)
}

func (l *lock) release() error {
	l.stop()
	<-l.stopped
	if !l.isHeld() {
		return l.system.Unlock()
	}
	return removeLocked(l.path, l.system)
}

func removeLocked(path string, system *flock.Flock) error {
	if runtime.GOOS == "windows" {
		// Windows removes no open file, so this fails while another run looks at it.
		err := system.Unlock()
		for tries := 0; tries < 10 && os.Remove(path) != nil && exists(path); tries++ {
			time.Sleep(lockRetry)
		}
		return err
	}
	err := os.Remove(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return errors.Join(err, system.Unlock())
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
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
			err = errors.Join(err, d.clearLeftovers())
		}
		err = errors.Join(err, l.release())
	}
	return Explain(err)
}
