//go:build !amd64 || purego

package vec

import "github.com/tphakala/simd/f32"

func dot(a, b []float32) float32 { return f32.DotProduct(a, b) }
func sum(x []float32) float32    { return f32.Sum(x) }

// Without vector forms, these leave all the work to the plain ones.

func combineVector(_, _ []float32, _ []int32, _ []float32) bool   { return false }
func polyphaseVector(_, _, _ []float32, _ int, _, _ int64) bool   { return false }
func slideRankVector(_, _, _ []float32, _, _ int) bool            { return false }
func quarterVector(_, _ []float32) (done int)                     { return 0 }
func rampsVector(_, _ []float32, _ int, _ float32) (doneRuns int) { return 0 }
func leastVector(_, _, _ []float32) (done int)                    { return 0 }
func mostVector(_, _, _ []float32) (done int)                     { return 0 }
