package e2e

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestRanksLeaveASaddleAndScoreTheirRowsAsAgentsDo(t *testing.T) {
	// Each row lies along one axis, so every axis is an eigenvector; the last has 5·10².
	table := "name,a,b,c\n"
	for k := range 5 {
		table += fmt.Sprintf("x%d,3,0,0\ny%[1]d,0,1,0\nz%[1]d,0,0,10\n", k)
	}
	inTempDir(t, map[string]string{"a.csv": table, "start.csv": "1\n0\n0\n"})
	f, flags := flavours[0], "pca --data a.csv -r 1 --init start.csv --split shuffle --scores --json"
	if s := run(t, f.mpirun(3), flags, "--out ranks").summary(); math.Abs(s.Eigenvalues[0]-500) > 1e-9 {
		t.Errorf("the eigenvalue is %v", s.Eigenvalues)
	}
	run(t, f.binary(), flags, "--out local --agents 3")
	mustMatch(t, "ranks", "local")
	if scores := read(t, "ranks/scores.csv"); scores != read(t, "local/scores.csv") ||
		!strings.HasPrefix(scores, "name,pc1\nx0,") {
		t.Errorf("the scores are\n%s", scores)
	}
	start(t, f.mpirun(3), flags, "--out paper --algorithm dprgt").expect(3).says(`"status": "saddle"`)
}

func TestRanksOnTheShortSideWriteWhatAgentsDo(t *testing.T) {
	var table strings.Builder
	for i := -1; i < 12; i++ {
		fmt.Fprint(&table, "cell", i)
		for j := range 1100 {
			switch {
			case i < 0:
				fmt.Fprint(&table, ",gene", j)
			case (7*i+j)%53 == 0:
				fmt.Fprint(&table, ",")
			default:
				fmt.Fprint(&table, ",", (i*i*j+j*j)%(17+i))
			}
		}
		fmt.Fprintln(&table)
	}
	inTempDir(t, map[string]string{"a.csv": table.String()})
	f, flags := flavours[0], "pca --data a.csv --normalize 1e4 --log1p --fill mean --standardize -r 3 --scores --json"
	if !run(t, f.mpirun(3), flags, "--out ranks").summary().ShortSide {
		t.Error("the agents divided the rows")
	}
	run(t, f.binary(), flags, "--out local --agents 3")
	mustMatch(t, "ranks", "local")
	run(t, "diff -r -x summary.json -x trace.csv ranks local")
}
