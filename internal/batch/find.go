// Package batch cleans many recordings into one folder, and keeps that folder's index.
package batch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store/folder"
)

// Item is a recording to clean.
type Item struct {
	// Path is as the user gave it, and Input is its canonical form.
	Path, Input string
	// Name is that of its folder, unless another input has taken that.
	Name  string
	Bytes int64
	// Parts has the paths of all its files, if it has several that are to be joined. Title then names the whole.
	Parts []string
	Title string
}

// Open opens the recording.
func (item Item) Open(stated result.Stated) (*holter.Recording, error) {
	return holter.Join(item.Paths(), stated)
}

// Paths has the main file of each part.
func (item Item) Paths() []string {
	if item.Parts == nil {
		return []string{item.Path}
	}
	return item.Parts
}

// finder collects recordings, each once.
type finder struct {
	ctx     context.Context
	outDir  string
	items   []Item
	seen    map[string]bool
	parts   map[string]bool
	visited map[string]bool
	// folders has, by its Input, the folder in which an item was found, unless the user named it.
	folders map[string]string
}

// Find returns the recordings that some arguments name: files, folders and @lists. It does not
// look for any in outDir. With joins, the files that are named make one recording, and so do those of each folder.
func Find(ctx context.Context, arguments []string, outDir string, joins bool) ([]Item, error) {
	f := &finder{
		ctx: ctx, outDir: realPath(outDir), seen: map[string]bool{}, parts: map[string]bool{},
		visited: map[string]bool{}, folders: map[string]string{},
	}
	for _, argument := range arguments {
		paths := []string{argument}
		if list, isList := strings.CutPrefix(argument, "@"); isList && !exists(argument) {
			var err error
			paths, err = readList(list)
			if err != nil {
				return nil, err
			}
		}
		for _, path := range paths {
			if info, err := os.Stat(path); err == nil && info.IsDir() && !exists(path+".hea") {
				f.walk(path)
			} else {
				f.add(path)
			}
		}
	}
	// The header of a segment is part of another recording.
	items := slices.DeleteFunc(f.items, func(item Item) bool { return f.parts[item.Input] })
	if len(items) == 0 && ctx.Err() == nil {
		return nil, fmt.Errorf("%s: no recording was found; "+
			"holter looks for EDF, BDF and ISHNE files, WFDB headers and tables of ECG samples",
			strings.Join(arguments, ", "))
	}
	if joins {
		items = f.join(items)
	}
	nameItems(items)
	return items, ctx.Err()
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func realPath(path string) string { return filepath.Dir(folder.Canonical(filepath.Join(path, "_"))) }

func (f *finder) add(path string) {
	if f.ctx.Err() != nil {
		return
	}
	probe := input.Locate(path)
	input := folder.Canonical(probe.Path)
	for _, part := range probe.Parts {
		if strings.EqualFold(filepath.Ext(part), ".hea") {
			f.parts[folder.Canonical(part)] = true
		}
	}
	if !f.seen[input] {
		f.seen[input] = true
		f.items = append(f.items, Item{Path: probe.Path, Input: input, Bytes: probe.Bytes})
	}
}

// walk follows links to folders, but enters none twice.
func (f *finder) walk(dir string) {
	if f.visited[realPath(dir)] || f.ctx.Err() != nil {
		return
	}
	f.visited[realPath(dir)] = true
	entries, err := os.ReadDir(dir)
	if err != nil {
		f.add(dir) // so that it fails, and the rest goes on
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		switch info, err := os.Stat(path); {
		case strings.HasPrefix(entry.Name(), "."), entry.Name() == "__MACOSX":
		case err == nil && info.IsDir():
			if realPath(path) != f.outDir && !folder.IsResult(path) {
				f.walk(path)
			}
		case input.IsRecording(path):
			f.add(path)
			f.folders[folder.Canonical(path)] = realPath(dir)
		}
	}
}

// readList returns the paths of a list. A relative one counts from here, or else from the list's folder.
func readList(list string) (paths []string, err error) {
	const mostBytes = 1 << 28
	file, err := os.Open(list)
	if err != nil {
		return nil, fmt.Errorf("%s: the list cannot be opened (%w); check the path after the @",
			list, errors.Unwrap(err))
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, mostBytes+1))
	lines := text.Lines(raw)
	if err != nil || len(raw) > mostBytes ||
		slices.ContainsFunc(lines, func(line string) bool { return strings.ContainsRune(line, 0) }) {
		return nil, fmt.Errorf("%s: it is not a list; a list is a text file with a recording on each line", list)
	}
	for _, line := range lines {
		if path := resolveLine(line, filepath.Dir(list)); path != "" {
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// resolveLine tries a line as it stands, and then without what editors and spreadsheets add.
func resolveLine(line, listDir string) string {
	isBlank := func(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' }
	plain := strings.TrimRight(strings.TrimFunc(line, isBlank), ",;\t")
	if plain == "" {
		return ""
	}
	plain = strings.Trim(plain, `"'“”`)
	legacy, _ := charmap.Windows1252.NewEncoder().String(plain) // empty if it has no such form
	candidates := []string{
		line, plain, strings.ReplaceAll(plain, `\`, "/"), norm.NFC.String(plain), norm.NFD.String(plain), legacy,
	}
	for _, candidate := range candidates {
		for _, path := range []string{candidate, filepath.Join(listDir, candidate)} {
			if candidate != "" && (exists(path) || exists(path+".hea")) {
				return path
			}
		}
	}
	if strings.HasPrefix(plain, "#") {
		return ""
	}
	return plain
}

// nameItems gives inputs that share a name each a suffix. Letter case does not tell names apart on all file systems.
func nameItems(items []Item) {
	count := map[string]int{IndexPage: 1, IndexTable: 1}
	key := func(item Item) string { return strings.ToLower(norm.NFC.String(item.plainName())) }
	for _, item := range items {
		count[key(item)]++
	}
	for i, item := range items {
		items[i].Name = item.plainName()
		if count[key(item)] > 1 {
			items[i].Name = item.distinctName()
		}
	}
}

func (item Item) plainName() string {
	const mostBytes = 200 // leaves room for the suffixes of drafts
	name := strings.ToValidUTF8(cmp.Or(item.Title, input.NameOf(item.Input)), "_")
	return cmp.Or(strings.TrimLeft(strings.ToValidUTF8(name[:min(len(name), mostBytes)], ""), `./\`), "record")
}

// distinctName depends on the input's path alone, so it is the same in every run.
func (item Item) distinctName() string { return item.plainName() + "-" + item.key()[:8] }

func (item Item) key() string { return fmt.Sprintf("%x", sha256.Sum256([]byte(item.Input)))[:24] }

// folderIn returns the folder for an item's results: the one that has them already, or one that holds
// no other input's.
func (item Item) folderIn(outDir string) string {
	for _, name := range []string{item.distinctName(), item.plainName()} {
		if folder.IsOf(filepath.Join(outDir, name), item.Input) {
			return filepath.Join(outDir, name)
		}
	}
	dir := filepath.Join(outDir, item.Name)
	if other, isResult := folder.InputOf(dir); isResult && (exists(other) || !item.hasContentIn(dir)) {
		return filepath.Join(outDir, item.distinctName())
	}
	return dir
}

// hasContentIn tells a recording that was moved from another of the same name.
func (item Item) hasContentIn(dir string) bool {
	var files []string
	for _, path := range item.Paths() {
		files = append(files, input.FilesOf(path)...)
	}
	return folder.HasContentOf(dir, files)
}

// Shards splits items into n shares of about equal size. The shares do not depend on the items' order.
func Shards(items []Item, n int) [][]Item {
	// A recording costs about as much to start as this many bytes do to clean.
	const overheadBytes = 1 << 18
	largestFirst := slices.SortedFunc(slices.Values(items),
		func(a, b Item) int { return cmp.Or(cmp.Compare(b.Bytes, a.Bytes), cmp.Compare(a.Input, b.Input)) })
	n = min(n, len(items))
	shards, loads := make([][]Item, n), make([]int64, n)
	for _, item := range largestFirst {
		lightest := slices.Index(loads, slices.Min(loads))
		shards[lightest] = append(shards[lightest], item)
		loads[lightest] = loads[lightest] + item.Bytes + overheadBytes
	}
	return shards
}
