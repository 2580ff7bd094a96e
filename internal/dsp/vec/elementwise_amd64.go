//go:build !purego

package vec

// fillsRegister reports whether the kernels of this file can take so many values.
func fillsRegister(n int) bool { return n >= 8 && hasVectors }

//go:noescape
func addAVX(dst, a, b *float32, n int)

//go:noescape
func subAVX(dst, a, b *float32, n int)

//go:noescape
func mulAVX(dst, a, b *float32, n int)

//go:noescape
func divAVX(dst, a, b *float32, n int)

//go:noescape
func mulAddAVX(dst, a, b *float32, n int)

//go:noescape
func affineAVX(dst, x *float32, n int, k, offset float32)

//go:noescape
func addScaledAVX(dst, x *float32, n int, k float32)

//go:noescape
func fillAVX(dst *float32, n int, value float32)

//go:noescape
func productsAVX(a, b *float32, n int) (ab, aa, bb float32)

//go:noescape
func clampAVX(dst, x *float32, n int, low, high float32)

//go:noescape
func dotAVX(a, b *float32, n int) float32

//go:noescape
func sumAVX(x *float32, n int) float32
