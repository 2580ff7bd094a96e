package bench

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/wavelet"
)

// lessMean returns x less its mean.
func lessMean(x []float32) []float32 {
	y := make([]float32, len(x))
	vec.Affine(y, 1, x, -vec.Mean(x))
	return y
}

// nagai adds four bursts of motion to each of the filtered ECG-ID records, as strong as the ECG. That
// is the level at which the paper's correlation of 0.71 comes about.
func (s *suite) nagai() (Table, error) {
	table := newTable("the experiment of Nagai, Anzai and Wang", "figure", "ours paper")
	paths := s.find("ecgiddb/*/rec_1")
	if len(paths) == 0 {
		return table, missingError("ecgiddb")
	}
	noise, err := stress.LoadNoise(s.DataDir, "em")
	if err != nil {
		return table, err
	}
	var scratch vec.Arena
	var before, after, byStrasser []float32
	for _, path := range paths {
		r, err := stress.Load(path, 0, 0)
		if err = cmp.Or(err, s.ctx.Err()); err != nil {
			return table, err
		}
		truth := lessMean(r.Leads[len(r.Leads)-1])
		for seed := range 4 {
			given := transient(noise, len(truth), r.RateHz, 5, vec.Power(truth), seed)
			vec.Add(given, given, truth)
			before = append(before, vec.Correlation(&scratch, truth, given))
			after = append(after, vec.Correlation(&scratch, truth, wavelet.Nagai{}.Clean(nil, given, r.RateHz)))
			cleaned := wavelet.Strasser{}.Clean(nil, given, r.RateHz)
			byStrasser = append(byStrasser, vec.Correlation(&scratch, truth, cleaned))
		}
	}
	table.add(keys("median correlation before"), float64(vec.Median(before)), 0.71)
	table.add(keys("median correlation after"), float64(vec.Median(after)), 0.88)
	table.add(keys("the same after Strasser's method"), float64(vec.Median(byStrasser)), math.NaN())
	return table, nil
}

func (s *suite) grey() (Table, error) {
	families := []wavelet.Family{wavelet.DB4, wavelet.DB5, wavelet.DB6, wavelet.DB8, wavelet.Sym8}
	table := newTable("output SNR in dB for motion at -3 dB, as Reddy and Muralidhar test it; "+
		"they print no figures, and find level, gid, hard best",
		"threshold factor shrinking", "db4 db5 db6 db8 sym8")
	if len(s.annotated()) == 0 {
		return table, missingError("mitdb")
	}
	var grid []wavelet.Grey
	for _, threshold := range []wavelet.Threshold{wavelet.Universal, wavelet.LevelDependent, wavelet.BayesShrink} {
		for i := range 4 {
			grid = append(grid, wavelet.Grey{Threshold: threshold, NoIncidence: i >= 2, Soft: i%2 == 1})
			row := keys(string(threshold), []string{"gid", "none"}[i/2], []string{"hard", "soft"}[i%2])
			table.add(row, make([]float64, len(families))...)
		}
	}
	for t, err := range s.each(s.annotated(), "em", func(path string, noise stress.Noise, seed int) (trial, error) {
		r, err := calmestMinute(path)
		if err != nil {
			return trial{}, err
		}
		given := noise.Take(0, r.Len(), r.RateHz, seed)
		vec.Scale(given, vec.Root(float32(math.Pow(10, 0.3))*vec.Power(r.Leads[0])/vec.Power(given)), given)
		vec.Add(given, given, r.Leads[0])
		return trial{truth: r, given: stress.Record{Leads: [][]float32{given}}}, s.ctx.Err()
	}) {
		if err != nil {
			return table, err
		}
		for row, method := range grid {
			for column, family := range families {
				method.Family = family
				left := method.Clean(nil, t.given.Leads[0], t.truth.RateHz)
				vec.Sub(left, left, t.truth.Leads[0])
				snrDB := decibels(float64(vec.Power(t.truth.Leads[0])), float64(vec.Power(left)))
				table.Rows[row].Figures[column] += snrDB / float64(len(s.annotated()))
			}
		}
	}
	return table, nil
}

var (
	yoonVerdicts = []result.Reason{result.ReasonNoisy, result.ReasonGaussian, result.ReasonInsufficientWhitening}
	yoonVariants = []holter.Variant{holter.Prop, holter.Con, holter.MCon, holter.CProp}
	// yoonPaper has the means over subjects and leads of the paper's Table I, by verdict and then by variant.
	yoonPaper = [3][4]float64{{0.906, 0.791, 0.905, 0.817}, {0.668, 0.645, 0.668, 0.655}, {0.949, 0.810, 0.949, 0.888}}
)

type yoonScore struct {
	before ratio
	after  [3]ratio
	// errors has the power of the true error after and before.
	errors ratio
}

func (s *suite) yoon() (Table, error) {
	table := newTable("Yoon's Table I: correlation with the ensemble average, by the gates' verdict and the variant; "+
		"gain_db is against the truth",
		"verdict variant", "windows before I II V2 mean paper_mean gain_db")
	groups := []group{simulated(threeLeads, 1), simulated(threeLeads, 2)}
	if s.DataDir != "" {
		groups = []group{
			s.electrodes(threeLeads, 1, 6), s.electrodes(threeLeads, 1, 0),
			s.electrodes(threeLeads, 2, 6), s.electrodes(threeLeads, 2, 0),
		}
	}
	var scores [3][4]yoonScore
	for _, g := range groups {
		for t, err := range g.trials {
			for variant := range yoonVariants {
				if err == nil {
					err = s.scoreYoon(&scores, t, variant)
				}
			}
			if err != nil {
				return table, err
			}
		}
	}
	for verdict := range scores {
		for variant, y := range scores[verdict] {
			if y.before.count > 0 {
				table.add(keys(string(yoonVerdicts[verdict]), string(yoonVariants[variant])),
					y.after[0].count, y.before.mean(), y.after[0].mean(), y.after[1].mean(), y.after[2].mean(),
					(y.after[0].mean()+y.after[1].mean()+y.after[2].mean())/3,
					yoonPaper[verdict][variant], decibels(y.errors.count, y.errors.sum))
			}
		}
	}
	if len(table.Rows) == 0 {
		return table, missingError("ptbdb")
	}
	return table, nil
}

func (s *suite) scoreYoon(scores *[3][4]yoonScore, t trial, variant int) error {
	o, err := cleanRecord(s.ctx, t.given, holter.Yoon{Variant: yoonVariants[variant]})
	if err != nil {
		return err
	}
	rateHz := t.truth.RateHz
	want := stress.InBandAll(t.truth.Leads, rateHz)
	given := stress.InBandAll(t.given.Leads, rateHz)
	got := stress.InBandAll(o.leads, rateHz)
	for k := range want {
		vec.Sub(given[k], given[k], want[k])
		vec.Sub(got[k], got[k], want[k])
	}
	for _, w := range o.windows {
		from := t.truth.At(float64(w.Index * result.WindowS))
		to := min(t.truth.Len(), t.truth.At(float64((w.Index+1)*result.WindowS)))
		if verdict := slices.Index(yoonVerdicts, w.Reason); verdict >= 0 && t.mask[from] == 1 {
			y := &scores[verdict][variant]
			y.before.add(float64(w.CorrBefore), 1)
			y.after[w.Lead].add(float64(w.CorrAfter), 1)
			y.errors.add(float64(vec.Power(got[w.Lead][from:to])), float64(vec.Power(given[w.Lead][from:to])))
		}
	}
	return nil
}
