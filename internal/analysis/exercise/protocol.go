package exercise

import (
	"cmp"
	"fmt"
	"math"
	"regexp"

	"github.com/holter-ica/holter/holter/result"
)

// ProtocolNames lists what ParseProtocol takes, for messages.
const ProtocolNames = "bruce, modified-bruce, cornell, naughton, bicycle:25+25/2 (watts at first, " +
	"watts more per stage, minutes per stage) or ramp:20 (watts more per minute; ramp:25+20 begins at 25)"

// Protocol is a series of stages of one length.
type Protocol struct {
	stageS float64
	// stages have their names and loads.
	stages []result.Stage
	// before is the load that the first stage rises from.
	before result.Load
}

func kmh(mph float64) float64 { return math.Round(160.9344*mph) / 100 }

type belt struct{ mph, gradePercent float64 }

var bruce = []belt{{1.7, 10}, {2.5, 12}, {3.4, 14}, {4.2, 16}, {5, 18}, {5.5, 20}, {6, 22}}

func treadmill(stageS float64, names []string, belts ...belt) Protocol {
	p := Protocol{stageS: stageS}
	for i, b := range belts {
		name := fmt.Sprint("Stage ", i+1-len(names))
		if i < len(names) {
			name = names[i]
		}
		load := result.Load{SpeedKmh: kmh(b.mph), GradePercent: b.gradePercent}
		p.stages = append(p.stages, result.Stage{Name: name, Load: load})
	}
	return p
}

var treadmills = map[string]Protocol{
	"bruce": treadmill(180, nil, bruce...),
	"modified-bruce": treadmill(180, []string{"Stage 0", "Stage 1/2"},
		append([]belt{{1.7, 0}, {1.7, 5}}, bruce...)...),
	"cornell": treadmill(120, nil, []belt{
		{1.7, 0}, {1.7, 5}, {1.7, 10}, {2.1, 11}, {2.5, 12}, {3, 13}, {3.4, 14}, {3.8, 15}, {4.2, 16}, {4.6, 17},
		{5, 18},
	}...),
	"naughton": treadmill(120, nil, []belt{{1, 0}, {2, 0}, {2, 3.5}, {2, 7}, {2, 10.5}, {2, 14}, {2, 17.5}}...),
}

var (
	bicyclePattern = regexp.MustCompile(`^bicycle:(\d{1,3})\+([1-9]\d{0,2})/([1-9])$`)
	rampPattern    = regexp.MustCompile(`^ramp:(?:(\d{1,3})\+)?([1-9]\d?(?:\.\d)?)$`)
)

// ParseProtocol returns the protocol of a name, or false.
func ParseProtocol(name string) (Protocol, bool) {
	if m := bicyclePattern.FindStringSubmatch(name); m != nil {
		return bicycle("Stage", 60*decimal(m[3]), decimal(m[1]), decimal(m[2])), true
	}
	if m := rampPattern.FindStringSubmatch(name); m != nil {
		// A minute of a ramp has the load that is reached at its end.
		p := bicycle("Minute", 60, decimal(m[1])+decimal(m[2]), decimal(m[2]))
		p.before.Watts = decimal(m[1])
		return p, true
	}
	p, ok := treadmills[name]
	return p, ok
}

func bicycle(noun string, stageS, firstWatts, stepWatts float64) Protocol {
	const longestS = 3600
	p := Protocol{stageS: stageS}
	for i := range int(longestS / stageS) {
		load := result.Load{Watts: firstWatts + float64(i)*stepWatts}
		p.stages = append(p.stages, result.Stage{Name: fmt.Sprint(noun, " ", i+1), Load: load})
	}
	return p
}

// withMETs estimates the METs of a load that has none, by the metabolic equations of the American College of
// Sports Medicine. They hold for a steady state without handrails. A bicycle needs the weight.
func withMETs(load result.Load, weightKg float64) result.Load {
	const restUptake, runningKmh = 3.5, 7.9 // ml/kg/min; just under 5 mph
	speed, grade := load.SpeedKmh*1000/60, load.GradePercent/100
	var uptake float64
	switch {
	case load.SpeedKmh >= runningKmh:
		uptake = restUptake + 0.2*speed + 0.9*speed*grade
	case load.SpeedKmh > 0:
		uptake = restUptake + 0.1*speed + 1.8*speed*grade
	case load.Watts > 0 && weightKg > 0:
		uptake = 2*restUptake + 10.8*load.Watts/weightKg
	}
	load.METs = cmp.Or(load.METs, tenths(uptake/restUptake))
	return load
}

// peakLoad returns the highest load of some stages. Of a protocol's last stage, only the share that was
// done counts toward its watts and METs.
func peakLoad(stages []result.Stage, settings result.ExerciseSettings) (peak result.Load) {
	p, hasProtocol := ParseProtocol(settings.Protocol)
	before := withMETs(p.before, settings.WeightKg)
	for _, stage := range stages {
		load := stage.Load
		if stage.Phase != result.Exertion {
			continue
		}
		if hasProtocol {
			// By the protocol's own clock, since the analysed span may begin within a stage.
			done := 1 - math.Mod(p.stageS-math.Mod(stage.EndS-settings.StartS, p.stageS), p.stageS)/p.stageS
			load.Watts = math.Round(before.Watts + done*(load.Watts-before.Watts))
			if load.METs > 0 {
				from := max(1, before.METs)
				load.METs = tenths(from + done*(load.METs-from))
			}
			before = stage.Load
		}
		if load.METs >= peak.METs && load.Watts >= peak.Watts {
			peak = load
		}
	}
	return peak
}

func tenths(x float64) float64 { return math.Round(10*x) / 10 }
