package fit

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/lab/bench"
	"github.com/holter-ica/holter/internal/lab/ec57"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// outcome is what the product says of a record, with weights that never saw its patient.
type outcome struct {
	source
	score          ec57.Score
	hours, afShare float64
}

// trial is the default method with other weights than the embedded ones.
type trial struct {
	holter.Auto
	model    *labels.Model
	detector detect.Model
}

func (t trial) Detector() detect.Model { return t.detector }

func (t trial) Model() *labels.Model { return t.model }

func scoreFold(ctx context.Context, method trial, sources []source, fold int) ([]outcome, error) {
	return inParallel(ctx, len(sources), func(ctx context.Context, i int) ([]outcome, error) {
		if sources[i].fold != fold || sources[i].knowledge == ventricularRhythms {
			return nil, nil
		}
		o, err := outcomeOf(ctx, method, sources[i])
		return []outcome{o}, err
	})
}

func outcomeOf(ctx context.Context, method trial, s source) (o outcome, err error) {
	r, err := stress.Load(s.path+".hea", 0, 0)
	if err != nil {
		return o, err
	}
	recording, err := holter.Open(s.path + ".hea")
	if err != nil {
		return o, err
	}
	defer func() { err = errors.Join(err, recording.Close()) }()
	var beats []result.Beat
	keep := func(final []result.Beat) error {
		beats = append(beats, final...)
		return nil
	}
	summary, err := recording.Clean(ctx, holter.Options{Method: method, Jobs: 1, FinalBeats: keep}, nil)
	if err != nil {
		return o, err
	}
	period := ec57.Period{RateHz: r.RateHz, Samples: r.Len()}
	o = outcome{source: s, hours: summary.Input.DurationS / 3600, afShare: summary.Rhythm.AFShare}
	o.score = ec57.Compare(r.Marks, ec57.Marks(beats, summary.Events, r.RateHz), period)
	if s.knowledge == beatsAlone {
		clear(o.score[ec57.AFEpisodes : ec57.AFDuration+1])
	}
	return o, nil
}

// misleads reports whether a count of ectopic beats is off by over a quarter and by over 60 an hour,
// or the time in fibrillation by over 15 % of the record.
func (o outcome) misleads() bool {
	const countShare, beatsAnHour, timeShare = 0.25, 60, 0.15
	off := func(k ec57.Kind) float64 { return math.Abs(o.score[k].PPV.Total - o.score[k].Se.Total) }
	for _, k := range []ec57.Kind{ec57.VEB, ec57.SVEB} {
		if off(k) > max(beatsAnHour*o.hours, countShare*o.score[k].Se.Total) {
			return true
		}
	}
	return off(ec57.AFDuration) > timeShare*3600*o.hours
}

func tablesOf(outcomes []outcome) []bench.Table {
	beats := bench.Table{
		Name: "labels", Title: "whole records by EC57, out of fold; Se and +P in %", Keys: []string{"database"},
		Figures: strings.Fields("records v_se v_ppv s_se s_ppv af_se af_ppv false_v_a_day false_s_a_day misleading"),
	}
	worst := bench.Table{
		Name: "misleading", Title: "the records whose report misleads", Keys: []string{"database", "record"},
		Figures: strings.Fields("v_true v_said s_true s_said af_true_s af_said_s"),
	}
	strips := bench.Table{
		Name: "strips", Title: "records with one rhythm, out of fold; AF if over half is reported so",
		Keys: []string{"database"}, Figures: strings.Fields("with_af without sensitivity specificity"),
	}
	for i, d := range databases {
		own := slices.DeleteFunc(slices.Clone(outcomes), func(o outcome) bool { return o.database != &databases[i] })
		if len(own) == 0 {
			continue
		}
		if d.knowledge == oneVerdict {
			strips.Rows = append(strips.Rows, stripRow(own))
			continue
		}
		beats.Rows = append(beats.Rows, beatRow(own))
		for _, o := range own {
			if o.misleads() {
				worst.Rows = append(worst.Rows, recordRow(o))
			}
		}
	}
	return []bench.Table{beats, strips, worst}
}

var reportedKinds = []ec57.Kind{ec57.VEB, ec57.SVEB, ec57.AFDuration}

func beatRow(outcomes []outcome) bench.Row {
	var gross ec57.Score
	var days, misleading float64
	for _, o := range outcomes {
		gross = ec57.Gross(gross, o.score)
		days += o.hours / 24
		misleading += float64(yesIf(o.misleads()))
	}
	figures := []float64{float64(len(outcomes))}
	for _, k := range reportedKinds {
		figures = append(figures, gross[k].Se.Percent(), gross[k].PPV.Percent())
	}
	for _, k := range []ec57.Kind{ec57.VEB, ec57.SVEB} {
		figures = append(figures, (gross[k].PPV.Total-gross[k].PPV.Hits)/days)
	}
	return bench.Row{Keys: []string{outcomes[0].name}, Figures: append(figures, misleading)}
}

func recordRow(o outcome) bench.Row {
	row := bench.Row{Keys: []string{o.name, o.record()}}
	for _, k := range reportedKinds {
		row.Figures = append(row.Figures, o.score[k].Se.Total, o.score[k].PPV.Total)
	}
	return row
}

func stripRow(outcomes []outcome) bench.Row {
	var with, without ec57.Ratio
	for _, o := range outcomes {
		group, isAF := &without, o.verdict == allFibrillation
		if isAF {
			group = &with
		}
		group.Total++
		group.Hits += float64(yesIf(o.afShare > 0.5 == isAF))
	}
	figures := []float64{with.Total, without.Total, with.Percent(), without.Percent()}
	return bench.Row{Keys: []string{outcomes[0].name}, Figures: figures}
}
