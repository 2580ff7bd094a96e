package vec

// These do in one pass what would take one for each row. base may be nil for 0, or dst itself.

// Mix sets dst to base plus the sum over i of weights[i] * rows[i].
func Mix(dst, base, weights []float32, rows [][]float32) {
	checkRows(dst, base, rows)
	weights = weights[:len(rows)]
	for i := mixVector(dst, base, weights, rows); i < len(dst); i++ {
		var sum float32
		for k, row := range rows {
			sum += weights[k] * row[i]
		}
		if base != nil {
			sum += base[i]
		}
		dst[i] = sum
	}
}

// SumOfProducts sets dst to base plus k times the sum over i of a[i] * b[i].
func SumOfProducts(dst, base []float32, k float32, a, b [][]float32) {
	b = b[:len(a)]
	checkRows(dst, base, a)
	checkRows(dst, base, b)
	for i := sumOfProductsVector(dst, base, k, a, b); i < len(dst); i++ {
		var sum float32
		for term, row := range a {
			sum += row[i] * b[term][i]
		}
		if sum *= k; base != nil {
			sum += base[i]
		}
		dst[i] = sum
	}
}

func checkRows(dst, base []float32, rows [][]float32) {
	if base != nil {
		checkLengths(dst, base)
	}
	for _, row := range rows {
		checkLengths(dst, row)
	}
}

// CountWithin returns how many values lie less than a bound from 0.
func CountWithin(x []float32, bound float32) int {
	count, done := countWithinVector(x, bound)
	for _, value := range x[done:] {
		if Magnitude(value) < bound {
			count++
		}
	}
	return count
}
