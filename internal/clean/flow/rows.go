package flow

import (
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Reachable cuts a span down to what the blocks within reach hold. spanIn gives a block's own span.
func Reachable[Block any](blocks Around[Block], want base.Span, spanIn func(*Block) base.Span) base.Span {
	all := spanIn(blocks.Own())
	for b := range blocks.All {
		all = base.Between(min(all.Start, spanIn(b).Start), max(all.End, spanIn(b).End))
	}
	return want.Within(all)
}

// Gather joins rows from neighbouring blocks, in scratch. The rows have a value for every per
// samples. want must be reachable, and begin at a multiple of per.
func Gather[Block any](
	scratch *vec.Arena, blocks Around[Block], want base.Span, per int,
	spanIn func(*Block) base.Span, rowsOf func(*Block) [][]float32,
) [][]float32 {
	joined := scratch.Rows(len(rowsOf(blocks.Own())), (want.Len()+per-1)/per)
	for b := range blocks.All {
		held := spanIn(b)
		part := want.Within(held)
		if part.Len() == 0 {
			continue
		}
		for i, row := range rowsOf(b) {
			copy(joined[i][int(part.Start-want.Start)/per:], row[int(part.Start-held.Start)/per:])
		}
	}
	return joined
}
