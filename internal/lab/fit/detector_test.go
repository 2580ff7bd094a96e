package fit

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

func TestDetectorRegressionRecoversKnownWeights(t *testing.T) {
	want := beats.Weights{Terms: beats.Evidence{-1, 0.5, 2, 0, 1, -1.5, 0.3, -2}}
	random := rand.New(rand.NewPCG(1, 2))
	peaks := make([]knownCandidate, 50_000)
	for i := range peaks {
		p := &peaks[i]
		for term := range p.Evidence {
			p.Evidence[term] = float32(random.NormFloat64())
		}
		p.Evidence[0] = 1
		p.isBeat = random.Float64() < 1/(1+math.Exp(-float64(want.Odds(p.Evidence))))
	}
	got := fixture.Must(detectorRegression(peaks))
	fixture.Near(t, "weights", got[:], want.Terms[:], 0.05)
	if _, err := detectorRegression(nil); err == nil {
		t.Error("weights were fitted to nothing")
	}
}

// detectorWrite writes a record in WFDB's format 16, with its beats.
func detectorWrite(t *testing.T, path string, r stress.Record) {
	const normalBeat, skip = 1 << 10, 59 << 10
	name := filepath.Base(path)
	header := fmt.Sprintf("%s %d %g %d\n", name, len(r.Leads), r.RateHz, r.Len())
	for _, lead := range r.Names {
		header += fmt.Sprintf("%s.dat 16 1000/mV 16 0 0 0 0 %s\n", name, lead)
	}
	var samples, marks []byte
	for i := range r.Len() {
		for _, x := range r.Leads {
			samples = binary.LittleEndian.AppendUint16(samples, uint16(int16(x[i])))
		}
	}
	last := 0
	for _, m := range r.Beats() {
		marks = append(marks, fixture.Int16s(skip, 0, m.Sample-last, normalBeat)...)
		last = m.Sample
	}
	files := map[string][]byte{".hea": []byte(header), ".dat": samples, ".atr": append(marks, 0, 0)}
	for extension, content := range files {
		err := os.MkdirAll(filepath.Dir(path), 0o777)
		if err == nil {
			err = os.WriteFile(path+extension, content, 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func detectorPatient(t *testing.T, seed uint64, motion ...result.Span) (given, truth stress.Record) {
	given, truth, err := stress.Simulate(simulate.Config{
		DurationS: 210, RateHz: 128, Leads: []string{"II", "V2"}, HeartRate: simulate.Profile{{Value: 75}},
		EctopicShare: 0.1, VaryPatient: true, Motion: motion, Moving: 3, Seed: seed,
	})
	if err != nil {
		t.Fatal(err)
	}
	return given, truth
}

func TestDetectorWeightsNeverSeeTheFoldLeftOut(t *testing.T) {
	dir := t.TempDir()
	writePatient := func(number int, seed uint64) {
		given, _ := detectorPatient(t, seed)
		detectorWrite(t, filepath.Join(dir, "mitdb", fmt.Sprint(number)), given)
	}
	for seed, kind := range []string{"em", "ma"} {
		noise, truth := detectorPatient(t, uint64(seed), result.Span{EndS: 210})
		for lead, x := range noise.Leads {
			vec.Sub(x, x, truth.Leads[lead])
		}
		detectorWrite(t, filepath.Join(dir, "nstdb", kind), noise)
	}
	// A strip has a dozen beats, so a share of them means something only with ten patients to a fold.
	for number := 300; number < 330; number++ {
		writePatient(number, uint64(number))
	}
	sourceWithout := func(fold int) string {
		fitted, err := Detector(t.Context(), Config{DataDir: dir, LeaveOut: fold, Detector: detect.Fitted()})
		table := fitted.Unseen
		const withNoHeart = 1 // that condition has no beats to find, and so no row
		if err != nil || fold != NoFold && len(table.Rows) != len(detectorConditions)-withNoHeart {
			t.Fatalf("fold %d: %v, %v", fold, err, table)
		}
		for _, row := range table.Rows {
			if !(min(row.Figures[0], row.Figures[1]) > 90) {
				t.Errorf("fold %d: %v", fold, row)
			}
		}
		return string(fitted.Source)
	}
	without, with := sourceWithout(1), sourceWithout(-1)
	writePatient(301, 1)
	if again := sourceWithout(1); again != without {
		t.Errorf("a patient of the fold left out changed\n%s\nto\n%s", without, again)
	}
	if sourceWithout(-1) == with {
		t.Error("a patient changed nothing in a fit to all")
	}
}

func TestDetectorNamesWhatIsMissing(t *testing.T) {
	_, err := Detector(t.Context(), Config{DataDir: t.TempDir()})
	if err == nil || !strings.Contains(err.Error(), "mitdb") {
		t.Errorf("an empty folder gives %v", err)
	}
	if _, err := Detector(t.Context(), Config{LeaveOut: 3}); err == nil || !strings.Contains(err.Error(), "fold 3") {
		t.Errorf("fold 3 gives %v", err)
	}
}
