package datafile

import (
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/entries"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/fault"
)

// fuzzReaders gives a file to every reader. Each must refuse it as bad input or return sound values.
func fuzzReaders(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	path := datatest.File(f, "")
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		succeeded := func(err error) bool {
			if err != nil && fault.Status(err) != fault.BadInput {
				t.Fatalf("not marked as bad input: %v", err)
			}
			return err == nil
		}
		file, err := Inspect(path, table.Options{})
		if !succeeded(err) || float64(file.Rows+1)*float64(file.Cols+1) > 1e5 {
			return
		}
		if m, _, err := ReadMatrix(path); succeeded(err) && !file.IsSparse() {
			if slices.ContainsFunc(m.RawMatrix().Data, func(value float64) bool { return value-value != 0 }) {
				t.Fatal("a value is not finite")
			}
		}
		if edges, _, err := ReadEdges(path, 4); succeeded(err) {
			if slices.ContainsFunc(edges, func(e [2]int) bool { return min(e[0], e[1]) < 0 || max(e[0], e[1]) > 3 }) {
				t.Fatalf("an agent is out of range: %v", edges)
			}
		}
		_, err = Pairs{Path: path, Fields: []string{"user", "item"},
			Known: func(row, _ string) bool { return row == "a" }}.
			Read(func(_, _ string) error { return nil })
		succeeded(err)
		for _, layout := range []string{"", "triplets", "matrix"} {
			arranged, err := entries.Arrange(file, entries.Request{Layout: layout})
			if !succeeded(err) {
				continue
			}
			_, err = arranged.Fill(io.Discard, false, func(_, _ string) float64 { return 1 })
			succeeded(err)
			first := file.Pieces() / 2
			if list, err := arranged.Read(first, file.Pieces()-first); succeeded(err) {
				for _, e := range list.Entries {
					if int(e.Row) >= len(list.RowIDs) || int(e.Col) >= len(list.ColIDs) || e.Value-e.Value != 0 {
						t.Fatalf("unsound entry %v", e)
					}
				}
			}
		}
	})
}

func FuzzText(f *testing.F) {
	fuzzReaders(f, append(slices.Sorted(maps.Values(sameTable)), "user,item,rating\na,1,2\nb,1.0,NA\n", ",1,2\na,,3\nb,4,\n")...)
}

func FuzzPreamble(f *testing.F) { fuzzReaders(f, slices.Sorted(maps.Values(framedTables))...) }

func FuzzMarket(f *testing.F) {
	fuzzReaders(f, "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 1 2\n3 1 1\n",
		"%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n",
		"%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n")
}

func FuzzArray(f *testing.F) {
	image := datatest.IDX([]byte{1, 2, 3, 4, 5, 6}, 2, 1, 3)
	fuzzReaders(f, image, datatest.Gzip(image),
		datatest.NPY(">f4", "2, 3", true, []float32{1, 2, 3, 4, 5, float32(math.NaN())}),
		datatest.NPY("<i2", "2, 1, 2", false, []int16{0, 1, 1, 2}))
}
