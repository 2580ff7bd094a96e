package main

import (
	"os/exec"
	"strings"
	"testing"
)

// Analysis can run again on stored results only as long as it needs nothing of cleaning.
func TestAnalysisAndTheStoreImportNothingOfCleaning(t *testing.T) {
	list := exec.Command("go", "list", "-deps", "../../internal/analysis/...", "../../internal/store/...")
	out, err := list.Output()
	if err != nil || !strings.Contains(string(out), "/internal/analysis/labels") {
		t.Fatalf("go list gave %q and the error %v", out, err)
	}
	for path := range strings.FieldsSeq(string(out)) {
		if strings.Contains(path, "/holter/internal/clean") {
			t.Errorf("they import %s", path)
		}
	}
}
