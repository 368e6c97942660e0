package datafile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/table"
)

// setOf writes pairs of names and contents into a folder, and returns the path of the first.
func setOf(t testing.TB, folder string, files ...string) string {
	t.Helper()
	for k := 0; k < len(files); k += 2 {
		if err := os.WriteFile(filepath.Join(folder, files[k]), []byte(files[k+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(folder, files[0])
}

func TestGenotypesAsPLINKWroteThem(t *testing.T) {
	bed, bim, fam := fixtureContent(t, "calls.bed"), fixtureContent(t, "calls.bim"), fixtureContent(t, "calls.fam")
	for _, path := range []string{
		fixture("calls.bed"),
		setOf(t, t.TempDir(), "a.1.bed.gz", datatest.Gzip(bed), "a.1.bim.gz", datatest.Gzip(bim),
			"a.1.fam", "\ufeff"+strings.NewReplacer("\n", "\r\n\r\n", "\t", "  ").Replace(fam)),
	} {
		file, _ := readWhole(t, path)
		checkValues(t, file, func(row, col int) float64 { return []float64{0, 1, 2, math.NaN()}[int(sample(row, col))%4] })
		checkNames(t, file, true, true)
		if !file.Genotypes || file.LabelName != "IID" {
			t.Errorf("%s: Genotypes is %v, and the labels are %q", path, file.Genotypes, file.LabelName)
		}
	}
	if !IsCompanion(fixture("calls.fam")) || IsCompanion(fixture("calls.bed")) || IsCompanion(fixture("other.fam")) {
		t.Error("only the files beside a .bed are its companions")
	}
}

const smallBed, smallBim, smallFam = "\x6c\x1b\x01\x08\x0f", "1 . 0 7 G A\nX rs2 0 9 C T\n", "f 1 0 0 1 -9\ng 1 0 0 2 -9\n"

func TestIDsThatAreNotUnique(t *testing.T) {
	file, values := readWhole(t, setOf(t, t.TempDir(), "a.bed", smallBed, "a.bim", smallBim, "a.fam", smallFam))
	labels, err := file.RowLabels(0, 2)
	if got := fmt.Sprint(file.Names, labels, values, err); got != "[1:7:A:G rs2] [f_1 g_1] [2 0 1 0] <nil>" {
		t.Errorf("got %s", got)
	}
	datatest.Says(t, file.Account(""), "chromosome X were kept")
}

func TestSetsThatCountOtherAlleles(t *testing.T) {
	const otherBim = "X rs2 0 9 C T\n1 . 0 7 A G\n"
	folder := t.TempDir()
	setOf(t, folder, "a.bed", smallBed, "a.bim", smallBim, "a.fam", smallFam)
	other := setOf(t, folder, "b.bed", "\x6c\x1b\x01\x00\xe4", "b.bim", otherBim, "b.fam", smallFam+smallFam)
	if _, values := readWhole(t, folder); fmt.Sprint(values) != "[2 0 1 0 0 2 NaN 2 1 2 2 2]" {
		t.Errorf("one set below the other is %v", values)
	}
	model := table.Options{Expected: []string{"1:7:A:G", "rs2"}, Alleles: []string{"G", "C"}}
	file, err := Inspect(other, model)
	if err != nil {
		t.Fatal(err)
	}
	datatest.Says(t, file.Account(""), "allele 2 was counted for 1 variant, to match the model")
	if values, err := readInParts(file, 1, []int{1}); err != nil || fmt.Sprint(values) != "[0 NaN 1 2]" {
		t.Errorf("for the model it is %v, %v", values, err)
	}
	model.Alleles[1] = "A"
	_, err = Inspect(other, model)
	datatest.Refused(t, err, `variant 1 ("rs2") has the alleles "C" and "T", and the model counts "A"`)
}

func TestBrokenPLINKSets(t *testing.T) {
	for says, files := range map[string][]string{
		"a.bim is missing":           {"a.bed", smallBed, "a.fam", smallFam},
		"has 4 bytes, where the 2 p": {"a.bed", smallBed[:4], "a.bim", smallBim, "a.fam", smallFam},
		"the 1 variant of":           {"a.bed", smallBed, "a.bim", "1 a 0 7 G A\n", "a.fam", smallFam},
		"a.bim: line 2 has 2 fields": {"a.bed", smallBed, "a.bim", "1 a 0 7 G A\n1 b\n", "a.fam", smallFam},
		"plink2 --pfile":             {"a.pgen", "\x6c\x1b\x10\x02"},
	} {
		_, err := Inspect(setOf(t, t.TempDir(), files...), table.Options{})
		datatest.Refused(t, err, says)
	}
}

func FuzzPLINK(f *testing.F) {
	f.Add(smallBed[3:], smallBim, smallFam)
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, bed, bim, fam string) {
		file, err := Inspect(setOf(t, folder, "a.bed", smallBed[:3]+bed, "a.bim", bim, "a.fam", fam), table.Options{})
		if err != nil {
			datatest.Refused(t, err, folder)
			return
		}
		if _, err := readInParts(file, 3, table.Positions(file.Cols)); err != nil {
			t.Fatal(err)
		}
		if labels, err := file.RowLabels(0, file.Rows); err != nil || len(labels) != file.Rows {
			t.Fatalf("%d labels for %d people: %v", len(labels), file.Rows, err)
		}
	})
}
