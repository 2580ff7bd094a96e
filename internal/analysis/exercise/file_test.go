package exercise

import (
	"fmt"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
)

func TestStagesAsPeopleSaveAndTypeThem(t *testing.T) {
	for _, file := range []string{
		"name,start\nRest,0\nStufe ä,90\nRecovery,3690\n",
		"Rest,0:00\nStufe ä,1:30\nRecovery,1:01:30",
		"\uFEFFsep=;\r\nBruce test, ward 3\r\n\r\n" +
			"Stage;Start (min);Speed\r\nRest;0;\r\nStufe ä;1,5;2,7\r\n;;\r\nRecovery;61,5;0\r\n",
		"Time\tLabel\r0 s\t\"Rest\"\r1.5 min\t Stufe \xE4 \r3690\tRecovery\r",
		"name,start\nRest,0E+00\nStufe ä,9E+01\nRecovery,3.69e3\n",
		"# typed\nRest 0\nStufe ä 1:30\nRecovery 61:30\n",
		"stage,duration\nRest,1:30\nStufe ä,60:00\nRecovery,10\n",
	} {
		stages, _, err := ParseStages([]byte(file))
		var got []string
		for _, stage := range stages {
			got = append(got, fmt.Sprint(stage.Name, " ", stage.StartS))
		}
		if fmt.Sprint(got) != "[Rest 0 Stufe ä 90 Recovery 3690]" {
			t.Errorf("%q gives %q, %v", file, got, err)
		}
	}
}

func TestStagesThatCannotBeReadNameTheLine(t *testing.T) {
	for file, want := range map[string]string{
		"":                                   "no stage",
		"Rest,0\nStage 1,3\nStage 2,6":       "line 2: \"Stage 1\" starts at 3 s",
		"name,start\nRest,soon":              "line 2: \"soon\" is not a time",
		"name;start\nRest;0\nRecovery;1.020": "line 3: \"1.020\" may have",
		"name,start\nRest,0\nStage 1":        "line 3: it lacks",
		"\xCF\xEE\xEA\xEE\xE9,0\nStage 1,90": "save it as UTF-8",
		"Stage 1,120,2.7":                    "line 1: \"Stage 1\" ends before",
		"name,start,bp\nRest,0,80/120":       "line 2: \"80/120\" is not a blood",
		"name,start,watts\nRest,0,high":      "line 2: \"high\" must be a number",
	} {
		if _, _, err := ParseStages([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", file, err)
		}
	}
}

func FuzzParseStages(f *testing.F) {
	f.Add("name;start (min);end\n\"Rest\";0;1,5\nStage 1;2:00\n")
	f.Add("stage,duration\nRest,1:30\nPeak,20 s\n")
	f.Add("name,start,bp,watts,km/h,remark\nRest,0,120/80,25,2.7,none\n")
	f.Fuzz(func(t *testing.T, file string) {
		stages, _, _ := ParseStages([]byte(file))
		for i, stage := range stages {
			isInRange := stage.StartS >= 0 && stage.StartS < 1e12 && stage.EndS < 1e12
			if stage.Name == "" || !isInRange || i > 0 && stage.StartS <= stages[i-1].StartS {
				t.Fatalf("%+v", stages)
			}
		}
	})
}

func TestStagesCarryLoadsPressuresAndRemarks(t *testing.T) {
	file := "Stage;Start;Load (W);Speed (mph);Grade %;BP;Remarks\nRest;0;;;;120/80;\nOne;60;75 W;2,5;12;160/;tired\n"
	stages, _, err := ParseStages([]byte(file))
	want := result.Stage{
		Name: "One", Span: result.Span{StartS: 60}, Load: result.Load{SpeedKmh: 4.02, GradePercent: 12, Watts: 75},
		SystolicMmHg: 160, Remark: "tired",
	}
	if err != nil || stages[0].DiastolicMmHg != 80 || stages[1] != want {
		t.Errorf("%+v, %v", stages, err)
	}
}
