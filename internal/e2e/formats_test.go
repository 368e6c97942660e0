package e2e

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dprg-mpi/internal/data/hdf5"
)

// All the files hold the same matrix.
func TestBinaryFormatsOnRanks(t *testing.T) {
	folder, err := filepath.Abs("../data/datafile/testdata/formats")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := (hdf5.File{Path: folder + "/one.h5"}).Paths(); err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	onEachMPI(t, func(t *testing.T, f flavour) {
		damaged := []byte(read(t, folder+"/old.h5ad"))
		damaged[strings.LastIndex(string(damaged), "\x78\x5e")] = 0
		inTempDir(t, map[string]string{"damaged.h5ad": string(damaged)})
		want := run(t, f.binary(), "pca --json -r 2 --agents 3 --data", folder+"/sample.csv.xz").summary().Objective
		for _, name := range []string{"new.h5ad:layers/csc", "many.h5 --dataset gzip", "csr.npz", "zstd.parquet",
			"field-cdf5.nc", "v7.mat:Problem.A"} {
			got := run(t, f.mpirun(3), "pca --json -r 2 --data", folder+"/"+name).summary().Objective
			if math.Abs(got/want-1) > 1e-12 {
				t.Errorf("%s gives the objective %v, and CSV %v", name, got, want)
			}
		}
		some := f.mpirun(3) + " pca --json -r 1 --columns 4,2 --data " + folder
		got, fromText := run(t, some+"/csr.npz").summary().Objective, run(t, some+"/sample.csv.xz").summary().Objective
		if math.Abs(got/fromText-1) > 1e-12 {
			t.Errorf("two sparse columns give the objective %v, and those of CSV %v", got, fromText)
		}
		start(t, f.mpirun(3), "pca -r 2 --data damaged.h5ad").expect(2).says("the HDF5 file is damaged")
	})
}

// The eigenvalues are NumPy's.
func TestAClassicFieldWithLand(t *testing.T) {
	file, err := filepath.Abs("../data/datafile/testdata/formats/land.nc")
	if err != nil {
		t.Fatal(err)
	}
	onEachMPI(t, func(t *testing.T, f flavour) {
		const command = "pca --json -r 2 --center --fill mean --weights latitude --data"
		got := run(t, f.mpirun(2), command, file).summary().Eigenvalues
		if math.Abs(got[0]-14.339841) > 1e-6 || math.Abs(got[1]-9.797681) > 1e-6 {
			t.Errorf("the eigenvalues are %v", got)
		}
	})
}
