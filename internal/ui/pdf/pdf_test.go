//go:build unix

package pdf

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

// standIn installs a script as the browser.
func standIn(t *testing.T, script string) Browser {
	path := filepath.Join(t.TempDir(), "browser")
	fixture.Must(0, os.WriteFile(path, []byte("#!/bin/sh\n"+script), 0o755))
	t.Setenv(BrowserVariable, path)
	return fixture.Must(Find())
}

func page(out io.Writer) error {
	_, err := io.WriteString(out, "<p>ECG</p>")
	return err
}

func TestThePageAndItsPaperReachTheBrowserAndNothingStaysBehind(t *testing.T) {
	browser := standIn(t, `for a; do case $a in --print-to-pdf=*) out=${a#*=};; esac; done; cp "${a#file://}" "$out"`)
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	var printed strings.Builder
	err := browser.Print(t.Context(), &printed, "letter", page)
	if got := printed.String(); err != nil || !strings.Contains(got, "<p>ECG</p><style>@page { size: letter; }") {
		t.Errorf("%q, %v", got, err)
	}
	if left := fixture.Must(os.ReadDir(scratch)); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestABrowserThatFailsOrIsMissingIsExplained(t *testing.T) {
	for _, script := range []string{"echo no display; exit 1", "echo no display"} {
		err := standIn(t, script).Print(t.Context(), io.Discard, "a4", page)
		if err == nil || !strings.Contains(err.Error(), "no display") || !strings.Contains(err.Error(), ByHand) {
			t.Errorf("%s: %v", script, err)
		}
	}
	t.Setenv(BrowserVariable, filepath.Join(t.TempDir(), "none"))
	if _, err := Find(); !errors.Is(err, ErrNoBrowser) {
		t.Error(err)
	}
}
