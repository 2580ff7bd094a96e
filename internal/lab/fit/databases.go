package fit

import (
	"encoding/csv"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// Folds is the number of groups into which the patients are split.
const Folds = 3

// NoFold is the fold of what belongs to no patient that is ever scored.
const NoFold = -1

// knowledge says what a database's annotators recorded.
type knowledge int

const (
	// beatsAndRhythms marks every beat, and every episode of atrial fibrillation.
	beatsAndRhythms knowledge = iota
	// beatsAlone marks every beat. Some records may be in fibrillation all the same.
	beatsAlone
	// ventricularRhythms marks episodes of ventricular tachycardia and fibrillation, and no beats.
	ventricularRhythms
	// oneVerdict has one rhythm for a whole record.
	oneVerdict
)

// database is a public collection in PhysioNet's layout. Only those whose licence allows it are listed.
type database struct {
	name    string
	folders []string
	knowledge
	credit string
}

var databases = []database{
	{"mitdb", []string{"mitdb", "hard"}, beatsAndRhythms, "MIT-BIH Arrhythmia Database (Moody and Mark)"},
	{"svdb", []string{"svdb"}, beatsAlone, "MIT-BIH Supraventricular Arrhythmia Database (Greenwald)"},
	{"nsrdb", []string{"nsrdb"}, beatsAndRhythms, "MIT-BIH Normal Sinus Rhythm Database"},
	{"cpsc2021", []string{"cpsc2021"}, beatsAndRhythms, "CPSC 2021 (Wang et al.)"},
	{"edb", []string{"edb"}, beatsAndRhythms, "European ST-T Database (Taddei et al.)"},
	{"qtdb", []string{"qtdb"}, beatsAlone, "QT Database (Laguna et al.)"},
	{"stdb", []string{"stdb"}, beatsAlone, "MIT-BIH ST Change Database (Albrecht)"},
	{"vfdb", []string{"vfdb"}, ventricularRhythms, "MIT-BIH Malignant Ventricular Ectopy Database (Greenwald)"},
	{"afpdb", []string{"afpdb"}, oneVerdict, "PAF Prediction Challenge Database (Moody)"},
	{"cinc2017", []string{"cinc2017"}, oneVerdict, "PhysioNet/CinC Challenge 2017 (Clifford et al.)"},
}

const (
	noiseCredit     = "MIT-BIH Noise Stress Test Database (Moody, Muldrow and Mark)"
	intervalsCredit = "MIT-BIH Atrial Fibrillation Database (Moody and Mark); Long-Term AF Database (Petrutiu et al.)"
)

// verdict is the rhythm of a whole record.
type verdict string

// These are the letters of the 2017 challenge. Its noisy strips, "~", are left out.
const (
	allFibrillation verdict = "A"
	allNormal       verdict = "N"
	otherRhythm     verdict = "O"
)

// source is one record of a database.
type source struct {
	*database
	// path has no extension.
	path    string
	fold    int
	verdict verdict
}

func (s source) record() string { return filepath.Base(s.path) }

var firstNumber = regexp.MustCompile(`\d+`)

// numberOf returns the first number in a record's name. Excerpts of a record in other databases keep it.
func numberOf(name string) int {
	number, _ := strconv.Atoi(firstNumber.FindString(name))
	return number
}

// FoldOf returns the fold of a record that is named for its patient's number.
func FoldOf(record string) int { return numberOf(filepath.Base(record)) % Folds }

// recordsIn lists the records of a folder, without their extension.
func recordsIn(dir string) (paths []string) {
	entries, _ := os.ReadDir(dir) // a database that is not there has no records
	for _, entry := range entries {
		if name, isHeader := strings.CutSuffix(entry.Name(), ".hea"); isHeader {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths
}

func exists(file string) bool {
	_, err := os.Stat(file)
	return err == nil
}

// findSources lists the annotated records that a folder of databases holds.
func findSources(dataDir string) (sources []source, err error) {
	for i := range databases {
		d := &databases[i]
		for _, folder := range d.folders {
			found, err := d.sourcesIn(filepath.Join(dataDir, folder))
			if err != nil {
				return nil, err
			}
			sources = append(sources, found...)
		}
	}
	return sources, nil
}

func (d *database) sourcesIn(dir string) (sources []source, err error) {
	records := recordsIn(dir)
	var verdicts map[string]verdict
	if d.name == "cinc2017" && len(records) > 0 {
		if verdicts, err = readVerdicts(filepath.Join(dir, "REFERENCE-v3.csv")); err != nil {
			return nil, err
		}
	}
	for _, record := range records {
		s := source{database: d, path: record}
		number := numberOf(s.record())
		s.fold, s.verdict = number%Folds, verdicts[s.record()]
		if d.name == "afpdb" {
			// A patient has two records. In group p, the second one's continuation is fibrillation.
			s.fold, s.verdict = (number+1)/2%Folds, otherRhythm
			if s.record()[0] == 'p' && number%2 == 0 && strings.HasSuffix(s.record(), "c") {
				s.verdict = allFibrillation
			}
		}
		hasVerdict := s.verdict == allFibrillation || s.verdict == allNormal || s.verdict == otherRhythm
		if hasVerdict || d.knowledge != oneVerdict && exists(record+".atr") {
			sources = append(sources, s)
		}
	}
	return sources, nil
}

func readVerdicts(file string) (map[string]verdict, error) {
	in, err := os.Open(file)
	if err != nil {
		return nil, fmt.Errorf("%w; download it with the strips", err)
	}
	defer in.Close()
	reader := csv.NewReader(in)
	reader.FieldsPerRecord = 2
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w; download it again", file, err)
	}
	verdicts := map[string]verdict{}
	for _, row := range rows {
		verdicts[path.Base(row[0])] = verdict(row[1])
	}
	return verdicts, nil
}
