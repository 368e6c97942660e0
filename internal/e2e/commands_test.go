package e2e

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestBadUsageGetsStatus2AndOneLine(t *testing.T) {
	inTempDir(t, map[string]string{"a.csv": "1,2\n3,4\n", "edges": "0 1\n2 3\n"})
	run(t, binary, "pca --data a.csv -r 1 --out model")
	for flags, want := range map[string]string{
		"solve":                                      `no command "solve"`,
		"help solve":                                 `no command "solve"`,
		"--rank 3 pca":                               "flags come after the command",
		"pca a.csv":                                  "belongs to no flag",
		"pca --algorithm newton":                     "dprgt-acc",
		"pca --step NaN":                             "a number",
		"pca --step -1":                              "--step must be",
		"pca --tol NaN":                              "--tol",
		"pca --max-iter 2.5":                         "a whole one",
		"pca --agents 0":                             "--agents must be",
		"pca --agents 999999999999":                  "agents in one process",
		"pca --data ''":                              "--data is empty",
		"pca --data a.csv --dim 3":                   "--data replaces",
		"pca --resume":                               "add --out",
		"pca --timeout soon":                         "not a length of time",
		"pca --dim 2000000000":                       "--dim",
		"pca --graph rign":                           "neither a graph's name nor a file",
		"lrmc --rows 2000000000":                     "2000000000 x 1000",
		"lrmc --rank 200":                            "--rank 200 is more than",
		"consensus --manifold torus":                 "oblique",
		"graph --agents 4 --graph edges":             "{0, 1}, {2, 3}",
		"plot model":                                 "--out is needed",
		"plot model --out f.gif":                     ".png, .svg or .pdf",
		"plot nowhere --out f.png":                   "nowhere has no summary.json",
		"scaling nowhere":                            "no successful run",
		"transform --model model --out o":            "--data is needed",
		"predict --model model --data a.csv --out o": "use transform",
		"transform --model model --data a.csv --out a.csv": "would replace the input",
	} {
		if p := start(t, binary, flags).expect(2).says(want); p.stdout.Len() > 0 || strings.Count(p.stderr.String(),
			"dprg-mpi: ") != 1 {
			t.Errorf("%s printed\n%s%s", flags, &p.stdout, &p.stderr)
		}
	}
}

func TestGraphDescribesARing(t *testing.T) {
	var g struct {
		Diameter int
		Sigma2   float64        `json:"sigma_2"`
		TheoremT map[string]int `json:"theorem_t"`
		Edges    [][2]int
	}
	if err := json.Unmarshal(run(t, binary, "graph --agents 6 --json").stdout.Bytes(), &g); err != nil {
		t.Fatal(err)
	}
	// γ/(24√n ζ) = 1/525.8, which (2/3)^t first passes at t = 16.
	if g.Diameter != 3 || math.Abs(g.Sigma2-2.0/3) > 1e-12 || len(g.Edges) != 6 || g.TheoremT["dprgt"] != 16 {
		t.Errorf("got %+v", g)
	}
}

func TestPlotNamesWhatDiffers(t *testing.T) {
	inTempDir(t, nil)
	run(t, "for g in ring star; do",
		binary, "gevp --agents 5 --init random --mixing chebyshev --report-every 1 --graph $g --out $g; done;",
		binary, "plot ring star --x rounds --out f.svg")
	run(t, "cat f.svg").says(">graph ring<", ">graph star<", ">objective gap<", ">gradient norm<",
		">consensus error<", ">distance to the solution<")
}

func TestReproduceWritesEveryFigure(t *testing.T) {
	inTempDir(t, nil)
	run(t, binary, "reproduce --quick --out paper --data", mnist).says("| 5 | GEVP: DPRGT outperforms",
		"| 6 | LRMC, n = 32: DPRGD")
	figures, _ := filepath.Glob("paper/figure*.png")
	if traces, _ := filepath.Glob("paper/runs/figure*/trace.csv"); len(figures) != 6 || len(traces) != 30 {
		t.Errorf("%d figures and %d traces", len(figures), len(traces))
	}
}

// The scripts hold the program to NumPy, scikit-learn and ALS.
func TestAgainstIndependentSolvers(t *testing.T) {
	inTempDir(t, nil)
	for _, script := range []string{"internal/e2e/testdata/oracle.py", "bench/robustness.py --quick",
		"bench/ratings.py --quick"} {
		run(t, "DPRG_MPI="+binary, python, "-B", filepath.Join(root, script))
	}
}

// Every sh block of these pages must run, and print the lines of the text blocks, up to any "...".
func TestTheWorkedExamplesRun(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```(sh|text)\n(.*?)```")
	launcher, _ := exec.LookPath(flavours[0].launcher)
	for _, page := range []string{"pca.md", "raw-data.md", "completion.md", "recommending.md"} {
		inTempDir(t, map[string]string{
			"python3": "#!/bin/sh\nexec " + python + ` "$@"`, "mpirun": "#!/bin/sh\nexec " + launcher + ` "$@"`,
		})
		here, _ := os.Getwd()
		script, output := "export PATH="+here+":"+flavours[0].bin+":$PATH\n", ""
		for _, block := range blocks.FindAllStringSubmatch(read(t, filepath.Join(root, "docs", page)), -1) {
			if block[1] == "sh" {
				script += block[2]
			} else {
				output += block[2]
			}
		}
		p := run(t, script)
		for line := range strings.Lines(output) {
			p.says(strings.TrimSuffix(strings.TrimSpace(line), "..."))
		}
	}
}

func TestPlotShowsAPCA(t *testing.T) {
	inTempDir(t, map[string]string{
		"a0.csv": "kind,p,q,r\ncat,1,2,0\ndog,4,1,1\ncat,0,3,5\n", "a1.csv": "kind,p,q,r\nemu,7,1,2\ndog,5,0,9\n",
	})
	run(t, binary, "pca --agents 2 --data 'a{agent}.csv' --center -r 2 --scores --out own;", binary, "lrmc --out other")
	run(t, binary, "plot own --show scores --out f.svg; cat f.svg").says(">cat<", ">dog<", ">emu<", ">PC1 (", ">PC2 (")
	run(t, binary, "plot own --show scree --out f.svg; cat f.svg").says(">share of variance, %<")
	for flags, want := range map[string]string{
		"own --show maps": "a NetCDF field", "other --show scree": "no eigenvalues", "other --show scores": "--scores",
		"own own --show scores": "one folder", "own --show scree --x rounds": "--x is for",
	} {
		start(t, binary, "plot --out f.png", flags).expect(2).says(want)
	}
	run(t, "truncate -s -9 own/scores-1.npy")
	start(t, binary, "plot own --show scores --out f.png").expect(2).says("scores-1.npy: is cut short")
}
