// Package table writes Parquet files column by column, in bounded memory.
package table

import (
	"bytes"
	"maps"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// Type is the type of a column.
type Type int

// The nullable types store NaN as null.
const (
	Text Type = iota
	Int32
	Int64
	// Timestamp holds microseconds, and has no zone.
	Timestamp
	Float64
	NullableInt32
	NullableFloat32
	NullableFloat64
	// Float32List is a list of float32.
	Float32List
	// NullableText stores the empty string as null.
	NullableText
	Boolean
	// Bytes holds what only holter reads.
	Bytes
	NullableBoolean
	NullableTimestamp
	types
)

// Column names a column and its type.
type Column struct {
	Name string
	Type Type
}

func (t Type) node() parquet.Node {
	switch t {
	case Text:
		return parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
	case NullableText:
		return parquet.Optional(Text.node())
	case NullableBoolean:
		return parquet.Optional(Boolean.node())
	case NullableTimestamp:
		return parquet.Optional(Timestamp.node())
	case Int32:
		return parquet.Int(32)
	case Int64:
		return parquet.Int(64)
	case Timestamp:
		return parquet.TimestampAdjusted(parquet.Microsecond, false)
	case Bytes:
		return parquet.Encoded(parquet.Leaf(parquet.ByteArrayType), &parquet.Plain)
	case Boolean:
		return parquet.Leaf(parquet.BooleanType)
	case Float64:
		return parquet.Leaf(parquet.DoubleType)
	case NullableInt32:
		return parquet.Optional(parquet.Int(32))
	case NullableFloat32:
		return parquet.Optional(parquet.Leaf(parquet.FloatType))
	case NullableFloat64:
		return parquet.Optional(parquet.Leaf(parquet.DoubleType))
	}
	return parquet.List(parquet.Leaf(parquet.FloatType))
}

// footers has, for each type, the library's description of an empty file with one such column.
var footers = sync.OnceValue(func() (all [types]format.FileMetaData) {
	for t := range types {
		var empty bytes.Buffer
		err := parquet.NewWriter(&empty, parquet.NewSchema("holter", parquet.Group{"column": t.node()})).Close()
		var file *parquet.File
		if err == nil {
			file, err = parquet.OpenFile(bytes.NewReader(empty.Bytes()), int64(empty.Len()))
		}
		if err != nil {
			panic(err)
		}
		all[t] = *file.Metadata()
	}
	return all
})

// elements describes a column, down to its leaf.
func (c Column) elements() []format.SchemaElement {
	elements := slices.Clone(footers()[c.Type].Schema[1:]) // the first is the root
	elements[0].Name = c.Name
	return elements
}

// emptyFooter describes a file with no rows.
func emptyFooter(columns []Column, metadata map[string]string) format.FileMetaData {
	usual := footers()[Int64]
	footer := format.FileMetaData{Version: usual.Version, CreatedBy: usual.CreatedBy, Schema: usual.Schema[:1:1]}
	for _, c := range columns {
		footer.Schema = append(footer.Schema, c.elements()...)
		footer.ColumnOrders = append(footer.ColumnOrders, usual.ColumnOrders...)
	}
	footer.Schema[0].NumChildren.Set(int32(len(columns)))
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		footer.KeyValueMetadata = append(footer.KeyValueMetadata, format.KeyValue{Key: key, Value: metadata[key]})
	}
	return footer
}
