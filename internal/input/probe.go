package input

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/holter-ica/holter/wfdb"
)

// Probe is what can be told of a recording without reading its data.
type Probe struct {
	// Path is the main file, and Parts lists the others of a WFDB record.
	Path  string
	Parts []string
	Bytes int64
}

// IsRecording reports whether a file met in a folder is the main file of a recording. A file whose
// suffix says so counts even if it is damaged, so that it fails with a reason and is not passed over.
func IsRecording(path string) bool {
	if slices.Contains([]string{".hea", ".edf", ".bdf"}, strings.ToLower(filepath.Ext(path))) {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	head, err := readHead(path)
	k := sniff(head, path)
	// Other text that looks like a header is a backup of one.
	return err == nil && (k == kindEDF || k == kindISHNE)
}

// Locate finds the files of the recording that a path names. It never fails: Open says what is wrong.
func Locate(path string) Probe {
	p := Probe{Path: path}
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		if header, ok := findFold(path + ".hea"); ok {
			p.Path = header
		}
	} else if !IsRecording(path) {
		if r, err := Open(path); err == nil {
			p.Path = r.Path
			r.Close()
		}
	}
	files := []string{p.Path}
	if strings.EqualFold(filepath.Ext(p.Path), ".hea") {
		if r, err := wfdb.Open(p.Path); err == nil {
			files = r.Files()
			r.Close()
		}
	}
	for _, file := range files {
		if info, err := os.Stat(file); err == nil {
			p.Bytes += info.Size()
		}
	}
	p.Parts = files[1:]
	return p
}
