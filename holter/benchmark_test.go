package holter

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/internal/store/folder"
)

// asWFDB opens a record from files, so that reading counts too.
func asWFDB(b *testing.B, r stress.Record) *Recording {
	header := fmt.Sprintf("hour %d %g %d\n", len(r.Leads), r.RateHz, r.Len())
	var samples []int
	for _, name := range r.Names {
		header += "hour.dat 16 1000/mV 16 0 0 0 0 " + name + "\n"
	}
	for i := range r.Len() {
		for _, x := range r.Leads {
			samples = append(samples, int(x[i]))
		}
	}
	dir := fixture.Files{"hour.hea": header, "hour.dat": string(fixture.Int16s(samples...))}.Write(b)
	recording := fixture.Must(Open(filepath.Join(dir, "hour.hea")))
	b.Cleanup(func() { recording.Close() })
	return recording
}

// BenchmarkStages gives each stage's time on one core, as a multiple of one plain band-pass over the same leads.
// An electrode moves for 30 % of the hour.
func BenchmarkStages(b *testing.B) {
	const hourS = 3600
	for _, leads := range [][]string{{"I", "II", "V2"}, simulate.LeadNames} {
		b.Run(fmt.Sprint(len(leads), "-leads"), func(b *testing.B) {
			given, _ := simulated(func(c *simulate.Config) {
				c.Leads, c.DurationS, c.Motion[0].EndS = leads, hourS, c.Motion[0].StartS+0.3*hourS
			})
			recording, spent := asWFDB(b, given), map[string]time.Duration{}
			timed := func(name string, work func()) {
				start := time.Now()
				work()
				spent[name] += time.Since(start)
			}
			for b.Loop() {
				timed("band-pass", func() { stress.InBandAll(given.Leads, given.RateHz) })
				// With no files to write, all that is delivered goes to description and analysis.
				j := fixture.Must(recording.plan(Options{Jobs: 1}))
				j.config.Spent = func(stage string, took time.Duration) { spent[stage] += took }
				fixture.Must(j.run(b.Context(), outputs{}))

				// Writing is what a whole run takes beside cleaning, less that.
				j = fixture.Must(recording.plan(Options{Jobs: 1}))
				j.config.Spent = func(stage string, took time.Duration) {
					if stage != "deliver" {
						spent["write"] -= took
					}
				}
				draft := fixture.Must(folder.Begin(b.Context(), filepath.Join(b.TempDir(), "hour")))
				timed("write", func() { fixture.Must(0, j.save(b.Context(), draft)) })
				fixture.Must(0, draft.Close())
			}
			spent["analysis"], spent["write"] = spent["deliver"], spent["write"]-spent["deliver"]
			var all time.Duration
			for _, stage := range []string{"read", "condition", "beats", "gates", "noise", "scores", "analysis",
				"write"} {
				b.ReportMetric(float64(spent[stage])/float64(spent["band-pass"]), stage)
				all += spent[stage]
			}
			b.ReportMetric(float64(all)/float64(spent["band-pass"]), "all")
			b.ReportMetric(float64(spent["band-pass"].Microseconds())/float64(b.N*hourS), "band-pass-µs/s")
			b.ReportMetric(0, "ns/op")
		})
	}
}
