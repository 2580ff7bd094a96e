package bench

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/lab/ec57"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/wfdb"
)

// database has the scores of some records, by name.
type database struct {
	name    string
	records []string
	scores  []ec57.Score
}

// ec57 scores the final labels and the events of whole records.
func (s *suite) ec57() ([]Table, error) {
	databases, err := s.scoreDatabases()
	if err != nil {
		return nil, err
	}
	return []Table{
		ec57Table("beats", "beats and labels, as bxb counts them", databases, ec57.QRS, ec57.SVEB),
		ec57Table("runs", "couplets, runs of 3 to 5 beats and longer ones, as rxr counts them",
			databases, ec57.VCouplets, ec57.SLongRuns),
		ec57Table("episodes", "atrial and ventricular fibrillation, as epicmp counts them",
			databases, ec57.AFEpisodes, ec57.VFDuration),
	}, nil
}

func (s *suite) scoreDatabases() (databases []database, err error) {
	if s.DataDir == "" && len(s.Records) == 0 {
		d, err := s.scoreSimulated()
		return []database{d}, err
	}
	names := []string{"mitdb", "svdb"}
	if len(s.Records) > 0 {
		names = []string{"own"}
	}
	for _, name := range names {
		d := database{name: name}
		paths := s.Records
		if len(paths) == 0 {
			paths = s.find(name + "/*")
		}
		for _, path := range paths {
			if err := s.scoreFile(&d, path); err != nil {
				return nil, err
			}
		}
		if len(paths) > 0 {
			databases = append(databases, d)
		}
	}
	if len(databases) == 0 {
		return nil, missingError("mitdb or svdb")
	}
	return databases, nil
}

func (s *suite) scoreFile(d *database, path string) (err error) {
	source, err := input.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, source.Close()) }()
	recording, err := holter.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, recording.Close()) }()
	return s.scoreRecording(d, recording, source)
}

// scoreSimulated takes a few patients through the commonest rhythms, after the learning period.
func (s *suite) scoreSimulated() (d database, err error) {
	const patients, episodeS = 4, 40
	d.name = "simulated"
	c := simulate.Config{RateHz: 250, Leads: threeLeads, HeartRate: simulate.Profile{{Value: 70}}, VaryPatient: true}
	c.DurationS = s.LearningS
	for _, rhythm := range []simulate.Rhythm{
		simulate.VentricularPremature, simulate.AtrialPremature, simulate.Couplets, simulate.VentricularTachycardia,
		simulate.IntermittentBlock, simulate.AtrialTachycardia, simulate.SinusArrhythmia, simulate.AtrialFibrillation,
		simulate.Sinus,
	} {
		c.Rhythms = append(c.Rhythms, simulate.Episode{AtS: c.DurationS, Rhythm: rhythm})
		c.DurationS += episodeS
	}
	for c.Seed = 1; c.Seed <= patients; c.Seed++ {
		if err := s.scorePatient(&d, c); err != nil {
			return d, err
		}
	}
	return d, nil
}

func (s *suite) scorePatient(d *database, c simulate.Config) error {
	given, _, err := stress.Simulate(c)
	if err != nil {
		return err
	}
	recording, err := holter.FromSamples(given.Leads, given.Names, given.RateHz)
	if err != nil {
		return err
	}
	simulation, err := simulate.New(c)
	if err != nil {
		return err
	}
	defer simulation.Close()
	truth := simulation.Recording(true)
	truth.Name = fmt.Sprint(c.Seed)
	return s.scoreRecording(d, recording, truth)
}

// scoreRecording analyses a recording, and scores it against the annotations of its source.
func (s *suite) scoreRecording(d *database, recording *holter.Recording, source *input.Recording) error {
	var beats []result.Beat
	keep := func(final []result.Beat) error {
		beats = append(beats, final...)
		return nil
	}
	summary, err := recording.Clean(s.ctx, holter.Options{FinalBeats: keep}, func(result.Chunk) error { return nil })
	if err != nil {
		return err
	}
	rateHz := summary.Input.RateHz
	reference, err := referenceMarks(source, rateHz)
	if err != nil {
		return err
	}
	period := ec57.Period{RateHz: rateHz, Samples: int(base.Samples(source.DurationS, rateHz)), LearningS: s.LearningS}
	score := ec57.Compare(reference, ec57.Marks(beats, summary.Events, rateHz), period)
	if score[ec57.QRS].Se.Total+score[ec57.VFEpisodes].Se.Total == 0 {
		return fmt.Errorf("%s: it has no annotated beat after the learning period of %g s; "+
			"leave it out, or shorten --learning", source.Path, s.LearningS)
	}
	// Where nobody marked the rhythms, AF that is found is not known to be false.
	if !slices.ContainsFunc(reference, func(m stress.Mark) bool { return m.Symbol == "+" }) {
		clear(score[ec57.AFEpisodes : ec57.AFDuration+1])
	}
	d.records = append(d.records, source.Name)
	d.scores = append(d.scores, score)
	return nil
}

// referenceMarks reads WFDB annotations, and those of other formats whose text begins with a WFDB symbol.
func referenceMarks(source *input.Recording, rateHz float64) (marks []stress.Mark, err error) {
	for a, err := range source.Annotations() {
		if err != nil {
			return nil, err
		}
		if a.WFDB.Code == 0 {
			symbol, rest, _ := strings.Cut(a.Text, " ")
			if rest != "" && symbol != "+" {
				continue
			}
			a.WFDB.Code, _ = wfdb.Code(symbol)
			a.WFDB.Text = rest
		}
		marks = append(marks, stress.Mark{
			Sample: int(base.Samples(a.OnsetS, rateHz)), Symbol: a.WFDB.Symbol(), Text: a.WFDB.Text,
			IsBeat: a.WFDB.IsBeat(),
		})
	}
	slices.SortStableFunc(marks, func(a, b stress.Mark) int { return a.Sample - b.Sample })
	return marks, nil
}

// ec57Table has, for each kind in a range, how many the reference has, the sensitivity and the predictivity.
func ec57Table(name, title string, databases []database, first, last ec57.Kind) Table {
	table := newTable(title+"; Se and +P in %", "database record", "")
	table.Name = "ec57-" + name
	for k := first; k <= last; k++ {
		table.Figures = append(table.Figures, k.String(), k.String()+"_se", k.String()+"_ppv")
	}
	add := func(database, record string, counts, score ec57.Score) {
		var figures []float64
		for k := first; k <= last; k++ {
			figures = append(figures, counts[k].Se.Total, score[k].Se.Percent(), score[k].PPV.Percent())
		}
		table.add(keys(database, record), figures...)
	}
	for _, d := range databases {
		for i, score := range d.scores {
			add(d.name, d.records[i], score, score)
		}
		gross := ec57.Gross(d.scores...)
		add(d.name, "gross", gross, gross)
		add(d.name, "average", gross, ec57.Average(d.scores...))
	}
	table.isCount = func(column int) bool { return column%3 == 0 }
	return table
}
