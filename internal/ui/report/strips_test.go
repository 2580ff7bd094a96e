package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/findings"
)

func TestAPauseThatFitsIsShownWhole(t *testing.T) {
	for lengthS, lines := range map[float64]int{2.6: 1, 6.2: 1, 6.5: 2, 20: 3} {
		v := readableDay(result.Event{Kind: result.Pause, StartS: 100, EndS: 100 + lengthS})
		v.chooseStrips()
		s := v.Strips[0]
		endS := s.startS + float64(lines)*stripS
		if len(v.Strips) != 1 || s.lines != lines || s.startS > 99.7 || endS < 100.3+lengthS {
			t.Errorf("a pause of %g s is shown by %+v", lengthS, v.Strips)
		}
	}
}

func TestALongEventShowsItsStartAndItsEnd(t *testing.T) {
	v := readableDay(result.Event{Kind: result.Pause, StartS: 100, EndS: 140})
	v.chooseStrips()
	first, second := v.Strips[0], v.Strips[1]
	if !strings.HasSuffix(first.Title, "its start") || first.startS > 99 || first.startS < 97 ||
		!strings.HasSuffix(second.Title, "its end") || second.startS+stripS < 141 {
		t.Errorf("it is shown by %+v and %+v", first, second)
	}
}

func TestTheReviewersStripsComeFirstAndKeepTheirCaption(t *testing.T) {
	v := readableDay(result.Event{Kind: result.Pause, StartS: 100, EndS: 104})
	v.Review.Strips = []result.Strip{{Span: result.Span{StartS: 500, EndS: 510}, Caption: "Dizzy"}}
	v.Markers = []marker{{Finding: findings.Finding{Event: result.Event{Kind: result.Marker, Text: "Fell"}}}}
	v.Rhythm.Lowest, v.Rhythm.Highest = &result.TimedRate{BPM: 30, AtS: 102}, &result.TimedRate{BPM: 90, AtS: 505}
	v.chooseStrips()
	var titles []string
	for _, s := range v.Strips {
		titles = append(titles, plain(s.Title))
	}
	got := strings.Join(titles, "|")
	if got != "Dizzy|Pause: 4 s; lowest rate: 30 bpm|Marker: Fell|Highest rate: 90 bpm" || v.Strips[0].lines != 2 {
		t.Errorf("%s: %+v", got, v.Strips[0])
	}
}

func TestTheOriginalIsDrawnOnlyWhereCleaningChangedIt(t *testing.T) {
	v := readableDay()
	v.in.Results = &store.Results{Summary: v.Summary}
	e := &excerpt{cleaned: vec.ResizeRows(nil, 4, 7000), original: vec.ResizeRows(nil, 4, 7000)}
	e.windows = []result.Window{
		{Lead: 0, Route: result.RouteNone}, {Lead: 1, Route: result.RouteICA}, {Lead: 2, Route: result.RouteNone},
		{Index: 2, Lead: 0, Route: result.RouteSWT}, {Lead: 3, Route: result.RouteSWT},
	}
	for i := range 7000 {
		hum, drift := 100*float32(i/10%2), float32(i)/10
		e.original[0][i], e.original[1][i], e.original[3][i] = hum, hum, drift
	}
	e.cleaned[2][10] = vec.NaN()
	for lead, want := range []bool{false, true, true, false} {
		if v.wasChanged(e, lead, base.Between(0, 7000)) != want {
			t.Errorf("lead %d is not %v", lead, want)
		}
	}
}

func TestBeatsOfNoDrawnClassAreCounted(t *testing.T) {
	v := readableDay()
	v.Totals.Labels = map[result.Label]int{result.Normal: 3, result.Ventricular: 40}
	v.in.Overview = new(analysis.Overview)
	if c := v.classes(); plain(c.Others) != "40 V, 3 N" || c.All != c.Others {
		t.Errorf("%+v", c)
	}
}

func TestOfManyMarkersThoseNearAFindingAreDrawn(t *testing.T) {
	v := readableDay(result.Event{Kind: result.Pause, StartS: 2990, EndS: 2994})
	for i := range 40 {
		m := marker{Finding: findings.Finding{Event: result.Event{StartS: float64(100 * i)}, Index: i}}
		v.addNearby(&m)
		v.Markers = append(v.Markers, m)
	}
	v.addMarkers()
	drawn := slices.DeleteFunc(v.Markers, func(m marker) bool { return !m.HasStrip })
	if len(drawn) != markerStrips || drawn[0].Index != 0 || drawn[9].Index != 30 {
		t.Errorf("%+v", drawn)
	}
}
