package shard

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/data/datafile/datatest"
)

// samplesOf puts the shares together again, as samples x features.
func samplesOf(shares []share) []float64 {
	r := shares[0].Report
	all, feature := make([]float64, r.Rows*r.Cols), 0
	for _, s := range shares {
		for k, value := range s.values {
			if line, place := k/s.Cols, k%s.Cols; s.ByFeatures {
				all[place*r.Cols+feature+line] = value
			} else {
				all[s.Positions[line]*r.Cols+place] = value
			}
		}
		feature += s.Rows
	}
	return all
}

func TestEveryDivisionHasTheSameSamples(t *testing.T) {
	const rows, cols = 11, 9
	values, contents := inEveryFormat(rows, cols)
	picked := []int{6, 0, 2, 3}
	for way := range 32 {
		src := Source{Transpose: way&1 != 0, Shuffle: way&2 != 0, Normalize: float64(way & 4), Label: true}
		src.ByFeatures = func(Shape) bool { return way&8 != 0 }
		columns := []int{0, 1, 2, 3, 4, 5, 6, 7, 8}
		if way&16 != 0 {
			src.Columns, columns = []string{"7", "1", "3-4"}, picked
		}
		var want []float64
		add := func(value float64, sample []float64) {
			if src.Normalize != 0 {
				value *= src.Normalize / floats.Sum(sample)
			}
			want = append(want, value)
		}
		for row := 0; row < rows && !src.Transpose; row++ {
			for _, col := range columns {
				add(values[row*cols+col], values[row*cols:][:cols])
			}
		}
		for k := 0; k < len(columns) && src.Transpose; k++ {
			var sample []float64
			for row := range rows {
				sample = append(sample, values[row*cols+columns[k]])
			}
			for _, value := range sample {
				add(value, sample)
			}
		}
		for format, content := range contents {
			src.Path = datatest.File(t, content)
			for _, agents := range []int{1, 5} {
				if got := samplesOf(must(readRows(t, agents, src))(t)); !floats.EqualApprox(got, want, 1e-14) {
					t.Errorf("%s, way %d, %d agents:\n got %v\nwant %v", format, way, agents, got, want)
				}
			}
		}
	}
}

func TestFeaturesComeInSeveralTiles(t *testing.T) {
	const rows, cols = 1100, 4100
	values, single := make([]float64, rows*cols), make([]float32, rows*cols)
	for k := range values {
		values[k], single[k] = float64(k), float32(k)
	}
	content := datatest.NPY("<f4", fmt.Sprint(rows, ", ", cols), false, single)
	// On 2 agents a share is two tiles. On 5 it is too narrow to be read alone, and the columns are exchanged.
	for agents, path := range map[int]string{2: datatest.File(t, content), 5: datatest.File(t, datatest.Gzip(content))} {
		shares := must(readRows(t, agents, Source{Path: path, ByFeatures: func(Shape) bool { return true }}))(t)
		if !floats.Equal(samplesOf(shares), values) || !shares[0].Single {
			t.Errorf("%d agents have other values than the file", agents)
		}
	}
}

func TestSamplesThatCannotBeNormalized(t *testing.T) {
	src := Source{Path: datatest.File(t, "a,b\n1,3\n0,0\nNA,5\n"), Normalize: 1, MayBeMissing: true}
	shares := must(readRows(t, 2, src))(t)
	if got := valuesOf(shares); got != fmt.Sprint("[0.25 0.75 0 0][", math.NaN(), " 1]") {
		t.Errorf("got %s", got)
	}
	datatest.Says(t, said(shares[0].Report), "1 sample has nothing but zeros")
	for _, last := range []string{"1,-1", "1,-2"} {
		_, err := readRows(t, 2, Source{Path: datatest.File(t, "a,b\n1,3\n2,2\n"+last+"\n"), Normalize: 1})
		datatest.Refused(t, err, "sample 3", "--normalize")
	}
}

func TestMissingValuesPassOrNameTheRemedy(t *testing.T) {
	for _, content := range []string{
		"1,2\nNA,4\n", datatest.NPY("<f8", "2, 2", false, []float64{1, 2, math.NaN(), 4}),
		"%%MatrixMarket matrix coordinate real general\n2 2 4\n1 1 1\n1 2 2\n2 1 nan\n2 2 4\n",
	} {
		src := Source{Path: datatest.File(t, content), Remedy: "pass --fill mean"}
		_, err := readRows(t, 2, src)
		datatest.Refused(t, err, "missing", src.Remedy)
		src.MayBeMissing = true
		if got := valuesOf(must(readRows(t, 2, src))(t)); got != "[1 2][NaN 4]" {
			t.Errorf("got %s", got)
		}
	}
}
