package results_test

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/store/results"
)

// The fixtures are what format 1 stored. Never write them again: a new format gets new ones beside them.

func open(t *testing.T, dir string) *results.Result {
	t.Helper()
	model, err := results.ReadModel(dir)
	if err == nil {
		model.Trace, err = results.ReadTrace(dir)
	}
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// This is pca --standardize -r 1 of the rows (0, 1), (2, 5) and (4, 9), under the header a,b.
func TestFormat1ComponentsOpen(t *testing.T) {
	pca := open(t, "testdata/format1/pca")
	got := append(pca.Mean, pca.Scale[1]/pca.Scale[0], pca.Summary.Eigenvalues[0])
	if !floats.EqualApprox(got, []float64{2, 5, 2, 6}, 1e-14) {
		t.Errorf("the mean, the ratio of the scales and the eigenvalue are %v", got)
	}
	if pca.Trace[len(pca.Trace)-1][results.Objective] != pca.Summary.Objective {
		t.Errorf("the trace is %v", pca.Trace)
	}
}

// This is lrmc -r 1 --ridge 0 of a = (1, 2, 3) and 007 = (2, 4, ?), over the columns x, y and z.
func TestFormat1CompletionsOpen(t *testing.T) {
	lrmc := open(t, "testdata/format1/lrmc")
	if f := lrmc.Factors; f.RowIDs[0] != "007" || f.ColumnIDs[2] != "z" {
		t.Fatalf("got %+v", f)
	}
	model := ratings.Stored(lrmc)
	if got := []float64{model.Predict(0, 2), model.Predict(-1, 2)}; !floats.EqualApprox(got, []float64{6, 2.4}, 1e-7) {
		t.Errorf("the missing entry and the mean are %v", got)
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	for _, name := range []string{"pca", "lrmc"} {
		want, dir := open(t, "testdata/format1/"+name), t.TempDir()
		if err := want.Write(dir); err != nil {
			t.Fatal(err)
		}
		got := open(t, dir)
		got.Trace, want.Trace = nil, nil // An unknown distance is NaN, which equals nothing.
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestADamagedOrNewerFolderIsRefused(t *testing.T) {
	for _, c := range []struct{ file, old, new, says string }{
		{"summary.json", `"format": 1`, `"format": 3`, "use a newer dprg-mpi"},
		{"summary.json", `"agents": 1`, `"agents": one`, "is damaged"},
		{"rows.csv", "id,offset\n", "id,offset\nextra,0\n", "rows.csv does not fit"},
		{"columns.csv", "id,offset\n", "id,offset\nextra,0\n", "V.npy does not fit"},
	} {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS("testdata/format1/lrmc")); err != nil {
			t.Fatal(err)
		}
		text, _ := os.ReadFile(filepath.Join(dir, c.file))
		if err := os.WriteFile(filepath.Join(dir, c.file), []byte(strings.Replace(string(text), c.old, c.new, 1)),
			0o666); err != nil {
			t.Fatal(err)
		}
		_, err := results.ReadModel(dir)
		datatest.Refused(t, err, c.says)
	}
}
