package simulate

import (
	"fmt"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input"
)

// Treadmill returns a twelve-lead Bruce test: two minutes of rest, four stages that take the heart
// to 180 bpm and the ST level to -0.2 mV, and five minutes of recovery.
func Treadmill() Config {
	const startS, stageS, stages, recoveryS = 120, 180, 4, 300
	const stopS = startS + stages*stageS
	c := Config{
		DurationS: stopS + recoveryS, RateHz: 500, Leads: LeadNames, EctopicShare: 0.01, Moving: 3, Seed: 1,
		HeartRate: Profile{
			{startS, 72}, {startS + 60, 100}, {startS + 2*stageS, 135}, {stopS, 180},
			{stopS + 60, 152}, {stopS + 120, 130}, {stopS + recoveryS, 100},
		},
		STShiftUV: Profile{{startS + 2*stageS, 0}, {stopS, -200}, {stopS + 60, -180}, {stopS + recoveryS, -20}},
		Motion:    []result.Span{{StartS: startS, EndS: stopS}},
		Notes:     []input.Annotation{{Text: "Rest"}, {OnsetS: stopS, Text: "Recovery"}},
	}
	for stage, stepsPerMinute := range [stages]float64{92, 108, 126, 152} {
		atS := float64(startS + stage*stageS)
		c.StepRate = append(c.StepRate, Point{atS + 5, stepsPerMinute}, Point{atS + stageS, stepsPerMinute})
		c.Notes = append(c.Notes, input.Annotation{OnsetS: atS, Text: fmt.Sprint("Stage ", stage+1)})
	}
	return c
}
