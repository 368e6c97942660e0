package datafile

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/hdf5"
)

const sampleRows, sampleCols = 23, 6

// sample is the matrix in the files of testdata/formats. Its first, middle and last rows are empty.
func sample(row, col int) float64 {
	if (row+2*col)%3 == 0 || row%11 == 0 {
		return 0
	}
	return float64(row*sampleCols + col)
}

func fixture(name string) string { return filepath.Join("testdata", "formats", name) }

func fixtureContent(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile(fixture(name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// inspectElsewhere returns the table as another agent receives it.
func inspectElsewhere(t testing.TB, path, dataset string) (*table.Table, error) {
	t.Helper()
	sent, err := Inspect(path, table.Options{Dataset: dataset})
	if err != nil {
		if strings.Contains(err.Error(), hdf5.NoLibrary) && os.Getenv("CI") == "" {
			t.Skip(err)
		}
		return nil, err
	}
	var message bytes.Buffer
	var received table.Table
	if err := gob.NewEncoder(&message).Encode(sent); err != nil {
		t.Fatal(err)
	}
	return &received, gob.NewDecoder(&message).Decode(&received)
}

// readInParts reads some columns as so many agents would, and returns them by rows.
func readInParts(file *table.Table, agents int, columns []int) ([]float64, error) {
	values := make([]float64, file.Rows*len(columns))
	for agent := range agents {
		first := agent * file.Pieces() / agents
		r := table.Range{First: first, Count: (agent+1)*file.Pieces()/agents - first, MayBeMissing: true}
		var err error
		if file.IsSparse() {
			err = file.ReadEntries(r, func(block []table.Entry) error {
				for _, e := range block {
					if k := slices.Index(columns, int(e.Col)); k >= 0 {
						values[int(e.Row)*len(columns)+k] += e.Value
					}
				}
				return nil
			})
		} else {
			r.Columns = columns
			err = file.EachRow(r, func(row int, got []float64) error {
				copy(values[row*len(columns):], got)
				return nil
			})
		}
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

func checkValues(t *testing.T, file *table.Table, want func(row, col int) float64) {
	t.Helper()
	for _, agents := range []int{1, 3, 7} {
		for _, columns := range [][]int{table.Positions(sampleCols), {4, 1}, {3, 4}} {
			values, err := readInParts(file, agents, columns)
			if err != nil || file.Rows != sampleRows {
				t.Fatalf("%d rows, %v", file.Rows, err)
			}
			for k, got := range values {
				row, col := k/len(columns), columns[k%len(columns)]
				if want := want(row, col); got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
					t.Fatalf("%d agents: (%d, %d) is %v, want %v", agents, row, col, got, want)
				}
			}
		}
	}
}

func checkNames(t *testing.T, file *table.Table, rows, cols bool) {
	t.Helper()
	if got := fmt.Sprint(file.Names); cols && got != "[gène0 gène1 gène2 gène3 gène4 gène5]" ||
		!cols && file.Names != nil {
		t.Errorf("the columns are named %s", got)
	}
	labels, err := file.RowLabels(20, 3)
	if err != nil || rows && fmt.Sprint(labels) != "[cell20 cell21 cell22]" || !rows && labels != nil {
		t.Errorf("the last rows are labelled %q, %v", labels, err)
	}
}

// binaryFiles all hold the sample.
var binaryFiles = []struct {
	name, dataset, says string
	labels, names       bool
}{
	{name: "one.h5", says: `HDF5 ("run/images", float64), ; "run/labels" (23) was not read`},
	{name: "one.h5", dataset: "/run/images"},
	{name: "many.h5", dataset: "f2", says: "float16"},
	{name: "many.h5", dataset: ">f2"},
	{name: "many.h5", dataset: "f4", says: "float32"},
	{name: "many.h5", dataset: ">f8"},
	{name: "many.h5", dataset: "u1"},
	{name: "many.h5", dataset: ">i2"},
	{name: "many.h5", dataset: "i4"},
	{name: "many.h5", dataset: "u8"},
	{name: "many.h5", dataset: "cube", says: "shape [2 3] was flattened"},
	{name: "many.h5", dataset: "linked"},
	{name: "many.h5", dataset: "gzip"},
	{name: "many.h5", dataset: "lzf"},
	{name: "many.h5", dataset: "zstd"},
	{name: "many.h5", dataset: "columns"},
	{"new.h5ad", "", `AnnData ("X", sparse float32), ; "layers/csc", "layers/dense", "raw/X" were not read`, true, true},
	{"new.h5ad", "layers/csc", "", true, true},
	{"new.h5ad", "layers/dense", "", true, true},
	{"new.h5ad", "raw/X", "", true, true},
	{"new.h5ad", "obsm/pca", "", true, false},
	{"old.h5ad", "", "AnnData", true, true},
	{"coded.h5ad", "", "AnnData", true, true},
	{"10x-v2.h5", "", `10x Genomics HDF5 ("GRCh38"`, true, true},
	{"10x-v3.h5", "", `columns 1-4 are "Gene Expression", 5-6 are "Antibody Capture"`, true, true},
	{"cells.loom", "", "Loom", true, true},
	{name: "v73.mat", dataset: "A", says: "MATLAB 7.3"},
	{name: "v73.mat", dataset: "S", says: "sparse"},
	{name: "v73.mat", dataset: "plain"},
	{name: "v6.mat", dataset: "A", says: `MATLAB v5 ("A", float64)`},
	{name: "v6.mat", dataset: "S", says: "sparse"},
	{name: "v6.mat", dataset: "cube", says: "shape [2 3] was flattened"},
	{name: "v6.mat", dataset: "Problem.A"},
	{name: "v7.mat", dataset: "A"},
	{name: "v7.mat", dataset: "S"},
	{name: "v7.mat", dataset: "cube"},
	{name: "v7.mat", dataset: "Problem.A"},
	{name: "v7.mat", dataset: "Problem/inner/B", says: `"Problem.inner.B", float32`},
	{name: "lone-record.nc", says: `classic NetCDF ("v", int8), ; the integers are unsigned`},
	{name: "stations.nc", says: `"cell" (23, text), "gene" (6, text) were not read`, labels: true},
	{name: "one.npz", says: `"y" (23), "names" (6, not numbers) were not read; read its member "x.npy"`},
	{name: "many.npz", dataset: "train", says: "zipped .npy (int64)"},
	{name: "many.npz", dataset: "fortran.npy"},
	{name: "fortran.npz"},
	{name: "csr.npz", says: "SciPy .npz (CSR, float32)"},
	{name: "csc.npz", says: "CSC"},
	{name: "coo.npz", says: "COO"},
	{name: "coo-by-rows.npz", says: "COO"},
	{name: "many.npz:train", dataset: "another file's"},
	{name: "snappy.parquet", says: "Parquet", names: true},
	{name: "zstd.parquet", names: true},
	{name: "gzip.parquet", names: true},
	{name: "lz4.parquet", names: true},
	{name: "delta.parquet", names: true},
}

func TestBinaryFormats(t *testing.T) {
	for _, c := range binaryFiles {
		t.Run(c.name+" "+c.dataset, func(t *testing.T) {
			file, err := inspectElsewhere(t, fixture(c.name), c.dataset)
			if err != nil {
				t.Fatal(err)
			}
			datatest.Says(t, file.Account(""), c.says)
			checkValues(t, file, sample)
			checkNames(t, file, c.labels, c.names)
		})
	}
}

func TestHDF5Conventions(t *testing.T) {
	for _, c := range []struct {
		dataset, says string
		want          func(row int, value float64) float64
	}{
		{"bool", "int8", func(_ int, v float64) float64 { return min(v, 1) }},
		{"netcdf", "-999 means missing", func(_ int, v float64) float64 { return v * v / v }},
		{"half-written", "50% of \"half-written\" was never written",
			func(row int, v float64) float64 { return v * float64(1-row/12) }},
	} {
		file, err := inspectElsewhere(t, fixture("many.h5"), c.dataset)
		if err != nil {
			t.Fatal(err)
		}
		datatest.Says(t, file.Account(""), c.says)
		checkValues(t, file, func(row, col int) float64 { return c.want(row, sample(row, col)) })
	}
}

func TestHDF5BytesStayBytes(t *testing.T) {
	file, err := inspectElsewhere(t, fixture("many.h5"), "u1")
	if err != nil {
		t.Fatal(err)
	}
	var got []uint8
	err = file.ReadBytes(table.Range{First: 1, Count: 2, Columns: []int{2, 0}}, table.Reuse[uint8](),
		func(block []uint8) error {
			got = append(got, block...)
			return nil
		})
	if err != nil || file.Scale != 1 || !slices.Equal(got, []uint8{8, 6, 0, 12}) {
		t.Errorf("got %v at the scale %v, %v", got, file.Scale, err)
	}
}

func TestPackedHDF5(t *testing.T) {
	content := fixtureContent(t, "new.h5ad")
	for _, packed := range []string{datatest.Gzip(content), zipOf(t, 0, "cells.h5ad", content)} {
		file, err := inspectElsewhere(t, datatest.File(t, packed), "layers/dense")
		if err != nil {
			t.Fatal(err)
		}
		checkValues(t, file, sample)
		checkNames(t, file, true, true)
	}
}

func TestBinaryRefusals(t *testing.T) {
	for _, c := range [][]string{
		{"many.h5", "", `">f2" (23 x 6), `, "choose one with --dataset NAME"},
		{"many.h5", "complex", `"complex" (2 x 2, complex) is no array of real numbers`},
		{"many.h5", "f4/below", "no matrix named"},
		{"many.h5", "unwritten", "never written"},
		{"many.h5", "virtual", "kept in other files", "h5repack"},
		{"many.h5", "unknown-filter", "filter 305", "HDF5_PLUGIN_PATH"},
		{"new.h5ad", "counts", `"X", "layers/csc", "layers/dense" (23 x 6)`},
		{"v73.mat", "", `"A" (23 x 6), "S"`},
		{"table.mat", "", `only "T" (a MATLAB table, which is an object`},
		{"table.mat", "T", "table2array"},
		{"complex.mat", "", `"Z" (8 x 3, complex), "t" (8 x 1), and only an array of real numbers`},
		{"v7.mat", "", `"A" (23 x 6), "S" (23 x 6), "cube" (23 x 2 x 3), "Problem.A"`, `"Z" (2 x 6, complex)`},
		{"v7.mat", "c", `"c" (1 x 2, a cell array) is no array of real numbers`},
		{"land.nc", "SST", `no matrix named "SST"; give --dataset one of "sst" (8 x 2 x 3)`},
		{"pandas.h5", "", "pandas store", "read_hdf"},
		{"many.npz", "", `"train" (23 x 6), "fortran" (23 x 6); choose one with --dataset`},
		{"one.npz", "X", `no matrix named "X"; give --dataset one of "x" (23 x 6), "y" (23)`},
		{"one.npz", "names", `member "names.npy": holds elements of type U`},
		{"bsr.npz", "", `layout "bsr"`, "tocsr()"},
		{"brotli.parquet", "", "compressed with something other than", "to_parquet"},
	} {
		t.Run(c[0]+" "+c[1], func(t *testing.T) {
			_, err := inspectElsewhere(t, fixture(c[0]), c[1])
			datatest.Refused(t, err, append(c[2:], fixture(c[0]))...)
		})
	}
}

func TestParquetLists(t *testing.T) {
	file, err := inspectElsewhere(t, fixture("lists.parquet"), "")
	if err != nil {
		t.Fatal(err)
	}
	datatest.Says(t, file.Account(fmt.Sprint(file.Names)), "[x[0] x[1] x[2] x[3] x[4] x[5]]", `left out "ragged", "tags"`)
	checkValues(t, file, sample)
}

func TestParquetOfSparkAndImpala(t *testing.T) {
	for name, want := range map[string]string{ // the shape, and the last values
		"spark-dense.parquet":  "8 3 [6 18 7 7 24.5 6]",
		"spark-onehot.parquet": "8 10 [0 0 0 1 0 1 0 0 0 0]",
		"spark-sparse.parquet": "8 10 [8 8 0 0 0 0 0 0 0 0]",
		"unpadded.parquet":     "9 1 [0.5 1.5 2.5 3.5 4.5 5.5 6.5 7.5 8.5]",
	} {
		file, values := readWhole(t, fixture(name))
		last := values[max(0, len(values)-strings.Count(want, " ")+1):]
		if got := fmt.Sprint(file.Rows, file.Cols, last); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestParquetIndexComesFirst(t *testing.T) {
	file, err := inspectElsewhere(t, fixture("pandas.parquet"), "")
	if err != nil {
		t.Fatal(err)
	}
	columns, _, err := file.Select(table.Choice{})
	if err != nil || !slices.Equal(columns, []int{1, 2, 3, 4, 5, 6}) {
		t.Fatalf("the data is in %v, %v", columns, err)
	}
	if labels, err := file.RowLabels(21, 2); err != nil || fmt.Sprint(labels) != "[cell21 cell22]" {
		t.Errorf("the labels are %q, %v", labels, err)
	}
}

func TestParquetRecords(t *testing.T) {
	file, err := inspectElsewhere(t, fixture("ratings.parquet"), "")
	if err != nil {
		t.Fatal(err)
	}
	read := func(columns ...int) (lines []string, err error) {
		s := table.Selection{Range: table.Range{Count: 3, Columns: columns, MayBeMissing: true}, IDs: []int{0, 1, 2, 3, 4}}
		err = file.ReadRecords(s, func(r *table.Record) error {
			lines = append(lines, fmt.Sprintf("%s %v", bytes.Join(r.IDs, []byte("|")), r.Values))
			return nil
		})
		return lines, err
	}
	_, err = read(6)
	datatest.Refused(t, err, `in column "word", "n.n." is not a number`, "--missing")

	file.Missing.Words = []string{"n.n."}
	want := []string{
		"ann|9007199254740993|-4.5|2020-01-02 03:04:05|1969-12-31 [-4.5 1 1.5]",
		"bo|-7||| [NaN 0 NaN]",
		"ann|3|2|2020-01-03|2024-02-29 [2 NaN NaN]",
	}
	if got, err := read(2, 5, 6); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
