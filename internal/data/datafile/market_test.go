package datafile

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/data/datafile/datatest"
)

func TestMarketNumbersOfEveryLength(t *testing.T) {
	const rows, cols = 120, 30
	random, want := rand.New(rand.NewPCG(1, 2)), mat.NewDense(rows, cols, nil)
	var text strings.Builder
	fmt.Fprintf(&text, "%%%%MatrixMarket matrix coordinate integer general\n%d %d %d\n", rows, cols, rows*cols)
	for k := range rows * cols {
		value := random.Int64N(1<<random.IntN(50)) * int64(1-2*(random.IntN(10)/9))
		want.Set(k/cols, k%cols, float64(value))
		fmt.Fprintf(&text, "%0*d %0*d %d\n", random.IntN(10), k/cols+1, random.IntN(10), k%cols+1, value)
	}
	if got, _, err := ReadMatrix(datatest.File(t, text.String())); err != nil || !mat.Equal(got, want) {
		t.Errorf("the matrix differs: %v", err)
	}
	for _, line := range []string{"0 1 1", "121 1 1", "1 31 1", "1 1 ", "1 1 1x"} {
		lines := strings.Split(text.String(), "\n")
		lines[2000] = line
		_, _, err := ReadMatrix(datatest.File(t, strings.Join(lines, "\n")))
		datatest.Refused(t, err, "line 2001")
	}
}
