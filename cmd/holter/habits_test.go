package main

import (
	"os/exec"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
)

func TestAConfigFileHoldsFlagsAndTheCommandLineWins(t *testing.T) {
	t.Chdir(fixture.Files{
		"lab.conf": "\uFEFF# Our lab\r\nmains = 50  # Europe\r\n--highpass 0.5 --to=20\r\nno_report\r\nforce: no\r\n" +
			"out = \"my results\"\r\nleads: I, II\r\npartition = short\r\nunit = uV\r\n",
		"slip.conf": "\nmians = 50\n", "bare.conf": "mains\n", "loop.conf": "config = loop.conf\n",
	}.Write(t))
	ok(t, "clean", walk, "--config", "lab.conf")
	s := fixture.Must(store.ReadSummary("my results/walk")).Settings
	if s.Mains != "50" || s.HighpassHz != 0.5 || s.ToS != 20 || s.Report || len(s.Leads) != 2 {
		t.Errorf("%+v", s)
	}
	ok(t, "clean", "--mains", "60", "-o", "other", "--gain=1000", walk, "--config=lab.conf")
	if s := fixture.Must(store.ReadSummary("other/walk")).Settings; s.Mains != "60" || s.ToS != 20 {
		t.Errorf("%+v", s)
	}
	ok(t, "info", walk, "--config", "lab.conf")
	printed := expect(t, exitDone, says("--partition=short", "--mains=50"), "submit", walk, "--config", "lab.conf",
		"--dry-run", "--force")
	if strings.Contains(printed, "lab.conf") {
		t.Error("the tasks would read the file again:", printed)
	}
	for file, part := range map[string]string{
		"slip.conf": "line 2: there is no setting \"mians\"; did you mean mains?", "bare.conf": "needs a value",
		"loop.conf": "no setting", "none.conf": "check the path", ".": "not a file",
	} {
		expect(t, exitUsage, says(part), "clean", walk, "--config", file)
	}
}

func TestASlipGetsASuggestion(t *testing.T) {
	for args, part := range map[string]string{
		"claen x": "did you mean clean?", "conv": "did you mean convert?", "wash": "see `holter --help`",
		"clean x --formt edf": "did you mean --format?", "clean x --output o": "did you mean --out?",
		"clean x --quickly": "see `holter clean --help`", "--verison": "did you mean --version?",
	} {
		expect(t, exitUsage, says(part), strings.Fields(args)...)
	}
}

func TestBashCompletesCommandsFlagsAndValues(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("there is no bash")
	}
	script := ok(t, "completion", "bash")
	for typed, want := range map[string]string{
		"cl": "clean", "clean day.edf --hi": "--highpass", "submit --wa": "--wait --wavelet",
		"clean --method s": "strasser", "clean da": "",
	} {
		ask := "COMP_WORDS=(holter " + typed + "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _holter\n" +
			`printf '%s\n' "${COMPREPLY[@]}" | sort | xargs`
		if got := output(t, "bash", "-c", script+ask); got != want {
			t.Errorf("%q completes to %q, want %q", typed, got, want)
		}
	}
	expect(t, exitDone, says("-l mains -x -a 'auto 50 60 off'"), "completion", "fish")
	expect(t, exitUsage, says("bash, zsh or fish"), "completion", "csh")
}

func TestTheVersionNamesTheCommit(t *testing.T) {
	build := &debug.BuildInfo{Settings: []debug.BuildSetting{
		{Key: "vcs.revision", Value: strings.Repeat("ab", 20)}, {Key: "vcs.modified", Value: "true"},
	}}
	if got := version(build, true); got != base.Release+" (commit abababababab, modified)" {
		t.Error(got)
	}
	expect(t, exitDone, says(base.Release), "--version")
}
