package batch

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/ui/page"
	"github.com/holter-ica/holter/internal/ui/report"
)

// Row is a recording in the index. Its figures are nil unless it is done.
type Row struct {
	Record string `json:"record"`
	Status Status `json:"status"`
	Input  string `json:"input"`
	Error  string `json:"error,omitempty"`
	// Attention says why the recording needs a look, if it does.
	Attention string `json:"attention,omitempty"`
	Start     string `json:"start,omitempty"`
	HasReport bool   `json:"has_report"`

	DurationS       *float64 `json:"duration_s"`
	ReadableShare   *float64 `json:"readable_share"`
	MeanBPM         *float64 `json:"mean_bpm"`
	LongestPauseS   *float64 `json:"longest_pause_s"`
	Beats           *float64 `json:"beats"`
	Ventricular     *float64 `json:"ventricular_beats"`
	VentricularRuns *float64 `json:"ventricular_runs"`
	Oscillations    *float64 `json:"oscillations"`
	Warnings        *float64 `json:"warnings"`

	// urgency orders the rows: by its first figure, and then by its second.
	urgency [2]float64
}

const (
	// longPauseS is the pause that guidelines on pacing begin to speak of.
	longPauseS = 3
	// leastReadable is the share below which a report's figures no longer stand for the whole recording.
	leastReadable = 0.8
)

// The reasons for a look, least urgent first.
const (
	muchUnreadable = iota + 1
	stDeviation
	fibrillation
	failedConduction
	ventricularRun
	longPause
	silence
	oscillation
	notDone
	hasFailed
)

func rowOf(name string, s result.Summary) Row {
	number := func(n int) *float64 { return new(float64(n)) }
	rhythm := s.Rhythm
	readable := analysis.ReadableShare(s.Totals)
	row := Row{
		Record: name, Status: Done, Input: s.Input.AbsolutePath, HasReport: s.Settings.Report,
		DurationS: new(s.Totals.AnalysedS), ReadableShare: &readable, MeanBPM: rhythm.MeanBPM,
		Beats: number(s.Totals.Beats), Ventricular: number(rhythm.Ventricular.Beats),
		VentricularRuns: number(rhythm.Ventricular.Runs), Oscillations: number(rhythm.Oscillations),
		Warnings: number(len(s.Warnings)),
	}
	if s.Input.StartKnown {
		row.Start = s.Input.Start
	}
	var reasons []string
	flag := func(rank, size float64, reason string) {
		reasons = append(reasons, reason)
		if rank > row.urgency[0] {
			row.urgency = [2]float64{rank, size}
		}
	}
	if rhythm.Oscillations > 0 {
		flag(oscillation, *row.Oscillations, "oscillation that may be ventricular fibrillation")
	}
	if p := rhythm.LongestPause; p != nil {
		row.LongestPauseS = new(math.Round(1000*(p.EndS-p.StartS)) / 1000)
		if *row.LongestPauseS >= longPauseS {
			flag(longPause, *row.LongestPauseS, "pause of "+page.Duration(*row.LongestPauseS))
		}
	}
	if run := rhythm.Ventricular.LongestRun; run != nil {
		flag(ventricularRun, float64(run.Beats), fmt.Sprintf("ventricular run of %d beats", run.Beats))
	}
	flagEpisodes(s, flag)
	if e := s.Exercise; e != nil {
		for i, d := range []*result.Depression{(*result.Depression)(e.LargestElevation), e.LargestDepression} {
			if d != nil && d.UV >= exercise.AbnormalUV {
				kind := [...]string{"elevation", "depression"}[i]
				flag(stDeviation, d.UV, fmt.Sprintf("ST %s of %.2f mV in %s", kind, d.UV/1000, d.Lead))
			}
		}
	}
	if readable < leastReadable {
		flag(muchUnreadable, 1-readable, fmt.Sprintf("%.0f %% unreadable", 100*(1-readable)))
	}
	row.Attention = strings.Join(reasons, "; ")
	return row
}

// flagEpisodes flags the most marked event of each kind that needs a look and has no column.
func flagEpisodes(s result.Summary, flag func(rank, size float64, reason string)) {
	ranks := map[result.EventKind]float64{
		result.Silence: silence, result.NoCapture: failedConduction, result.BlockedP: failedConduction,
		result.AtrialFibrillation: fibrillation, result.STElevation: stDeviation, result.STDepression: stDeviation,
	}
	found, _ := report.Findings(s)
	for _, f := range found {
		e := f.Events[0]
		switch rank := ranks[e.Kind]; {
		case rank == 0 || !f.Flagged:
		case rank == stDeviation:
			flag(rank, e.UV, fmt.Sprintf("%s of %.2f mV in %s", f.Name, e.UV/1000, e.Lead))
		case rank == failedConduction:
			flag(rank, float64(len(f.Events)), f.Name)
		default:
			flag(rank, f.TotalS(), f.Name+" for "+page.Duration(f.TotalS()))
		}
	}
}

// Survey returns a row for every recording of an output folder, those that need a look first.
func Survey(outDir string) ([]Row, error) {
	if folder.IsResult(outDir) {
		return nil, fmt.Errorf("%s: it holds one recording's results; name the folder that it lies in", outDir)
	}
	files, err := os.ReadDir(outDir)
	if err != nil {
		return nil, fmt.Errorf("%s: it cannot be listed (%w); name the folder that --out named",
			outDir, errors.Unwrap(err))
	}
	pending := map[string]entry{}
	for _, e := range ledgerOf(outDir).entries() {
		pending[e.Input] = e
	}
	rows := []Row{}
	for _, file := range files {
		dir := filepath.Join(outDir, file.Name())
		input, isResult := folder.InputOf(dir)
		if !isResult || strings.HasPrefix(file.Name(), ".") {
			continue
		}
		if e := pending[input]; e.Error != "" {
			e.Name = file.Name() // the results there are from before the failure
			pending[input] = e
			continue
		}
		delete(pending, input)
		if s, err := store.ReadSummary(dir); err == nil && folder.IsWhole(dir) {
			rows = append(rows, rowOf(file.Name(), s))
		} else {
			rows = append(rows, Row{
				Record: file.Name(), Status: Missing, Input: input, Attention: "its files were changed or removed",
				urgency: [2]float64{notDone},
			})
		}
	}
	for _, e := range pending {
		row := Row{
			Record: e.Name, Status: Missing, Input: e.Input, Attention: "not done yet", urgency: [2]float64{notDone},
		}
		if e.Error != "" {
			row.Status = Failed
			row.Error = e.Error
			row.Attention = "failed"
			row.urgency[0] = hasFailed
		}
		rows = append(rows, row)
	}
	slices.SortFunc(rows, func(a, b Row) int {
		return cmp.Or(slices.Compare(b.urgency[:], a.urgency[:]), cmp.Compare(a.Record, b.Record),
			cmp.Compare(a.Input, b.Input))
	})
	if len(rows) == 0 && !exists(filepath.Join(outDir, StateDir)) {
		return nil, fmt.Errorf("%s: it holds no folders of results; name the folder that --out named", outDir)
	}
	return rows, nil
}

// ResultsIn returns the folders of results in an output folder. Any other path stands for itself.
func ResultsIn(path string) (dirs []string) {
	files, _ := os.ReadDir(path)
	for _, file := range files {
		if dir := filepath.Join(path, file.Name()); !strings.HasPrefix(file.Name(), ".") && folder.IsResult(dir) {
			dirs = append(dirs, dir)
		}
	}
	if len(dirs) == 0 || folder.IsResult(path) {
		return []string{path}
	}
	return dirs
}

// Count returns the number of rows with a status.
func Count(rows []Row, status Status) (n int) {
	for _, row := range rows {
		if row.Status == status {
			n++
		}
	}
	return n
}
