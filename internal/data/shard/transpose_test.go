package shard

import (
	"fmt"
	"slices"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
)

func TestTransposeDoesNotDependOnFormat(t *testing.T) {
	const rows, cols = 9000, 17
	values, contents := inEveryFormat(rows, cols)
	for name, content := range contents {
		for _, shuffle := range []bool{false, true} {
			seen := 0
			for _, s := range must(readRows(t, 3,
				Source{Path: datatest.File(t, content), Transpose: true, Shuffle: shuffle, Label: true}))(t) {
				var want []float64
				for _, col := range s.Positions {
					for row := range rows {
						want = append(want, values[row*cols+col])
					}
				}
				if seen += s.Rows; s.Cols != rows || s.TotalRows != cols || !slices.Equal(s.values, want) {
					t.Errorf("%s: wrong rows at the positions %v", name, s.Positions)
				}
			}
			if seen != cols {
				t.Errorf("%s: %d rows in all", name, seen)
			}
		}
	}
}

func labelled(shares []share) (text string) {
	for _, s := range shares {
		text += fmt.Sprint(" ", s.Positions, s.Labels, s.values)
	}
	return fmt.Sprint(shares[len(shares)-1].Report.Names, shares[0].LabelName, text)
}

func TestLabels(t *testing.T) {
	const genes = "gene,s1,s2,s3\np,1,2,3\nq,4,5,6\n"
	shared, swapped := datatest.File(t, genes), "gene,s4\nq,8\np,7\n"
	for want, src := range map[string]Source{
		"[s1 s2 s3]gene [0] [p] [1 2 3] [1] [q] [4 5 6]": {Path: datatest.File(t, datatest.Gzip(genes))},
		"[p q] [0 1] [s1 s2] [1 4 2 5] [2] [s3] [3 6]":   {Path: shared, Transpose: true},
		"[q] [0] [s1] [4] [1] [s3] [6]": {Path: shared, Transpose: true, Want: []string{"q"},
			DropColumns: []string{"s2"}},
		"[p q] [0 1 2] [s1 s2 s3] [1 4 2 5 3 6] [0] [s4] [7 8]": {Path: datatest.Files(t, genes, swapped),
			Transpose: true},
		"[p q] [] [] [] [0 1 2] [s1 s2 s3] [1 4 2 5 3 6]": {Path: datatest.Files(t, "", genes), Transpose: true},
		"[] [0] [] [1.5 2] [1] [] [3 4]":                  {Path: datatest.File(t, "1.5,2\n3,4\n")},
		"[a]GeneID [0] [1037] [0.5] [1] [12] [1.5]":       {Path: datatest.File(t, "GeneID,a\n1037,.5\n12,1.5\n")},
	} {
		src.Label = true
		if got := labelled(must(readRows(t, 2, src))(t)); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	for phrase, other := range map[string]string{"needs the same rows": "gene,s4\np,7\n",
		`named "q"`: "gene,s4\np,7\nr,8\n"} {
		_, err := readRows(t, 2, Source{Path: datatest.Files(t, genes, other), Transpose: true})
		datatest.Refused(t, err, phrase)
	}
}

func TestShuffledRowsKeepTheirLabels(t *testing.T) {
	content := "name,x\n"
	for k := range 50 {
		content += fmt.Sprint("r", k, ",", k, ".5\n")
	}
	for _, s := range must(readRows(t, 3, Source{Path: datatest.File(t, content), Shuffle: true, Label: true}))(t) {
		for k, position := range s.Positions {
			if s.Labels[k] != fmt.Sprint("r", position) || s.values[k] != float64(position)+0.5 {
				t.Errorf("row %d has the label %s and the value %v", position, s.Labels[k], s.values[k])
			}
		}
	}
}
