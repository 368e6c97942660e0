package results

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
)

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, _ := os.ReadDir(dir)
	files := map[string]string{}
	for _, entry := range entries {
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		files[entry.Name()] = string(text)
	}
	return files
}

// writeOwnScores has four agents write a model that is full of value, and returns their errors.
func writeOwnScores(dir string, value float64) (errs [4]error) {
	_ = comm.RunLocal(len(errs), func(t comm.Transport) error {
		r := Result{Summary: &Summary{Format: Format, Objective: value}, X: mat.NewDense(1, 1, []float64{value})}
		r.Scores = &Scores{Rows: 1, Rank: 1, Agent: t.Rank(), Agents: t.Size(),
			Blocks: func(take func(ScoreBlock)) { take(ScoreBlock{Values: []float64{value}}) }}
		errs[t.Rank()] = r.WriteTogether(t, dir, func() {})
		return nil
	})
	return errs
}

func TestAFullDiskAtAnyAgentLeavesTheOldResults(t *testing.T) {
	for _, name := range []string{"scores-2.npy", "scores-0.npy", pointFile, summaryFile} {
		dir := t.TempDir()
		if errs := writeOwnScores(dir, 1); errs != [4]error{} {
			t.Fatal(errs)
		}
		before := contents(t, dir)
		if err := os.Symlink("/dev/full", filepath.Join(dir, "."+name+".partial")); err != nil {
			t.Fatal(err)
		}
		for agent, err := range writeOwnScores(dir, 2) {
			if !strings.Contains(fmt.Sprint(err), name+": no space left") {
				t.Errorf("%s: agent %d got %v", name, agent, err)
			}
		}
		if after := contents(t, dir); len(before) != 7 || !maps.Equal(after, before) {
			t.Errorf("%s: the folder went from %q to %q", name, before, after)
		}
	}
}

func TestSlicesOfXMakeTheSameFile(t *testing.T) {
	defer func(usual int) { window = usual }(window)
	window = 5
	x, cuts, dir := mat.NewDense(7, 2, nil), []int{0, 0, 3, 3, 7}, t.TempDir()
	x.Apply(func(i, j int, _ float64) float64 { return float64(10*i + j) }, x)
	if err := comm.RunLocal(len(cuts)-1, func(t comm.Transport) error {
		r := Result{Summary: &Summary{Format: Format}, Sliced: t}
		if from, to := cuts[t.Rank()], cuts[t.Rank()+1]; from < to {
			r.X = mat.DenseCopyOf(x.Slice(from, to, 0, 2))
		}
		return r.WriteTogether(t, dir, func() {})
	}); err != nil {
		t.Fatal(err)
	}
	if got, err := ReadModel(dir); err != nil || !mat.Equal(got.X, x) {
		t.Errorf("got %v, %v", got, err)
	}
}
