package datafile

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/message/phrase"
)

func TestEdges(t *testing.T) {
	for content, notice := range map[string]string{
		"0 1\n1 2\n":                                            "2 edges",
		"source,target\r\n0,1\r\n1.0,2\r\n":                     "column names",
		",from,to\n0,0,1\n1,1,2\n":                              "column names",
		"# ring\n0 1 0.5\n1 2\n":                                "weights",
		"0 1 {'weight': 2}\n1 2 {}\n":                           "weights",
		datatest.NPY("<i4", "2, 2", false, []int32{0, 1, 1, 2}): ".npy",
	} {
		edges, account, err := ReadEdges(datatest.File(t, content), 3)
		if !slices.Equal(edges, [][2]int{{0, 1}, {1, 2}}) {
			t.Errorf("%q: got %v (%v)", content, edges, err)
		}
		datatest.Says(t, account, notice)
	}
	for content, phrase := range map[string]string{
		"0 1\n\n1 3\n":                         `line 3 names the agent "3"`,
		"0 1\n1 -1\n":                          "numbered from 0 to 2",
		"0 1\n1 2\n2\n":                        "line 3 has too few",
		"0 1 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0\n": "holds a matrix",
	} {
		_, _, err := ReadEdges(datatest.File(t, content), 3)
		datatest.Refused(t, err, phrase)
	}
}

func pairsOf(t *testing.T, content string, known ...string) (ids []string) {
	t.Helper()
	_, err := Pairs{
		Path:  datatest.File(t, content),
		Known: func(row, col string) bool { return slices.Contains(known, row) || slices.Contains(known, col) },
	}.Read(func(row, col string) error {
		ids = append(ids, row, col)
		return nil
	})
	if err != nil {
		t.Errorf("%q: %v", content, err)
	}
	return ids
}

func TestPairs(t *testing.T) {
	for content, want := range map[string]string{
		"1,2\n3.0,007\n":              "[1 2 3 007]",
		"u,f,r\n1e0,2,5\n1.10,-4.0,5": "[1 2 1.10 -4]",
		"user,item\nann,up\n":         "[ann up]",
		"ann,up\nbob,jaws\n":          "[ann up bob jaws]",
		"eve,new\nann,up\n":           "[eve new ann up]",
		"ann,up\n1,2\n3,4\n":          "[ann up 1 2 3 4]",
		"Jose\u0301,1\nJos\xe9,2\n":   "[José 1 José 2]",
		"1;3.000;0,5\n":               "[1 3000]",
		"%%MatrixMarket matrix coordinate pattern general\n5 5 1\n2 4\n": "[2 4]",
	} {
		if got := fmt.Sprint(pairsOf(t, content, "ann", "1")); got != want {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

func TestTextCell(t *testing.T) {
	plain := []string{"0", "42", "Alien", "é", "May", "a,b", `say "hi"`}
	guarded := []string{"007", "1e5", "1-2", "123456789012345678", "=1+1", "+1", "-1", "@x", "TRUE", "SEPT2", "#tag", `="a"`, " x", ""}
	var file strings.Builder
	var want []string
	w := csv.NewWriter(&file)
	records := [][]string{{"row", "column", "value"}}
	for _, id := range slices.Concat(plain, guarded) {
		written := phrase.Cell(id)
		if unchanged := slices.Contains(plain, id); unchanged && written != id ||
			!unchanged && !strings.HasPrefix(written, `="`) {
			t.Errorf("TextCell(%q) = %q", id, written)
		}
		records, want = append(records, []string{written, written, "1.5"}), append(want, id, id)
	}
	if err := w.WriteAll(records); err != nil {
		t.Fatal(err)
	}
	if got := pairsOf(t, file.String()); !slices.Equal(got, want) {
		t.Errorf("read back %q, want %q", got, want)
	}
}
