package fit

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/lab/ec57"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/internal/net"
)

func TestAPatientsRecordsShareAFold(t *testing.T) {
	files := fixture.Files{"cinc2017/REFERENCE-v3.csv": "A00/A00004,A\nA00/A00005,~\n", "svdb/800.hea": ""}
	for _, record := range []string{"nsrdb/16265", "qtdb/sel16265", "afpdb/p03c", "afpdb/p04c"} {
		files[record+".hea"], files[record+".atr"] = "", ""
	}
	files["cinc2017/A00004.hea"], files["cinc2017/A00005.hea"] = "", ""
	var got []string
	for _, s := range fixture.Must(findSources(files.Write(t))) {
		got = append(got, s.record()+" "+string(rune('0'+s.fold))+string(s.verdict))
	}
	if want := []string{"16265 2", "sel16265 2", "p03c 2O", "p04c 2A", "A00004 1A"}; !slices.Equal(got, want) {
		t.Errorf("sources are %q", got)
	}
}

func TestTargetsFollowTheAnnotations(t *testing.T) {
	r := stress.Record{RateHz: 100}
	for i, symbol := range strings.Fields("N V A F +(AFIB A +(N [ ] j") {
		mark := stress.Mark{Sample: 100 * i, Symbol: symbol[:1], Text: symbol[1:]}
		mark.IsBeat = !strings.Contains("+[]", mark.Symbol)
		r.Marks = append(r.Marks, mark)
	}
	var got []string
	for _, t := range truthsOf(source{database: &databases[0]}, r, []int{0, 50, 105, 200, 300, 500, 750, 900}) {
		text := ""
		for _, target := range []float32{t.ventricular, t.supraventricular, t.fibrillation} {
			text += map[float32]string{0: "0", 1: "1"}[target] + strings.Repeat("?",
				int(yesIf(target != 0 && target != 1)))
		}
		got = append(got, text)
	}
	if want := strings.Fields("000 000 1?0 010 ?00 0?1 1?0 0?0"); !slices.Equal(got, want) {
		t.Errorf("targets are %v", got)
	}
}

// syntheticDay has sinus rhythm with an atrial ectopic beat now and then, and fibrillation in every third stretch.
func syntheticDay(seed uint64) (day annotatedDay) {
	random, atS := rand.New(rand.NewPCG(seed, 0)), 0.0
	for i := range 9000 {
		t, rrS := truth{}, 0.8*math.Exp(0.02*random.NormFloat64())
		if i/300%3 == 2 {
			t, rrS = truth{0, unknown, 1}, 0.7*math.Exp(0.2*random.NormFloat64())
		} else if random.IntN(20) == 0 {
			t.supraventricular, rrS = 1, 0.5
		}
		atS += rrS
		day.atS, day.truths = append(day.atS, atS), append(day.truths, t)
	}
	return day
}

func TestAShortFitLabelsPatientsThatItNeverSaw(t *testing.T) {
	short := schedule{name: "short", nets: 1, width: 16, dilations: []int{1}, steps: 150, draws: 2, decay: 0.1,
		blur: 0.2}
	s := plan{ventricular: short, intervals: short, atrial: short, fibrillation: short}
	const taught, unseen = 9, 3
	simulated := func(ctx context.Context, i int) ([]example, error) {
		return simulatedExample(ctx, detect.Fitted(), i)
	}
	examples := fixture.Must(inParallel(t.Context(), taught+unseen, simulated))
	for i := taught; i < len(examples); i++ {
		examples[i].fold = 1
	}
	var shared labels.Model
	all := excerpts(intervalSeries([]annotatedDay{syntheticDay(1)}))
	shared.Intervals = fixture.Must(s.intervals.train(t.Context(), all))
	model := fixture.Must(s.complete(t.Context(), shared, examples, 1))
	if again := fixture.Must(s.complete(t.Context(), shared, examples[:taught],
		NoFold)); !reflect.DeepEqual(model, again) {
		t.Error("the fold that is left out changes the weights")
	}
	var found, invented ec57.Ratio
	for _, e := range examples[taught:] {
		for i, odds := range (&labels.Scorer{Model: model}).Score(e.beats).Ventricular {
			if group := map[float32]*ec57.Ratio{1: &found, 0: &invented}[e.truths[i].ventricular]; group != nil {
				group.Total++
				group.Hits += float64(yesIf(net.Logistic(odds) > 0.5))
			}
		}
	}
	if !(found.Percent() > 70 && invented.Percent() < 5) {
		t.Errorf("%+v ventricular beats are found, and %+v of the others", found, invented)
	}
}

func TestAReportMisleadsByItsCountsOrItsFibrillation(t *testing.T) {
	for _, c := range []struct {
		kind        ec57.Kind
		truth, said float64
		misleads    bool
	}{
		{ec57.VEB, 0, 60, false}, {ec57.VEB, 0, 61, true}, {ec57.SVEB, 1000, 760, false}, {ec57.SVEB, 1000, 740, true},
		{ec57.AFDuration, 0, 500, false}, {ec57.AFDuration, 0, 600, true},
	} {
		o := outcome{hours: 1}
		o.score[c.kind].Se.Total, o.score[c.kind].PPV.Total = c.truth, c.said
		if o.misleads() != c.misleads {
			t.Errorf("%+v is judged wrongly", c)
		}
	}
}

func TestAFolderWithNoDatabasesIsRefused(t *testing.T) {
	if _, _, err := Labels(t.Context(), Config{DataDir: t.TempDir()}); err == nil ||
		!strings.Contains(err.Error(), "mitdb") {
		t.Errorf("the error is %v", err)
	}
}
