package scaling

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

func TestAStudyIsTabulatedAndItsGapsAreNamed(t *testing.T) {
	for mode, want := range map[string]string{"strong": "strong,4,4,4,1,2,5,4,6,0,2,0.5,", "weak": "weak,4,4,4,1,2,5,4,6,0,8,2,"} {
		dir := t.TempDir()
		for k, r := range []struct {
			agents  int
			seconds float64
			status  spmd.Status
		}{{1, 10, spmd.Converged}, {4, 4, spmd.Converged}, {4, 6, spmd.Completed}, {4, 1, spmd.Diverged}, {8, 0, ""}} {
			folder := filepath.Join(dir, fmt.Sprint("run", k))
			result := results.Result{X: mat.NewDense(1, 1, nil), Summary: &results.Summary{
				Format: 1, Agents: r.agents, Status: string(r.status), Seconds: results.Seconds{Solve: r.seconds},
				Settings: map[string]any{"threads": 1, "cols": map[string]int{"strong": 100, "weak": 100 * r.agents}[mode]},
				Machine:  results.Machine{Nodes: r.agents, Ranks: r.agents, Cores: 2, Oversubscribed: r.agents > 2},
			}}
			if err := os.Mkdir(folder, 0o777); err != nil || r.status != "" && result.Write(folder) != nil {
				t.Fatal("cannot write the study")
			}
		}
		study, err := Load([]string{dir}, "")
		if err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		_, _ = study.WriteTable(&text), study.WriteCSV(&text)
		for _, part := range []string{want, "run3 ended with status diverged", "run4 has no results", "(4 on 2)"} {
			if !strings.Contains(text.String(), part) {
				t.Errorf("%q is not in\n%s", part, &text)
			}
		}
	}
}
