// Package bench measures the methods on recordings with a known truth, and repeats the papers' experiments.
package bench

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/ec57"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// Config says what to measure.
type Config struct {
	// DataDir has PhysioNet's layout. Without it only synthetic recordings are used.
	DataDir string
	// Records, if any, are annotated recordings to use in place of the MIT-BIH Arrhythmia Database.
	Records []string
	// Experiments and Methods pick by name. Empty means all.
	Experiments, Methods []string
	// LearningS is the start of each record that the experiments beats and ec57 leave unscored.
	LearningS float64
	// Note receives what is running, and what is skipped.
	Note func(message string)
}

type experiment struct {
	name string
	run  func(*suite) ([]Table, error)
}

// single is an experiment that gives one table, under its own name.
func single(name string, run func(*suite) (Table, error)) experiment {
	return experiment{name, func(s *suite) ([]Table, error) {
		table, err := run(s)
		table.Name = name
		return []Table{table}, err
	}}
}

var experiments = []experiment{
	single("stress", (*suite).stressTest),
	single("stages", (*suite).stages),
	single("alternans", (*suite).alternans),
	single("beats", (*suite).beats),
	{"ec57", (*suite).ec57},
	single("strasser", (*suite).strasser),
	single("nagai", (*suite).nagai),
	single("grey", (*suite).grey),
	single("yoon", (*suite).yoon),
	single("limit", (*suite).limit),
}

type namedMethod struct {
	name string
	holter.Method
}

var methods = []namedMethod{
	{"auto", holter.Auto{}}, {"no-guard", holter.Auto{NoGuard: true}}, {"yoon", holter.Yoon{}},
	{"strasser", holter.Strasser{}}, {"nagai", holter.Nagai{}}, {"grey", holter.Grey{}}, {"limit", holter.Limit{}},
}

// Names lists the experiments and the methods.
func Names() (experimentNames, methodNames []string) {
	for _, e := range experiments {
		experimentNames = append(experimentNames, e.name)
	}
	for _, m := range methods {
		methodNames = append(methodNames, m.name)
	}
	return experimentNames, methodNames
}

type suite struct {
	Config
	ctx     context.Context
	methods []namedMethod
}

// missingError says which database an experiment lacks.
type missingError string

func (e missingError) Error() string { return "it needs " + string(e) + " in the folder of --data" }

// Run hands each experiment's table to emit.
func Run(ctx context.Context, c Config, emit func(Table) error) error {
	s := &suite{Config: c, ctx: ctx}
	s.methods = slices.DeleteFunc(slices.Clone(methods), func(m namedMethod) bool {
		return len(c.Methods) > 0 && !slices.Contains(c.Methods, m.name)
	})
	needsNoise := !slices.Equal(c.Experiments, []string{"ec57"})
	if needsNoise && len(c.Records) > 0 && c.DataDir == "" {
		return errors.New("the noise for your records comes from nstdb; name the folder that holds it with --data")
	}
	if _, err := os.Stat(c.DataDir); c.DataDir != "" && err != nil {
		return fmt.Errorf("%s: %w; check the path of --data", c.DataDir, errors.Unwrap(err))
	}
	if needsNoise && c.DataDir != "" && len(s.find("nstdb/em")) == 0 {
		return fmt.Errorf("%s: it has no nstdb/em.hea; "+
			"download the MIT-BIH Noise Stress Test Database into a folder nstdb there", c.DataDir)
	}
	for _, e := range experiments {
		if len(c.Experiments) > 0 && !slices.Contains(c.Experiments, e.name) {
			continue
		}
		c.Note("running " + e.name)
		tables, err := e.run(s)
		if _, missing := errors.AsType[missingError](err); missing && len(c.Experiments) == 0 {
			c.Note(fmt.Sprintf("skipped %s: %v", e.name, err))
			continue
		} else if err != nil {
			return fmt.Errorf("%s: %w", e.name, err)
		}
		for _, table := range tables {
			if err := emit(table); err != nil {
				return err
			}
		}
	}
	return nil
}

// find returns the headers under the data folder that match a pattern.
func (s *suite) find(pattern string) []string {
	if s.DataDir == "" {
		return nil
	}
	paths, _ := fs.Glob(os.DirFS(s.DataDir), pattern+".hea") // the patterns are our own, and valid
	for i := range paths {
		paths[i] = filepath.Join(s.DataDir, paths[i])
	}
	return paths
}

func (s *suite) annotated() []string {
	if len(s.Records) > 0 {
		return s.Records
	}
	return s.find("mitdb/*")
}

// outcome is a whole run, held in memory.
type outcome struct {
	leads   [][]float32
	windows []result.Window
	// marks has the beats with their final labels, and the episodes.
	marks []stress.Mark
	took  time.Duration
}

func cleanRecord(ctx context.Context, r stress.Record, method holter.Method) (o outcome, err error) {
	recording, err := holter.FromSamples(r.Leads, r.Names, r.RateHz)
	if err != nil {
		return o, err
	}
	o.leads = vec.ResizeRows(nil, len(r.Leads), r.Len())
	start := time.Now()
	var beats []result.Beat
	keep := func(final []result.Beat) error {
		beats = append(beats, final...)
		return nil
	}
	summary, err := recording.Clean(ctx, holter.Options{Method: method, FinalBeats: keep}, func(c result.Chunk) error {
		for k, x := range c.LeadsUV {
			copy(o.leads[k][c.FirstSample:], x)
		}
		o.windows = append(o.windows, c.Windows...)
		return nil
	})
	o.took = time.Since(start)
	o.marks = ec57.Marks(beats, summary.Events, r.RateHz)
	return o, err
}
