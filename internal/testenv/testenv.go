// Package testenv finds what some tests need beyond Go. Without it they skip, except in CI, where they fail.
package testenv

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Setting returns an environment variable that names something the test needs.
func Setting(t testing.TB, name, what string) string {
	t.Helper()
	value := os.Getenv(name)
	if value == "" && os.Getenv("CI") != "" {
		t.Fatalf("%s must name %s when CI is set", name, what)
	}
	if value == "" {
		t.Skipf("set %s to %s", name, what)
	}
	return value
}

// Data returns the path of a real recording.
func Data(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(Setting(t, "HOLTER_TESTDATA", "a folder of PhysioNet databases (see docs/development.md)"), filepath.FromSlash(name))
}

// Glob returns the real recordings that match a pattern. There must be some.
func Glob(t testing.TB, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(Data(t, pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no recordings match %s: %v", pattern, err)
	}
	return paths
}

// File returns the path of a file in the project's testdata folder.
func File(name string) string {
	_, source, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(source), "..", "..", "testdata", name)
}

// Reference returns values that testdata/reference.py computed with SciPy and PyWavelets.
func Reference(t testing.TB, name string) []float32 {
	t.Helper()
	var all map[string][]float32
	raw, err := os.ReadFile(File("reference.json"))
	if err == nil {
		err = json.Unmarshal(raw, &all)
	}
	if err != nil || len(all[name]) == 0 {
		t.Fatalf("no reference values %q: %v", name, err)
	}
	return all[name]
}

// Near fails the test unless two signals agree within a tolerance.
func Near(t testing.TB, what string, got, want []float32, tolerance float32) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d values, want %d", what, len(got), len(want))
	}
	for i := range got {
		if !(max(got[i]-want[i], want[i]-got[i]) <= tolerance) {
			t.Fatalf("%s: value %d is %g, want %g within %g", what, i, got[i], want[i], tolerance)
		}
	}
}

// Must returns a value, and panics on an error. It keeps a test's set-up short.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
