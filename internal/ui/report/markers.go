package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/ui/findings"
	"github.com/holter-ica/holter/internal/ui/page"
)

const (
	// mostMarkers bounds the table, since some recorders write a note every minute.
	mostMarkers = 100
	// momentS is how far on either side of a marker its rhythm is read.
	momentS = 5
	// reactionS is how long a patient may take to press the button, after a faint for one.
	reactionS = 60
)

// marker is a button press or a note of the input, with what the heart did then.
type marker struct {
	findings.Finding
	Rhythm string
	// Nearby names the worst finding of the minute before it, if there is one.
	Nearby string
	// weight is higher the more urgent the findings around it are, and 0 if there are none.
	weight findings.Urgency
}

func (v *view) readMarkers() error {
	for i, e := range v.Events {
		if e.Kind != result.Marker {
			continue
		}
		if len(v.Markers) == mostMarkers {
			v.UnshownMarkers++
			continue
		}
		results := v.in.Results
		span := base.SpanOf(result.Span{StartS: max(0, e.StartS-momentS), EndS: e.StartS + momentS}, v.Input.RateHz)
		window := results.WindowOf(base.Samples(max(0, e.StartS), v.Input.RateHz))
		beats, beatsErr := results.Beats(span.Start, span.End)
		windows, err := results.Windows(window, window+1)
		if err = cmp.Or(err, beatsErr); err != nil {
			return err
		}
		m := marker{Finding: findings.Finding{Event: e, Index: i}, Rhythm: v.rhythmAt(e.StartS, beats, windows)}
		v.addNearby(&m)
		v.Markers = append(v.Markers, m)
	}
	return nil
}

var rhythmNames = map[result.BeatRhythm]string{
	result.RhythmVentricularRun: "Ventricular run", result.RhythmFibrillation: "Atrial fibrillation",
	result.RhythmPaced: "Paced", result.RhythmSupraventricularRun: "Supraventricular run",
	result.RhythmBigeminy: "Bigeminy", result.RhythmTrigeminy: "Trigeminy",
	result.RhythmFlutter: "Atrial flutter", result.RhythmAVBlock: "AV block",
	result.RhythmUndetermined: "Too noisy to name",
}

// rhythmAt describes a moment by the beats around it, and by its window in each lead.
func (v *view) rhythmAt(atS float64, beats []result.Beat, windows []result.Window) string {
	holds := func(startS, endS float64) bool { return startS <= atS && atS < endS }
	for _, kind := range []result.EventKind{result.Oscillation, result.Silence, result.Pause, result.PossiblePause} {
		if slices.ContainsFunc(v.group(kind), func(f findings.Finding) bool { return holds(f.StartS, f.EndS) }) {
			return v.group(kind).Title()
		}
	}
	switch {
	case slices.ContainsFunc(v.Review.Artifact, func(s result.Span) bool { return holds(s.StartS, s.EndS) }):
		return "Marked as artifact"
	case !slices.ContainsFunc(windows, func(w result.Window) bool { return w.Quality != result.Unreadable }):
		return "Unreadable"
	case len(beats) == 0:
		return "No beat was found"
	}
	var intervals, sumMs float64
	labels := map[result.Label]int{}
	for _, b := range beats {
		labels[b.Label]++
		if !vec.IsNaN(b.RRMs) {
			intervals++
			sumMs += float64(b.RRMs)
		}
	}
	distance := func(b result.Beat) float64 { return math.Abs(float64(b.Sample)/v.Input.RateHz - atS) }
	nearest := slices.MinFunc(beats, func(a, b result.Beat) int { return cmp.Compare(distance(a), distance(b)) })
	name := rhythmNames[nearest.Rhythm]
	if name == "" && 2*labels[result.Normal] >= len(beats) {
		name = "Normal beats"
	}
	parts := []string{cmp.Or(name, "Ectopic or unknown beats")}
	if intervals > 0 {
		parts = append(parts, withUnit(0, new(60_000*intervals/sumMs), "bpm"))
	}
	for _, label := range []result.Label{result.Ventricular, result.Supraventricular} {
		if n := labels[label]; n > 0 {
			parts = append(parts, strings.ReplaceAll(page.Plural(n, string(label)+" beat"), " ", "\u00A0"))
		}
	}
	return strings.Join(parts, ", ")
}

// addNearby does not repeat the kind that the marker's rhythm names.
func (v *view) addNearby(m *marker) {
	var worst *findings.Finding
	for _, g := range v.Found {
		i := slices.IndexFunc(g, func(f findings.Finding) bool {
			return f.StartS <= m.StartS+momentS && f.EndS >= m.StartS-reactionS
		})
		if i < 0 {
			continue
		}
		m.weight = max(m.weight, g[i].Urgency+1)
		if !strings.HasPrefix(m.Rhythm, g.Title()+",") && (worst == nil || g[i].Urgency > worst.Urgency) {
			worst = &g[i]
		}
	}
	if worst != nil {
		m.Nearby = fmt.Sprintf("%s, from %s", worst.Title(), v.Clock.At(worst.StartS))
	}
}
