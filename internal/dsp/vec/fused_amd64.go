//go:build !purego

package vec

import "unsafe"

// n is a multiple of 8, and base may be nil.

//go:noescape
func mixAVX(dst, base *float32, n int, rows *[]float32, weights *float32, count int)

//go:noescape
func sumOfProductsAVX(dst, base *float32, n int, a, b *[]float32, count int, k float32)

//go:noescape
func countWithinAVX(x *float32, n int, bound float32) int32

func mixVector(dst, base, weights []float32, rows [][]float32) (done int) {
	if !fillsRegister(len(dst)) || len(rows) == 0 {
		return 0
	}
	mixAVX(&dst[0], unsafe.SliceData(base), len(dst)&^7, &rows[0], &weights[0], len(rows))
	return len(dst) &^ 7
}

func sumOfProductsVector(dst, base []float32, k float32, a, b [][]float32) (done int) {
	if !fillsRegister(len(dst)) || len(a) == 0 {
		return 0
	}
	sumOfProductsAVX(&dst[0], unsafe.SliceData(base), len(dst)&^7, &a[0], &b[0], len(a), k)
	return len(dst) &^ 7
}

func countWithinVector(x []float32, bound float32) (count, done int) {
	if !fillsRegister(len(x)) {
		return 0, 0
	}
	return int(countWithinAVX(&x[0], len(x)&^7, bound)), len(x) &^ 7
}
