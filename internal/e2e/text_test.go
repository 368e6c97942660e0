package e2e

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// The files are long enough for the ranks to share the counting of their lines.
func TestLongTextOnRanks(t *testing.T) {
	const rows, cols = 20000, 5
	var market, libsvm, table strings.Builder
	fmt.Fprintln(&market, "%%MatrixMarket matrix coordinate real general\n", rows, cols, rows*cols)
	table.WriteString("site,1990,1995,2000,2005,2010\n")
	energy := 0.0
	for row := range rows {
		fmt.Fprint(&libsvm, row%2)
		fmt.Fprint(&table, "#", row)
		for col := range cols {
			value := math.Sin(float64(row)) * float64(col+1)
			energy += value * value
			fmt.Fprintln(&market, row+1, col+1, value)
			fmt.Fprint(&libsvm, " ", col+1, ":", value)
			fmt.Fprint(&table, ",", value)
		}
		libsvm.WriteByte('\n')
		table.WriteByte('\n')
	}
	files := map[string]string{"a.mtx": market.String(), "a.svm": libsvm.String(), "a.csv": table.String()}
	files["bad.mtx"] = strings.Replace(files["a.mtx"], "\n19000 1 ", "\n19000 6 ", 1)
	inTempDir(t, files)
	f := flavours[0]
	// The matrix has rank 1, so its one eigenvalue is the sum of its squares.
	for _, data := range []string{"a.mtx", "a.svm", "a.csv", "a.mtx --transpose"} {
		got := run(t, f.mpirun(3), "pca --json -r 1 --data", data).summary()
		if got.Data.Rows*got.Data.Cols != rows*cols || math.Abs(got.Eigenvalues[0]/energy-1) > 1e-9 {
			t.Errorf("%s: %s has the eigenvalue %v, want %v", data, got.Data.Summary, got.Eigenvalues[0], energy)
		}
	}
	start(t, f.mpirun(3), "pca -r 1 --data bad.mtx").expect(2).says(`line 94998 has the index "6"`)
}
