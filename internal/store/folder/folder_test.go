package folder

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

func listing(dir string) string {
	var names []string
	for _, entry := range fixture.Must(os.ReadDir(dir)) {
		names = append(names, entry.Name())
	}
	return strings.Join(names, " ")
}

func content(path ...string) string { return string(fixture.Must(os.ReadFile(filepath.Join(path...)))) }

// drafted begins results that have one file.
func drafted(t *testing.T, dir, name, text string) *Draft {
	t.Helper()
	d := fixture.Must(Begin(t.Context(), dir))
	fixture.Must(fixture.Must(d.Create(name)).WriteString(text))
	return d
}

func publish(t *testing.T, d *Draft, o Origin) {
	t.Helper()
	if err := errors.Join(d.Publish(o, Identity{}), d.Close()); err != nil {
		t.Fatal(err)
	}
}

func TestNewResultsReplaceOursAndKeepTheUsers(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "day")
	publish(t, drafted(t, dir, "first", "1"), Origin{Recipe: "a"})
	os.WriteFile(filepath.Join(dir, "notes"), []byte("mine"), 0o666)
	drafted(t, dir, "abandoned", "").Close()
	if !IsCurrent(dir, Origin{Recipe: "a"}) || listing(parent) != "day" {
		t.Fatal("an abandoned draft left a trace:", listing(parent))
	}
	publish(t, drafted(t, dir, "second", "22"), Origin{Recipe: "b"})
	if listing(dir) != ".holter notes second" || content(dir, "notes") != "mine" || listing(parent) != "day" {
		t.Error(listing(dir), listing(parent))
	}
	if IsCurrent(dir, Origin{Recipe: "a"}) || !IsCurrent(dir, Origin{Recipe: "b"}) {
		t.Error("the origin is not the new one")
	}
	os.Truncate(filepath.Join(dir, "second"), 1)
	if IsWhole(dir) {
		t.Error("a file that was cut goes unnoticed")
	}
}

func TestAFolderOfTheUsersIsNeverReplaced(t *testing.T) {
	parent := fixture.Files{"day/notes": "mine"}.Write(t)
	_, err := Begin(t.Context(), filepath.Join(parent, "day"))
	if err == nil || !strings.Contains(err.Error(), "holter did not write it") || listing(parent) != "day" {
		t.Error(err, listing(parent))
	}
}

func TestALiveDraftIsNeitherSweptNorShared(t *testing.T) {
	parent := fixture.Files{".killed.holter-draft/part": "", ".killed.holter-lock": ""}.Write(t)
	dir := filepath.Join(parent, "day")
	d := drafted(t, dir, "file", "whole")
	if err := Sweep(parent); err != nil {
		t.Fatal(err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Begin(ended, dir); !errors.Is(err, context.Canceled) {
		t.Error("a second run does not wait:", err)
	}
	publish(t, d, Origin{})
	if content(dir, "file") != "whole" || listing(parent) != "day" {
		t.Error(listing(parent))
	}
}

func TestLooseFilesAppearTogetherAndSpareTheInput(t *testing.T) {
	dir := fixture.Files{"input": "original"}.Write(t)
	files := Files{Protected: []string{filepath.Join(dir, "input")}}
	defer files.Discard()
	if _, err := files.Create(filepath.Join(dir, ".", "input")); err == nil {
		t.Error("the input may be overwritten")
	}
	fixture.Must(files.Create(filepath.Join(dir, "output")))
	if strings.Contains(listing(dir), "output") {
		t.Error("a file appears before it is published")
	}
	fixture.Must(files.Publish())
	if listing(dir) != "input output" {
		t.Error(listing(dir))
	}
}

func TestAReplacementThatWasKilledIsFinished(t *testing.T) {
	for moved := range 4 {
		parent := t.TempDir()
		dir := filepath.Join(parent, "day")
		publish(t, drafted(t, dir, "stale", "1"), Origin{Recipe: "a"})
		d := drafted(t, dir, "first", "2")
		fixture.Must(0, d.Carry("journal", []byte("3")))
		fixture.Must(0, errors.Join(d.seal(mark{Files: map[string]int64{}, Carried: d.carried}),
			os.Rename(dir, d.old)))
		for _, name := range []string{"journal", "first", markName}[:moved] {
			if name == markName {
				os.Remove(filepath.Join(d.old, "stale"))
			}
			fixture.Must(0, os.Rename(filepath.Join(d.draft, name), filepath.Join(d.old, name)))
		}
		fixture.Must(0, errors.Join(d.lock.release(), Restore(t.Context(), dir)))
		if listing(dir) != ".holter first journal" || !IsCurrent(dir, Origin{}) || listing(parent) != "day" {
			t.Errorf("after %d files: %s in %s", moved, listing(dir), listing(parent))
		}
	}
}

func TestAPrintGoesWithItsResultsUnlessTheUserHasSignedIt(t *testing.T) {
	for signature, want := range map[string]string{"": ".holter next", "signed": ".holter a.pdf next"} {
		dir := filepath.Join(t.TempDir(), "day")
		publish(t, drafted(t, dir, "a.pdf", "1"), Origin{})
		os.WriteFile(filepath.Join(dir, "a.pdf"), []byte("1"+signature), 0o666)
		isWhole := IsWhole(dir)
		if publish(t, drafted(t, dir, "next", ""), Origin{}); listing(dir) != want || !isWhole {
			t.Errorf("%q leaves %s", signature, listing(dir))
		}
	}
}
