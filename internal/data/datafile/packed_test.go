package datafile

import (
	"archive/zip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/table"
)

// zipOf returns an archive of names and contents, which alternate.
func zipOf(t testing.TB, method uint16, members ...string) string {
	t.Helper()
	var archive strings.Builder
	w := zip.NewWriter(&archive)
	for k := 0; k < len(members); k += 2 {
		member, err := w.CreateHeader(&zip.FileHeader{Name: members[k], Method: method})
		if err == nil {
			_, err = member.Write([]byte(members[k+1]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return archive.String()
}

func TestCompressions(t *testing.T) {
	for suffix, word := range map[string]string{".zst": "zstd", ".xz": "xz", ".bz2": "bzip2"} {
		file, err := inspectElsewhere(t, fixture("sample.csv"+suffix), "")
		if err != nil {
			t.Fatal(err)
		}
		datatest.Says(t, file.Format, word+"-compressed")
		checkValues(t, file, sample)
		checkNames(t, file, false, true)
	}
}

func TestZipMembers(t *testing.T) {
	for _, method := range []uint16{zip.Store, zip.Deflate} {
		one := zipOf(t, method, "d/", "", "d/README.txt", "Words", "d/a.csv", "1.5,2\n3,4\n", "__MACOSX/d/._a.csv", "?")
		two := datatest.File(t, zipOf(t, method, "d/b.csv", "9,9\n", "d/a.csv", "1.5,2\n3,4\n", "bad.csv", "1,2\n3\n"))
		for _, path := range []string{datatest.File(t, one), two + ":a.csv", two + ":d/a.csv"} {
			m, account, err := ReadMatrix(path)
			if err != nil || m.RawMatrix().Rows != 2 || m.At(0, 0) != 1.5 || m.At(1, 1) != 4 {
				t.Fatalf("got %v, %v", m, err)
			}
			datatest.Says(t, account, `member "d/a.csv"`)
		}
		_, _, err := ReadMatrix(two)
		datatest.Refused(t, err, `"d/b.csv", "d/a.csv", "bad.csv"; choose one with --dataset`)
		_, _, err = ReadMatrix(two + ":bad.csv")
		datatest.Refused(t, err, `, member "bad.csv": `, "line 2")
	}
}

// sparseNPZ returns a 2 x 3 matrix in SciPy's layout, with the values 1, 2 and 3.
func sparseNPZ(t *testing.T, layout, first string, firsts []int32, second string, seconds []int32) string {
	ints := func(values []int32) string { return datatest.NPY("<i4", fmt.Sprint(len(values), ","), false, values) }
	return zipOf(t, zip.Store, "format.npy", datatest.NPY("|S3", "", false, []byte(layout)), "shape.npy",
		ints([]int32{2, 3}),
		first+".npy", ints(firsts), second+".npy", ints(seconds), "data.npy", ints([]int32{1, 2, 3}))
}

func TestSparsePartsMustAgree(t *testing.T) {
	csr := func(pointers, indices []int32) string {
		return sparseNPZ(t, "csr", "indptr", pointers, "indices", indices)
	}
	m, _, err := ReadMatrix(datatest.File(t, csr([]int32{0, 3, 3}, []int32{2, 0, 2})))
	if err != nil || fmt.Sprint(m.RawMatrix().Data) != "[2 0 4 0 0 0]" {
		t.Errorf("unsorted and repeated indices gave %v, %v", m, err)
	}
	for says, content := range map[string]string{
		"indptr has 2 numbers":         csr([]int32{0, 3}, []int32{0, 1, 2}),
		"indptr[0] is 1":               csr([]int32{1, 2, 3}, []int32{0, 1, 2}),
		"indptr[1] is 4":               csr([]int32{0, 4, 3}, []int32{0, 1, 2}),
		"indptr[1] is -1":              csr([]int32{0, -1, 3}, []int32{0, 1, 2}),
		"indptr[2] is 2":               csr([]int32{0, 1, 2}, []int32{0, 1, 2}),
		"2 indices and 3 values":       csr([]int32{0, 1, 3}, []int32{0, 1}),
		"entry 3 has the index 3":      csr([]int32{0, 1, 3}, []int32{0, 1, 3}),
		"entry 1 has the index -1":     csr([]int32{0, 1, 3}, []int32{-1, 1, 2}),
		"entry 2 has the index 2":      sparseNPZ(t, "coo", "row", []int32{0, 2, 1}, "col", []int32{0, 1, 2}),
		"2 rows, 3 columns and 3":      sparseNPZ(t, "coo", "row", []int32{0, 1}, "col", []int32{0, 1, 2}),
		"it has no member indices.npy": sparseNPZ(t, "csc", "indptr", []int32{0, 1, 2, 3}, "other", nil),
	} {
		_, _, err := ReadMatrix(datatest.File(t, content))
		datatest.Refused(t, err, "the sparse matrix is damaged", says)
	}
}

func TestForeignFormats(t *testing.T) {
	tar := "data.csv" + strings.Repeat("\x00", 249) + "ustar\x0000"
	for content, says := range map[string][]string{
		"##fileformat=VCFv4.2\n":                 {"VCF", "plink2 --vcf "},
		"\x80\x04\x95":                           {"pickle", "read_pickle('"},
		datatest.Gzip("X\n\x00\x00\x00\x03\x00"): {".rds", "readRDS('"},
		"ARROW1\x00\x00":                         {"Feather", "read_feather('"},
		tar:                                      {"tar archive", "tar -xf "},
		datatest.Gzip(tar):                       {"tar archive", "tar -xf "},
		zipOf(t, zip.Deflate, "[Content_Types].xml", "", "xl/workbook.xml", ""): {".xlsx", "read_excel('"},
		zipOf(t, zip.Store, "t/data.pkl", "", "t/version", "3"):                 {"PyTorch", "torch.load('"},
		datatest.Gzip(fixtureContent(t, "one.npz")):                             {"itself packed", ""},
		datatest.Gzip(fixtureContent(t, "sample.csv.xz")):                       {"compressed twice", ""},
	} {
		path := datatest.File(t, content)
		_, err := Inspect(path, table.Options{})
		datatest.Refused(t, err, says[0], says[1]+path)
	}
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "matrix.mtx.gz"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := Inspect(folder, table.Options{})
	datatest.Refused(t, err, "10x Genomics folder", "--transpose")
}

func TestTextThatBeginsLikeABinaryFormat(t *testing.T) {
	for _, name := range []string{"PAR1", "BZh9", "GRIB", "ORC", "CDF", "X", "FEA1", "PK", "MATLAB "} {
		m, _, err := ReadMatrix(datatest.File(t, name+",b\n1.5,2\n3,4\n"))
		if err != nil || m.At(0, 0) != 1.5 {
			t.Errorf("a column named %s gave %v, %v", name, m, err)
		}
	}
}
