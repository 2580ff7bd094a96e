package batch

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"os"
	"slices"
)

// WriteItems fixes a list of items in a file, for a run on another machine. Unlike JSON, gob keeps
// a file name that is not UTF-8.
func WriteItems(path string, items []Item) error {
	var out bytes.Buffer
	absolute := slices.Clone(items)
	for i := range absolute {
		absolute[i].Path = absolute[i].Input
	}
	if err := gob.NewEncoder(&out).Encode(absolute); err != nil {
		return err
	}
	return os.WriteFile(path, out.Bytes(), 0o666)
}

// ReadItems reads what WriteItems wrote.
func ReadItems(path string) (items []Item, err error) {
	raw, err := os.ReadFile(path)
	if err == nil {
		err = gob.NewDecoder(bytes.NewReader(raw)).Decode(&items)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: the task's list cannot be read (%w); "+
			"check that the nodes share the output folder, and submit again", path, err)
	}
	return items, nil
}
