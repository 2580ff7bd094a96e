//go:build !amd64 || purego

package vec

import "github.com/tphakala/simd/f32"

func dot(a, b []float32) float32 {
	checkLengths(a, b)
	return f32.DotProduct(a, b)
}

func sum(x []float32) float32 { return f32.Sum(x) }

// Without vector forms, these leave all the work to the plain ones.

func combineVector(_, _ []float32, _ []int32, _ []float32) bool       { return false }
func polyphaseVector(_, _, _ []float32, _ int, _, _ int64) (done int) { return 0 }
func slideRankVector(_, _, _ []float32, _, _ int) bool                { return false }
func quarterVector(_, _ []float32) (done int)                         { return 0 }
func rampsVector(_, _ []float32, _ int, _ float32) (doneRuns int)     { return 0 }
func leastVector(_, _, _ []float32) (done int)                        { return 0 }
func mostVector(_, _, _ []float32) (done int)                         { return 0 }

func interleaveVector(_ []float32, _ [][]float32) bool { return false }

func productVector(_ []float32, _ Gathered, _, _ []float32) (doneRows int) { return 0 }

func fixedProductVector(_ []float32, _ Windows, _ Fixed, _ []float32) (doneRows int) { return 0 }

func rectifyFixedVector(_ []int16, _ []float32, _ float32) (done int) { return 0 }

func mixVector(_, _, _ []float32, _ [][]float32) (done int) { return 0 }

func sumOfProductsVector(_, _ []float32, _ float32, _, _ [][]float32) (done int) { return 0 }

func countWithinVector(_ []float32, _ float32) (count, done int) { return 0, 0 }

func combineTwoVector(_, _, _ []float32, _ []int32, _, _ []float32) bool { return false }

// With no register to fill, the kernels below are never called.
func fillsRegister(int) bool { return false }

func addAVX(_, _, _ *float32, _ int)                        {}
func subAVX(_, _, _ *float32, _ int)                        {}
func mulAVX(_, _, _ *float32, _ int)                        {}
func divAVX(_, _, _ *float32, _ int)                        {}
func mulAddAVX(_, _, _ *float32, _ int)                     {}
func affineAVX(_, _ *float32, _ int, _, _ float32)          {}
func addScaledAVX(_, _ *float32, _ int, _ float32)          {}
func fillAVX(_ *float32, _ int, _ float32)                  {}
func productsAVX(_, _ *float32, _ int) (ab, aa, bb float32) { return 0, 0, 0 }
func clampAVX(_, _ *float32, _ int, _, _ float32)           {}
