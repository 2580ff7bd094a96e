package viewer

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"net/http/httptest"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func serveWalk(t *testing.T) *Server {
	out := t.TempDir()
	fixture.Must(holter.CleanFile(t.Context(), fixture.File("walk.edf"), out, holter.Options{NoReport: true}))
	s := New(filepath.Clean(out))
	t.Cleanup(s.Close)
	return s
}

func ask[Answer reply](t *testing.T, s *Server, path string) (answer Answer) {
	t.Helper()
	w := httptest.NewRecorder()
	s.ServeHTTP(w, httptest.NewRequest("GET", "http://localhost/api/"+path+"&record=walk", nil))
	if err := json.Unmarshal(w.Body.Bytes(), &answer); err != nil {
		t.Fatalf("%s: %d %s", path, w.Code, w.Body)
	}
	return answer
}

func unpacked(trace []byte) []float32 {
	x := make([]float32, len(trace)/4)
	fixture.Must(binary.Decode(trace, binary.LittleEndian, x))
	return x
}

func TestEveryZoomKeepsTheExtremes(t *testing.T) {
	s := serveWalk(t)
	var strides []int64
	var finest view
	for _, columns := range []int{8000, 700, 50} {
		v := ask[view](t, s, fmt.Sprint("view?from=0&to=120&columns=", columns))
		if strides = append(strides, v.Stride); len(strides) == 1 {
			finest = v
		}
		for k := range v.Traces {
			got, want := unpacked(v.Traces[k]), unpacked(finest.Traces[k])
			if slices.Min(got) != slices.Min(want) || slices.Max(got) != slices.Max(want) || slices.Max(got) < 100 {
				t.Errorf("trace %d in %d columns spans %g to %g µV", k, columns, slices.Min(got), slices.Max(got))
			}
		}
	}
	// The first is read from the samples, and the others from the overview.
	if !slices.Equal(strides, []int64{3, 32, 576}) {
		t.Error("strides", strides)
	}
}

func TestFindVisitsEveryEctopicBeatBothWays(t *testing.T) {
	s := serveWalk(t)
	var wantS []float64
	for _, b := range ask[view](t, s, "view?from=0&to=120&columns=100").Beats {
		if b.Label == "V" || b.Label == "S" {
			wantS = append(wantS, float64(b.Sample)/250)
		}
	}
	walk := func(fromS float64, direction string) (foundS []float64) {
		for at := &fromS; len(foundS) <= len(wantS); foundS = append(foundS, *at) {
			at = ask[*float64](t, s, fmt.Sprint("find?what=ectopic&from=", *at, direction))
			if at == nil {
				break
			}
		}
		return foundS
	}
	forth, back := walk(0, ""), walk(120, "&back")
	slices.Reverse(back)
	if len(wantS) < 2 || !slices.Equal(forth, wantS) || !slices.Equal(back, wantS) {
		t.Errorf("found %v and %v, want %v", forth, back, wantS)
	}
}

func TestEnvelopeIgnoresInvalidSamples(t *testing.T) {
	nan := float32(math.NaN())
	e := newEnvelopes(1, 2)[0]
	e.include(0, []float32{nan, 3, -2, nan, 1, 1, 1, 1, 1})
	e.include(1, []float32{nan})
	if got := fmt.Sprint(e); got != "[-2 3 NaN NaN]" {
		t.Error(got)
	}
}

func TestTheMinuteHasItsMarksAtAnyTime(t *testing.T) {
	s := serveWalk(t)
	for _, from := range []string{"-50", "30", "9000"} {
		if html := ask[string](t, s, "minute?from="+from); strings.Count(html, `class="other"`) != 4 {
			t.Errorf("at %s s: %.300s", from, html)
		}
	}
}

func TestOnlyThePagesOwnRequestCanEdit(t *testing.T) {
	s := serveWalk(t)
	const own, conclude = "http://localhost:1", `[{"action":"conclusion","text":"seen"}]`
	for _, c := range []struct {
		path, origin, body string
		status, edits      int
	}{
		{"/", own, conclude, 403, 0},
		{"/key-guess/", own, conclude, 403, 0},
		{s.Path(), "", conclude, 403, 0},
		{s.Path(), "http://localhost:2", conclude, 403, 0},
		{s.Path(), own, `[{"action":"conclusion","txet":"seen"}]`, 422, 0},
		{s.Path(), own, `[{"action":"conclusion","text":"seen","revision":"earlier"}]`, 409, 0},
		{s.Path(), own, conclude, 200, 1},
	} {
		w := httptest.NewRecorder()
		r := httptest.NewRequest("POST", own+c.path+"api/edit?record=walk", strings.NewReader(c.body))
		r.Header.Set("Origin", c.origin)
		s.ServeHTTP(w, r)
		if d := ask[description](t, s, "record?"); w.Code != c.status || len(d.Edits) != c.edits || d.CanEdit {
			t.Errorf("%+v: %d %s, and %d edits", c, w.Code, w.Body, len(d.Edits))
		}
	}
}

func TestThePlotsAndTheGalleryAgreeWithTheBeats(t *testing.T) {
	s := serveWalk(t)
	beats := ask[view](t, s, "view?from=0&to=120&columns=100").Beats
	var labels string
	for _, b := range beats {
		labels += string(b.Label)
	}
	trend := ask[trend](t, s, "trend?columns=1")
	ventricular := strings.Count(labels, "V")
	if bpm := unpacked(trend.MeanBPM)[0]; math.Abs(float64(bpm)-float64(len(beats))/2) > 1 ||
		int(unpacked(trend.Ectopic)[0]) != ventricular {
		t.Errorf("%g bpm and %v ectopic beats for %s", bpm, unpacked(trend.Ectopic), labels)
	}
	if got := ask[points](t, s, "intervals?from=0&to=120&columns=2000").Labels; got != labels[1:] {
		t.Errorf("the interval plot has %s, want %s", got, labels[1:])
	}
	page := ask[sheet](t, s, "sheet?from=0&to=120&lines=4&columns=300")
	whole := unpacked(ask[view](t, s, "view?from=0&to=120&columns=8000").Traces[1])
	if uv := unpacked(page.Envelope); page.Beats.Labels != labels || len(uv) != 2*4*300 ||
		slices.Max(uv) != slices.Max(whole) {
		t.Errorf("the page has %s, in %d values up to %g µV", page.Beats.Labels, len(uv), slices.Max(uv))
	}
	first := ask[description](t, s, "record?").Classes[0]
	traces := ask[overlay](t, s, fmt.Sprint("overlay?label=V&class=", first.Class)).Traces
	if first.Label != "V" || first.Beats == 0 || len(traces) != first.Beats {
		t.Errorf("the first card is %+v, with %d traces", first, len(traces))
	}
}

func TestAConcernThatIsNoEventIsShown(t *testing.T) {
	s := serveWalk(t)
	artifact := result.Edit{Action: result.MarkArtifact, Span: result.Span{StartS: 20, EndS: 100}}
	before := ask[description](t, s, "record?").Concerns
	fixture.Must(holter.Edit(t.Context(), filepath.Join(s.outDir, "walk"), artifact))
	after := ask[description](t, s, "record?").Concerns
	if len(before) != 0 || len(after) != 1 || !strings.Contains(after[0], "unreadable") {
		t.Errorf("the concerns are %q, and %q once most is artifact", before, after)
	}
}

func TestRequestsAreAnsweredWhileEditsReplaceTheFolder(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows renames no folder with an open file")
	}
	s := serveWalk(t)
	fixture.Must(holter.CleanFile(t.Context(), fixture.File("walk.edf"), s.outDir, holter.Options{})) // for a report
	const editCount = 30
	edited := make(chan error, 1)
	go func() {
		var err error
		for i := 0; i < editCount && err == nil; i++ {
			edit := result.Edit{Action: "conclusion", Text: fmt.Sprint(i)}
			_, err = holter.Edit(t.Context(), filepath.Join(s.outDir, "walk"), edit)
		}
		edited <- err
	}()
	for len(edited) == 0 {
		for _, path := range []string{"api/find?what=beat", "report?"} {
			w := httptest.NewRecorder()
			s.ServeHTTP(w, httptest.NewRequest("GET", "http://localhost/"+path+"&record=walk", nil))
			if w.Code != 200 {
				t.Errorf("%s: %d %s", path, w.Code, w.Body)
			}
		}
	}
	if err := <-edited; err != nil {
		t.Fatal(err)
	}
	if got := ask[description](t, s, "record?").Review.Conclusion; got != fmt.Sprint(editCount-1) {
		t.Errorf("the conclusion is %q, and not the last one", got)
	}
}
