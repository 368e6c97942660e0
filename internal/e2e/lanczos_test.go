package e2e

import (
	"fmt"
	"math"
	"strings"
	"syscall"
	"testing"
)

// pathEdges is the incidence matrix of a path of d nodes. The eigenvalues of AᵀA are 2 + 2cos(kπ/d), for k from 1.
func pathEdges(d int) map[string]string {
	var text strings.Builder
	fmt.Fprintln(&text, "%%MatrixMarket matrix coordinate integer general")
	fmt.Fprintln(&text, d-1, d, 2*(d-1))
	for k := 1; k < d; k++ {
		fmt.Fprintf(&text, "%d %d 1\n%d %d -1\n", k, k, k, k+1)
	}
	return map[string]string{"path.mtx": text.String()}
}

func TestLanczosOnRanksIsRightAndAgreesBitForBit(t *testing.T) {
	const d, flags = 300, "pca --data path.mtx -r 9 --json"
	onEachMPI(t, func(t *testing.T, f flavour) {
		inTempDir(t, pathEdges(d))
		s := run(t, f.mpirun(3), flags, "--out ranks").summary()
		run(t, f.binary(), flags, "--out local --agents 3 --threads 2")
		mustMatch(t, "ranks", "local")
		for k, value := range s.Eigenvalues {
			if want := 2 + 2*math.Cos(float64(k+1)*math.Pi/d); math.Abs(value-want) > 1e-12 || s.Algorithm != "lanczos" {
				t.Errorf("%s gave %v for eigenvalue %d, want %v", s.Algorithm, value, k+1, want)
			}
		}
	})
}

func TestASignalStopsLanczosWithACheckpoint(t *testing.T) {
	const flags = "pca --data path.mtx -r 9 --tol 0 --max-iter 1000000000 --report-every 5"
	inTempDir(t, pathEdges(20000)) // Its eigenvalues are so crowded that it runs for minutes.
	f := flavours[0]
	p, pids := f.startWatched(t, 2, flags, "--out broken")
	_ = syscall.Kill(pids[1], syscall.SIGUSR1)
	p.expect(75).says("interrupted", "--resume")
	finishAndCompare(t, f, 2, flags)
}
