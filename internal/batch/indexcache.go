package batch

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

// fewestCached is the number of rows below which parsing all their summaries takes no time to speak of.
const fewestCached = 16

// rowCache spares parsing every summary of a large folder after each edit. A row is found by a hash of all
// that it was made from, so it is never stale, and a cache that is lost or damaged costs only time.
type rowCache struct {
	path, program string
	stored, used  map[string]cachedRow
}

type cachedRow struct {
	Row                          Row
	Warnings                     []string
	Urgency                      [3]float64
	Headlines                    []*float64
	Comments, Angina, StopReason string
}

func openRowCache(outDir string) *rowCache {
	c := &rowCache{path: filepath.Join(outDir, StateDir, "rows.json"), used: map[string]cachedRow{}}
	// Two builds of one release may flag differently.
	c.program = base.Release
	if path, err := os.Executable(); err == nil {
		if info, err := os.Stat(path); err == nil {
			c.program += fmt.Sprint(" ", info.Size(), info.ModTime().UnixNano())
		}
	}
	if raw, err := os.ReadFile(c.path); err != nil || json.Unmarshal(raw, &c.stored) != nil {
		c.stored = nil
	}
	return c
}

func (c *rowCache) keyOf(dir string) (string, error) {
	raw, err := os.ReadFile(filepath.Join(dir, store.SummaryFile))
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(raw, "%q%q", filepath.Base(dir), c.program))), err
}

func (c *rowCache) rowOf(dir string) (Row, error) {
	key, err := c.keyOf(dir)
	if cached, ok := c.stored[key]; ok && err == nil {
		c.used[key] = cached
		row := cached.Row
		row.Record = filepath.Base(dir)
		row.more = more{cached.Warnings, cached.Urgency, cached.Headlines, cached.Comments, cached.Angina,
			cached.StopReason}
		return row, nil
	}
	s, err := store.ReadSummary(dir)
	if err != nil {
		return Row{}, err
	}
	row := rowOf(filepath.Base(dir), s)
	// An edit may have replaced the summary between the two readings.
	if again, err := c.keyOf(dir); err == nil && again == key {
		c.used[key] = cachedRow{row, row.WarningTexts, row.Urgency, row.Headlines, row.Comments, row.Angina,
			row.StopReason}
	}
	return row, nil
}

// save needs the claim on the index.
func (c *rowCache) save() {
	if raw, err := json.Marshal(c.used); err == nil && len(c.used) >= fewestCached {
		os.WriteFile(c.path, raw, 0o600) // a torn file does not parse, and one that others cannot read costs them time
	}
}
