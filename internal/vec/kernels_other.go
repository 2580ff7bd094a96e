//go:build !amd64 || purego

package vec

// Without vector forms, these leave all the work to the plain ones.

func combineVector(_, _ []float32, _ []int32, _ []float32) bool   { return false }
func polyphaseVector(_, _, _ []float32, _ int, _, _ int64) bool   { return false }
func slideRankVector(_, _, _ []float32, _, _ int) bool            { return false }
func quarterVector(_, _ []float32) (done int)                     { return 0 }
func rampsVector(_, _ []float32, _ int, _ float32) (doneRuns int) { return 0 }
func leastVector(_, _, _ []float32) (done int)                    { return 0 }
func mostVector(_, _, _ []float32) (done int)                     { return 0 }
