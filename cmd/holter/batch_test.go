package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/holter-ica/holter/internal/batch"
	"github.com/holter-ica/holter/internal/batch/slurm"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store/folder"
)

func TestAFolderIsDoneOnceAndRedoneWhereItChanged(t *testing.T) {
	t.Chdir(fixture.Files{
		"in/a/night.edf": read(walk), "in/b/Night.edf": read(walk), "in/bad.edf": "x", "in/mine.edf": read(walk),
		"out/mine/notes": "keep",
	}.Write(t))
	clean := []string{"clean", "in", "-o", "out"}
	expect(t, exitSomeFailed, says("2 done, 0 skipped, 2 failed", "holter did not write it"), clean...)
	first := listing("out")
	expect(t, exitDone, says("bad.edf: it is text", "2 done, 2 failed, 0 missing"), "status", "out")
	expect(t, exitSomeFailed, says("0 done, 2 skipped"), clean...)
	expect(t, exitDone, says("up to date"), "clean", "in/b/Night.edf", "-o", "out")
	ok(t, "simulate", "--seed", "9", "in/a/night.edf")
	expect(t, exitSomeFailed, says("1 done, 1 skipped"), clean...)
	expect(t, exitSomeFailed, says("2 done, 0 skipped"), append(clean, "--force")...)
	expect(t, exitSomeFailed, says("2 done, 0 skipped"), append(clean, "--mains", "off")...)
	if listing("out") != first || read("out/mine/notes") != "keep" {
		t.Errorf("%s became %s", first, listing("out"))
	}
	ok(t, "simulate", "in/bad.edf")
	expect(t, exitSomeFailed, says("1 done, 2 skipped, 1 failed"), append(clean, "--mains", "off")...)
}

func TestALaterInputOfTheSameNameReplacesNothing(t *testing.T) {
	t.Chdir(fixture.Files{"a/x.edf": read(walk), "b/keep": ""}.Write(t))
	ok(t, "simulate", "--seed", "2", "b/x.edf")
	ok(t, "clean", "a/x.edf")
	if err := os.Rename("a", "moved"); err != nil {
		t.Fatal(err)
	}
	expect(t, exitDone, says(filepath.Join("holter-out", "x-")), "clean", "b/x.edf")
	ok(t, "clean", "moved/x.edf")
	expect(t, exitDone, says("2 done, 0 failed"), "status")
}

// cohort writes some recordings, and returns their folder and that of their results from one plain run.
func cohort(t *testing.T, names ...string) (in, want string) {
	in, want = t.TempDir(), t.TempDir()
	for i, name := range names {
		ok(t, "simulate", "--seed", fmt.Sprint(i), "--duration", fmt.Sprint(300+100*i), filepath.Join(in, name+".edf"))
	}
	ok(t, "clean", in, "-o", want)
	return in, want
}

// sameResults demands that every folder in out is whole and right, and with complete that nothing is
// missing or left over.
func sameResults(t *testing.T, out, want string, complete bool) {
	t.Helper()
	for _, entry := range fixture.Must(os.ReadDir(out)) {
		if !entry.IsDir() || strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		for _, file := range fixture.Must(os.ReadDir(filepath.Join(want, entry.Name()))) {
			if name := filepath.Join(entry.Name(), file.Name()); read(out, name) != read(want, name) {
				t.Errorf("%s differs", name)
			}
		}
	}
	if complete && (listing(out) != listing(want) || read(out, batch.IndexTable) != read(want, batch.IndexTable)) {
		t.Errorf("the folder has %s, want %s; or the index differs", listing(out), listing(want))
	}
}

func TestShardsAddUpToTheWhole(t *testing.T) {
	in, want := cohort(t, "a", "b", "c")
	out := t.TempDir()
	for shard, part := range []string{"c", "2 done"} {
		expect(t, exitDone, says(part), "clean", in, "-o", out, "--shard", fmt.Sprint(shard, "/2"))
		expect(t, exitDone, says([]string{"1 done, 0 failed, 2 missing", "3 done, 0 failed, 0 missing"}[shard]),
			"status", out)
	}
	sameResults(t, out, want, true)
}

// waitFor polls until a condition holds. The limit only ends a test that would hang.
func waitFor(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for limit := time.Now().Add(3 * time.Minute); !condition(); time.Sleep(time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatal("still waiting for " + what)
		}
	}
}

func TestARunThatIsStoppedIsCompletedByTheNext(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt")
	}
	in, want := cohort(t, "a", "b", "c", "d", "e", "f")
	out := t.TempDir()
	for round := range 16 {
		command := process("clean", in, "-o", out, "--force", "--jobs", "1")
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		// Each round stops a little later in the work on one of the first recordings.
		draft := filepath.Join(out, "."+string(rune('a'+round%2))+".holter-draft")
		waitFor(t, draft, func() bool { _, err := os.Stat(draft); return err == nil })
		time.Sleep(time.Duration(round) * 3 * time.Millisecond)
		signal := []os.Signal{os.Kill, os.Interrupt}[round/2%2]
		command.Process.Signal(signal)
		command.Wait()
		if signal == os.Interrupt && command.ProcessState.ExitCode() != exitInterrupted &&
			!command.ProcessState.Success() {
			t.Errorf("round %d ends with %v", round, command.ProcessState)
		}
		sameResults(t, out, want, false)
		if round%4 == 3 {
			ok(t, "clean", in, "-o", out)
			sameResults(t, out, want, true)
		} else if err := folder.Sweep(out); err != nil {
			t.Fatal(err)
		}
	}
	// What a kill leaves is cleared with no help.
	os.MkdirAll(filepath.Join(out, ".gone.holter-draft", "part"), 0o777)
	os.Rename(filepath.Join(out, "a"), filepath.Join(out, ".a.holter-old"))
	ok(t, "clean", in, "-o", out)
	sameResults(t, out, want, true)
}

func TestTwoRunsShareAFolder(t *testing.T) {
	in, want := cohort(t, "a", "b", "c", "d")
	out := t.TempDir()
	runs := []*exec.Cmd{
		process("clean", in, "-o", out), process("clean", in, "-o", out, "--force"), process("clean", in, "-o", out),
	}
	for _, command := range runs {
		command.Stderr = os.Stderr
		if command.Start() != nil {
			t.Fatal("it does not start")
		}
	}
	for _, command := range runs {
		if err := command.Wait(); err != nil {
			t.Error(err)
		}
	}
	sameResults(t, out, want, true)
}

func TestAFullDisk(t *testing.T) {
	disk := fixture.Setting(t, "HOLTER_SMALL_DISK", "an empty file system of about 8 MB")
	in, want := cohort(t, "a", "b", "c")
	out, filler := filepath.Join(disk, "out"), filepath.Join(disk, "filler")
	defer os.RemoveAll(out)
	defer os.Remove(filler)
	for _, free := range []int64{0, 20_000, 300_000, 900_000} {
		if os.WriteFile(filler, make([]byte, 64<<20), 0o666) == nil {
			t.Fatal("the disk is too large to fill")
		}
		os.Truncate(filler, fixture.Must(os.Stat(filler)).Size()-free)
		printed, err := process("clean", in, "-o", out).CombinedOutput()
		if err == nil || !strings.Contains(string(printed), "free some space") {
			t.Errorf("with %d bytes free: %v\n%s", free, err, printed)
		}
		sameResults(t, out, want, false)
	}
	os.Remove(filler)
	ok(t, "clean", in, "-o", out)
	sameResults(t, out, want, true)
}

func TestSubmitOnAClusterMakesUpForACancelledTask(t *testing.T) {
	fixture.Setting(t, "HOLTER_SLURM", "1, beside a Slurm cluster of the tests' own such as .ci/cluster starts")
	t.Setenv(asCommand, "1") // the tasks run a copy of this binary
	in, want := cohort(t, `it's`, `a "b" $HOME`, "`c`;d", "e", "f", "g")
	out := filepath.Join(t.TempDir(), `out '$x' %j`)
	submit := []string{"submit", in, "-o", out, "--time", "5", "--mains", "auto"}
	expect(t, exitDone, says("6 recordings in 4 tasks", "--array=0-3", "--time=5", "--mains=auto"),
		append(submit, "--dry-run")...)
	expect(t, exitDone, says("to start at", "nothing is queued"), append(submit, "--sbatch=--test-only")...)
	if _, err := os.Stat(out); err == nil {
		t.Error("a dry run or a trial wrote something")
	}
	expect(t, exitFailed, says("partition"), append(submit, "--partition", "none")...)
	var jobs struct {
		Array string `json:"array_job"`
		Index string `json:"index_job"`
	}
	if err := json.Unmarshal([]byte(ok(t, append(submit, "--sbatch=--hold", "--json")...)), &jobs); err != nil {
		t.Fatal(err)
	}
	t.Setenv("SQUEUE_PARTITION", "another")
	expect(t, exitDone, says("nothing to submit; 6 recordings are still in the queue"), submit...)
	for _, command := range [][]string{
		{"scancel", jobs.Array + "_0"}, {"scontrol", "release", jobs.Array + "_[1-3]"},
	} {
		if printed, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", command, printed)
		}
	}
	if err := slurm.Wait(t.Context(), []slurm.Job{{ID: jobs.Index}}); err != nil ||
		!strings.Contains(read(out, batch.IndexPage), "5 done, 0 failed, 1 missing") {
		t.Fatal(err, ok(t, "status", out))
	}
	expect(t, exitDone, says("submitted 1 recordings", "6 done, 0 failed, 0 missing"), append(submit, "--wait")...)
	sameResults(t, out, want, true)
	expect(t, exitDone, says("nothing to submit"), submit...)
}
