package exercise

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input"
)

// ProtocolStageS is the length of a stage in both protocols.
const ProtocolStageS = 180

// Protocols has the stages of each treadmill protocol.
var Protocols = map[string][]string{
	"bruce": {"Stage 1", "Stage 2", "Stage 3", "Stage 4", "Stage 5", "Stage 6", "Stage 7"},
	"modified-bruce": {
		"Stage 0", "Stage 1/2", "Stage 1", "Stage 2", "Stage 3", "Stage 4", "Stage 5", "Stage 6", "Stage 7",
	},
}

// course is what the heart rate alone says of a test.
type course struct {
	// The exercise begins at startS and ends at stopS. Neither means anything unless it rose.
	startS, stopS float64
	rose          bool
}

// findCourse takes the exercise to end where the rate leaves its peak, and to begin where it last left its rest.
func (s *Survey) findCourse() (c course) {
	const smoothS, leastRiseBPM, nearPeakBPM, leftRestShare, leftRestBPM = 15, 15, 2, 0.05, 3
	rates := make([]float64, len(s.marks))
	peak := -1
	for bin := range rates {
		centreS := s.binSpan(bin).StartS + BinS/2
		rates[bin] = s.rate(result.Span{StartS: centreS - smoothS, EndS: centreS + smoothS})
		if rates[bin] > 0 && (peak < 0 || rates[bin] > rates[peak]) {
			peak = bin
		}
	}
	if peak < 0 {
		return c
	}
	restBPM := slices.Min(slices.DeleteFunc(slices.Clone(rates[:peak+1]), math.IsNaN))
	first, last := peak, peak
	for first > 0 && !(rates[first-1] <= restBPM+leftRestBPM+leftRestShare*(rates[peak]-restBPM)) {
		first--
	}
	for last+1 < len(rates) && rates[last+1] >= rates[peak]-nearPeakBPM {
		last++
	}
	return course{s.binSpan(max(0, first-1)).StartS, s.binSpan(last).EndS, rates[peak]-restBPM >= leastRiseBPM}
}

// ByHeartRate divides a test into rest, exercise, peak and recovery. It is all rest if the rate never rose.
func (s *Survey) ByHeartRate() (stages []result.Stage, rose bool) {
	const peakS = 30
	c := s.findCourse()
	if !c.rose {
		return []result.Stage{{Name: "Rest", Phase: result.Rest, Span: s.span}}, false
	}
	return []result.Stage{
		{Name: "Exercise", Span: result.Span{StartS: c.startS}},
		{Name: "Peak", Span: result.Span{StartS: max(c.startS+BinS, c.stopS-peakS)}},
		{Name: "Recovery", Span: result.Span{StartS: max(c.startS+2*BinS, c.stopS)}},
	}, true
}

// ByProtocol lays out a protocol. A stopS of 0 means where the heart rate leaves its peak.
func (s *Survey) ByProtocol(protocol string, startS, stopS float64) (stages []result.Stage) {
	if c := s.findCourse(); stopS == 0 && c.rose && c.stopS > startS {
		// The rate is known to a bin or two, and most tests end with a stage.
		const slackS = 2 * BinS
		stopS = c.stopS
		if math.Abs(math.Remainder(stopS-startS, ProtocolStageS)) <= slackS && stopS > startS+slackS {
			stopS -= math.Remainder(stopS-startS, ProtocolStageS)
		}
	}
	stopS = min(cmp.Or(stopS, s.span.EndS), startS+float64(len(Protocols[protocol])*ProtocolStageS))
	for i, name := range Protocols[protocol] {
		if atS := startS + float64(i*ProtocolStageS); atS < stopS {
			stages = append(stages, result.Stage{Name: name, Span: result.Span{StartS: atS}})
		}
	}
	return append(stages, result.Stage{Name: "Recovery", Span: result.Span{StartS: stopS}})
}

var (
	restPattern = regexp.MustCompile(`(?i)^(rest|baseline|pre.?(test|ex)|` +
		`supine|standing|sitting|ruhe|repos|repouso)`)
	recoveryPattern = regexp.MustCompile(`(?i)^(rec\b|recov|cool|post|erholung|r[eé]cup)`)
	exertionPattern = regexp.MustCompile(`(?i)^(start )?(stage|stufe|palier|` +
		`exercise|exer\b|warm.?up|peak|(mod\w* )?bruce|\d+ ?w(atts?)?\b)`)
)

// ByAnnotations returns the stages that a recording's annotations name, if one of them is exercise.
func ByAnnotations(r *input.Recording) (stages []result.Stage, err error) {
	const most = 200
	exerted := false
	for a, err := range r.Annotations() {
		if err != nil {
			return nil, err
		}
		name := strings.TrimSpace(a.Text)
		isExertion := exertionPattern.MatchString(name)
		isStage := isExertion || restPattern.MatchString(name) || recoveryPattern.MatchString(name)
		if isStage && len(stages) < most {
			stages = append(stages, result.Stage{Name: name, Span: result.Span{StartS: a.OnsetS}})
			exerted = exerted || isExertion
		}
	}
	if !exerted {
		return nil, nil
	}
	slices.SortStableFunc(stages, func(a, b result.Stage) int { return cmp.Compare(a.StartS, b.StartS) })
	return stages, nil
}

// Complete fills in what a list of stages in order of time leaves open: the ends, the phases, and a
// rest before the first. It cuts them to a span.
func Complete(stages []result.Stage, span result.Span) (complete []result.Stage, err error) {
	exerted := false
	for i, stage := range stages {
		if stage.EndS == 0 {
			stage.EndS = math.Inf(1)
		}
		if i+1 < len(stages) {
			stage.EndS = min(stage.EndS, stages[i+1].StartS)
		}
		switch isRest := restPattern.MatchString(stage.Name); {
		case stage.Phase != "":
		case recoveryPattern.MatchString(stage.Name), isRest && exerted:
			stage.Phase = result.Recovery
		case isRest:
			stage.Phase = result.Rest
		default:
			stage.Phase = result.Exertion
		}
		exerted = exerted || stage.Phase == result.Exertion
		stage.StartS = max(stage.StartS, span.StartS)
		stage.EndS = min(stage.EndS, span.EndS)
		if stage.EndS-stage.StartS >= 1 {
			complete = append(complete, stage)
		}
	}
	if len(complete) == 0 {
		return nil, fmt.Errorf("no stage lies between %g s and %g s; give times from the recording's start",
			span.StartS, span.EndS)
	}
	if first := complete[0]; first.Phase == result.Exertion && first.StartS-span.StartS >= result.WindowS {
		before := result.Span{StartS: span.StartS, EndS: first.StartS}
		complete = slices.Insert(complete, 0, result.Stage{Name: "Rest", Phase: result.Rest, Span: before})
	}
	if last := complete[len(complete)-1]; last.Phase == result.Exertion && span.EndS-last.EndS >= result.WindowS {
		after := result.Span{StartS: last.EndS, EndS: span.EndS}
		complete = append(complete, result.Stage{Name: "Recovery", Phase: result.Recovery, Span: after})
	}
	return complete, nil
}

// RestOf returns the position of the last stage of rest, or -1.
func RestOf(stages []result.Stage) int {
	rest := -1
	for i, stage := range stages {
		if stage.Phase == result.Rest {
			rest = i
		}
	}
	return rest
}
