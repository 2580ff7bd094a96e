package export

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/wfdb"
)

var writers = map[string]func(Job, context.Context) error{
	".edf":     func(j Job, ctx context.Context) error { return j.EDF(ctx, false) },
	".bdf":     func(j Job, ctx context.Context) error { return j.EDF(ctx, true) },
	".parquet": Job.Parquet,
	".csv":     Job.CSV,
	".hea": func(j Job, ctx context.Context) error {
		if err := j.WFDBAnnotations(ctx); err != nil {
			return err
		}
		return j.WFDB(ctx, true) // last, since the header makes the record appear
	},
}

// companions names the file that a format has only if there are annotations.
var companions = map[string]string{
	".hea": ".atr", ".parquet": input.EventsInfix + ".parquet", ".csv": input.EventsInfix + ".csv",
}

// CheckPath reports whether a path names a format that ToFiles can write.
func CheckPath(path string) error {
	extension := filepath.Ext(path)
	name := strings.TrimSuffix(filepath.Base(path), extension)
	if writers[strings.ToLower(extension)] == nil {
		return fmt.Errorf("%s: the output's name must end in .edf, .bdf, .hea, .parquet or .csv", path)
	}
	if strings.EqualFold(extension, ".hea") && name != wfdb.RecordName(name) {
		return fmt.Errorf("%s: WFDB tools take only letters, digits, _ and - in a record's name; use %s.hea",
			path, wfdb.RecordName(name))
	}
	return nil
}

// ToFiles writes the format that the path's extension names, and any files that go with it. They
// appear when the caller publishes them.
func (j Job) ToFiles(ctx context.Context, files *folder.Files, path string) error {
	if err := CheckPath(path); err != nil {
		return err
	}
	own := filepath.Ext(path)
	j.Name = strings.TrimSuffix(filepath.Base(path), own)
	companion := companions[strings.ToLower(own)]
	written := map[string]bool{}
	j.Create = func(extension string) (io.Writer, error) {
		written[extension] = true
		if strings.EqualFold(extension, own) {
			return files.Create(path)
		}
		return files.Create(strings.TrimSuffix(path, own) + extension)
	}
	if err := writers[strings.ToLower(own)](j, ctx); err != nil {
		return folder.Explain(err)
	}
	_, err := os.Stat(strings.TrimSuffix(path, own) + companion)
	if err == nil && companion != "" && !written[companion] {
		j.Warn(fmt.Sprintf("%s%s was there before and does not come from this recording; move it away",
			j.Name, companion))
	}
	return nil
}
