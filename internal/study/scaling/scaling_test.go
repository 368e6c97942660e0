package scaling

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

func TestAStudyIsTabulatedAndItsGapsAreNamed(t *testing.T) {
	for mode, want := range map[string]string{
		"strong": "strong,4,4,4,1,2,5,4,6,5,2,0.5,", "weak": "weak,4,4,4,1,2,5,4,6,5,8,2,",
	} {
		dir := t.TempDir()
		for k, r := range []struct {
			agents  int
			seconds float64
			status  spmd.Status
		}{{1, 10, spmd.Converged}, {4, 4, spmd.Converged}, {4, 6, spmd.Completed}, {4, 1, spmd.Diverged}, {8, 0, ""}} {
			folder := filepath.Join(dir, fmt.Sprint("run", k))
			result := results.Result{X: mat.NewDense(1, 1, nil), Summary: &results.Summary{
				Format: 1, Agents: r.agents, Status: string(r.status),
				Seconds: results.Seconds{Solve: r.seconds, Total: r.seconds},
				Settings: map[string]any{"threads": 1, "cols": map[string]int{"strong": 100,
					"weak": 100 * r.agents}[mode]},
				Machine: results.Machine{Nodes: r.agents, Ranks: r.agents, Cores: 2, Oversubscribed: r.agents > 2},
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

// The loop scales perfectly, but reading and writing take their 10 seconds however many nodes there are.
func TestTheReportFollowsTheTimeToSolution(t *testing.T) {
	dir := t.TempDir()
	for _, nodes := range []int{1, 2, 4, 8} {
		loop := 80 / float64(nodes)
		result := results.Result{X: mat.NewDense(1, 1, nil), Summary: &results.Summary{
			Format: 1, Problem: "pca", Algorithm: "lanczos", Agents: 2 * nodes, Status: "converged", BytesSent: 5e6,
			Settings: map[string]any{"threads": 4, "rank": 3, "data": "/scratch/cells.h5ad"},
			Data:     &results.Data{Rows: 900, Cols: 70, Entries: 6000},
			Machine: results.Machine{
				Nodes: nodes, Ranks: 2 * nodes, Cores: 32, Oversubscribed: nodes == 8, CPU: "Some CPU", MPI: "Some MPI",
				PeakMemoryMiB: 640 / float64(nodes),
			},
			Seconds: results.Seconds{Load: 6, Write: 4, Solve: loop, Compute: 0.9 * loop, Exchange: 0.1 * loop,
				Total: 10 + loop},
		}}
		if err := result.Write(filepath.Join(dir, fmt.Sprint(nodes))); err != nil {
			t.Fatal(err)
		}
	}
	study, err := Load([]string{dir}, "")
	if err != nil {
		t.Fatal(err)
	}
	var table, picture bytes.Buffer
	if _ = study.WriteTable(&table); study.Figure().Write(&picture, "f.svg") != nil {
		t.Fatal("cannot draw")
	}
	text := regexp.MustCompile(` +`).ReplaceAllString(table.String(), " ")
	for _, row := range []string{
		"8 64 1 20 (20 to 20) 4.50 56% 10 (10 to 10) 8.00 100%", "8 64 30.0% 0.0% 45.0% 5.0% 0.0% 20.0%",
		"8 64 16 0.0444 80 MiB 5 MB",
	} {
		if !strings.Contains(text, row) {
			t.Errorf("%q is not in\n%s", row, text)
		}
	}
	for _, fact := range []string{
		"Strong scaling of pca by lanczos at rank 3", "cells.h5ad, 900 x 70", "Some CPU", "2 ranks of 4 threads",
		"Some MPI",
		"up to 4 nodes (32 cores) for the time to solution", "oversubscribed",
	} {
		if !strings.Contains(text, fact) || !strings.Contains(picture.String(), fact) {
			t.Errorf("%q is not on the figure, or not in\n%s", fact, text)
		}
	}
	seconds := study.Figure().Panels[0]
	if ideal := seconds.Curves[2]; !seconds.LogY || fmt.Sprint(ideal.X, ideal.Y) != "[1 2 4 8] [90 45 22.5 11.25]" {
		t.Errorf("the ideal is not straight: %+v", seconds)
	}
}
