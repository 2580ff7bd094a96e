package vec

import "unsafe"

// Arena hands out scratch vectors from storage that it reuses, so that steady work allocates
// nothing. The zero value is ready. It is not safe for concurrent use.
type Arena struct {
	values stack[float32]
	rows   stack[[]float32]
	lists  stack[[][]float32]
}

// Mark is a state of an Arena to return to.
type Mark struct{ values, rows, lists position }

// Mark notes what is in use now. `defer a.Release(a.Mark())` frees a function's scratch.
func (a *Arena) Mark() Mark { return Mark{a.values.top, a.rows.top, a.lists.top} }

// Release frees everything handed out since the mark.
func (a *Arena) Release(m Mark) {
	a.values.top = m.values
	a.rows.top = m.rows
	a.lists.top = m.lists
}

// Vector returns n values of arbitrary content.
func (a *Arena) Vector(n int) []float32 {
	const line = 16 // values in a cache line: loads that straddle two take twice as long
	return a.values.take((n + line - 1) &^ (line - 1))[:n:n]
}

// Shorts returns n integers of arbitrary content.
func (a *Arena) Shorts(n int) []int16 {
	return unsafe.Slice((*int16)(unsafe.Pointer(unsafe.SliceData(a.Vector((n+1)/2)))), n)
}

// Zeros returns n zeros.
func (a *Arena) Zeros(n int) []float32 {
	x := a.Vector(n)
	clear(x)
	return x
}

// List returns a list of count vectors, all nil.
func (a *Arena) List(count int) [][]float32 {
	list := a.rows.take(count)
	clear(list)
	return list
}

// Lists returns count lists of vectors, of arbitrary content.
func (a *Arena) Lists(count int) [][][]float32 { return a.lists.take(count) }

// Rows returns count vectors of n values of arbitrary content.
func (a *Arena) Rows(count, n int) [][]float32 {
	rows := a.List(count)
	for i := range rows {
		rows[i] = a.Vector(n)
	}
	return rows
}

// ZeroRows returns count vectors of n zeros.
func (a *Arena) ZeroRows(count, n int) [][]float32 {
	rows := a.List(count)
	for i := range rows {
		rows[i] = a.Zeros(n)
	}
	return rows
}

// Slices returns x[i][from:to] for each row of x.
func (a *Arena) Slices(x [][]float32, from, to int) [][]float32 {
	rows := a.List(len(x))
	for i := range rows {
		rows[i] = x[i][from:to]
	}
	return rows
}

type position struct{ slab, used int }

type stack[T float32 | []float32 | [][]float32] struct {
	slabs [][]T
	top   position
}

func (s *stack[T]) take(n int) []T {
	// Slabs hold many requests each, so that little is lost at their ends.
	const requestsPerSlab, smallest, largest = 8, 1 << 10, 1 << 19
	for {
		if s.top.slab == len(s.slabs) {
			size := min(max(requestsPerSlab*n, smallest), largest)
			s.slabs = append(s.slabs, make([]T, max(n, size)))
		}
		slab := s.slabs[s.top.slab]
		from := s.top.used
		if from+n <= len(slab) {
			s.top.used += n
			return slab[from : from+n : from+n]
		}
		s.top = position{slab: s.top.slab + 1}
	}
}
