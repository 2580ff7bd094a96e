package fit

import (
	"encoding/csv"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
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
	// alarmVerdict says whether a bedside alarm near the record's end was true.
	alarmVerdict
	// signalAlone marks nothing of use, but the hearts neither race nor rest.
	signalAlone
)

// database is a public collection in PhysioNet's layout. Only those whose licence allows it are listed.
type database struct {
	name    string
	folders []string
	knowledge
	// share is its weight among the examples of the waveform net.
	share  float64
	credit string
}

var databases = []database{
	{"mitdb", []string{"mitdb", "hard"}, beatsAndRhythms, 0.16, "MIT-BIH Arrhythmia Database (Moody and Mark)"},
	{"svdb", []string{"svdb"}, beatsAlone, 0.17, "MIT-BIH Supraventricular Arrhythmia Database (Greenwald)"},
	{"nsrdb", []string{"nsrdb"}, beatsAndRhythms, 0.01, "MIT-BIH Normal Sinus Rhythm Database"},
	{"cpsc2021", []string{"cpsc2021"}, beatsAndRhythms, 0.016, "CPSC 2021 (Wang et al.)"},
	{"edb", []string{"edb"}, beatsAndRhythms, 0.003, "European ST-T Database (Taddei et al.)"},
	{"qtdb", []string{"qtdb"}, beatsAlone, 0.04, "QT Database (Laguna et al.)"},
	{"qtdb", []string{"qtdb"}, signalAlone, 0.012, "QT Database (Laguna et al.)"},
	{"stdb", []string{"stdb"}, beatsAlone, 0.008, "MIT-BIH ST Change Database (Albrecht)"},
	{"vfdb", []string{"vfdb"}, ventricularRhythms, 0.1, "MIT-BIH Malignant Ventricular Ectopy Database (Greenwald)"},
	{"cudb", []string{"cudb"}, ventricularRhythms, 0.085, "CU Ventricular Tachyarrhythmia Database (Nolle et al.)"},
	{"afpdb", []string{"afpdb"}, oneVerdict, 0.02, "PAF Prediction Challenge Database (Moody)"},
	{"cinc2017", []string{"cinc2017"}, oneVerdict, 0.055, "PhysioNet/CinC Challenge 2017 (Clifford et al.)"},
	{"cinc2015", []string{"cinc2015", "alarms"}, alarmVerdict, 0.15, "CinC Challenge 2015 (Clifford et al.)"},
	{"strips", []string{"strips"}, oneVerdict, 0.085, "Chapman-Shaoxing (Zheng et al.) and PTB-XL (Wagner et al.)"},
	{"ludb", []string{"ludb"}, signalAlone, 0.012, "Lobachevsky University Database (Kalyakulina et al.)"},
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
	// findings are a strip's diagnoses, or the comments in a header, in lower case.
	findings string
}

func (s source) mentions(words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(s.findings, word) })
}

func (s source) hasFinding(word string) bool {
	return slices.Contains(strings.Fields(s.findings), word)
}

// teachesLabels reports whether something is known of the record's beats.
func (s source) teachesLabels() bool {
	return s.knowledge < oneVerdict || s.knowledge == oneVerdict && s.name != "strips"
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
	var listed map[string]string
	if file, isListed := verdictFiles[d.name]; isListed && len(records) > 0 {
		if listed, err = readVerdicts(filepath.Join(dir, file)); err != nil {
			return nil, err
		}
	}
	for _, record := range records {
		s := source{database: d, path: record, fold: FoldOf(record)}
		s.readVerdict(listed)
		isKnown := exists(record + ".atr")
		switch d.knowledge {
		case oneVerdict:
			isKnown = s.verdict == allFibrillation || s.verdict == allNormal || s.verdict == otherRhythm
		case alarmVerdict:
			isKnown = s.mentions("true alarm", "false alarm")
		case signalAlone:
			isKnown = !isKnown
		}
		if isKnown {
			sources = append(sources, s)
		}
	}
	return sources, nil
}

func (s *source) readVerdict(listed map[string]string) {
	entry, isListed := listed[s.record()]
	switch number := numberOf(s.record()); {
	case s.name == "afpdb":
		// A patient has two records. In group p, the second one's continuation is fibrillation.
		s.fold, s.verdict = (number+1)/2%Folds, otherRhythm
		if s.record()[0] == 'p' && number%2 == 0 && strings.HasSuffix(s.record(), "c") {
			s.verdict = allFibrillation
		}
	case s.name == "strips" && isListed:
		s.findings, s.verdict = entry, otherRhythm
	case s.knowledge == oneVerdict:
		s.verdict = verdict(entry)
	case s.knowledge > oneVerdict:
		header, _ := os.ReadFile(s.path + ".hea") // one that cannot be read says nothing
		_, comments, _ := strings.Cut(string(header), "#")
		s.findings = strings.ToLower(comments)
	}
}

// verdictFiles list a record and its verdict on each line.
var verdictFiles = map[string]string{"cinc2017": "REFERENCE-v3.csv", "strips": "diagnoses.tsv"}

func readVerdicts(file string) (map[string]string, error) {
	in, err := os.Open(file)
	if err != nil {
		return nil, fmt.Errorf("%w; download it with the strips", err)
	}
	defer in.Close()
	reader := csv.NewReader(in)
	reader.FieldsPerRecord = 2
	if filepath.Ext(file) == ".tsv" {
		reader.Comma = '\t'
	}
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w; download it again", file, err)
	}
	verdicts := map[string]string{}
	for _, row := range rows {
		verdicts[path.Base(row[0])] = row[1]
	}
	return verdicts, nil
}
