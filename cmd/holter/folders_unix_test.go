//go:build unix

package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

// nobody is a user and a group that own nothing.
const nobody = 65534

func eachFile(dir string, visit func(path string, info fs.FileInfo)) {
	filepath.WalkDir(dir, func(path string, entry fs.DirEntry, _ error) error {
		visit(path, fixture.Must(entry.Info()))
		return nil
	})
}

func TestPrivateResultsStayPrivate(t *testing.T) {
	cleanDay(t)
	group := os.Getegid()
	if os.Geteuid() == 0 {
		group = nobody
	}
	eachFile("out", func(path string, info fs.FileInfo) {
		fixture.Must(0, os.Chown(path, -1, group))
		fixture.Must(0, os.Chmod(path, info.Mode()&0o740))
	})
	editDay(t, "--conclusion", "private")
	cleanAgain(t, "--force")
	check := func(path string, info fs.FileInfo) {
		if info.Mode()&0o077 != 0o040 || int(info.Sys().(*syscall.Stat_t).Gid) != group {
			t.Errorf("%s has the mode %v, or another group", path, info.Mode())
		}
	}
	eachFile(day, check)
	eachFile("out/index.html", check)
}

// asUser runs holter as one whom permissions bind.
func asUser(t *testing.T, args ...string) (string, error) {
	command := process(args...)
	if os.Geteuid() == 0 {
		// The test's own program lies where only root can reach.
		fixture.Must(0, os.WriteFile("holter", []byte(read(command.Path)), 0o777))
		command.Path = "./holter"
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		fixture.Must(0, os.Chmod("..", 0o755))
		eachFile(".", func(path string, _ fs.FileInfo) { os.Chown(path, nobody, nobody) })
	}
	out, err := command.CombinedOutput()
	return string(out), err
}

func TestAReadOnlyFolderIsRefusedAndJamsNothing(t *testing.T) {
	cleanDay(t)
	first := filesIn(day)
	eachFile(day, func(path string, info fs.FileInfo) { os.Chmod(path, info.Mode()&^0o222) })
	defer os.Chmod(day, 0o755)
	if out, err := asUser(t, "edit", day, "--conclusion", "x"); err == nil || !strings.Contains(out, "read-only") {
		t.Errorf("%v: %s", err, out)
	}
	if changed := changedFiles(first, filesIn(day)); changed != nil || strings.Contains(listing("out"), ".day") {
		t.Error(changed, listing("out"))
	}
	if out, err := asUser(t, "status", "out"); err != nil {
		t.Errorf("%v: %s", err, out)
	}
}

func TestAFolderIsEditedFromInside(t *testing.T) {
	cleanDay(t)
	t.Chdir(day)
	ok(t, "edit", ".", "--conclusion", "first")
	ok(t, "edit", ".", "--conclusion", "second")
	if !strings.Contains(read("report.html"), "second") || !strings.Contains(read("../index.html"), "second") {
		t.Error("the report or the index does not follow")
	}
}

func TestTheJournalIsDurableBeforeAnythingGoes(t *testing.T) {
	strace := fixture.Setting(t, "HOLTER_STRACE", "the program strace")
	cleanDay(t)
	edit := process("edit", day, "--conclusion", "kept")
	traced := exec.Command(strace, append([]string{"-fyo", "trace", "-e", "trace=fsync,/^rename"}, edit.Args...)...)
	traced.Env = edit.Env
	if out, err := traced.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	inOrder := []string{
		`fsync\(\d+<\S+holter-draft/edits.jsonl>`, `fsync\(\d+<\S+holter-draft>`, `/day", \S+ "\S+holter-old"`,
		`fsync\(\d+<\S+/out>`, `holter-old/edits.jsonl"`, `fsync\(\d+<\S+holter-old>`, `holter-old/.holter"`,
		`holter-old", \S+ "\S+/day"`, `fsync\(\d+<\S+/out>`,
	}
	if trace := read("trace"); !regexp.MustCompile("(?s)" + strings.Join(inOrder, ".*")).MatchString(trace) {
		t.Error(trace)
	}
}
