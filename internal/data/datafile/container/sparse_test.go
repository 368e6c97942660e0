package container

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/datafile/table"
)

// Lines are empty, short, or longer than a block, and one ends just where a block does.
func TestLinesAcrossBlocks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	lengths := []int{0, 0, blockLength, 0, 5, 2*blockLength + 1, 1, 0, 9000, 9000, 0}
	pointers, rows, cols, data := held{0}, held{}, held{}, held{}
	var want []table.Entry
	for row, n := range lengths {
		for range n {
			e := table.Entry{Row: int32(row), Col: random.Int32N(50), Value: random.Float64()}
			want, rows, cols, data = append(want, e), append(rows, float64(row)), append(cols, float64(e.Col)),
				append(data, e.Value)
		}
		pointers = append(pointers, float64(len(want)))
	}
	file := &table.Table{Rows: len(lengths), Cols: 50}
	best, err := Coordinates{rows, cols, data}.Best(file)
	if c, ok := best.(Compressed); err != nil || !ok || !slices.Equal(c.Pointers.(held), pointers) {
		t.Fatalf("entries in the order of their rows became %T, %v", best, err)
	}
	for _, file.Content = range []table.Content{best, Coordinates{rows, cols, data}} {
		for _, agents := range []int{1, 2, 5, 11} {
			var got []table.Entry
			for agent := range agents {
				first, end := agent*file.Pieces()/agents, (agent+1)*file.Pieces()/agents
				err := file.ReadEntries(table.Range{First: first, Count: end - first}, func(block []table.Entry) error {
					got = append(got, block...)
					return nil
				})
				if err != nil {
					t.Fatal(err)
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("%T differs on %d agents", file.Content, agents)
			}
		}
	}
}

func TestRowsAreReadIntoPlaceAndChecked(t *testing.T) {
	content := Compressed{Pointers: held{0, 1, 1, 3, 4}, Indices: held{0, 2, 1, 0}, Data: held{5, 6, 7, 8}}
	file, last := &table.Table{Rows: 4, Cols: 3, Content: content}, table.Range{First: 1, Count: 3}
	got := table.SparseRows{Start: make([]int, 4), Index: make([]int32, 3), Value: make([]float64, 3)}
	want := table.SparseRows{Start: []int{0, 0, 2, 3}, Index: []int32{2, 1, 0}, Value: []float64{6, 7, 8}}
	if err := file.ReadRows(last, got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	content.Data.(held)[1] = math.Inf(1)
	datatest.Refused(t, file.ReadRows(last, got), "row 3, column 3")
	content.Indices.(held)[3] = 3
	datatest.Refused(t, file.ReadRows(last, got), "entry 4 has the index 3")
}
