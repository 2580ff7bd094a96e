package folder

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// markName is the file by which holter knows a folder as its own.
const markName = ".holter"

// mark is the content of that file.
type mark struct {
	Origin
	Identity Identity `json:"identity,omitzero"`
	// Files has the size of each file that holter wrote.
	Files map[string]int64 `json:"files"`
	// Carried names the user's files of which holter wrote the next version. To an earlier release they are
	// files like any other of the user's, which it keeps.
	Carried []string `json:"carried,omitempty"`
}

// owns reports whether a file is one that holter wrote. A print that the user has changed, as by signing it, is
// theirs.
func (m mark) owns(path string) bool {
	size, isListed := m.Files[filepath.Base(path)]
	if !isListed || !isPrint(path) {
		return isListed
	}
	info, err := os.Stat(path)
	return err == nil && info.Size() == size
}

// isPrint reports a file that the results are whole without.
func isPrint(name string) bool { return filepath.Ext(name) == ".pdf" }

// Identity ties results to their signal and to its edits. Results of a release before 0.3 have none.
type Identity struct {
	// Signal stands for all the input's samples, and Scale for their rates, sizes and names.
	Signal string `json:"signal,omitempty"`
	Scale  string `json:"scale,omitempty"`
	// Known has the signals of the recordings by which earlier releases named them in edits.
	Known map[string]Signal `json:"known,omitempty"`
	// Edits stands for the journal that the results follow.
	Edits string `json:"edits,omitempty"`
}

// Signal is some samples, and the rate at which they were read.
type Signal struct {
	Samples string  `json:"signal,omitempty"`
	RateHz  float64 `json:"rate_hz,omitempty"`
}

// IdentityIn returns that of a folder's results.
func IdentityIn(dir string) Identity {
	m, _ := readMark(dir)
	return m.Identity
}

// Origin says what results were made from.
type Origin struct {
	// Input is the recording's path, as Canonical gives it.
	Input string `json:"input"`
	// Content stands for the size and the first and last bytes of its files, and Times for when they were changed.
	Content string `json:"content"`
	Times   string `json:"times"`
	// Recipe stands for the settings and the version.
	Recipe string `json:"recipe"`
}

// OriginOf describes a recording's files, the main one first.
func OriginOf(files []string, recipe []byte) (Origin, error) {
	o := Origin{Recipe: fmt.Sprintf("%x", sha256.Sum256(recipe))}
	content := sha256.New()
	times := sha256.New()
	if len(files) > 0 {
		o.Input = asText(Canonical(files[0]))
	}
	for _, file := range files {
		if err := describeFile(content, times, file); err != nil {
			return o, err
		}
	}
	o.Content = fmt.Sprintf("%x", content.Sum(nil))
	o.Times = fmt.Sprintf("%x", times.Sum(nil))
	return o, nil
}

func describeFile(content, times io.Writer, path string) error {
	const endBytes = 16 << 10
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	fmt.Fprintln(content, info.Size())
	fmt.Fprintln(times, info.ModTime().UnixNano())
	head := io.LimitReader(file, endBytes)
	tail := io.NewSectionReader(file, max(0, info.Size()-endBytes), endBytes)
	_, err = io.Copy(content, io.MultiReader(head, tail))
	return err
}

// asText returns a path as JSON can hold it.
func asText(path string) string { return strings.ToValidUTF8(path, "\uFFFD") }

// Canonical returns the one path that a file has, however its folder was reached. The file itself may be a link.
func Canonical(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = filepath.Join(dir, filepath.Base(path))
	}
	return path
}

func readMark(dir string) (m mark, ok bool) {
	raw, err := os.ReadFile(filepath.Join(dir, markName))
	return m, err == nil && json.Unmarshal(raw, &m) == nil
}

// InputOf returns the input that a folder's results come from, if holter wrote it.
func InputOf(dir string) (input string, isResult bool) {
	m, ok := readMark(dir)
	return m.Input, ok
}

// OriginIn returns the origin of a folder's results, which is zero if holter did not write it.
func OriginIn(dir string) Origin {
	m, _ := readMark(dir)
	return m.Origin
}

// IsResult reports whether holter wrote a folder.
func IsResult(dir string) bool {
	_, ok := readMark(dir)
	return ok
}

// IsOf reports whether a folder holds the results of an input.
func IsOf(dir, input string) bool {
	m, ok := readMark(dir)
	return ok && m.Input == asText(input)
}

// HasContentOf reports whether a folder's results come from files like these, wherever they lay.
func HasContentOf(dir string, files []string) bool {
	m, ok := readMark(dir)
	o, err := OriginOf(files, nil)
	return ok && err == nil && m.Content == o.Content
}

// IsCurrent reports whether a folder holds whole results of an origin.
func IsCurrent(dir string, o Origin) bool {
	m, _ := readMark(dir)
	return m.Origin == o && IsWhole(dir)
}

// IsWhole reports whether a folder has every file that holter wrote there, at its full size.
func IsWhole(dir string) bool {
	m, ok := readMark(dir)
	for name, size := range m.Files {
		info, err := os.Stat(filepath.Join(dir, name))
		ok = ok && (isPrint(name) || err == nil && info.Size() == size)
	}
	return ok
}
