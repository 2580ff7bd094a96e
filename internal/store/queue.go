package store

import (
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// CopyTo makes dst a copy that shares no storage with c, and reuses dst's own. It leaves out the leads.
func (c *Chunk) CopyTo(dst *Chunk) {
	dst.Samples = c.Samples
	dst.Windows = append(dst.Windows[:0], c.Windows...)
	dst.Beats = resizeKeeping(dst.Beats, len(c.Beats))
	for i := range c.Beats {
		c.Beats[i].CopyTo(&dst.Beats[i])
	}
	dst.Ensembles = resizeKeeping(dst.Ensembles, len(c.Ensembles))
	for i, e := range c.Ensembles {
		e.UV = append(dst.Ensembles[i].UV[:0], e.UV...)
		dst.Ensembles[i] = e
	}
	dst.Band.First = c.Band.First
	dst.Band.LeadsUV = vec.ResizeRows(dst.Band.LeadsUV, len(c.Band.LeadsUV), 0)
	for lead, x := range c.Band.LeadsUV {
		dst.Band.LeadsUV[lead] = append(dst.Band.LeadsUV[lead], x...)
	}
}

// resizeKeeping is vec.Resize for elements that own storage: those beyond the old length are kept too.
func resizeKeeping[T any](s []T, n int) []T {
	return slices.Grow(s[:cap(s)], max(0, n-cap(s)))[:n]
}

// Queue holds copies of the latest chunks, for a step that must see ahead. The zero value is ready.
type Queue struct {
	// Chunks are in order of time.
	Chunks []*Chunk
	spare  []*Chunk
}

// Push adds a copy of a chunk.
func (q *Queue) Push(chunk *Chunk) {
	if len(q.spare) == 0 {
		q.spare = append(q.spare, new(Chunk))
	}
	last := len(q.spare) - 1
	chunk.CopyTo(q.spare[last])
	q.Chunks = append(q.Chunks, q.spare[last])
	q.spare = q.spare[:last]
}

// Drop forgets the earliest chunks, whose storage later ones reuse.
func (q *Queue) Drop(count int) {
	q.spare = append(q.spare, q.Chunks[:count]...)
	q.Chunks = slices.Delete(q.Chunks, 0, count)
}
