package array

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
)

// The array is large enough for several bands, and its rows are long enough to be read apart.
func TestAnyRangeInEitherOrder(t *testing.T) {
	const rows, cols = 1100, 700
	random := rand.New(rand.NewPCG(1, 2))
	for _, fortran := range []bool{false, true} {
		values := make([]int32, rows*cols)
		for k := range values {
			if values[k] = int32(k); fortran {
				values[k] = int32(k%rows*cols + k/rows)
			}
		}
		path := datatest.File(t, datatest.NPY("<i4", "1100, 700", fortran, values))
		file, err := stream.Probe(path)
		described := &table.Table{File: file}
		if err != nil || (NPY{}).Inspect(described, table.Options{}) != nil {
			t.Fatal("the file was refused")
		}
		all := table.Positions(cols)
		for _, columns := range [][]int{all, all[1:], all[300:310], random.Perm(cols)[:400], {699, 0}} {
			first := random.IntN(50)
			r := table.Range{First: first, Count: rows - first - random.IntN(2), Columns: columns}
			if err := described.EachRow(r, func(row int, got []float64) error {
				if !slices.EqualFunc(got, columns, func(value float64, col int) bool { return value == float64(row*cols+col) }) {
					t.Fatalf("Fortran order %v: row %d of the columns from %d begins with %v", fortran, row, columns[0], got[0])
				}
				return nil
			}); err != nil {
				t.Fatal(err)
			}
		}
	}
}

type counted struct {
	*bytes.Reader
	calls, bytes int
}

func (c *counted) ReadAt(p []byte, offset int64) (int, error) {
	c.calls, c.bytes = c.calls+1, c.bytes+len(p)
	return c.Reader.ReadAt(p, offset)
}

func TestOnlyCloseRunsAreReadTogether(t *testing.T) {
	for stride, want := range map[int64][2]int{8: {1, 80}, 100: {1, 908}, 5000: {10, 80}} {
		file := &counted{Reader: bytes.NewReader(make([]byte, 50000))}
		err := (&Runs{File: file}).Read(make([]byte, 80), 8, func(k int) int64 { return int64(k) * stride })
		if got := [2]int{file.calls, file.bytes}; err != nil || got != want {
			t.Errorf("runs %d bytes apart took %v calls and bytes, want %v (%v)", stride, got, want, err)
		}
	}
}

func TestABandOfWideDataIsAnEighthOfIt(t *testing.T) {
	for columns, want := range map[int]int{16: 8000, 1000: 4096, 1 << 20: 1000} {
		if got := BandLength(8000, columns); got != want {
			t.Errorf("%d columns: %d bytes of each, want %d", columns, got, want)
		}
	}
}
