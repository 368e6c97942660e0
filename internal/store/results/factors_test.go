package results

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
)

// meter notes the most bytes that a gather brings.
type meter struct {
	comm.Transport
	most int
}

func (m *meter) Gather(data []byte) [][]byte {
	parts, bytes := m.Transport.Gather(data), 0
	for _, part := range parts {
		bytes += len(part)
	}
	m.most = max(m.most, bytes)
	return parts
}

// spreadOver writes a model of 40 columns from agents that hold unequal shares, one of them none.
func spreadOver(dir string, whole Factors) (most int, err error) {
	const rank = 3
	cuts := []int{0, 3, 3, 29, 40}
	err = comm.RunLocal(len(cuts)-1, func(t comm.Transport) error {
		mine, m, from, to := whole, &meter{Transport: t}, cuts[t.Rank()], cuts[t.Rank()+1]
		mine.Among, mine.V = m, whole.V[rank*from:rank*to]
		mine.ColumnIDs, mine.ColumnOffsets = whole.ColumnIDs[from:to], whole.ColumnOffsets[from:to]
		r := Result{Summary: &Summary{Format: Format, Agents: 1, Problem: "lrmc"}, X: mat.NewDense(1, rank, nil),
			Factors: &mine}
		if r.Summary.Baseline = new(Baseline); t.Rank() == 0 {
			defer func() { most = m.most }()
		}
		return r.WriteTogether(t, dir, func() {})
	})
	return most, err
}

func TestVIsWrittenAWindowAtATime(t *testing.T) {
	defer func(usual int) { window = usual }(window)
	window = 7
	const longestLine = 24 // of columns.csv
	want := Factors{RowIDs: []string{"row"}, RowOffsets: []float64{1e21}}
	for k := range 40 {
		want.ColumnIDs, want.ColumnOffsets = append(want.ColumnIDs, fmt.Sprint(`=",`, k)),
			append(want.ColumnOffsets, float64(k)/4)
		want.V = append(want.V, float64(k), float64(-k), 1/float64(k+1))
	}
	dir := t.TempDir()
	if most, err := spreadOver(dir, want); err != nil || most > longestLine*window {
		t.Fatalf("%v, with %d bytes at a time", err, most)
	}
	if got, err := ReadModel(dir); err != nil || !reflect.DeepEqual(*got.Factors, want) {
		t.Errorf("got %+v, %v", got, err)
	}

	if err := os.Mkdir(filepath.Join(dir, "."+columnsFile+".partial"), 0o777); err != nil {
		t.Fatal(err)
	}
	if _, err := spreadOver(dir, want); err == nil || !strings.Contains(err.Error(), "cannot write") {
		t.Errorf("a file that cannot be made gave %v", err)
	}
}
