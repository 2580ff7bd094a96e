package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func names(items []Item) (found []string) {
	for _, item := range items {
		found = append(found, item.Name)
	}
	slices.Sort(found)
	return found
}

func TestAFolderYieldsEachRecordingOnce(t *testing.T) {
	edf := fixture.PlainEDF().String()
	dir := fixture.Files{
		"a/b/night.rec": edf, "a/._night.rec": edf, "a/empty.EDF": "", "a/notes.txt": "text", "out/old/old.edf": edf,
		"day.ecg":  fixture.ISHNE(nil),
		"long.hea": "long/2 1 100\npart 200\npart 200\n", "part.hea": "part 1 100\npart.dat 16\n",
		"part.dat": fixture.Counting(200),
	}.Write(t)
	items := fixture.Must(Find(t.Context(), []string{dir, filepath.Join(dir, "day.ecg"), filepath.Join(dir, "long")},
		filepath.Join(dir, "out"), false))
	if got := names(items); !slices.Equal(got, []string{"day", "empty", "long", "night"}) {
		t.Error(got)
	}
}

func TestAListHoweverItWasSaved(t *testing.T) {
	var wide []int
	for _, unit := range utf16.Encode([]rune("\uFEFFsub/a b.edf\r\ncafé.edf")) {
		wide = append(wide, int(unit))
	}
	for _, list := range []string{
		"sub/a b.edf\ncafé.edf\n", "\uFEFF# mine\r\n\r\n \"sub\\a b.edf\";\r\ncafe\u0301.edf \r\n",
		"sub/a b.edf\rcaf\xE9.edf", fixture.Int16s(wide...),
	} {
		dir := fixture.Files{"list.txt": list, "sub/a b.edf": "x", "café.edf": "x"}.Write(t)
		items := fixture.Must(Find(t.Context(), []string{"@" + filepath.Join(dir, "list.txt")}, "out", false))
		if len(items) != 2 || items[0].Bytes != 1 || items[1].Bytes != 1 {
			t.Errorf("%q: %+v", list, items)
		}
	}
}

func TestShardsAreCompleteBalancedAndStable(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		const largest = 1 << 30
		var items []Item
		for i, size := range rapid.SliceOfN(rapid.Int64Range(0, largest), 1, 40).Draw(c, "sizes") {
			items = append(items, Item{Input: fmt.Sprint(i), Name: fmt.Sprint(i), Bytes: size})
		}
		n := rapid.IntRange(1, 9).Draw(c, "shards")
		shards := Shards(items, n)
		loads := []int64{}
		for _, shard := range shards {
			loads = append(loads, 0)
			for _, item := range shard {
				loads[len(loads)-1] += item.Bytes
			}
		}
		isSame := func(a, b []Item) bool { return reflect.DeepEqual(a, b) }
		if !slices.Equal(names(slices.Concat(shards...)), names(items)) ||
			slices.Max(loads)-slices.Min(loads) > largest+1<<20 ||
			!slices.EqualFunc(shards, Shards(rapid.Permutation(items).Draw(c, "order"), n), isSame) {
			c.Fatal(shards)
		}
	})
}

func TestAPanicFailsOneRecordingAndTheIndexSaysSo(t *testing.T) {
	dir := fixture.Files{"a.edf": fixture.PlainEDF().String(), "b.edf": fixture.PlainEDF().String()}.Write(t)
	out := t.TempDir()
	run := Run{OutDir: out, Progress: func(float64) {}, Finished: func(Outcome) {},
		open: func(path string) (*holter.Recording, error) {
			if filepath.Base(path) == "a.edf" {
				panic("a bug")
			}
			return holter.Open(path)
		}}
	if err := run.Clean(t.Context(), fixture.Must(Find(t.Context(), []string{dir}, out, false))); err != nil {
		t.Fatal(err)
	}
	rows := fixture.Must(Reindex(t.Context(), out))
	if len(rows) != 2 || rows[0].Status != Failed ||
		!strings.Contains(rows[0].Error, "a.edf: internal error (a bug)") || rows[1].Status != Done {
		t.Errorf("%+v", rows)
	}
}

// BenchmarkCohort reports the time per recording in a cohort of 2,000, as a multiple of that in one of 200.
func BenchmarkCohort(b *testing.B) {
	perRecording := func(count int) float64 {
		dir, out := b.TempDir(), b.TempDir()
		for i := range count {
			if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".edf")), []byte(fixture.PlainEDF().String()),
				0o666); err != nil {
				b.Fatal(err)
			}
		}
		start := time.Now()
		run := Run{OutDir: out, Progress: func(float64) {}, Finished: func(Outcome) {}}
		if err := run.Clean(b.Context(), fixture.Must(Find(b.Context(), []string{dir}, out, false))); err != nil {
			b.Fatal(err)
		}
		fixture.Must(Reindex(b.Context(), out))
		return time.Since(start).Seconds() / float64(count)
	}
	for b.Loop() {
		b.ReportMetric(perRecording(2000)/perRecording(200), "ratio")
	}
}
