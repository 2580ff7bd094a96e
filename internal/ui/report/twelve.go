package report

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/ui/findings"
	"github.com/holter-ica/holter/internal/ui/page"
)

// twelveS is the time in each of the two columns, which show the same beats.
const twelveS = 3.4

var twelveLeads = [2][6]string{{"I", "II", "III", "aVR", "aVL", "aVF"}, {"V1", "V2", "V3", "V4", "V5", "V6"}}

// addTwelveLeads shows them where they are clearest, and at the worst finding of each kind that they tell more of.
func (v *view) addTwelveLeads() {
	if slices.ContainsFunc(slices.Concat(twelveLeads[0][:], twelveLeads[1][:]), func(name string) bool {
		return !slices.Contains(v.Input.Leads, name)
	}) {
		return
	}
	add := func(title string, centreS float64) {
		v.Strips = append(v.Strips, strip{Title: title, startS: centreS - twelveS/2, isTwelve: true})
	}
	add("Twelve leads, where they are clearest", v.in.Overview.ClearestS)
	for _, kind := range []result.EventKind{result.VentricularRun, result.STElevation, result.STDepression} {
		switch g := v.group(kind); {
		case g == nil:
		case findings.IsST(kind):
			add("Twelve leads at the peak of the largest "+g.Worst().Name(), g.Worst().PeakS)
		default:
			add("Twelve leads at the start of the worst "+g.Worst().Name(), g.Worst().StartS+twelveS/5)
		}
	}
}

func (v *view) drawTwelve(s *strip, e *excerpt) error {
	// Six rows of this much fit a page.
	const columnMM, calibrationMM, mostMM = 90, 11, 20
	startS := max(v.Settings.FromS, min(s.startS, v.Settings.ToS-twelveS))
	if err := v.read(e, startS, twelveS); err != nil {
		return err
	}
	var leads []int
	f := &page.Figure{WidthMM: widthMM, HeightMM: annotationMM, Title: s.Title}
	for row := range twelveLeads[0] {
		var traces [len(twelveLeads)][]float32
		for column, names := range twelveLeads {
			leads = append(leads, slices.Index(v.Input.Leads, names[row]))
			traces[column] = centred(e.cleaned[leads[len(leads)-1]])
		}
		top := f.HeightMM
		above, below := extentMM(mostMM, traces[:]...)
		if row == 0 {
			above = max(above, calibrationMM+3.5)
			f.Calibration(1, top+above)
		}
		f.HeightMM += above + below
		for column, x := range traces {
			leftMM := stripLeftMM + columnMM*float64(column)
			f.Path("cleaned").Trace(x, v.Input.RateHz, leftMM, top+above, top, f.HeightMM)
			f.Label(leftMM, top+3.2, "strong halo", twelveLeads[column][row])
		}
	}
	underlay(f, annotationMM)
	for column := range twelveLeads {
		span := base.SpanOf(result.Span{StartS: startS, EndS: startS + twelveS}, v.Input.RateHz)
		v.labelBeats(f, e.beats, span, stripLeftMM+columnMM*float64(column))
	}
	slices.Sort(leads)
	s.Time, s.Grades, s.Lines = v.Clock.At(startS), v.describeGrades(leads, e.windows), []line{{Cleaned: f}}
	return nil
}
