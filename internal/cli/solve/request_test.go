package solve_test

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/spmd"
)

// commandLines covers every command, with a file and without, and gives the flags that are settings only if given.
func commandLines(t *testing.T) []string {
	table := solvetest.Write(t, "a.csv", "a,b\n1.5,2.5\n3.5,4\n5,7.25\n")
	steps := fmt.Sprintln("--normalize 9 --log1p --fill mean --columns-from", solvetest.Write(t, "names", "a\nb\n"))
	file := fmt.Sprintln("-r 1 --data", table, "--truth", solvetest.Write(t, "x", "0.6\n0.8\n"))
	ratings := solvetest.Write(t, "r.csv", "u,i,v\na,x,1.5\na,y,3\nb,x,3\nb,y,6\na,z,2\n")
	fields := " --columns-from " + solvetest.Write(t, "fields", "u\ni\nv\n")
	return []string{
		"pca --graph er", "pca --standardize " + steps + file,
		"gevp --graph er", "gevp --metric " + solvetest.Write(t, "b.csv", "2,1\n1,2\n") + " " + steps + file,
		"lrmc --graph er --cols 200", "lrmc " + file + "--data " + ratings + " --test " + ratings + fields,
		"consensus --graph er --manifold so --dim 3",
	}
}

func TestEveryFlagIsInTheSettings(t *testing.T) {
	settings := map[string]map[string]any{}
	for _, p := range solve.Problems() {
		settings[p.About().Name] = map[string]any{}
	}
	for _, line := range commandLines(t) {
		s := solvetest.Solve(t, 2, spmd.Completed, line, "--tol 0 --max-iter 2").Summary
		maps.Copy(settings[s.Problem], s.Settings)
	}
	for command, found := range settings {
		for _, f := range solve.FlagsOf(command) {
			// These say where the results go, and a command that repeats the run must choose anew.
			if _, listed := found[f.Key()]; !listed && !slices.Contains([]string{"out", "overwrite", "resume"}, f.Name) {
				t.Errorf("the settings of %s lack --%s", command, f.Name)
			}
		}
	}
}

func TestASolveLeavesItsRequestAlone(t *testing.T) {
	for _, line := range commandLines(t) {
		request := solvetest.Request(t, line, "--max-iter 2")
		if _, err := solve.Local(2, request, solvekit.Host{}); err != nil {
			t.Fatal(err)
		}
		if want := solvetest.Request(t, line, "--max-iter 2"); !reflect.DeepEqual(request, want) {
			t.Errorf("%s became %+v, from %+v", line, request, want)
		}
	}
}

func TestTheSettingsRepeatARunOnAnOddFile(t *testing.T) {
	path := solvetest.Write(t, "a.txt", "1|2|4\n1,250|2|3\n4|5,500|6\n7|8|10\n")
	first := solvetest.Solve(t, 2, spmd.Converged, "pca -r 2 --header yes --delimiter | --decimal comma --data", path)
	line := []any{"pca"}
	for _, f := range solve.FlagsOf("pca") {
		// With adaptive mixing, consensus_steps only reports the least degree.
		if value := first.Summary.Settings[f.Key()]; value != nil && value != "" && f.Name != "consensus-steps" {
			line = append(line, fmt.Sprint("--", f.Name, "=", value))
		}
	}
	if again := solvetest.Solve(t, 2, spmd.Converged, line...); !mat.Equal(again.X, first.X) ||
		again.Summary.Data.Rows != 3 {
		t.Errorf("%v gave %v, want %v", line, again.X, first.X)
	}
}
