package h5

import (
	"os"
	"slices"
	"strings"
	"testing"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/hdf5"
)

// The values themselves are checked in package datafile, where each file is a single band.
func TestBandsOfAnyHeightGiveTheSameRows(t *testing.T) {
	usual := bandBytes
	defer func() { bandBytes = usual }()
	for _, c := range [][2]string{{"one.h5"}, {"many.h5", "gzip"}, {"many.h5", "cube"}, {"cells.loom"}, {"v73.mat", "A"}} {
		file, err := stream.Probe("../testdata/formats/" + c[0])
		described := &table.Table{File: file}
		if err == nil {
			err = Format{}.Inspect(described, table.Options{Dataset: c[1]})
		}
		if err != nil && strings.Contains(err.Error(), hdf5.NoLibrary) && os.Getenv("CI") == "" {
			t.Skip(err)
		} else if err != nil {
			t.Fatal(err)
		}
		read := func(bytes int, columns []int) (all []float64) {
			bandBytes = bytes
			err := described.EachRow(table.Range{First: 3, Count: 19, Columns: columns}, func(_ int, row []float64) error {
				all = append(all, row...)
				return nil
			})
			if err != nil {
				t.Fatal(err)
			}
			return all
		}
		for _, columns := range [][]int{table.Positions(6), {5, 0, 2}} {
			for _, bytes := range []int{1, 5, 100, 300} {
				if got, want := read(bytes, columns), read(usual, columns); !slices.Equal(got, want) {
					t.Errorf("%v in bands of %d bytes: got %v, want %v", c, bytes, got, want)
				}
			}
		}
	}
}
