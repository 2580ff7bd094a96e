package report

import (
	"cmp"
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
	// mostMarkers bounds the input's own in the table, since some recorders write a note every minute, and
	// markerStrips those that get a strip. Every entry of the diary has both.
	mostMarkers, markerStrips = 100, 10
	// momentS is how far on either side of a marker its rhythm is read.
	momentS = 5
	// reactionS is how long a patient may take to press the button, after a faint for one.
	reactionS = 60
	// diaryS is how far from the truth a time may be that a patient reads off a watch and notes later.
	diaryS = 120
)

// marker is a button press, a note of the input or an entry of the diary, with what the heart did then.
type marker struct {
	findings.Finding
	Rhythm string
	// Nearby is the worst finding near it that Rhythm does not name, and met the worst arrhythmia. Either may be nil.
	Nearby, met *findings.Finding
	// hasEctopy is set if there are ectopic beats at its moment, and isUnreadable if that cannot be read.
	hasEctopy, isUnreadable bool
	HasStrip                bool
	// weight is higher the more urgent the findings around it are, and 0 if there are none.
	weight findings.Urgency
}

func (v *view) readMarkers() error {
	own := 0
	for i, e := range v.Events {
		if e.Kind != result.Marker {
			continue
		}
		if !e.Diary {
			if own++; own > mostMarkers {
				v.UnshownMarkers++
				continue
			}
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
		m.isUnreadable = slices.Contains([]string{markedArtifact, unreadable, noBeat}, m.Rhythm) ||
			strings.HasPrefix(m.Rhythm, rhythmNames[result.RhythmUndetermined])
		m.hasEctopy = slices.ContainsFunc(beats, func(b result.Beat) bool {
			return b.Label == result.Ventricular || b.Label == result.Supraventricular
		})
		v.addNearby(&m)
		v.Markers = append(v.Markers, m)
	}
	return nil
}

const markedArtifact, unreadable, noBeat = "Marked as artifact", "Unreadable", "No beat was found"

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
		return markedArtifact
	case !slices.ContainsFunc(windows, func(w result.Window) bool { return w.Quality != result.Unreadable }):
		return unreadable
	case len(beats) == 0:
		return noBeat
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
		name = "Sinus rhythm"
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

func (v *view) addNearby(m *marker) {
	beforeS, afterS := float64(reactionS), float64(momentS)
	if m.Diary {
		beforeS, afterS = diaryS, diaryS
	}
	keepWorse := func(worst **findings.Finding, f *findings.Finding) {
		if *worst == nil || f.Urgency > (*worst).Urgency {
			*worst = f
		}
	}
	for _, g := range v.Found {
		i := slices.IndexFunc(g, func(f findings.Finding) bool {
			return f.StartS <= max(m.StartS, m.EndS)+afterS && f.EndS >= m.StartS-beforeS
		})
		if i < 0 {
			continue
		}
		m.weight = max(m.weight, g[i].Urgency+1)
		if !strings.HasPrefix(m.Rhythm, g.Title()+",") {
			keepWorse(&m.Nearby, &g[i])
		}
		if g[i].IsArrhythmia() {
			keepWorse(&m.met, &g[i])
		}
	}
}

// addMarkers draws the entries of the diary, and those of the input's markers that are near the most urgent findings.
// An arrhythmia that an entry met follows it, unless it has a strip already.
func (v *view) addMarkers() {
	var own []*marker
	for i := range v.Markers {
		if v.Markers[i].HasStrip = v.Markers[i].Diary; !v.Markers[i].Diary {
			own = append(own, &v.Markers[i])
		}
	}
	slices.SortStableFunc(own, func(a, b *marker) int { return cmp.Compare(b.weight, a.weight) })
	for _, m := range own[:min(markerStrips, len(own))] {
		m.HasStrip = true
	}
	for _, m := range v.Markers {
		if !m.HasStrip {
			continue
		}
		s := stripAround(strings.TrimSuffix(m.Title()+" · "+m.Rhythm, " · "), m.StartS, 1)
		s.isMinor = true
		s.Anchor, s.event = v.Anchor(m.Finding), result.Span{StartS: m.StartS, EndS: m.StartS}
		v.Strips = append(v.Strips, s)
		if m.Diary && m.met != nil && m.Nearby == m.met && !v.HasStrip(*m.met) {
			v.addEvent(*m.met, false)
			v.Unshown--
		}
	}
}

// HasStrip reports whether a link to a finding leads somewhere.
func (v *view) HasStrip(f findings.Finding) bool {
	return slices.ContainsFunc(v.Strips, func(s strip) bool { return s.Anchor == v.Anchor(f) })
}
