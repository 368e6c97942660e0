package parquet

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

// vectorsOf writes rows as Spark's VectorAssembler does: sparse if they are mostly zeros. A nil row is null.
func vectorsOf(rows [][]float64, perGroup int) []byte {
	type item struct {
		repetition, definition byte
		value                  float64
	}
	node := func(name string, repetition format.FieldRepetitionType, children int32) format.SchemaElement {
		e := format.SchemaElement{Name: name, RepetitionType: thrift.New(repetition), NumChildren: thrift.New(children)}
		if children == 0 {
			e.Type = thrift.New(format.Double)
		}
		return e
	}
	f := format.FileMetaData{Schema: []format.SchemaElement{
		node("", format.Required, 1), node("v", format.Optional, 4),
		node("type", format.Required, 0), node("size", format.Optional, 0),
		node("indices", format.Optional, 1), node("list", format.Repeated, 1), node("element", format.Required, 0),
		node("values", format.Optional, 1), node("list", format.Repeated, 1), node("element", format.Required, 0),
	}}
	w, defined := writer{[]byte(magic), rand.New(rand.NewPCG(1, 2))}, []byte{1, 2, 3, 3}
	for some := range slices.Chunk(rows, perGroup) {
		var items [4][]item
		for _, row := range some {
			var indices, values []float64
			for k, value := range row {
				if value != 0 {
					indices, values = append(indices, float64(k)), append(values, value)
				}
			}
			fields, empty := [4][]float64{{sparseType}, {float64(len(row))}, indices, values}, byte(2)
			if row == nil {
				fields, empty = [4][]float64{}, 0
			} else if 2*len(values) > len(row) {
				fields, empty = [4][]float64{{denseType}, nil, nil, row}, 1
			}
			for k, field := range fields {
				if field == nil {
					items[k] = append(items[k], item{definition: empty})
				}
				for place, value := range field {
					items[k] = append(items[k], item{byte(min(place, 1)), defined[k], value})
				}
			}
		}
		group := format.RowGroup{NumRows: int64(len(some))}
		for k := range items {
			meta := format.ColumnMetaData{Type: format.Double, Codec: format.Snappy, NumValues: int64(len(items[k])),
				DataPageOffset: int64(len(w.file))}
			for page := range slices.Chunk(items[k], 7) { // A page may end within a row.
				var repetitions, definitions, body []byte
				var values []float64
				for _, i := range page {
					repetitions, definitions = append(repetitions, i.repetition), append(definitions, i.definition)
					if i.definition == defined[k] {
						values = append(values, i.value)
					}
				}
				add := func(levels []byte, width int) {
					levels = must((&rle.Encoding{BitWidth: width}).EncodeLevels(nil, levels))
					body = append(binary.LittleEndian.AppendUint32(body, uint32(len(levels))), levels...)
				}
				if k >= 2 {
					add(repetitions, 1)
				}
				add(definitions, min(k+1, 2))
				w.page(format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(format.DataPageHeader{
					NumValues: int32(len(page)), DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
				})}, nil, append(body, memory.Bytes(values)...))
			}
			meta.TotalCompressedSize = int64(len(w.file)) - meta.DataPageOffset
			group.Columns = append(group.Columns, format.ColumnChunk{MetaData: meta})
		}
		f.RowGroups = append(f.RowGroups, group)
	}
	return w.end(f)
}

func TestVectorsOfBothKindsAcrossPagesAndGroups(t *testing.T) {
	random, rows := rand.New(rand.NewPCG(1, 2)), make([][]float64, 100)
	for k := range rows {
		if k%13 > 0 {
			rows[k] = make([]float64, 5)
			for range random.IntN(7) {
				rows[k][random.IntN(5)] = random.Float64()
			}
		}
	}
	file := inspect(t, vectorsOf(rows, 40))
	for _, first := range []int{0, 17, 80} {
		r := table.Range{First: first, Count: 100 - first, Columns: table.Positions(file.Cols), MayBeMissing: true}
		if err := file.EachRow(r, func(row int, got []float64) error {
			want := rows[row]
			if want == nil {
				want = slices.Repeat([]float64{math.NaN()}, 5)
			}
			if fmt.Sprint(got) != fmt.Sprint(want) {
				return fmt.Errorf("row %d is %v, want %v", row, got, want)
			}
			return nil
		}); err != nil {
			t.Error(err)
		}
	}
}

func TestVectorsOfTwoLengthsAreRefused(t *testing.T) {
	file := inspect(t, vectorsOf([][]float64{{1, 2}, {0, 0, 3}}, 2))
	err := file.EachRow(table.Range{Count: 2, Columns: []int{0}}, func(int, []float64) error { return nil })
	datatest.Refused(t, err, `the lists of column "v" differ in length`)
}
