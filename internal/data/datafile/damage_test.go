package datafile

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/table"
)

// readDamaged returns the values of a file, or nil once it has been refused with one printable line.
func readDamaged(t *testing.T, path string, content []byte, dataset string) []float64 {
	t.Helper()
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	var values []float64
	file, err := inspectElsewhere(t, path, dataset)
	if err == nil && float64(file.Rows+1)*float64(file.Cols+1) < 1e5 {
		values, err = readInParts(file, 2, table.Positions(file.Cols))
	}
	if err == nil {
		return values
	}
	if datatest.Refused(t, err, path); strings.ContainsFunc(err.Error(), unicode.IsControl) {
		t.Errorf("%q has a control character", err)
	}
	return nil
}

// TestDamage cuts files short and flips their bits. Where there are checksums, no wrong value may come of it.
func TestDamage(t *testing.T) {
	for _, c := range []struct {
		name, dataset string
		checksums     bool
		tries         int
	}{
		{"sample.csv.zst", "", true, 100}, {"sample.csv.xz", "", true, 30}, {"sample.csv.bz2", "", true, 30},
		{"csr.npz", "", true, 100}, {"csc.npz", "", true, 100}, {"one.npz", "x", true, 100},
		{"many.npz", "fortran", true, 100},
		{"delta.parquet", "", false, 300}, {"zstd.parquet", "", false, 300}, {"lists.parquet", "", false, 300},
		{"field-cdf1.nc", "", false, 200}, {"one.mat", "", true, 100}, {"sparse.mat", "", true, 100},
		{"old.h5ad", "", false, 10}, {"10x-v3.h5", "", false, 5},
	} {
		t.Run(c.name, func(t *testing.T) {
			random, path, sound := rand.New(rand.NewPCG(1, 2)), datatest.File(t, ""), []byte(fixtureContent(t, c.name))
			want := readDamaged(t, path, sound, c.dataset)
			if len(want) != sampleRows*sampleCols {
				t.Fatalf("the sound file has %d values", len(want))
			}
			for range c.tries {
				// The first bytes say what the file is, and it may be text without them.
				at := 12 + random.IntN(len(sound)-12)
				if readDamaged(t, path, sound[:at], c.dataset) != nil && !beginsStream(sound, at) {
					t.Errorf("the first %d bytes pass for a whole file", at)
				}
				flipped := slices.Clone(sound)
				flipped[at] ^= 1 << random.IntN(8)
				if got := readDamaged(t, path, flipped, c.dataset); c.checksums && got != nil && !slices.Equal(got, want) {
					t.Errorf("a flipped bit in byte %d changed the values", at)
				}
			}
		})
	}
}

// beginsStream finds the joint of a compressed file of two streams, where the first is a whole file.
func beginsStream(content []byte, at int) bool {
	return strings.HasPrefix(string(content[at:]), string(content[:4]))
}

func fuzzFixtures(f *testing.F, names ...string) {
	seeds := make([]string, len(names))
	for k, name := range names {
		seeds[k] = fixtureContent(f, name)
	}
	fuzzReaders(f, seeds...)
}

func FuzzParquet(f *testing.F) {
	fuzzFixtures(f, "delta.parquet", "ratings.parquet", "lists.parquet", "zstd.parquet", "snappy.parquet", "lz4.parquet",
		"spark-sparse.parquet", "unpadded.parquet")
}

func FuzzZip(f *testing.F) { fuzzFixtures(f, "one.npz", "csc.npz", "coo.npz") }
