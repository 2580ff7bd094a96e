package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/page"
)

const (
	stripLeftMM = 10
	stripS      = float64(widthMM-stripLeftMM) / page.MMPerS
	stripLeads  = 3
)

type strip struct {
	Title, Time, Grades string
	Figure              *page.Figure
	startS              float64
	// lead, if not empty, must be among those shown.
	lead string
}

// chooseStrips picks the longest events of each kind, the extremes, and the windows that cleaning changed most.
func (v *view) chooseStrips() {
	around := func(title string, centreS float64, lead string) {
		v.Strips = append(v.Strips, strip{Title: title, startS: centreS - stripS/2, lead: lead})
	}
	for _, f := range v.Found {
		v.Unshown += max(0, len(f.Events)-f.strips)
		for i, e := range f.Events[:min(f.strips, len(f.Events))] {
			title := f.Title() + ", " + describeEvent(e)
			if isST(e.Kind) {
				if i == 0 && e.Text == "" && e.StartS-stripS > v.Settings.FromS {
					around("Before the "+f.Name+" below", max(v.Settings.FromS, e.StartS-60), e.Lead)
				}
				around(strings.TrimSuffix(title+": its peak; "+e.Text, "; "), e.PeakS, e.Lead)
				continue
			}
			const contextS = 1.5
			if e.EndS-e.StartS < stripS-contextS {
				around(title, (e.StartS+e.EndS)/2, "")
				continue
			}
			around(title+": its start", e.StartS+stripS/2-contextS, "")
			if i == 0 && f.Flagged {
				around(title+": its end", e.EndS-stripS/2+contextS, "")
			}
		}
	}
	// In a short recording, the other strips would repeat one another.
	aroundIfNew := func(title string, centreS float64, lead string) {
		i := slices.IndexFunc(v.Strips, func(s strip) bool { return math.Abs(s.startS+stripS/2-centreS) < 2 })
		if i >= 0 && lead == "" {
			v.Strips[i].Title += "; " + strings.ToLower(title)
		} else {
			around(title, centreS, lead)
		}
	}
	if r := v.Rhythm; r.Lowest != nil {
		aroundIfNew(fmt.Sprintf("Lowest rate, %.0f bpm", r.Lowest.BPM), r.Lowest.AtS, "")
		aroundIfNew(fmt.Sprintf("Highest rate, %.0f bpm", r.Highest.BPM), r.Highest.AtS, "")
	}
	if e := v.Exercise; e != nil {
		if d := e.LargestDepression; d != nil && d.UV >= noneUV {
			around("Largest ST depression, in "+d.Lead, d.AtS, d.Lead)
		}
		if d := e.LargestElevation; d != nil && d.UV >= noneUV {
			around("Largest ST elevation, in "+d.Lead, d.AtS, d.Lead)
		}
	}
	for _, w := range v.in.Overview.MostChanged {
		name := v.Input.Leads[w.Lead]
		title := fmt.Sprintf("Changed most: %.0f µV RMS removed from %s", w.RemovedRMSUV, name)
		around(title, (float64(w.Index)+0.5)*result.WindowS, name)
	}
	if len(v.Strips) == 0 {
		around("The middle of the recording", (v.Settings.FromS+v.Settings.ToS)/2, "")
	}
}

func (v *view) drawStrips() error {
	v.chooseStrips()
	for i := range v.Strips {
		if err := v.draw(&v.Strips[i]); err != nil {
			return err
		}
	}
	return nil
}

// pickLeads returns the wanted lead, and those that are most readable. Among equals it prefers II, V2 and
// V5, which see most of the heart.
func (v *view) pickLeads(wanted string, windows []result.Window) (leads []int) {
	merit := make([]int, len(v.Input.Leads))
	for i, w := range windows {
		merit[i%len(merit)] -= 2 * max(0, slices.Index(store.Qualities, w.Quality)-1)
	}
	for lead, name := range v.Input.Leads {
		leads = append(leads, lead)
		if name == wanted {
			merit[lead] = math.MaxInt32
		} else if slices.Contains([]string{"II", "V2", "V5"}, name) {
			merit[lead]++
		}
	}
	slices.SortStableFunc(leads, func(a, b int) int { return merit[b] - merit[a] })
	return slices.Sorted(slices.Values(leads[:min(stripLeads, len(leads))]))
}

func (v *view) draw(s *strip) error {
	results, rateHz := v.in.Results, v.Input.RateHz
	// A strip begins on a large square, so that whole seconds fall on the grid.
	fractionS := float64(v.Clock.Start.Nanosecond()) / 1e9
	s.startS = max(v.Settings.FromS, math.Round(5*(min(s.startS, v.Settings.ToS-stripS)+fractionS))/5-fractionS)
	first := base.Samples(s.startS, rateHz)
	end := max(first+1, min(results.Samples.End, first+int64(stripS*rateHz)))
	original := vec.ResizeRows(nil, len(v.Input.Leads), int(end-first))
	cleaned := vec.ResizeRows(nil, len(v.Input.Leads), int(end-first))
	beats, beatsErr := results.Beats(first, end)
	windows, err := results.Windows(results.WindowOf(first), results.WindowOf(end-1)+1)
	err = cmp.Or(err, beatsErr, results.Cleaned(cleaned, first), v.in.Original.Read(original, first))
	if err != nil {
		return err
	}
	const headMM, footMM, mostMM = 4, 4, 20
	f := &page.Figure{WidthMM: widthMM, HeightMM: headMM, Title: s.Title}
	var grades []string
	for _, lead := range v.pickLeads(s.lead, windows) {
		for k, class := range []string{"original", "cleaned"} {
			if class == "original" && v.OriginalNote != "" {
				continue
			}
			x := centred([][]float32{original[lead], cleaned[lead]}[k])
			above, below := extentMM(mostMM, x)
			top := f.HeightMM
			above = max(above, 5)
			if k == 1 && len(grades) == 0 {
				above = max(above, 15)
				f.Calibration(1, top+above)
			}
			f.HeightMM += above + below
			f.Path(class).Trace(x, rateHz, stripLeftMM, top+above, top, f.HeightMM)
			f.Label(0.7, top+3.2, "halo", shorten(v.Input.Leads[lead], 16)+" "+class)
		}
		var own []string
		for i := lead; i < len(windows); i += len(v.Input.Leads) {
			own = append(own, string(windows[i].Quality))
		}
		grades = append(grades, v.Input.Leads[lead]+" "+strings.Join(slices.Compact(own), ", then "))
	}
	traces := f.Paths
	f.Paths = nil
	f.Paper(headMM)
	f.Paths = append(f.Paths, traces...)
	f.HeightMM += footMM
	for _, beat := range beats {
		class := "middle strong"
		if beat.Label == result.Normal {
			class = "middle muted"
		}
		f.Label(stripLeftMM+float64(beat.Sample-first)/rateHz*page.MMPerS, headMM-1, class, string(beat.Label))
	}
	for atS := math.Ceil(s.startS+fractionS) - fractionS; atS < s.startS+stripS-0.3; atS++ {
		label := v.Clock.Time(atS).Format(time.TimeOnly)
		f.Label(stripLeftMM+(atS-s.startS)*page.MMPerS, f.HeightMM-0.8, "middle muted", label)
	}
	s.Time = v.Clock.At(s.startS)
	s.Grades = strings.Join(grades, " · ")
	s.Figure = f
	return nil
}
