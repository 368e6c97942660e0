package e2e

import (
	"strings"
	"testing"
)

// MPI makes the sender of a long message wait for its receiver, so a route in the wrong order would hang.
func TestLongSumsAgreeWithOneProcessOnEveryRoute(t *testing.T) {
	onEachMPI(t, func(t *testing.T, f flavour) {
		const line = "lrmc --rows 7000 --cols 300 -r 10 --tol 0 --max-iter 3 --graph"
		for graph, ranks := range map[string]int{"exponential": 9, "ring": 5, "path": 4} {
			inTempDir(t, nil)
			run(t, f.mpirun(ranks), line, graph, "--threads 2 --out ranks")
			run(t, f.binary(), line, graph, "--threads 1 --out local --agents", ranks)
			mustMatch(t, "ranks", "local")
		}
	})
}

func TestALongRingThatNobodyChoseIsPointedOut(t *testing.T) {
	for flags, want := range map[string]bool{"--agents 64": true, "--agents 64 --graph ring": false, "--agents 8": false} {
		said := run(t, flavours[0].binary(), "pca --samples 10", flags).stderr.String()
		if strings.Contains(said, "--graph exponential") != want {
			t.Errorf("%s said %q", flags, said)
		}
	}
}
