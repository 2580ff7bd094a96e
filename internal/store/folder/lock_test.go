package folder

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gofrs/flock"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

// onEachFileSystem runs a test where the system's locks keep nobody out: they are local to a node, or absent.
func onEachFileSystem(t *testing.T, test func(t *testing.T)) {
	host, real := thisHost, trySystemLock
	for name, lock := range map[string]func(*flock.Flock) (bool, error){
		"local":  func(*flock.Flock) (bool, error) { return true, nil },
		"absent": func(*flock.Flock) (bool, error) { return false, syscall.ENOSYS },
	} {
		trySystemLock = lock
		t.Run(name, test)
		thisHost, trySystemLock = host, real
	}
}

func age(t *testing.T, path string) {
	then := time.Now().Add(-2 * lease)
	if err := os.Chtimes(path, then, then); err != nil {
		t.Fatal(err)
	}
}

func TestAnotherNodesDraftIsSweptOnlyOnceItIsAbandoned(t *testing.T) {
	onEachFileSystem(t, func(t *testing.T) {
		parent := t.TempDir()
		dir := filepath.Join(parent, "day")
		theirs := drafted(t, dir, "a", "theirs")
		for _, host := range []string{thisHost, "another"} {
			thisHost = host
			ctx, cancel := context.WithTimeout(t.Context(), lockRetry)
			_, err := Begin(ctx, dir)
			cancel()
			if !errors.Is(err, context.DeadlineExceeded) || Sweep(parent) != nil ||
				content(theirs.Dir(), "a") != "theirs" {
				t.Fatal("a live draft is shared or swept:", err)
			}
		}
		age(t, hidden(dir, "lock"))
		ours := drafted(t, dir, "a", "ours")
		// The first run was only suspended. It must neither publish nor remove what is no longer its own.
		if err := theirs.Publish(Origin{}, Identity{}); err == nil || !strings.Contains(err.Error(), "another run") {
			t.Error(err)
		}
		theirs.Close()
		publish(t, ours, Origin{})
		if content(dir, "a") != "ours" || listing(parent) != "day" {
			t.Error(listing(parent))
		}
	})
}

func TestTheLockOfAProcessThatEndedIsClearedAtOnce(t *testing.T) {
	ended := exec.Command(os.Args[0], "-test.run=^$")
	if err := ended.Run(); err != nil {
		t.Fatal(err)
	}
	onEachFileSystem(t, func(t *testing.T) {
		parent := fixture.Files{
			".day.holter-lock": fmt.Sprintln(thisHost, ended.Process.Pid), ".day.holter-draft/a": "",
		}.Write(t)
		if err := Sweep(parent); err != nil || listing(parent) != "" {
			t.Error(err, listing(parent))
		}
	})
}

func TestAClaimKeepsOthersOut(t *testing.T) {
	onEachFileSystem(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "index")
		var inside atomic.Int32
		var runs sync.WaitGroup
		for range 4 {
			runs.Go(func() {
				release := fixture.Must(Claim(t.Context(), path))
				if inside.Add(1) > 1 {
					t.Error("two runs hold the claim")
				}
				time.Sleep(10 * time.Millisecond)
				inside.Add(-1)
				release()
			})
		}
		runs.Wait()
	})
}

func TestALongRunKeepsItsLockFresh(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	synctest.Test(t, func(t *testing.T) {
		l := fixture.Must(tryAcquire(path))
		defer l.release()
		age(t, path)
		time.Sleep(10 * lease)
		if _, since, err := readLock(path); err != nil || since < 0 || since > heartbeat {
			t.Error(since, err)
		}
	})
}
