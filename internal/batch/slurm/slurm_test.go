package slurm

import (
	"os/exec"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestAShellReadsAQuotedWordAsItWas(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no POSIX shell")
	}
	rapid.Check(t, func(c *rapid.T) {
		word := rapid.StringOf(rapid.RuneFrom([]rune("a '\"$\\*~#\né%=-"))).Draw(c, "word")
		printed, err := exec.Command("sh", "-c", "printf '[%s]' "+Quote(word)).Output()
		if err != nil || string(printed) != "["+word+"]" {
			c.Fatalf("%q: %v", printed, err)
		}
	})
}

func TestTheLogsPathIsNotExpandedBySbatch(t *testing.T) {
	for dir, want := range map[string]string{"/a%j": "/a%%j/%a.log", `/a\b`: `/a\\b/all.log`} {
		if got := (&Plan{Dir: dir}).logOption("%a.log"); !strings.HasSuffix(got, "="+want) {
			t.Errorf("%s: %s", dir, got)
		}
	}
}
