package input

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input/columnar"
)

// EventsInfix comes before the extension in the name of the file that goes with a table of ours.
const EventsInfix = ".events"

// tableEvent is a row of that file.
type tableEvent struct {
	Kind      string  `parquet:"kind"`
	StartS    float64 `parquet:"start_s"`
	DurationS float64 `parquet:"duration_s"`
	Text      string  `parquet:"text"`
	// clock is the recorder's at StartS. Only CSV needs it.
	clock time.Time
}

// tableFiles returns a table's file, and that of its events if there is one.
func tableFiles(path string) []string {
	if events := withoutExtension(path) + EventsInfix + strings.ToLower(filepath.Ext(path)); isOrdinaryFile(events) {
		return []string{path, events}
	}
	return []string{path}
}

// adoptEvents takes the start and the annotations from the file that holter wrote beside a table, if any.
func (r *Recording) adoptEvents(t tableFile) iter.Seq2[Annotation, error] {
	firstS, ok := t.FirstValue("time")
	read := csvEvents
	if t.format == formatParquet {
		read = columnar.Rows[tableEvent]
		firstS, ok = t.FirstValue("sample")
		firstS /= t.RateHz
		ok = ok && t.isOurs && t.RateHz > 0
	}
	if !ok || len(r.Files) == 1 {
		return Listed(nil)
	}
	eventsPath := r.Files[1]
	for e, err := range read(eventsPath) {
		if err != nil {
			r.warn(fmt.Sprintf("%s beside it is not a file of events as holter writes them, and is not read",
				filepath.Base(eventsPath)))
			return Listed(nil)
		}
		r.adoptCustomaryUnit()
		if e.Kind == "start" && !r.HasDate {
			r.Start = base.Clock{Start: e.clock}.Time(firstS)
			r.HasDate, r.HasTime = e.clock.Year() != 1970, true
		}
		break
	}
	return func(yield func(Annotation, error) bool) {
		for e, err := range read(eventsPath) {
			if err != nil {
				r.warn(fmt.Sprintf("%s is damaged, and is not read to its end", filepath.Base(eventsPath)))
				return
			}
			a := Annotation{OnsetS: e.StartS - firstS, DurationS: e.DurationS, Text: e.Text}
			isSound := a.OnsetS >= -base.MaxSeconds && a.OnsetS <= base.MaxSeconds &&
				a.DurationS >= 0 && a.DurationS <= base.MaxSeconds
			if e.Kind == "annotation" && isSound && !yield(a, nil) {
				return
			}
		}
	}
}

// adoptCustomaryUnit is for a table that is surely ours. Whole numbers in it may have been uncalibrated.
func (r *Recording) adoptCustomaryUnit() {
	for _, i := range r.ECGSignals() {
		if s := &r.Signals[i]; s.Unit == "" && s.Step < 1 {
			s.Unit = r.customaryUnit
		}
	}
}

// csvEvents reads the file as we wrote it or as a spreadsheet saved it again. It yields nothing after an error.
func csvEvents(path string) iter.Seq2[tableEvent, error] {
	return func(yield func(tableEvent, error) bool) {
		file, err := os.Open(path)
		if err != nil {
			yield(tableEvent{}, err)
			return
		}
		defer file.Close()
		buffered := bufio.NewReader(file)
		head, _ := buffered.Peek(len("\uFEFFkind,start_s,duration_s,time,text"))
		reader := csv.NewReader(text.Decoder(buffered, head))
		reader.Comma = cmp.Or(text.Separator(text.Lines(head[:len(head)&^1])), ',')
		reader.LazyQuotes = true
		names, _ := reader.Read()
		if strings.Trim(strings.Join(names, ","), "\uFEFF\"") != "kind,start_s,duration_s,time,text" {
			yield(tableEvent{}, csv.ErrFieldCount)
			return
		}
		for {
			cells, err := reader.Read()
			if err == io.EOF {
				return
			}
			var e tableEvent
			if err == nil {
				e, err = parseEvent(cells)
			}
			if !yield(e, err) || err != nil {
				return
			}
		}
	}
}

func parseEvent(cells []string) (tableEvent, error) {
	startS, badStart := strconv.ParseFloat(strings.Replace(cells[1], ",", ".", 1), 64)
	durationS, badDuration := strconv.ParseFloat(strings.Replace(cells[2], ",", ".", 1), 64)
	clock, badClock := time.Parse(base.ClockLayout, strings.Replace(cells[3], " ", "T", 1))
	words, _ := text.Field([]byte(cells[4]))
	if bare := strings.TrimPrefix(words, "'"); text.Cell(bare) == words {
		words = bare
	}
	return tableEvent{cells[0], startS, durationS, words, clock}, cmp.Or(badStart, badDuration, badClock)
}
