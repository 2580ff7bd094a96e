//go:build !purego

package vec

import "testing"

func TestAVX2KernelsEqualTheirPlainForms(t *testing.T) {
	defer func(had bool) { hasWideVectors = had }(hasWideVectors)
	hasWideVectors = false
	checkKernels(t)
}
