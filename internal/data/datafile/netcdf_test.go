package datafile

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/table"
)

// readWhole returns a file's table and all its values, with NaN for those that are missing.
func readWhole(t *testing.T, path string) (*table.Table, []float64) {
	t.Helper()
	file, err := inspectElsewhere(t, path, "")
	if err != nil {
		t.Fatal(err)
	}
	values, err := readInParts(file, 2, table.Positions(file.Cols))
	if err != nil {
		t.Fatal(err)
	}
	return file, values
}

func TestConventionsAgreeWithNetCDF4Python(t *testing.T) {
	var wanted map[string][]*float64
	if err := json.Unmarshal([]byte(fixtureContent(t, "conventions.json")), &wanted); err != nil || len(wanted) < 30 {
		t.Fatal(len(wanted), err)
	}
	for name, want := range wanted {
		_, got := readWhole(t, fixture(name))
		if !slices.EqualFunc(got, want, func(got float64, want *float64) bool {
			return want == nil && math.IsNaN(got) || want != nil && math.Abs(got-*want) <= 1e-14*math.Abs(*want)
		}) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestConventionsChangeTheMean(t *testing.T) {
	for name, want := range map[string][2]float64{ // missing values, and the first column's mean
		"unsigned.nc": {0, 86}, "default-fill.nc": {3, 69.2}, "valid-range.nc": {1, 101.2},
	} {
		file, values := readWhole(t, fixture(name))
		var missing, sum, count float64
		for k, value := range values {
			if math.IsNaN(value) {
				missing++
			} else if k%file.Cols == 0 {
				sum, count = sum+value, count+1
			}
		}
		if missing != want[0] || math.Abs(sum/count-want[1]) > 1e-5 {
			t.Errorf("%s has %v missing values and the mean %v, want %v", name, missing, sum/count, want)
		}
	}
}

func TestEveryFormOfNetCDFHasItsGridAndTimes(t *testing.T) {
	for _, path := range []string{
		fixture("field-cdf1.nc"), fixture("field-cdf2.nc"), fixture("field-cdf5.nc"), fixture("field-nc4.nc"),
		datatest.File(t, datatest.Gzip(fixtureContent(t, "field-cdf2.nc"))),
		datatest.File(t, "CDF\x01\xff\xff\xff\xff"+fixtureContent(t, "field-cdf1.nc")[8:]), // streamed, with no count
	} {
		file, _ := readWhole(t, path)
		checkValues(t, file, sample)
		datatest.Says(t, file.Account(""), `NetCDF`, `("v", `, `"span" (23 x 2)`, "were not read")
		labels, err := file.RowLabels(11, 2)
		g := file.Grid
		got := fmt.Sprintln(file.LabelName, labels, err, g, g.Units, g.Latitudes(), g.Longitudes())
		if want := "time [2000-12-01 2001-01-01] <nil> y (2) x x (3) K [0 10 20 30 40 50] [0 10 20 0 10 20]\n"; got != want {
			t.Errorf("%s: got %s", path, got)
		}
	}
}

func TestNamesAlongAnAxis(t *testing.T) {
	file, _ := readWhole(t, fixture("stations.nc"))
	if got := fmt.Sprint(file.Grid.Along(0).Labels); got != "[gène0 gène1 gène2 gène3 gène4 gène5]" {
		t.Errorf("the columns are %s", got)
	}
}

func TestPlainHDF5HasNoDefaultFillValue(t *testing.T) {
	file, _ := readWhole(t, fixture("many.h5:u1"))
	if account := file.Account(""); strings.Contains(account, "missing") || file.Scale != 1 || file.Grid != nil {
		t.Errorf("%s, with the scale %v and the grid %v", account, file.Scale, file.Grid)
	}
}

func TestMasks(t *testing.T) {
	mask, names, err := ReadMask(fixture("mask.h5ad:var/highly_variable"))
	if got := fmt.Sprint(mask, names, err); got != "[true false true] [a b c] <nil>" {
		t.Errorf("got %s", got)
	}
	mask, names, err = ReadMask(datatest.File(t, datatest.NPY("<f4", "2, 2", false, []float32{1, 0, float32(math.NaN()), 1})))
	if got := fmt.Sprint(mask, names, err); got != "[true false false true] [] <nil>" {
		t.Errorf("got %s", got)
	}
	_, _, err = ReadMask(fixture("mask.h5ad:var/means"))
	datatest.Refused(t, err, "is no mask, since value 2 is 0.5")
	_, _, err = ReadMask(fixture("mask.h5ad:var/variable"))
	datatest.Refused(t, err, `no matrix named "var/variable"`, `"var/highly_variable" (3)`)
}

func FuzzNetCDF(f *testing.F) {
	fuzzFixtures(f, "field-cdf1.nc", "field-cdf5.nc", "stations.nc", "lone-record.nc", "land.nc")
}
