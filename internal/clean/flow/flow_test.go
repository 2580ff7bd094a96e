package flow

import (
	"errors"
	"testing"

	"pgregory.net/rapid"

	"github.com/holter-ica/holter/internal/base"
)

type block struct{ number, sum int }

type stage = Stage[block, struct{}]

func TestStagesSeeTheirNeighboursAndEndInOrder(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		count := rapid.IntRange(1, 40).Draw(c, "blocks")
		reach := rapid.IntRange(0, 3).Draw(c, "reach")
		var sums []int
		err := Run(t.Context(), count, rapid.IntRange(1, 6).Draw(c, "workers"), []stage{
			{Run: func(_ *struct{}, b Around[block]) error {
				*b.Own() = block{number: b.Index}
				return nil
			}},
			{Reach: reach, Run: func(_ *struct{}, blocks Around[block]) error {
				for b := range blocks.All {
					blocks.Own().sum += b.number
				}
				return nil
			}},
			{InOrder: true, Run: func(_ *struct{}, b Around[block]) error {
				sums = append(sums, *Parts(b, func(b *block) *int { return &b.sum }).Own())
				return nil
			}},
		})
		if err != nil || len(sums) != count {
			c.Fatal(sums, err)
		}
		for i, sum := range sums {
			if low, high := max(0, i-reach), min(count-1, i+reach); sum != (low+high)*(high-low+1)/2 {
				c.Fatalf("block %d of %v", i, sums)
			}
		}
	})
}

func TestAPanicBecomesAnError(t *testing.T) {
	err := Run(t.Context(), 9, 3, []stage{{Run: func(_ *struct{}, b Around[block]) error { b.At(1); return nil }}})
	if _, ok := errors.AsType[*base.PanicError](err); !ok {
		t.Error(err)
	}
}
