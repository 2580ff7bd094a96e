package clean

import (
	"context"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// RestNegentropy returns each lead's median negentropy over the windows of a stretch, or nil if no lead has a
// signal. It only conditions the leads.
func RestNegentropy(ctx context.Context, c Config, rest result.Span) ([]float32, error) {
	const longestS = 3600 // bounds memory; an hour of rest is ample
	rest.EndS = min(rest.EndS, rest.StartS+longestS)
	p, values := newPipeline(c), make([][]float32, c.Leads)
	collect := func(_ *Worker, blocks around) error {
		b := blocks.Own()
		p.giveRows(b.raw)
		for w := range b.numWindows {
			centreS := float64(b.number*blockS) + (float64(w)+0.5)*result.WindowS
			for lead := 0; lead < c.Leads && centreS >= rest.StartS && centreS <= rest.EndS; lead++ {
				if negentropy := negentropyOf(b, lead, p.window(b, w)); !vec.IsNaN(negentropy) {
					values[lead] = append(values[lead], negentropy)
				}
			}
		}
		return nil
	}
	blocks := base.Between(int64(rest.StartS/blockS), int64(rest.EndS/blockS)+1).Widen(1).Within(c.allBlocks())
	err := p.runOn(ctx, blocks, 1, []Stage{p.Read(), p.Condition(), {Reach: 1, InOrder: true, Run: collect}})
	medians := make([]float32, len(values))
	for lead := range values {
		medians[lead] = vec.Median(values[lead])
	}
	if err != nil || vec.Max(medians) == 0 {
		return nil, err
	}
	return medians, nil
}
