package solve

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/datafile/datatest"
	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/results"
	"dprg-mpi/spmd"
)

func with(problem string, change func(*Options)) Options {
	o := Defaults(problem)
	change(&o)
	return o
}

func mustSolve(t *testing.T, agents int, o Options, want spmd.Status) *results.Result {
	t.Helper()
	result, err := Local(agents, o, Host{})
	if err != nil {
		t.Fatal(err)
	}
	if s := result.Summary; s.Status != want {
		t.Fatalf("%s by %s: %s after %d iterations, want %s; %v", s.Problem, s.Algorithm, s.Status, s.Iterations, want, s.Notes)
	}
	return result
}

func mustRefuse(t *testing.T, agents int, o Options, want string) {
	t.Helper()
	_, err := Local(agents, o, Host{})
	datatest.Refused(t, err, want)
}

func mustNote(t *testing.T, result *results.Result, want string) {
	t.Helper()
	datatest.Says(t, strings.Join(result.Summary.Notes, "\n"), want)
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if !filepath.IsAbs(path) {
		path = filepath.Join(t.TempDir(), path)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func writeMatrix(t *testing.T, m *mat.Dense) string {
	var text strings.Builder
	rows, cols := m.Dims()
	_ = datafile.WriteNPY(&text, rows, cols, dense.Data(m))
	return write(t, "matrix.npy", text.String())
}

func mustBeNear(t *testing.T, what string, got, want []float64, relative float64) {
	t.Helper()
	for k := range max(len(got), len(want)) {
		if !(math.Abs(got[k]-want[k]) <= relative*math.Abs(want[k])) {
			t.Errorf("%s are %v, want %v", what, got, want)
			return
		}
	}
}
