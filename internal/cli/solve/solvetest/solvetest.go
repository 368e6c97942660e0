// Package solvetest runs solves inside a test, from the words of a command line.
package solvetest

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// Request parses a command and its flags, such as "pca --rank", 2. A later flag overrides an earlier one.
func Request(t testing.TB, line ...any) *solve.Request {
	t.Helper()
	words, problems := strings.Fields(fmt.Sprintln(line...)), solve.Problems()
	named := slices.IndexFunc(problems, func(p solvekit.Problem) bool { return p.About().Name == words[0] })
	request := solve.NewRequest(problems[named])
	parser := flag.NewFlagSet(words[0], flag.ContinueOnError)
	for _, f := range request.Flags() {
		define := parser.Func
		if f.Value.Switch {
			define = parser.BoolFunc
		}
		define(f.Name, "", f.Set)
		if f.Alias != "" {
			define(f.Alias, "", f.Set)
		}
	}
	if err := parser.Parse(words[1:]); err != nil || parser.NArg() > 0 {
		t.Fatalf("%q does not parse: %v", words, err)
	}
	return request
}

// Solve runs a command line on so many agents, and checks how it ends.
func Solve(t testing.TB, agents int, want spmd.Status, line ...any) *results.Result {
	t.Helper()
	result, err := solve.Local(agents, Request(t, line...), solvekit.Host{})
	if err != nil {
		t.Fatal(err)
	}
	if s := result.Summary; s.Status != string(want) {
		t.Fatalf("%v: %s after %d iterations, want %s; %v", line, s.Status, s.Iterations, want, s.Notes)
	}
	return result
}

// Refuse checks that a command line is bad input, with a message that says want.
func Refuse(t testing.TB, agents int, want string, line ...any) {
	t.Helper()
	_, err := solve.Local(agents, Request(t, line...), solvekit.Host{})
	datatest.Refused(t, err, want)
}

// Notes checks that a note of the summary says want.
func Notes(t testing.TB, result *results.Result, want string) {
	t.Helper()
	datatest.Says(t, strings.Join(result.Summary.Notes, "\n"), want)
}

// Write writes a file, into a new folder unless path is absolute, and returns its path.
func Write(t testing.TB, path, text string) string {
	t.Helper()
	if !filepath.IsAbs(path) {
		path = filepath.Join(t.TempDir(), path)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// WriteMatrix writes a new .npy file, and returns its path.
func WriteMatrix(t testing.TB, m *mat.Dense) string {
	t.Helper()
	rows, cols := m.Dims()
	return Write(t, "matrix.npy", datatest.NPY("<f8", fmt.Sprint(rows, ", ", cols), false, dense.Data(m)))
}

// Near checks every value to a relative tolerance.
func Near(t testing.TB, what string, got, want []float64, relative float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= relative*math.Abs(b) }) {
		t.Errorf("%s are %v, want %v", what, got, want)
	}
}
