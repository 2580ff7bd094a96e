package input

import "os"

// Probe is what can be told of a recording without reading its data.
type Probe struct {
	// Path is the main file, and Parts lists the others of a recording that has several.
	Path  string
	Parts []string
	Bytes int64
}

// IsRecording reports whether a file met in a folder is the main file of a recording. A file whose
// suffix says so counts even if it is damaged, so that it fails with a reason and is not passed over.
func IsRecording(path string) bool {
	if _, claimed := formatByExtension(path); claimed {
		return true
	}
	if !isOrdinaryFile(path) {
		return false
	}
	head, err := readHead(path)
	if err != nil {
		return false
	}
	_, sure := formatByContent(head, path)
	return sure == certain || isForeignRecording(head)
}

// Locate finds the files of the recording that a path names. It never fails: Open says what is wrong.
func Locate(path string) Probe {
	p := Probe{Path: mainFileOf(path)}
	files := filesOf(p.Path)
	for _, file := range files {
		if info, err := os.Stat(file); err == nil {
			p.Bytes += info.Size()
		}
	}
	p.Parts = files[1:]
	return p
}

// IsOthersRecording reports whether a file is a recording that holter did not write.
func IsOthersRecording(path string) bool {
	if isTable(path) {
		isOthers := false
		withTable(path, func(t tableFile) error { // a table that cannot be read is no recording
			isOthers = !t.isOurs && t.looksLikeRecording()
			return nil
		})
		return isOthers
	}
	r, err := Open(path)
	if err != nil {
		return false
	}
	defer r.Close()
	return !r.ByHolter
}

func isTable(path string) bool {
	if !isOrdinaryFile(path) {
		return false
	}
	head, _ := readHead(path) // without one, no probe claims the file
	f, _ := formatByContent(head, path)
	return f.isTable
}

// FilesOf returns the Files that Open would give, or nil if it fails. It does not read a table to its end.
func FilesOf(path string) []string {
	if isTable(path) {
		return tableFiles(path)
	}
	r, err := Open(path)
	if err != nil {
		return nil
	}
	defer r.Close()
	return r.Files
}

// mainFileOf returns the main file of the recording that a path names, or else the path.
func mainFileOf(path string) string {
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		if _, mainFile, ok := formatByBareName(path); ok {
			return mainFile
		}
		return path
	}
	if !isOrdinaryFile(path) || IsRecording(path) {
		return path
	}
	for _, f := range formats {
		if f.openByPart == nil {
			continue
		}
		if r, err := f.openByPart(path); err == nil {
			defer r.Close()
			return r.Files[0]
		}
	}
	return path
}

// filesOf returns a main file, and after it the recording's other files as far as they can be told.
func filesOf(mainFile string) []string {
	if f, ok := formatByExtension(mainFile); ok && f.listFiles != nil {
		if files, err := f.listFiles(mainFile); err == nil {
			return files
		}
	}
	return []string{mainFile}
}
