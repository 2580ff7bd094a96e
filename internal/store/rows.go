package store

import (
	"sort"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
)

// Window has the columns of windows.parquet that pages show.
type Window struct {
	Index          int64          `parquet:"window_index" json:"index"`
	Lead           string         `parquet:"lead" json:"lead"`
	Route          result.Route   `parquet:"route" json:"route"`
	Reason         result.Reason  `parquet:"reason" json:"reason"`
	Quality        result.Quality `parquet:"quality" json:"quality"`
	Negentropy     *float32       `parquet:"negentropy" json:"negentropy"`
	NegentropyRest *float32       `parquet:"negentropy_rest" json:"negentropy_rest"`
	Whitening      *float32       `parquet:"whitening" json:"whitening"`
	RemovedRMSUV   *float32       `parquet:"removed_rms_uv" json:"removed_rms_uv"`
	ModelShare     *float32       `parquet:"model_share" json:"model_share"`
}

// Beat does the same for beats.parquet.
type Beat struct {
	Sample int64        `parquet:"sample" json:"sample"`
	Label  result.Label `parquet:"label" json:"label"`
	RRMs   *float32     `parquet:"rr_ms" json:"rr_ms"`
}

// FirstWindow is the index of the first window that was cleaned.
func (r *Results) FirstWindow() int64 { return r.WindowOf(r.First) }

// WindowOf returns the index of the window that holds a sample.
func (r *Results) WindowOf(sample int64) int64 {
	return base.WindowOf(sample, r.Input.RateHz)
}

// Windows returns the rows of the windows from one index up to another, as far as they exist.
func (r *Results) Windows(from, to int64) ([]Window, error) {
	leads := int64(len(r.Input.Leads))
	return r.windows.Read((from-r.FirstWindow())*leads, (to-r.FirstWindow())*leads)
}

// BeatRows returns the beats from one row up to another, as far as they exist.
func (r *Results) BeatRows(from, to int64) ([]Beat, error) { return r.beats.Read(from, to) }

// Beats returns the beats from one sample up to another.
func (r *Results) Beats(from, to int64) ([]Beat, error) {
	first, end, err := r.beats.RowsAround("sample", from, to)
	if err != nil {
		return nil, err
	}
	beats, err := r.beats.Read(first, end)
	after := func(sample int64) int {
		return sort.Search(len(beats), func(i int) bool { return beats[i].Sample >= sample })
	}
	return beats[after(from):after(to)], err
}
