package parquet

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/klauspost/compress/s2"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

// Package datafile tests files from another writer. Those are small, so these have the many pages and groups.

// cell is the tables' content: one of 100 numbers, or now and then null.
func cell(row, col int) float64 {
	if row > 500 && (row+col)%17 == 0 {
		return math.NaN()
	}
	return float64((row*7 + col*13) % 100)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// writer makes a file of optional float64 columns.
type writer struct {
	file   []byte
	random *rand.Rand
}

func (w *writer) page(h format.PageHeader, plain, packed []byte) {
	body := slices.Concat(plain, s2.EncodeSnappy(nil, packed))
	h.UncompressedPageSize, h.CompressedPageSize = int32(len(plain)+len(packed)), int32(len(body))
	h.CRC = int32(crc32.ChecksumIEEE(body))
	w.file = append(append(w.file, must(thrift.Marshal(new(thrift.CompactProtocol), &h))...), body...)
}

// dataPage chooses its version and encoding at random.
func (w *writer) dataPage(col, first, rows int) {
	var levels []byte
	var values []float64
	var places []int32
	for row := first; row < first+rows; row++ {
		if value := cell(row, col); math.IsNaN(value) {
			levels = append(levels, 0)
		} else {
			levels, values, places = append(levels, 1), append(values, value), append(places, int32(value))
		}
	}
	levels = must((&rle.Encoding{BitWidth: 1}).EncodeLevels(nil, levels))
	encoding, body := format.Plain, memory.Bytes(values)
	if w.random.IntN(2) == 0 {
		encoding, body = format.RLEDictionary, must(new(rle.DictionaryEncoding).EncodeInt32(nil, places))
	}
	if w.random.IntN(2) == 0 {
		h := format.DataPageHeader{NumValues: int32(rows), Encoding: encoding, DefinitionLevelEncoding: format.RLE}
		h.Statistics.Max = make([]byte, w.random.IntN(1000))
		length := binary.LittleEndian.AppendUint32(nil, uint32(len(levels)))
		w.page(format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(h)}, nil,
			slices.Concat(length, levels, body))
		return
	}
	h := format.DataPageHeaderV2{NumValues: int32(rows), Encoding: encoding,
		DefinitionLevelsByteLength: int32(len(levels))}
	w.page(format.PageHeader{Type: format.DataPageV2, DataPageHeaderV2: thrift.New(h)}, levels, body)
}

func (w *writer) chunk(col, first, rows int) format.ColumnChunk {
	start, dictionary := int64(len(w.file)), make([]float64, 100)
	for k := range dictionary {
		dictionary[k] = float64(k)
	}
	w.page(format.PageHeader{Type: format.DictionaryPage,
		DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{NumValues: 100})},
		nil, memory.Bytes(dictionary))
	meta := format.ColumnMetaData{Type: format.Double, Codec: format.Snappy, NumValues: int64(rows),
		DictionaryPageOffset: start, DataPageOffset: int64(len(w.file))}
	for done, n := 0, 0; done < rows; done += n {
		n = min(rows-done, 1+w.random.IntN(rows/4+1))
		w.dataPage(col, first+done, n)
	}
	meta.TotalCompressedSize = int64(len(w.file)) - start
	return format.ColumnChunk{MetaData: meta}
}

func tableOf(cols int, groups ...int) []byte {
	w := writer{[]byte(magic), rand.New(rand.NewPCG(1, 2))}
	f := format.FileMetaData{Schema: []format.SchemaElement{{NumChildren: thrift.New(int32(cols))}}}
	for col := range cols {
		f.Schema = append(f.Schema, format.SchemaElement{
			Name: fmt.Sprint("x", col), Type: thrift.New(format.Double), RepetitionType: thrift.New(format.Optional),
		})
	}
	for _, rows := range groups {
		group := format.RowGroup{NumRows: int64(rows)}
		for col := range cols {
			group.Columns = append(group.Columns, w.chunk(col, int(f.NumRows), rows))
		}
		f.RowGroups, f.NumRows = append(f.RowGroups, group), f.NumRows+int64(rows)
	}
	return w.end(f)
}

func (w *writer) end(f format.FileMetaData) []byte {
	footer := must(thrift.Marshal(new(thrift.CompactProtocol), &f))
	return append(binary.LittleEndian.AppendUint32(append(w.file, footer...), uint32(len(footer))), magic...)
}

func inspect(t *testing.T, content []byte) *table.Table {
	file := &table.Table{File: must(stream.Probe(datatest.File(t, string(content))))}
	if err := (Format{}).Inspect(file, table.Options{}); err != nil {
		t.Fatal(err)
	}
	return file
}

func check(row int, columns []int, values []float64) error {
	for k, got := range values {
		if want := cell(row, columns[k]); got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			return fmt.Errorf("(%d, %d) is %v, want %v", row, columns[k], got, want)
		}
	}
	return nil
}

// The groups are read as one band and as several, in turn.
func TestRangesAcrossPagesAndGroups(t *testing.T) {
	file := inspect(t, tableOf(10, 1000, 0, 1, mostAtOnce+100, 3*lowBand))
	for _, r := range []table.Range{
		{Count: file.Rows, Columns: table.Positions(10)},
		{First: 999, Count: 3, Columns: table.Positions(10)},
		{First: 700, Count: 2 * lowBand, Columns: []int{7, 2}},
		{First: file.Rows - 4*lowBand, Count: 4 * lowBand, Columns: table.Positions(9)},
	} {
		r.MayBeMissing = true
		if err := file.EachRow(r,
			func(row int, values []float64) error { return check(row, r.Columns, values) }); err != nil {
			t.Error(err)
		}
	}
	next, s := 900, table.Selection{Range: table.Range{First: 900, Count: 2 * lowBand, Columns: []int{3},
		MayBeMissing: true}, IDs: []int{1}}
	err := file.ReadRecords(s, func(r *table.Record) error {
		if want := fmt.Sprint(cell(next, 1)); r.Row != next || cmp.Or(string(r.IDs[0]), "NaN") != want {
			return fmt.Errorf("row %d has the id %q, want row %d and %s", r.Row, r.IDs[0], next, want)
		}
		next++
		return check(r.Row, s.Columns, r.Values)
	})
	if err != nil || next != s.First+s.Count {
		t.Errorf("stopped at row %d: %v", next, err)
	}
}

func TestOnlyTheWantedPagesAreRead(t *testing.T) {
	file := tableOf(1, 400)
	chunk := inspect(t, file).Content.(*content).Leaves[0].Chunks[0]
	file[chunk.start()+chunk.Size-1] ^= 1
	read := func(rows int) error {
		return inspect(t, file).EachRow(table.Range{Count: rows, Columns: []int{0}}, func(int, []float64) error {
			return nil
		})
	}
	if err := read(200); err != nil {
		t.Error(err)
	}
	datatest.Refused(t, read(400), `in column "x0", a page's checksum differs`)
}

func FuzzEncodings(f *testing.F) {
	f.Add([]byte{0x80, 1, 4, 3, 2, 1, 1, 0, 0, 0, 2, 0, 0, 0}, uint8(format.DeltaBinaryPacked), uint8(3))
	f.Add([]byte{0x80, 1, 4, 1, 0, 0x80, 1, 4, 1, 2, 'a'}, uint8(format.DeltaByteArray), uint8(1))
	f.Add([]byte{2, 0, 0, 0, 3, 0xaa}, uint8(format.RLE), uint8(8))
	leaves := []leaf{
		{Physical: format.Boolean, Size: 1, Number: "b1"}, {Physical: format.Int32, Size: 4, Number: "i4"},
		{Physical: format.Int64, Size: 8, Number: "i8"}, {Physical: format.ByteArray},
		{Physical: format.FixedLenByteArray, Size: 3},
	}
	f.Fuzz(func(t *testing.T, src []byte, encoding, n uint8) {
		src = append(must(resized[byte](nil, len(src)))[:0], src...)
		var d decoder
		if places, err := d.places(src, int(n)); err == nil && len(places) != int(n) {
			t.Errorf("%d places, want %d", len(places), n)
		}
		for _, l := range leaves {
			var s stored
			var err error
			func() {
				defer survive(&err)
				s, err = d.values(&l, format.Encoding(encoding), src, int(n))
			}()
			if err == nil && n > 0 && l.Size > 0 && len(s.at(int(n)-1)) != l.Size {
				t.Errorf("the last value of type %v is short", l.Physical)
			}
		}
	})
}
