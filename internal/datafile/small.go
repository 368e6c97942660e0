package datafile

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// ReadMatrix reads a whole file of any format. The string says what was read and skipped.
func ReadMatrix(path string) (*mat.Dense, string, error) {
	t, err := Inspect(path, Options{})
	if err != nil {
		return nil, "", err
	}
	if t.Rows == 0 {
		return nil, "", t.errorf("holds no numbers")
	}
	if err := CheckMemory(path, 8*float64(t.Rows)*float64(t.Cols)); err != nil {
		return nil, "", err
	}
	var data []float64
	err = t.ReadFloats(Range{0, t.Rows, Positions(t.Cols)}, Reuse[float64](), func(block []float64) error {
		data = append(data, block...)
		return nil
	})
	if err != nil {
		return nil, "", err
	}
	return mat.NewDense(t.Rows, t.Cols, data), t.account("%d x %d", t.Rows, t.Cols), nil
}

func (t *Table) account(format string, args ...any) string {
	return strings.Join(append([]string{t.Path + ": " + t.Format + ", " + fmt.Sprintf(format, args...)}, t.Notices...), "; ")
}

// ReadEdges reads an edge list.
func ReadEdges(path string, agents int) ([][2]int, string, error) {
	return nil, "", (&Table{Path: path}).errorf("text is not read yet")
}

// ReadPairs reads pairs of ids.
func ReadPairs(path string, known func(row, col string) bool, each func(row, col string) error) (string, error) {
	return "", (&Table{Path: path}).errorf("text is not read yet")
}
