package batch

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/ui/page"
)

// The two files of the index.
const (
	IndexPage  = "index.html"
	IndexTable = "index.parquet"
)

const schemaKey = "holter.schema_version"

// Reindex clears what killed runs left in an output folder, and writes its index anew.
func Reindex(ctx context.Context, outDir string) (rows []Row, err error) {
	if !exists(filepath.Join(outDir, StateDir)) {
		if _, err := Survey(outDir); err != nil {
			return nil, err
		}
	}
	release, err := folder.Claim(ctx, filepath.Join(outDir, IndexPage))
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, release()) }()
	sweepErr := folder.Sweep(outDir)
	cache := openRowCache(outDir)
	rows, err = survey(outDir, cache)
	if err != nil {
		return nil, err
	}
	cache.save()
	return rows, errors.Join(sweepErr,
		replace(filepath.Join(outDir, IndexTable), schemaKey,
			func(out io.Writer) error { return writeTable(out, rows) }),
		replace(filepath.Join(outDir, IndexPage), page.Generator,
			func(out io.Writer) error { return indexTemplate.Execute(out, indexView(rows)) }))
}

// RefreshIndex is Reindex for a folder that has an index already. One recording's results may have
// been copied anywhere, and no index is wanted there.
func RefreshIndex(ctx context.Context, outDir string) error {
	index, _ := os.ReadFile(filepath.Join(outDir, IndexPage))
	if !bytes.Contains(index, []byte(page.Generator)) && !exists(filepath.Join(outDir, StateDir)) {
		return nil
	}
	_, err := Reindex(ctx, outDir)
	return err
}

// replace writes a file whole or not at all. It replaces only a file that has the given mark of ours.
func replace(path, mark string, write func(io.Writer) error) error {
	if old, err := os.ReadFile(path); err == nil && len(old) > 0 && !bytes.Contains(old, []byte(mark)) {
		return fmt.Errorf("%s exists and holter did not write it; move it away and run `holter status`", path)
	}
	// The claim on the index keeps this name to one writer, and the next one overwrites what a kill leaves.
	draft := filepath.Join(filepath.Dir(path), ".holter-index-draft")
	os.Remove(draft) // it may be read-only
	file, err := os.Create(draft)
	if err != nil {
		return folder.Explain(err)
	}
	defer os.Remove(draft)
	if earlier, err := os.Stat(path); err == nil {
		folder.KeepAccess(draft, earlier)
	}
	out := bufio.NewWriter(file)
	err = cmp.Or(write(out), out.Flush(), file.Sync(), file.Close())
	if err == nil {
		err = os.Rename(draft, path)
	}
	return folder.Explain(err)
}
