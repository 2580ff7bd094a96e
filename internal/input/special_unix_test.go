//go:build unix

package input

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

func TestHeaderCannotLeadToAPipeOrOutOfItsFolder(t *testing.T) {
	dir := fixture.Files{
		"in/pipe.hea": "pipe 1\npipe.dat 16\n", "in/link.hea": "link 1\nlink.dat 16\n",
		"other.dat": fixture.Counting(400),
	}.Write(t)
	if err := syscall.Mkfifo(filepath.Join(dir, "in", "pipe.dat"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(filepath.Join(dir, "other.dat"), filepath.Join(dir, "in", "link.dat")); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"pipe.hea": "or a pipe", "pipe.dat": "or a pipe", "link.hea": "leads outside",
	} {
		if got := describe(filepath.Join(dir, "in", name)); !strings.HasPrefix(got, "error") ||
			!strings.Contains(got, want) {
			t.Errorf("%s: %s", name, got)
		}
	}
}
