package bench

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Table is the result of an experiment. Each row has a text for each key, and then a number for each figure.
type Table struct {
	Name, Title   string
	Keys, Figures []string
	Rows          []Row
	// isCount, if not nil, tells the figures that are printed as whole numbers.
	isCount func(column int) bool
}

// Row is a line of a Table. A figure that does not apply is NaN.
type Row struct {
	Keys    []string
	Figures []float64
}

func newTable(title, keys, figures string) Table {
	return Table{Title: title, Keys: strings.Fields(keys), Figures: strings.Fields(figures)}
}

// add appends a row. It panics unless that has a value for each column.
func (t *Table) add(keys []string, figures ...float64) {
	if len(keys) != len(t.Keys) || len(figures) != len(t.Figures) {
		panic("bench: a row does not fit its table")
	}
	t.Rows = append(t.Rows, Row{keys, figures})
}

func keys(names ...string) []string { return names }

func format(x float64) (text string, ok bool) {
	if math.Abs(x) >= 1000 {
		return strconv.FormatFloat(x, 'f', 0, 64), !math.IsInf(x, 0)
	}
	return strconv.FormatFloat(x, 'f', 2, 64), !math.IsNaN(x)
}

// Print writes the table for a terminal.
func (t Table) Print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "%s: %s\n%s\n", t.Name, t.Title, strings.Join(slices.Concat(t.Keys, t.Figures), "\t"))
	for _, row := range t.Rows {
		cells := slices.Clone(row.Keys)
		for i, x := range row.Figures {
			text, ok := format(x)
			if t.isCount != nil && t.isCount(i) {
				text = strconv.FormatFloat(x, 'f', 0, 64)
			}
			if !ok {
				text = "-"
			}
			cells = append(cells, fmt.Sprintf("%*s", len(t.Figures[i]), text))
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	fmt.Fprintln(w)
	return w.Flush()
}

// MarshalJSON gives each row as an object, with null for a figure that does not apply.
func (t Table) MarshalJSON() ([]byte, error) {
	rows := make([]map[string]json.RawMessage, len(t.Rows))
	for r, row := range t.Rows {
		rows[r] = map[string]json.RawMessage{}
		for i, key := range row.Keys {
			rows[r][t.Keys[i]], _ = json.Marshal(key) // a string always encodes
		}
		for i, x := range row.Figures {
			rows[r][t.Figures[i]] = nil
			if !math.IsNaN(x) && !math.IsInf(x, 0) {
				rows[r][t.Figures[i]] = strconv.AppendFloat(nil, x, 'g', 6, 64)
			}
		}
	}
	return json.Marshal(struct {
		Name  string                       `json:"name"`
		Title string                       `json:"title"`
		Rows  []map[string]json.RawMessage `json:"rows"`
	}{t.Name, t.Title, rows})
}

// ratio adds up a numerator and a denominator.
type ratio struct{ sum, count float64 }

func (r *ratio) add(sum, count float64) {
	if !math.IsNaN(sum) {
		r.sum += sum
		r.count += count
	}
}

func (r ratio) mean() float64    { return r.sum / r.count }
func (r ratio) percent() float64 { return 100 * r.mean() }
