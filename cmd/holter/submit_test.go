package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

// standIns behave as Slurm's commands do, and log their arguments. sbatch gives the array the id 7 and the index 8.
// squeue lists one task of that array, in the state CG, for as many calls as the file "left" has lines.
var standIns = fixture.Files{
	"scontrol": "#!/bin/sh\necho MaxArraySize = 100\n",
	"sbatch": `#!/bin/sh
echo "sbatch $*" >>log
case "$*" in
*--test-only*) echo "sbatch: Job 9 to start at noon" >&2 ;;
*"$REFUSE"*) echo "sbatch: error: Invalid account" >&2; exit 2 ;;
*--array*--clusters*) echo "7;far" ;;
*--array*) echo 7 ;;
*--clusters=far*) echo "8;far" ;;
*) echo 8 ;;
esac
`,
	"squeue": `#!/bin/sh
echo "squeue $*" >>log
[ -z "$SQUEUE_PARTITION" ] && [ -s left ] || exit 0
case "$*" in *--states*CG*"$CLUSTER"*) ;; *) exit 0 ;; esac
tail -n +2 left >rest && mv rest left
echo 7_0
`,
}

func useStandIns(t *testing.T, callsWhileLive int) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-ins for Slurm need a POSIX shell")
	}
	bin := standIns.Write(t)
	for name := range standIns {
		if err := os.Chmod(filepath.Join(bin, name), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("REFUSE", "nothing")
	t.Chdir(fixture.Files{"left": strings.Repeat("\n", callsWhileLive)}.Write(t))
}

func TestLiveWorkIsWaitedForAndNotQueuedAgain(t *testing.T) {
	for name, c := range map[string]struct{ variable, value, flag string }{
		"a filter on squeue": {"SQUEUE_PARTITION", "other", "--force"},
		"another cluster":    {"CLUSTER", "--clusters=far", "--sbatch=--clusters=near,far"},
		"no index job":       {"REFUSE", "holter-index", "--force"},
	} {
		t.Run(name, func(t *testing.T) {
			useStandIns(t, 1)
			t.Setenv(c.variable, c.value)
			// The stand-ins run nothing, so the recording stays missing.
			expect(t, exitSomeFailed, says("as array 7", "1 missing"), "submit", walk, c.flag, "--wait")
			if read("left") != "" {
				t.Errorf("it did not wait for the task:\n%s", read("log"))
			}
			if err := os.WriteFile("left", []byte("\n\n"), 0o666); err != nil {
				t.Fatal(err)
			}
			expect(t, exitSomeFailed, says("nothing to submit; 1 recordings are still"),
				"submit", walk, c.flag, "--wait")
			if read("left") != "" || strings.Count(read("log"), "--array=") != 1 {
				t.Errorf("it did not wait for the task, or queued it again:\n%s", read("log"))
			}
		})
	}
}

func TestARefusalBySbatchIsAFailure(t *testing.T) {
	useStandIns(t, 0)
	t.Setenv("REFUSE", "--array")
	expect(t, exitFailed, says("Invalid account"), "submit", walk)
	t.Setenv("REFUSE", "holter-index")
	expect(t, exitFailed, says("queued as job 7", "holter status"), "submit", walk)
}

func TestATrialBySbatchQueuesNothing(t *testing.T) {
	useStandIns(t, 0)
	printed := expect(t, exitDone, says("to start at noon", "nothing is queued"),
		"submit", walk, "--sbatch=--test-only", "--wait")
	if _, err := os.Stat(defaultOut); err == nil || strings.Contains(printed, "as job") {
		t.Error("it left a folder, or names a job:", printed)
	}
}

func TestOptionsForSbatchReachOnlyTheArray(t *testing.T) {
	useStandIns(t, 0)
	ok(t, "submit", walk, "--sbatch=--exclusive", "--account", "lab", "--unit", "uV")
	array, index, _ := strings.Cut(read("log"), "\n")
	if !strings.Contains(array, "--exclusive") || strings.Contains(index, "--exclusive") ||
		!strings.Contains(index, "--account=lab") {
		t.Error(read("log"))
	}
	script := read(defaultOut, ".holter-state", "slurm", "1", "clean.sh")
	t.Setenv("SLURM_CPUS_PER_TASK", "")
	t.Setenv("SLURM_CPUS_ON_NODE", "48")
	if task := output(t, "sh", "-c", strings.Replace(script, "exec ", "echo ", 1)); !strings.Contains(task,
		"--unit=uV --jobs 48") {
		t.Error(task)
	}
}
