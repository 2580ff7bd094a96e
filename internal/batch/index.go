package batch

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/ui/findings"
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
	// AFShare is nil too where AF cannot be told.
	AFShare          *float64 `json:"af_share"`
	Supraventricular *float64 `json:"supraventricular_beats"`
	// PacedShare is of the beats. It is nil too where spikes would not show.
	PacedShare *float64 `json:"paced_share"`

	Edits      *float64 `json:"edits"`
	Reviewed   bool     `json:"reviewed"`
	Conclusion string   `json:"conclusion,omitempty"`

	more
}

// more is what only the index's own files have of a row.
type more struct {
	WarningTexts []string `json:"-"`
	// Urgency orders the rows. It is the weight of the foremost concern.
	Urgency [3]float64 `json:"-"`
	// Headlines has the values of headlinesOf.
	Headlines []*float64 `json:"-"`
	// Comments are the header's, if the results keep the patient.
	Comments, Angina, StopReason string `json:"-"`
}

// longPauseS is the pause that guidelines on pacing begin to speak of.
const longPauseS = 3

// These come before any finding.
const (
	notDone = float64(findings.Urgent) + 1 + iota
	hasFailed
)

func rowOf(name string, s result.Summary) Row {
	number := func(n int) *float64 { return new(float64(n)) }
	rhythm := s.Rhythm
	row := Row{
		Record: name, Status: Done, Input: s.Input.AbsolutePath, HasReport: s.Settings.Report,
		DurationS: new(s.Totals.AnalysedS), ReadableShare: new(analysis.ReadableShare(s.Totals)),
		MeanBPM: rhythm.MeanBPM, Beats: number(s.Totals.Beats),
		Ventricular: number(rhythm.Ventricular.Beats), VentricularRuns: number(rhythm.Ventricular.Runs),
		Supraventricular: number(rhythm.Supraventricular.Beats), Oscillations: number(rhythm.Oscillations),
		Warnings: number(len(s.Warnings)), more: more{WarningTexts: s.Warnings,
			Comments: strings.Join(s.Input.Comments, "\n")},
		Edits: number(s.Review.Edits), Reviewed: s.Review.Reviewed, Conclusion: s.Review.Conclusion,
	}
	for _, h := range headlinesOf(s) {
		row.Headlines = append(row.Headlines, h.Value)
	}
	if s.Exercise != nil {
		row.Angina, row.StopReason = string(s.Exercise.Angina), s.Exercise.StopReason
	}
	if s.Settings.KeepPatient && s.Review.Recorded != "" {
		row.Start = s.Review.Recorded
	} else if s.Input.StartKnown {
		row.Start = s.Input.Start
	}
	if s.Totals.Beats > 0 && (rhythm.PacedBeats > 0 || findings.ShowsSpikes(s)) {
		row.PacedShare = new(float64(rhythm.PacedBeats) / float64(s.Totals.Beats))
	}
	if p := rhythm.LongestPause; p != nil {
		row.LongestPauseS = new(base.Milliseconds(p.EndS - p.StartS))
	}
	// To count none where nothing can be read would claim too much.
	if s.Totals.ReadableS == 0 && s.Totals.Beats == 0 {
		row.Ventricular, row.VentricularRuns, row.Supraventricular = nil, nil, nil
	}
	// Results of schema 1 were not searched for AF.
	if rhythm.AFShare > 0 || s.SchemaVersion > 1 && findings.WasSought(result.AtrialFibrillation, s) {
		row.AFShare = new(rhythm.AFShare)
	}
	var reasons []string
	for _, c := range findings.Concerns(s, findings.Groups(s)) {
		if c.Group != nil && c.Group[0].Kind == result.Pause && base.Milliseconds(c.Group[0].LengthS()) < longPauseS {
			continue
		}
		if reasons == nil {
			row.Urgency = c.Weight
		}
		reasons = append(reasons, c.Text)
	}
	row.Attention = strings.Join(reasons, "; ")
	return row
}

// Survey returns a row for every recording of an output folder, those that need a look first.
func Survey(outDir string) ([]Row, error) { return survey(outDir, openRowCache(outDir)) }

func survey(outDir string, cache *rowCache) ([]Row, error) {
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
		if row, err := cache.rowOf(dir); err == nil && folder.IsWhole(dir) {
			if !edits.IsFollowed(dir) {
				row.Attention, row.Reviewed = strings.TrimSuffix(edits.ChangedByHand+"; "+row.Attention, "; "), false
			}
			rows = append(rows, row)
		} else {
			rows = append(rows, Row{
				Record: file.Name(), Status: Missing, Input: input, Attention: "its files were changed or removed",
				more: more{Urgency: [3]float64{notDone}},
			})
		}
	}
	for _, e := range pending {
		row := Row{
			Record: e.Name, Status: Missing, Input: e.Input, Attention: "not done yet",
			more: more{Urgency: [3]float64{notDone}},
		}
		if e.Error != "" {
			row.Status = Failed
			row.Error = e.Error
			row.Attention = "failed"
			row.Urgency[0] = hasFailed
		}
		rows = append(rows, row)
	}
	slices.SortFunc(rows, func(a, b Row) int {
		return cmp.Or(slices.Compare(b.Urgency[:], a.Urgency[:]), cmp.Compare(a.Record, b.Record),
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
