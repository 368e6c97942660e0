package eigen_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/eigen"
	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

func TestGramTakesTheMatrixItself(t *testing.T) {
	k := mat.NewDense(3, 3, []float64{2, -1, 0, -1, 2, -1, 0, -1, 2})
	dir, metric := t.TempDir(), " --metric "+solvetest.WriteMatrix(t, identity(3))
	for agent, part := range []string{"1,-1,0\n-1,1,0\n0,0,0\n", "1,0,0\n0,1,-1\n0,-1,2\n"} {
		solvetest.Write(t, filepath.Join(dir, fmt.Sprint(agent)), part)
	}
	for _, data := range []string{solvetest.WriteMatrix(t, k), writeSparse(t, k), filepath.Join(dir, "{agent}")} {
		for _, way := range append(defaults, "--algorithm dprgt") {
			s := solvetest.Solve(t, 2, spmd.Converged, "gevp --gram -r 2 --data", data, metric, way).Summary
			solvetest.Near(t, "the smallest", s.Eigenvalues, []float64{2 - math.Sqrt2, 2}, 1e-10)
			s = solvetest.Solve(t, 2, spmd.Converged, "pca --gram -r 1 --data", data, way).Summary
			solvetest.Near(t, "the variance and its share", append(s.ExplainedVariance, s.ExplainedVarianceRatio...),
				[]float64{2 + math.Sqrt2, (2 + math.Sqrt2) / 6}, 1e-10)
			if s.Notes != nil {
				t.Errorf("notes: %q", s.Notes)
			}
		}
		solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Converged, "gevp -r 2 --data", data, metric), "add --gram")
	}
	if notes := solvetest.Solve(t, 2, spmd.Converged, "gevp -r 2 --data",
		solvetest.WriteMatrix(t, chain(3, map[int]float64{0: 1})), metric).Summary.Notes; notes != nil {
		t.Errorf("a square matrix that is not symmetric has the notes %q", notes)
	}
}

func TestGramFindsTheLargestOfAnIndefiniteMatrix(t *testing.T) {
	values := floats.Span(make([]float64, 30), 1, -9)
	q := withSpectrum(30, slices.Repeat([]float64{1}, 30))
	data := solvetest.WriteMatrix(t, product(q, diagonal(values...), q.T()))
	for _, way := range defaults {
		result := solvetest.Solve(t, 2, spmd.Converged, "pca --gram -r 4 --data", data, way)
		solvetest.Near(t, way+": the eigenvalues", result.Summary.Eigenvalues, values[:4], 1e-8)
		solvetest.Notes(t, result, "negative eigenvalues")
	}
	// The start is a node without edges, and nothing on the diagonal gives the matrix a scale.
	s := solvetest.Solve(t, 2, spmd.Converged, "pca --gram -r 1 --data",
		solvetest.Write(t, "a.csv", "0,0,0\n0,0,2\n0,2,0\n"),
		"--init", solvetest.WriteMatrix(t, axes(3, 0))).Summary
	solvetest.Near(t, "the eigenvalue of a graph", s.Eigenvalues, []float64{2}, 1e-12)
	solvetest.Refuse(t, 2, "negative eigenvalue", "gevp --gram --data", data, "--metric",
		solvetest.WriteMatrix(t, identity(30)))
}

func TestFlagsThatCannotBeMetAreRefused(t *testing.T) {
	square := solvetest.Write(t, "a.csv", "2,1\n0,2\n")
	for want, flags := range map[string]string{
		"row 1 is unlike column 1":         "--gram -r 1",
		"there are 3 rows of 2 columns":    "--gram -r 1 --data " + solvetest.Write(t, "a.csv", "2,1\n1,2\n3,3\n"),
		"leave out --center":               "--gram --standardize",
		"no rows to score":                 "--gram --scores",
		"add --out DIR":                    "--scores",
		"leave out --rank or --variance":   "--variance 0.5 -r 1",
		"give --rank in place":             "--variance 0.5 --init " + square,
		"--variance is a share, above 0 a": "--variance 95",
	} {
		solvetest.Refuse(t, 2, want, "pca --data", square, flags)
	}
}

func TestVarianceTakesTheLeastRankThatExplainsIt(t *testing.T) {
	a := withSpectrum(90, append(floats.LogSpan(make([]float64, 55), 1, 0.05), make([]float64, 5)...))
	data, values := solvetest.WriteMatrix(t, a), squaredSingularValues(a)
	explained := floats.CumSum(make([]float64, len(values)), values)
	floats.Scale(1/floats.Sum(values), explained)
	for share, rank := range map[float64]int{0.01: 1, explained[6] - 1e-9: 7, explained[6] + 1e-9: 8,
		explained[29] - 1e-9: 30, 1: 55} {
		for _, way := range []string{defaults[0], defaults[2]} {
			result := solvetest.Solve(t, 2, spmd.Converged, "pca --data", data, "--variance", share, way)
			s := result.Summary
			solvetest.Near(t, "the eigenvalues", s.Eigenvalues, values[:rank], 1e-10)
			solvetest.Near(t, "the last singular value", s.SingularValues[len(s.SingularValues)-1:],
				[]float64{math.Sqrt(values[rank-1])}, 1e-10)
			if _, cols := result.X.Dims(); cols != rank || s.Settings["rank"] != rank {
				t.Errorf("a share of %v: x has %d columns and the rank is %v, want %d",
					share, cols, s.Settings["rank"], rank)
			}
		}
	}
}

func TestVarianceResumesAtTheSameRank(t *testing.T) {
	line := "pca --dim 60 --decay 0.98 --samples 50 --variance 0.3"
	for _, way := range []string{defaults[0], defaults[2]} {
		whole, out := solvetest.Solve(t, 2, spmd.Converged, line, way), t.TempDir()
		solvetest.Solve(t, 2, spmd.IterationLimit, line, way, "--checkpoint-every 1 --max-iter 1 --out", out)
		if !mat.Equal(solvetest.Solve(t, 2, spmd.Converged, line, way, "--resume --out", out).X, whole.X) {
			t.Errorf("%s ends elsewhere", way)
		}
	}
}

// scoresOf are the scores that the model in a result gives.
func scoresOf(a *mat.Dense, model *results.Result) *mat.Dense {
	changed := dense.Like(a)
	changed.Apply(func(_, j int, v float64) float64 { return (v - model.Mean[j]) / model.Scale[j] }, a)
	return product(changed, model.X)
}

func mustHoldMatrix(t *testing.T, path string, want mat.Matrix) {
	t.Helper()
	rows, cols, data, err := npy.ReadFile(path)
	if err != nil || !mat.EqualApprox(mat.NewDense(rows, cols, data), want, 1e-11) {
		t.Errorf("%s is wrong (%v)", filepath.Base(path), err)
	}
}

// mustHoldTable checks a CSV file whose rows are named by a word and their number.
func mustHoldTable(t *testing.T, path, header, word string, want mat.Matrix) {
	t.Helper()
	text, _ := os.ReadFile(path)
	lines, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if rows, _ := want.Dims(); err != nil || len(lines) != rows+1 || strings.Join(lines[0], ",") != header {
		t.Fatalf("%s begins %.60q (%v)", filepath.Base(path), text, err)
	}
	for i, line := range lines[1:] {
		for j, cell := range line[1:] {
			if value, _ := strconv.ParseFloat(cell, 64); line[0] != fmt.Sprint(word, i) ||
				math.Abs(value-want.At(i, j)) > 1e-11 {
				t.Fatalf("%s has the line %v, where row %d is %v", filepath.Base(path), line, i, mat.Row(nil, i, want))
			}
		}
	}
}

func TestScoresComeInTheFilesOrder(t *testing.T) {
	defer eigen.SetBlockValues(14)() // Blocks then end within the agents' shares.
	a := dense.NewStream(1, "scores").Gaussian(23, 6)
	a.Apply(func(_, j int, v float64) float64 { return max(math.Round(40*v), 0) + float64(j/5) }, a)
	bytes := make([]uint8, 23*6)
	for k, value := range dense.Data(a) {
		bytes[k] = uint8(value)
	}
	for data, labelled := range map[string]bool{
		writeSparse(t, a): false,
		solvetest.Write(t, "a.npy", datatest.NPY("|u1", "23, 6", false, bytes)):            false,
		solvetest.Write(t, "a.csv", csvOf(a, "cell", "cell", "gene")):                      true,
		solvetest.Write(t, "t.csv", csvOf(a.T(), "gene", "gene", "cell")) + " --transpose": true,
	} {
		for agents, flags := range map[int]string{1: "", 3: "", 4: "--split shuffle", 25: "--graph star"} {
			out := t.TempDir()
			result := solvetest.Solve(t, agents, spmd.Converged, "pca --standardize --scores -r 2 --out", out, "--data",
				data, flags)
			mustHoldMatrix(t, filepath.Join(out, "scores.npy"), scoresOf(a, result))
			if !labelled {
				continue
			}
			corner := "cell"
			if strings.HasSuffix(data, "--transpose") {
				corner = "label"
			}
			mustHoldTable(t, filepath.Join(out, "scores.csv"), corner+",pc1,pc2", "cell", scoresOf(a, result))
			mustHoldTable(t, filepath.Join(out, "components.csv"), "column,pc1,pc2", "gene", result.X)
		}
	}
}

func TestEachAgentWritesTheScoresOfItsOwnFile(t *testing.T) {
	dir, out, stream := t.TempDir(), t.TempDir(), dense.NewStream(1, "private")
	parts := []*mat.Dense{stream.Gaussian(5, 4), stream.Gaussian(9, 4), stream.Gaussian(3, 4)}
	for agent, part := range parts {
		solvetest.Write(t, filepath.Join(dir, fmt.Sprint(agent, ".csv")), csvOf(part, "patient", "p", "test"))
	}
	line := fmt.Sprint("pca --standardize -r 2 --overwrite --out ", out, " --data ", filepath.Join(dir, "{agent}.csv"))
	result := solvetest.Solve(t, 3, spmd.Converged, line, "--scores")
	for agent, part := range parts {
		mustHoldMatrix(t, filepath.Join(out, fmt.Sprintf("scores-%d.npy", agent)), scoresOf(part, result))
		mustHoldTable(t, filepath.Join(out, fmt.Sprintf("scores-%d.csv", agent)), "patient,pc1,pc2", "p",
			scoresOf(part, result))
	}
	solvetest.Solve(t, 3, spmd.Converged, line)
	if stale, _ := filepath.Glob(filepath.Join(out, "scores*")); stale != nil {
		t.Errorf("a later run left %v", stale)
	}
}

func TestASuspectColumnIsNamedIfItDominates(t *testing.T) {
	for scale, named := range map[float64]bool{1: true, 1e4: false} {
		text, stream := "number,a,b,c\n", dense.NewStream(1, "suspect")
		for i := range 50 {
			text += fmt.Sprintf("%d,%.2f,%.2f,%.2f\n", 1000+3*i+i%2, scale*stream.Float64(), scale*stream.Float64(),
				scale*stream.Float64())
		}
		notes := solvetest.Solve(t, 2, spmd.Converged, "pca --center -r 2 --data",
			solvetest.Write(t, "a.csv", text)).Summary.Notes
		if strings.Contains(strings.Join(notes, "\n"), "--drop-columns 1") != named {
			t.Errorf("beside columns of size %v the notes are %q", scale, notes)
		}
	}
}
