package npy

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
)

func TestReadFile(t *testing.T) {
	var written strings.Builder
	if err := Write(&written, 2, 3, []float64{1, 2, 3, 4, 5, 6}); err != nil {
		t.Fatal(err)
	}
	for _, content := range []string{written.String(), datatest.NPY(">f4", "2, 3", true, []float32{1, 4, 2, 5, 3, 6})} {
		if rows, cols, data, err := ReadFile(datatest.File(t, content)); fmt.Sprint(rows, cols,
			data) != "2 3 [1 2 3 4 5 6]" {
			t.Errorf("got %d x %d: %v (%v)", rows, cols, data, err)
		}
	}
	for content, phrase := range map[string]string{
		written.String()[:150]: "truncated",
		written.String() + "x": "more data",
		"1,2,3\n4,5,6\n":       "no .npy file",
		datatest.NPY("<f8", "1,", false, []float64{math.NaN()}): "NaN",
	} {
		_, _, _, err := ReadFile(datatest.File(t, content))
		datatest.Refused(t, err, "data0", phrase)
	}
}
