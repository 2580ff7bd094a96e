package store

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/wfdb"
)

var twoLeads = schemaOf(result.Summary{Input: result.Input{Name: "day", Leads: []string{"II", "V2"}, RateHz: 100}})

// numberFloats gives every float32 in a value a number of its own.
func numberFloats(v reflect.Value, last *float64) {
	switch v.Kind() {
	case reflect.Float32:
		*last += 0.25
		v.SetFloat(*last)
	case reflect.Struct:
		for i := range v.NumField() {
			numberFloats(v.Field(i), last)
		}
	}
}

func roundTrip[Row any](t *testing.T, l layout[Row], row Row) {
	t.Helper()
	numberFloats(reflect.ValueOf(&row).Elem(), new(float64))
	var content bytes.Buffer
	w := l.newWriter(&content, twoLeads)
	if err := errors.Join(w.write([]Row{row, row}), w.Close()); err != nil {
		t.Fatal(err)
	}
	file := fixture.Must(l.open(fixture.Files{l.file: content.String()}.Write(t)))
	defer file.close()
	rows := fixture.Must(file.appendWhile(nil, func(*Row) bool { return true }))
	if !reflect.DeepEqual(rows, []Row{row, row}) {
		t.Errorf("%s gave back %+v for %+v", l.file, rows, row)
	}
}

func TestEveryFieldComesBackFromItsOwnColumn(t *testing.T) {
	roundTrip(t, twoLeads.windows(), result.Window{
		Index: 7, Lead: 1, Route: result.RouteICA, Reason: result.ReasonNoisy, Beats: 6, Quality: result.Restored,
	})
	roundTrip(t, twoLeads.detections(), Detection{
		Beat: result.Beat{Sample: 9, Class: 3, Label: result.Ventricular}, STUV: []float32{-4, 5},
	})
	roundTrip(t, twoLeads.ensembles(), result.Ensemble{
		StartS: 60, EndS: 120, Class: 2, Lead: 1, Beats: 5, RIndex: 1, UV: []float32{1, 2, 3},
	})
	roundTrip(t, twoLeads.beatless(), Beatless{Uncaptured, result.Span{StartS: 1.5, EndS: 4}})
}

func TestAQueueSharesNothingWithItsCaller(t *testing.T) {
	chunkOf := func(x float32) *Chunk {
		return &Chunk{
			Windows: []result.Window{{Negentropy: x}}, Beats: []Detection{{STUV: []float32{x}}},
			Ensembles: []result.Ensemble{{UV: []float32{x}}}, Band: Band{First: 3, LeadsUV: [][]float32{{x}}},
		}
	}
	var queue Queue
	for round := range 3 {
		chunk := chunkOf(float32(round))
		queue.Push(chunk)
		chunk.Windows[0].Negentropy, chunk.Beats[0].STUV[0] = 9, 9
		chunk.Ensembles[0].UV[0], chunk.Band.LeadsUV[0][0] = 9, 9
		if !reflect.DeepEqual(queue.Chunks, []*Chunk{chunkOf(float32(round))}) {
			t.Errorf("the queue has %+v", queue.Chunks[0])
		}
		queue.Drop(1)
	}
}

func TestAnnotationsHaveGradesRhythmsAndPacedBeats(t *testing.T) {
	chunk := &Chunk{Samples: base.Between(500, 1500)}
	for i, quality := range []result.Quality{result.Good, result.Good, result.Poor, result.Unreadable} {
		chunk.Windows = append(chunk.Windows, result.Window{Index: int64(1 + i/2), Lead: i % 2, Quality: quality})
	}
	for _, beat := range []result.Beat{
		{Sample: 600, Label: result.Normal, Rhythm: result.RhythmFibrillation},
		{Sample: 999, Label: result.Ventricular, Rhythm: result.RhythmFibrillation},
		{Sample: 1000, Label: result.Unknown, Rhythm: result.RhythmPaced, Paced: true},
	} {
		chunk.Beats = append(chunk.Beats, Detection{Beat: beat})
	}
	var content bytes.Buffer
	file := annotationWriter{AnnotationWriter: wfdb.NewAnnotationWriter(&content), rateHz: 100}
	file.rates.written.Start = 500
	for startS, rhythm := range []result.BeatRhythm{
		6: result.RhythmFibrillation, 7: result.RhythmOscillation, 8: result.RhythmPause, 10: result.RhythmPaced,
	} {
		if rhythm != "" {
			file.ahead = append(file.ahead, result.Episode{Span: result.Span{StartS: float64(startS)}, Rhythm: rhythm})
		}
	}
	if err := errors.Join(file.putChunk(chunk), file.Close()); err != nil {
		t.Fatal(err)
	}
	var got []string
	for reader := wfdb.NewAnnotationReader(&content); ; {
		a, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		got = append(got, fmt.Sprintf("%d%s%s/%d", fixture.Must(a, err).Tick, a.Symbol(), a.Text, a.Subtype))
	}
	want := strings.Fields("0~gg/0 100+(AFIB/0 100N/0 200[/0 200+(VFL/0 300]/0 300+(U/0 " +
		"499V/0 500~pu/35 500+(P/0 500//0")
	if !slices.Equal(got, want) {
		t.Errorf("annotations are %v", got)
	}
}

func TestAReplayHasWhatTheSummaryCounts(t *testing.T) {
	for _, dir := range fixture.Must(filepath.Glob(fixture.File("schema*/*"))) {
		r := fixture.Must(Open(dir, fixture.Must(ReadSummary(dir))))
		for _, part := range []Part{Detected, Labelled} {
			beats, next := 0, r.Samples.Start
			err := r.Replay(t.Context(), part, func(chunk *Chunk) error {
				if chunk.Samples.Start != next || part == Labelled && !(vec.Max(chunk.LeadsUV[0]) > 300) {
					t.Errorf("%s: the chunk %v is out of place, or has no signal", dir, chunk.Samples)
				}
				next = chunk.Samples.End
				for window := range chunk.ByWindow(r.Input.RateHz) {
					beats += len(window.Beats)
				}
				return nil
			})
			if part == Detected {
				beats += r.Review.Added - r.Review.Deleted
			}
			if err != nil || beats != r.Totals.Beats || next != r.Samples.End {
				t.Errorf("%s: %d beats up to sample %d, and the error %v", dir, beats, next, err)
			}
		}
		r.Close()
	}
}

func TestWindowsOfAnotherRecordingAreRefused(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(fixture.File("schema2/part"))); err != nil {
		t.Fatal(err)
	}
	other := fixture.Must(os.ReadFile(fixture.File("schema1/short/windows.parquet")))
	if err := os.WriteFile(filepath.Join(dir, "windows.parquet"), other, 0o666); err != nil {
		t.Fatal(err)
	}
	r := fixture.Must(Open(dir, fixture.Must(ReadSummary(dir))))
	defer r.Close()
	err := r.Replay(t.Context(), Detected, func(*Chunk) error { return nil })
	if err == nil || !strings.Contains(err.Error(), "windows.parquet") {
		t.Errorf("the error is %v", err)
	}
}
